//! `explain` for the author of a language.

use crate::harness::Program;

fn section<'a>(report: &'a str, title: &str) -> &'a str {
    let (_, rest) = report.split_once(title).unwrap_or_else(|| panic!("no {title:?} in {report}"));
    rest.split("\n\n").next().unwrap()
}

#[test]
fn loading_and_allocations_are_charged_to_rules() {
    let source = "let kept = []\nfor i in 0..300000: kept.push([i])\nprint(len(kept))";
    let report = Program::new("a.sprig", source).checked(&["explain", "--rules"]).stderr;
    assert!(report.contains(" ms expanding"), "{report}");
    assert!(section(&report, "Rules that took longest").contains("applied "), "{report}");
    assert!(section(&report, "Allocations that stayed").contains("sprig/meaning.dnx:"), "{report}");
    assert!(!report.contains("a.sprig:"), "{report}");

    let source =
        "let type r = {x: int} var kept := r{x = 0} function keep(i: int) = kept := r{x = i}
        in for i := 1 to 300000 do keep(i); printi(kept.x) end";
    let report = Program::new("a.tig", source).checked(&["explain", "--rules"]).stderr;
    assert!(section(&report, "Hottest lines").contains(".dnx:"), "{report}");
    assert_eq!(Program::new("a.fml", "1").tenter(&["explain", "--rules"]).status, Some(2));
}

#[test]
fn a_slow_lowering_is_named() {
    let source = "MAIN:\n  print(cont?(getC(subi(iload(2), iload(1)))))\n  return(iload(0))";
    let report = Program::new("a.rgr", source).checked(&["explain"]).stderr;
    assert!(
        section(&report, "What slows the whole program").contains("slot is computed"),
        "{report}"
    );
}

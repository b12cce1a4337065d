//! Long and deep input is compiled or refused, and never crashes.

use crate::dynamix::WORDS;
use crate::harness::{Folder, tiger};

#[test]
fn endless_rules_are_stopped() {
    let endless = |scopes, dynamix| Folder::with_language(WORDS, scopes, dynamix).run("a");
    for dynamix in [
        "rules eval(p) = tick(); eval(p)",
        "rules eval(p) = jump(< eval(~p) >)",
        "rules eval(_) = grow(\"x\") grow(s) = grow(concat(s, s))",
        "rules eval(p) = double(60, p, p) double(0, a, b) = x = same(a, b) double(n, a, b) = double(n - 1, (a, a), (b, b))",
    ] {
        endless("", dynamix).assert_fault(&["limit of work", "a.dnx:2:"]);
    }
    endless("", "rules eval(p) = eval(p); tick()").assert_fault(&["never ends", "a.dnx:2:"]);
    endless("rules check(p) = check(p); check(p)", "rules eval(_) = nop()")
        .assert_fault(&["limit of work"]);
}

#[test]
fn a_deep_rule_is_refused() {
    let rules = format!("rules eval(_) = x = {}", "[".repeat(100_000));
    Folder::with_language(WORDS, "", &rules).run("").assert_fault(&["nested more than 100 deep"]);
}

#[test]
fn deep_and_long_programs_run() {
    let depth = 3000;
    let nest =
        |open: &str, middle: &str, close: &str| open.repeat(depth) + middle + &close.repeat(depth);
    assert_eq!(tiger(&nest("(1 + ", "0", ")")).output(), "3000");
    assert_eq!(tiger(&nest("let var x := 1 in ", "x", " end")).output(), "1");
    assert_eq!(tiger(&nest("if 0 then 0 else ", "7", "")).output(), "7");
    let array = "let type a = array of int var a := a[1] of 0 in";
    assert_eq!(tiger(&format!("{array} {} end", nest("a[", "0", "]"))).output(), "0");
    assert_eq!(
        tiger(&format!("let var x := 0 in {} end", nest("x := x + 1;", "x", ""))).output(),
        "3000"
    );
}

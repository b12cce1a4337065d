//! `tenter model`

use std::process::Command;

/// The status, the output and the report.
fn model(options: &[&str], name: &str, source: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), source).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_tenter"));
    let output =
        command.current_dir(&folder).arg("model").args(options).arg(name).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code().unwrap(), stdout, stderr)
}

const LOOP: &str = include_str!("../../../examples/models/loop.slipt");

#[test]
fn each_model_prints_its_rules_under_the_papers_names() {
    let roger = "MAIN:\n  print(addi(iload(40), iload(2)))\n  return(iload(0))";
    let cases: [(&str, &str, &str, &[&str]); 7] = [
        (
            "a.slipt",
            LOOP,
            "6\n",
            &[
                "\nkrtrc ",
                "== 6.6: NI -> TR ltk(count)",
                "pshk(randk(",
                "== 6.15: TE -> TR gtk(",
                "== 6.21: TR -> TE mtk(",
            ],
        ),
        (
            "a.LAMBDA",
            include_str!("../../../examples/models/factorial.lambda"),
            "(cons 6 3)\n",
            &["beta ", "3 ↦ 6", "checked: ⟨6, 3⟩"],
        ),
        (
            "a.linklet",
            include_str!("../../../examples/models/counter.linklet"),
            "42\n",
            &["\nβv ", "\neval linklet 42"],
        ),
        ("a.rgr", roger, "IntV(42)\n", &["M-Init", "\nE-AddInt", "\nM-Stop"]),
        ("a.tig", "let function f(n : int) = printi(n) in f(7) end", "7", &["7"]),
        ("a.sprig", "let n = 40\nprint(n + 2)", "42\n", &["\nadd      (40, 2) = 42 in top level"]),
        ("a.fml", "print(\"~\", 6 * 7)", "42", &["CallSlot"]),
    ];
    for (name, source, expected, rules) in cases {
        assert_eq!(model(&[], name, source), (0, expected.to_owned(), String::new()));
        let (_, output, report) = model(&["--steps"], name, source);
        assert!(output == expected && rules.iter().all(|rule| report.contains(rule)), "{report}");
    }
    let (_, output, report) = model(&["--steps", "--machine", "cesk"], "a.slipt", LOOP);
    assert!(output == "6\n" && report.contains("\nkrtrc ") && !report.contains("=="));
}

#[test]
fn a_fault_or_a_limit_ends_in_a_message() {
    for (name, source, message) in [
        ("a.slipt", "(display 1)\n(car 5)", "expected a pair, but got 5\n --> a.slipt:2:1"),
        ("a.slipt", "(define (f) (+ 1 (f))) (f)", "beyond the model"),
        ("a.slipt", "(make-vector 99999999999)", "beyond the model"),
        ("a.slipt", "1.5", "only numbers are integers"),
        ("a.slipt", "(1", "never closed"),
        ("a.slipt", "1)", "nothing is open"),
        ("a.slipt", &"(".repeat(100_000), "nested more than"),
        ("a.lambda", "(car 1)", "no rule applies"),
        ("a.lambda", "((lambda (x) (x x)) (lambda (x) (x x)))", "beyond the model"),
        ("a.linklet", "(program (use-linklets) (raises here))", "raises here"),
        ("a.rgr", "MAIN:\n  return(r0)", "not set\n --> a.rgr:2:10"),
        ("a.sprig", "let n = 0\nprint(1 // n)", "division by zero\n --> a.sprig:2:7"),
        ("a.sprig", "print(missing)", "a.sprig:1:7"),
        ("a.sprig", "args()", "`command-line` is not in the model"),
        ("a.sprig", "def f(): return 1 + f()\nf()", "beyond the model"),
        ("a.sprig", "list(99999999999, 0)", "beyond the model"),
        ("a.bc", "\x01", "ends too early"),
    ] {
        let (status, _, report) = model(&[], name, source);
        assert!(status == 1 && report.contains(message), "{source:.50}: {report}");
    }
    assert_eq!(model(&[], "a.scm", "1").0, 2);
}

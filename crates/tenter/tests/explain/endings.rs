//! However a program ends, the report comes, and the exit status is the program's.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::harness::{Program, Report, assert_nearly};

const WORK: &str = "(do ((i 0 (+ i 1))) ((= i 20000)) (when (> i 9999) (make-string 9)))";

#[test]
fn after_a_fault_an_exit_or_an_overflow() {
    for (ending, status) in
        [("(car 5)", 1), ("(exit 7)", 7), ("(define (deep) (+ 1 (deep))) (deep)", 1)]
    {
        let program = Program::new("a.scm", &format!("(display 1) {WORK}\n{ending}"));
        let outcome = program.checked(&["explain"]);
        assert_eq!((outcome.status, &*outcome.stdout), (Some(status), "1"));
        let row = Report(outcome.stderr).row("Guards", &["a.scm:1:", "the other way"]);
        assert_nearly(row.figure, 10_000);
    }
}

#[test]
fn after_ctrl_c() {
    let source = format!("{WORK} (display \"ready\n\") (flush-output-port) (let spin () (spin))");
    let program = Program::new("a.scm", &source);
    let mut child = program.command(&["explain"]).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.code() == Some(1) && stderr.starts_with("error: interrupted"),
        "{stderr}"
    );
    assert_nearly(Report(stderr).row("Guards", &["the other way"]).figure, 10_000);
}

#[test]
fn the_program_keeps_its_arguments_and_its_input() {
    let program = Program::new("a.scm", "(write (list (read) (cdr (command-line))))");
    let mut command = program.command(&["explain"]);
    let mut child = command.args(["--html", "x"]).stdin(Stdio::piped()).spawn().unwrap();
    // The timer's signals must not break a read that waits.
    std::thread::sleep(std::time::Duration::from_millis(50));
    child.stdin.take().unwrap().write_all(b"(1 2)").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"((1 2) (\"--html\" \"x\"))");
}

#[test]
fn a_program_that_never_starts_gets_only_its_error() {
    for (name, source) in [("a.fml", "let = 1"), ("a.scm", "(display 1")] {
        let program = Program::new(name, source);
        let outcome = program.checked(&["explain", "--html", "a.html"]);
        assert!(
            outcome.status == Some(1) && !outcome.stderr.contains("Explanation"),
            "{outcome:?}"
        );
        assert!(!program.folder.path().join("a.html").exists());
    }
}

#[test]
fn a_flow_graph_is_refused() {
    let outcome = Program::new("a.flow", "").tenter(&["explain"]);
    assert!(outcome.status == Some(2) && outcome.stderr.contains("--dump"), "{outcome:?}");
}

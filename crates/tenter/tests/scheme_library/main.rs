//! Scheme's standard procedures, run through the command.

use std::fs;
use std::io::{Read, Write};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

const USUAL_SETTINGS: [&[&str]; 3] = [&["--jit=off"], &["--jit=on"], &["--jit=eager"]];

/// Runs `tenter` in a new folder that holds the program as `test.scm`.
fn tenter(arguments: &[&str], program: &str, input: &str) -> (Output, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("test.scm"), program).unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_tenter"))
        .args(arguments)
        .current_dir(&folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    (child.wait_with_output().unwrap(), folder)
}

fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}

#[track_caller]
fn assert_checks_pass(checks: &str, settings: &[&[&str]]) {
    let program = format!("{}{checks}(display 'done)", include_str!("check.scm"));
    for &options in settings {
        let (output, _) = tenter(&[&["run"], options, &["test.scm"]].concat(), &program, "");
        let printed = [text(&output.stdout), text(&output.stderr)].concat();
        assert!(printed == "done", "with {options:?}:\n{printed}");
    }
}

#[track_caller]
fn assert_checks_pass_under_stress(checks: &str) {
    assert_checks_pass(checks, &USUAL_SETTINGS);
    assert_checks_pass(checks, &[&["--jit=eager", "--gc-stress"]]);
}

#[test]
fn numbers() {
    assert_checks_pass_under_stress(include_str!("numbers.scm"));
}

#[test]
fn lists_vectors_and_strings() {
    assert_checks_pass_under_stress(include_str!("sequences.scm"));
}

#[test]
fn reading_writing_and_ports() {
    assert_checks_pass(include_str!("ports.scm"), &USUAL_SETTINGS);
}

#[test]
fn srfi_1() {
    assert_checks_pass_under_stress(include_str!("srfi-1.scm"));
}

#[test]
fn srfi_69() {
    assert_checks_pass_under_stress(include_str!("srfi-69.scm"));
}

#[test]
fn deep_and_circular_data() {
    assert_checks_pass(include_str!("depth.scm"), &[&[]]);
}

#[test]
fn a_file_left_open_is_written_however_the_program_ends() {
    for (ending, status) in [("", 0), ("(exit 3)", 3), ("(car 1)", 1)] {
        let program = format!("(write 'kept (open-output-file \"out\")) {ending}");
        let (output, folder) = tenter(&["run", "test.scm"], &program, "");
        assert_eq!(output.status.code(), Some(status));
        assert_eq!(fs::read_to_string(folder.path().join("out")).unwrap(), "kept");
    }
}

#[test]
fn a_program_reads_standard_input_and_its_arguments() {
    let program =
        "(let* ((a (read)) (b (read-line)) (c (read))) (write (list a b c (command-line))))";
    let (output, _) = tenter(&["run", "test.scm", "-x"], program, "(1\n2) rest\n");
    assert_eq!(text(&output.stdout), r#"((1 2) " rest" #<eof> ("test.scm" "-x"))"#);
}

#[test]
fn a_syntax_error_is_located_and_a_huge_value_is_cut_short() {
    let (output, _) = tenter(&["run", "test.scm"], "#!/bin/tenter\n(list\n  #\\bad)", "");
    assert!(text(&output.stderr).contains("no character has this name\n --> test.scm:3:3"));
    let (output, _) = tenter(&["run", "test.scm"], "(vector-ref (iota 100000) 0)", "");
    let message = text(&output.stderr).lines().next().unwrap();
    assert!(message.starts_with("error: vector-ref: expected a vector, but got (0 1 2 "));
    assert!(message.ends_with("...") && message.len() < 300, "{message}");
}

#[test]
fn the_repl_takes_several_lines_and_keeps_definitions_after_an_error() {
    let entries = "(define (twice x)\n  (* 2 x))\n(twice 'a)\n)\n(twice 21) \"text\"\n(twice";
    let (output, _) = tenter(&["repl"], "", entries);
    assert_eq!(text(&output.stdout), "42\n\"text\"\n");
    let errors: Vec<&str> =
        text(&output.stderr).lines().filter_map(|line| line.strip_prefix("error: ")).collect();
    let expected = [
        "*: expected a number, but got a",
        "this parenthesis closes nothing",
        "this parenthesis is never closed",
    ];
    assert_eq!(errors, expected);
    assert_eq!(tenter(&["repl"], "", "(exit 4)\n(exit 5)").0.status.code(), Some(4));
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_a_compiled_loop_and_keeps_its_work() {
    let mut child = Command::new(env!("CARGO_BIN_EXE_tenter"))
        .arg("repl")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let entries = "(define n 0)
        (do () (#f) (set! n (+ n 1)) (when (= n 1000000) (display \"!\") (flush-output-port)))
        (>= n 1000000)";
    child.stdin.take().unwrap().write_all(entries.as_bytes()).unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(text(&output.stdout), "#t\n");
    assert!(text(&output.stderr).starts_with("error: interrupted"));
}

//! A standard stream that is closed or full never makes the command panic.

use std::io;

use crate::Folder;

const DUMPS: &str = "--jit eager --stats --dump ast,scopes,roger,core,trace,opt,asm";

fn folder() -> Folder {
    Folder::with(&[
        ("a.fml", r#"let i = 0; while i < 99 do i <- i + 1; print("~", i)"#),
        ("bad.fml", "1 / 0"),
        ("a.scm", "(do ((i 0 (+ i 1))) ((= i 99) (display i)))"),
        ("a.tig", "for i := 0 to 9 do printi(i)"),
        ("a.flow", include_str!("../../../../examples/countdown.flow")),
        ("entries", "(car 0) \n (display 1)"),
    ])
}

/// Each with the status that it has when nothing is wrong with its streams.
fn uses() -> Vec<(String, i32)> {
    let dumps =
        ["a.fml", "a.scm", "a.tig", "a.flow i=99 x=0"].map(|it| (format!("run {DUMPS} {it}"), 0));
    let others = [
        ("run bad.fml", 1),
        ("run missing.fml", 1),
        ("run --unknown", 2),
        ("", 2),
        ("--help", 0),
        ("--version", 0),
        ("completions bash", 0),
        ("explain a.fml", 0),
        ("repl --dump core <entries", 0),
        ("model bad.fml", 1),
        ("fml run --debug 'timing program' a.fml", 0),
        ("fml parse --format json a.fml", 0),
        ("fml compile missing.json", 1),
        ("new mine", 0),
        ("check mine", 0),
        ("test mine", 0),
    ];
    dumps.into_iter().chain(others.map(|(words, status)| (words.to_owned(), status))).collect()
}

fn pipe_without_reader() -> io::PipeWriter {
    io::pipe().unwrap().1
}

#[test]
fn a_broken_standard_error_changes_no_status() {
    // With no redirection, it is the pipe.
    for redirection in ["", "2>/dev/full", "2>&-"] {
        let folder = folder();
        for (words, status) in uses() {
            let mut shell = folder.shell(&format!("exec \"$0\" {words} {redirection}"));
            let output = shell.stderr(pipe_without_reader()).output().unwrap();
            assert_eq!(output.status.code(), Some(status), "{words} {redirection}");
        }
    }
}

#[test]
fn a_broken_standard_output_is_at_most_a_fault() {
    for redirection in ["", ">/dev/full", ">&-"] {
        let folder = folder();
        for (words, status) in uses() {
            let mut shell = folder.shell(&format!("exec \"$0\" {words} {redirection}"));
            let output = shell.stdout(pipe_without_reader()).output().unwrap();
            let errors = String::from_utf8_lossy(&output.stderr);
            let is_reported = errors.contains("error: cannot write the output: No space left");
            // The REPL goes on after any fault.
            let expected = if is_reported && !words.starts_with("repl") { 1 } else { status };
            assert_eq!(output.status.code(), Some(expected), "{words} {redirection}: {errors}");
        }
    }
}

#[test]
fn a_model_stops_when_its_steps_cannot_be_shown() {
    assert_eq!(folder().outcome("\"$0\" model --steps a.fml 2>/dev/full").0, Some(1));
}

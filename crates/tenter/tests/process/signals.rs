//! A signal ends the process as usual, and all that was printed is kept.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};
use std::time::Duration;
use std::{fs, thread};

use libc::{SIGHUP, SIGINT, SIGTERM};

use crate::Folder;

/// More than a buffer holds, so that a first part of it shows while the rest is held back.
const MANY: usize = 70_000;

struct Running(Child);

impl Running {
    fn start(folder: &Folder, script: &str) -> Running {
        // The limit is there to end a hang.
        let mut shell = folder.shell(&format!("ulimit -t 60; {script}"));
        // SAFETY: `signal` may be called after a fork. The tests may have been started to ignore these.
        unsafe {
            shell.pre_exec(|| {
                for signal in [SIGINT, SIGTERM, SIGHUP] {
                    libc::signal(signal, libc::SIG_DFL);
                }
                Ok(())
            })
        };
        Running(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap())
    }

    fn until(mut self, is_ready: impl Fn(&Running) -> bool) -> Running {
        while !is_ready(&self) {
            assert_eq!(self.0.try_wait().unwrap(), None, "it has ended by itself");
            thread::sleep(Duration::from_millis(2));
        }
        self
    }

    /// Whether it sleeps, and the clock ticks for which it has run its own code.
    fn state(&self) -> (bool, u64) {
        let line = fs::read_to_string(format!("/proc/{}/stat", self.0.id())).unwrap();
        let fields: Vec<&str> = line.rsplit_once(") ").unwrap().1.split(' ').collect();
        (fields[0] == "S", fields[11].parse().unwrap())
    }

    /// Waits until it has begun to print to `out`, and has gone on to spin or to wait.
    fn past_its_printing(self, folder: &Folder) -> Running {
        let running = self.until(|_| !folder.read("out").is_empty());
        let (_, before) = running.state();
        running.until(|it| matches!(it.state(), (sleeps, ticks) if sleeps || ticks > before + 30))
    }

    fn send(self, signal: i32) -> Running {
        // SAFETY: the child has not been waited for, so the number is still its own.
        assert_eq!(unsafe { libc::kill(self.0.id() as i32, signal) }, 0);
        self
    }

    #[track_caller]
    fn dies_of(self, signal: i32) {
        let mut child = self.send(signal).0;
        // Waiting would close it.
        let _input = child.stdin.take();
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
    }
}

#[track_caller]
fn assert_all_printed(folder: &Folder, what: &str) {
    let output = folder.read("out");
    assert!(output == "x".repeat(MANY), "{what}: {} bytes", output.len());
}

fn fml_folder() -> Folder {
    let (piece, count) = ("x".repeat(100), MANY / 100);
    let source = format!(r#"array({count}, print("{piece}")); while true do null"#);
    Folder::with(&[("a.fml", &source)])
}

#[test]
fn each_way_to_run_keeps_its_output() {
    for (words, signal) in [
        ("run", SIGINT),
        ("run --jit off", SIGINT),
        ("fml run", SIGINT),
        ("model", SIGINT),
        ("run", SIGTERM),
        ("run", SIGHUP),
        ("explain", SIGTERM),
    ] {
        let folder = fml_folder();
        let running = Running::start(&folder, &format!("exec \"$0\" {words} a.fml >out 2>errors"));
        running.past_its_printing(&folder).dies_of(signal);
        assert_all_printed(&folder, words);
        assert_eq!(folder.read("errors"), "");
    }
}

#[test]
fn the_heap_log_is_kept() {
    let folder = fml_folder();
    let running = Running::start(&folder, "exec \"$0\" fml run --heap-log log a.fml >out");
    running.past_its_printing(&folder).dies_of(SIGINT);
    assert_eq!(folder.read("log").matches(",A,").count(), 1);
}

#[test]
fn a_flow_graph_ends() {
    let folder = Folder::with(&[("a.flow", include_str!("../../../../examples/countdown.flow"))]);
    let running = Running::start(&folder, "exec \"$0\" run a.flow i=1000000000000000 x=0");
    running.until(|it| it.state().1 > 10).dies_of(SIGINT);
}

const LONG_PRIMITIVE: &str = "(write (string-length (number->string (expt 7 90000000))))";

fn scheme_folder(last_forms: &str) -> Folder {
    let source = format!(
        r#"(define log (open-output-file "log"))
           (write-char #\a log) (write-string "b" log)
           (do ((i 0 (+ i 1))) ((= i {MANY})) (write-char #\x))
           {last_forms}"#
    );
    Folder::with(&[("a.scm", &source)])
}

#[test]
fn scheme_keeps_its_files_whatever_it_is_doing() {
    let slow_to_expand = "(eval '(letrec-syntax ((m (syntax-rules () ((_) 1) ((_ a b ...) (+ (m b ...) (m b ...))))))
                                   (m 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1))
                                (interaction-environment))";
    for (last_forms, log) in [
        (r"(write-char #\c log) (do () (#f))".to_owned(), "abc"),
        (r"(write-char #\c log) (read-line)".to_owned(), "abc"),
        (format!(r"(write-char #\c log) (do () (#f) {slow_to_expand})"), "abc"),
        (LONG_PRIMITIVE.to_owned(), "ab"),
        (format!("(close-port log) {LONG_PRIMITIVE}"), "ab"),
    ] {
        let folder = scheme_folder(&last_forms);
        let running = Running::start(&folder, "exec \"$0\" run a.scm >out 2>errors");
        running.past_its_printing(&folder).dies_of(SIGINT);
        assert_all_printed(&folder, &last_forms);
        assert_eq!([folder.read("log"), folder.read("errors")], [log, ""], "{last_forms}");
    }
}

#[test]
fn explain_keeps_everything_at_a_second_ctrl_c() {
    let folder = scheme_folder(LONG_PRIMITIVE);
    let running = Running::start(&folder, "exec \"$0\" explain a.scm >out");
    let pressed_once = running.past_its_printing(&folder).send(SIGINT);
    pressed_once.past_its_printing(&folder).dies_of(SIGINT);
    assert_all_printed(&folder, "explain");
    assert_eq!(folder.read("log"), "ab");
}

#[test]
fn nothing_is_written_twice_or_left_out_in_mid_write() {
    let source = "(do ((i 0 (+ i 1))) (#f) (write i) (newline) (flush-output-port))";
    for _ in 0..20 {
        let folder = Folder::with(&[("a.scm", source)]);
        let running = Running::start(&folder, "exec \"$0\" run a.scm >out");
        running.until(|_| !folder.read("out").is_empty()).dies_of(SIGINT);
        let output = folder.read("out");
        assert!(output.lines().zip(0..).all(|(line, number)| line.parse() == Ok(number)));
    }
}

#[test]
fn a_pipe_that_nobody_reads_holds_up_neither_the_end_nor_the_files() {
    let source =
        r#"(define log (open-output-file "log")) (write 'kept log) (do () (#f) (write 1))"#;
    let folder = Folder::with(&[("a.scm", source)]);
    let running = Running::start(&folder, "exec \"$0\" run a.scm");
    running.until(|it| folder.0.path().join("log").exists() && it.state().0).dies_of(SIGINT);
    assert_eq!(folder.read("log"), "kept");
}

#[test]
fn a_signal_that_was_ignored_stays_so() {
    let folder = fml_folder();
    let running = Running::start(&folder, "trap '' INT; exec \"$0\" run a.fml >out");
    let running = running.past_its_printing(&folder).send(SIGINT);
    running.past_its_printing(&folder).dies_of(SIGTERM);
}

//! Explaining changes neither what a program does nor which traces form.

use crate::harness::Program;

const TANGLED: &str = "
(import (scheme base) (scheme write) (tenter jit))
(define scale 1)
(define (build n) (if (= n 0) '() (cons (if (odd? n) (* n scale) (/ n 2.0)) (build (- n 1)))))
(define (first-above limit numbers)
  (call/cc (lambda (return) (for-each (lambda (x) (when (> x limit) (return x))) numbers) 0)))
(define (run code)
  (let next ((pc 0) (total 0) (fuel 300))
    (cond ((= fuel 0) total)
          ((= pc 3) (next (can-start-loop 0 'top) total (- fuel 1)))
          (else (next (+ pc 1) (+ total (promote (vector-ref code pc))) fuel)))))
(do ((i 0 (+ i 1))) ((= i 150))
  (when (= i 100) (set! scale 3))
  (write (list (first-above i (reverse (build i))) (run (vector 1 2 i))
               (guard (error (#t 'caught)) (vector-ref (make-vector 9 i) (modulo i 11))))))";

#[test]
fn the_same_traces_form_in_every_mode() {
    let programs = [
        Program::new("a.scm", TANGLED),
        Program::new("a.scm", include_str!("../../../../examples/queens.scm")),
    ];
    let settings: [&[&str]; 3] = [&[], &["--jit", "eager"], &["--max-heap", "1M"]];
    for (program, setting) in programs.iter().flat_map(|it| settings.map(|setting| (it, setting))) {
        let stderr = |command: &[&str]| {
            let words = [command, setting, &["--dump", "trace,opt"]].concat();
            program.checked(&words).stderr
        };
        let traces = stderr(&["run"]);
        assert!(traces.contains("from exit"), "{traces}");
        for command in [&["explain"][..], &["explain", "--html", "a.html"]] {
            let explained = stderr(command);
            let (same, _) = explained.split_once("\nExplanation of").unwrap();
            assert!(same == traces, "{command:?} {setting:?}");
        }
    }
}

#[test]
fn values_are_inspected_safely_while_the_collector_is_stressed() {
    let words = ["explain", "--html", "a.html", "--jit", "eager", "--gc-stress"];
    let outcome = Program::new("a.scm", TANGLED).checked(&words);
    assert!(outcome.stderr.contains("the value was not the first one"), "{}", outcome.stderr);
}

#[test]
fn an_ordinary_run_has_no_counters() {
    let program = Program::new("a.fml", "let i = 0; while i < 1000 do i <- i + 1");
    let counts = |command: &str| {
        let listing = program.checked(&[command, "--dump", "asm"]).stderr;
        assert!(listing.contains("machine code"), "{listing}");
        listing.contains("add qword ptr [rax], 1")
    };
    assert_eq!((counts("run"), counts("explain")), (false, true));
}

//! The small Scheme.

use crate::harness::Folder;

#[test]
fn the_small_scheme_loops_by_tail_calls_and_reenters_continuations() {
    let program =
        "(define (count n total) (if (= n 0) total (let ((m (- n 1))) (count m (+ total 2)))))
        (count 400000 0)
        (define (retry limit)
          (let ((tries 0) (again #f))
            (call/cc (lambda (k) (set! again k)))
            (set! tries (+ tries 1))
            (if (< tries limit) (again 0) tries)))
        (retry 5000)";
    let folder = Folder::new();
    assert_eq!(folder.compiled("mini-scheme", program).output(), "IntV(800000)\nIntV(5000)\n");
    for (program, error) in [
        ("(1 2)", ("this is not a function", "(1 2)")),
        ("((lambda (x) x))", ("this is not a function of 0 arguments", "((lambda (x) x))")),
        ("(car (lambda (x) x))", ("this is not a pair", "(car (lambda (x) x))")),
    ] {
        assert_eq!(folder.run_as("mini-scheme", &[], program).error(), error);
    }
}

#[test]
fn entering_a_let_again_makes_its_variables_anew() {
    let program = "(define k #f) (define all '())
        (let ((x (call/cc (lambda (c) (set! k c) 1)))) (set! all (cons (lambda () x) all)))
        (k 2) ((car all)) ((car (cdr all)))";
    let run = Folder::new().run_as("mini-scheme", &[], program);
    assert_eq!(run.output(), "NULL\nFrame(frame_1)\nIntV(2)\nIntV(1)\n");
}

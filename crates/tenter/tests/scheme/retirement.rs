//! When something that code has taken for constant changes, only that code is compiled again.

use crate::hints::{Outcome, prints};

const SPIN: &str = "(define (spin n) (do ((i 0 (+ i 1)) (sum 0 (+ sum (* i 77)))) ((= i n) sum)))";

/// How many copies of that loop's body have been compiled.
fn copies_of_spin(outcome: &Outcome) -> usize {
    outcome.report.lines().filter(|line| line.contains("mul v") && line.contains(", 77")).count()
}

#[test]
fn redefining_a_function_a_thousand_times_leaves_an_unrelated_loop_alone() {
    let program = |changes: u32, change: &str| {
        let source = format!(
            "{SPIN} (define (f x) 0)
             (define (use) (do ((i 0 (+ i 1)) (sum 0 (+ sum (f i)))) ((= i 100) sum)))
             (define (round k) (eval '(spin 200) (interaction-environment)) (use))
             (write (do ((k 1 (+ k 1)) (sum 0 (+ sum (round k)))) ((> k 1000) sum)
                      (when (< 1 k (+ {changes} 2)) {change})))"
        );
        let expected: u32 = (2..=1000).map(|k| if changes == 0 { 0 } else { 100 * k }).sum();
        prints(".scm", &source, "", &expected.to_string())
    };
    for change in ["(set! f (lambda (x) k))", "(eval `(define (f x) ,k) (interaction-environment))"]
    {
        let (steady, changing) = (program(0, change), program(1000, change));
        assert!(steady.count("retired_sections") == 0 && changing.count("retired_sections") > 0);
        assert_eq!(changing.count("flushes"), 0);
        // Its first turn is peeled.
        assert_eq!([&steady, &changing].map(copies_of_spin), [2, 2], "{change}");
    }
}

#[test]
fn a_thousand_functions_can_each_be_redefined() {
    let each = |n: u32| {
        format!(
            "(define (f{n}) 1) (define (g{n}) (do ((i 0 (+ i 1)) (s 0 (+ s (f{n})))) ((= i 70) s)))
                 (count! (g{n})) (spin 100) (define (f{n}) 2) (count! (g{n}))"
        )
    };
    let source = format!(
        "{SPIN} (define total (list 0)) (define (count! n) (set-car! total (+ n (car total)))) {} (write total)",
        (0..1000).map(each).collect::<String>()
    );
    let outcome = prints(".scm", &source, "", "(210000)");
    assert!(outcome.count("retired_sections") >= 1000 && outcome.count("flushes") == 0);
    assert_eq!(copies_of_spin(&outcome), 2);
}

#[test]
fn a_loop_keeps_its_code_when_only_the_way_into_it_is_retired() {
    let source = "(define start 0)
        (define (sum n) (do ((i start (+ i 1)) (sum 0 (+ sum (* i 77)))) ((= i n) sum)))
        (define (often) (do ((k 0 (+ k 1)) (total 0 (+ total (sum 100)))) ((= k 200) total)))
        (write (often)) (newline (current-error-port)) (display 'changing (current-error-port))
        (newline (current-error-port)) (set! start 99) (write (often))";
    let outcome = prints(".scm", source, "", "762300001524600");
    let (before, after) = outcome.report.split_once("changing").unwrap();
    let loops = |text: &str| text.lines().filter(|line| line.starts_with("version")).count();
    assert!(
        outcome.count("retired_sections") > 0 && loops(after) < loops(before),
        "{}",
        outcome.report
    );
}

#[test]
fn a_caller_that_waits_for_a_return_sees_the_change() {
    let source = "(define weight 1)
        (define (descend n change?) (if (= n 0) (begin (when change? (set! weight 5)) 0)
                                        (let ((below (descend (- n 1) change?))) (+ below weight))))
        (write (do ((k 0 (+ k 1)) (sum 0 (+ sum (descend 50 (= k 99))))) ((= k 100) sum)))";
    assert!(prints(".scm", source, "", "5200").count("retired_sections") > 0);
}

#[test]
fn writing_one_folded_object_leaves_the_code_for_another() {
    let source = "(define (run code)
          (do ((turn 0 (+ turn 1)) (sum 0 (+ sum (* turn (vector-ref code 0))))) ((= turn 300) sum)
            (can-start-loop code)))
        (define steady (vector 77)) (define changing (vector 1))
        (define (both) (write (list (run steady) (run changing))))
        (both) (both) (display 'changing (current-error-port)) (newline (current-error-port))
        (vector-set! changing 0 2) (both)";
    let outcome = prints(".scm", source, "", "(3453450 44850)(3453450 44850)(3453450 89700)");
    let (before, after) = outcome.report.split_once("changing\n").unwrap();
    assert!(outcome.count("retired_sections") > 0 && before.contains(", 77"), "{before}");
    assert!(!after.contains(", 77"), "{after}");
}

#[test]
fn stores_that_were_compiled_before_the_first_hint_learn_to_check() {
    let source = "(define code (vector 1))
        (define (poke! target n) (do ((i 0 (+ i 1))) ((= i 200)) (vector-set! target 0 n)))
        (poke! (vector 0) 0) (poke! (vector 0) 0)
        (define run (eval '(lambda () (do ((turn 0 (+ turn 1)) (sum 0 (+ sum (vector-ref code 0))))
                                          ((= turn 300) sum) (can-start-loop 0)))
                          (interaction-environment)))
        (write (run)) (poke! code 2) (write (run))";
    assert!(prints(".scm", source, "", "300600").count("retired_sections") > 0);
}

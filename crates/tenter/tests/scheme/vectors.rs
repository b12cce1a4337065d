//! Vectors, as far as the way they are stored could show.

use crate::harness::assert_checks;
use crate::hints::{last_loop, prints};

#[test]
fn the_kind_of_the_elements_cannot_be_seen() {
    const IMPORTS: &str = "(import (scheme base) (scheme eval) (scheme write) (srfi 1) (srfi 69))";
    assert_checks(&format!("{IMPORTS} {}", include_str!("vectors.scm")));
}

#[test]
fn a_loop_tests_the_kind_once_and_no_tag() {
    let source = "
        (define (scale! v)
          (do ((i (- (vector-length v) 1) (- i 1))) ((not (< 0 i)) (vector-ref v 1))
            (vector-set! v i (* 2. (vector-ref v i)))))
        (write (scale! (make-vector 5000 1.5)))";
    let outcome = prints(".scm", source, "", "3.0");
    let operations = last_loop(&outcome);
    assert!(!operations.iter().any(|line| line.contains("box_float")), "{operations:#?}");
    assert!(!operations.iter().any(|line| line.contains(" is float")), "{operations:#?}");
}

#[test]
fn later_vectors_start_with_the_kind_that_the_first_needed() {
    let source = "(write (do ((i 0 (+ i 1)) (sum 0 (+ sum (let ((v (make-vector 100000 0)))
                                                            (vector-set! v 5 0.5)
                                                            (vector-ref v 5)))))
                             ((= i 200) sum)))";
    let bytes = prints(".scm", source, "", "100.0").count("allocated_bytes");
    assert!((160_000_000..161_000_000).contains(&bytes), "{bytes}");
}

#[test]
fn a_write_to_a_long_vector_that_a_trace_has_folded_is_seen() {
    for (write, sum) in [
        ("(vector-set! code 1 10)", "5500"),
        ("(vector-set! code 1 10.)", "5500.0"),
        ("(vector-fill! code 10 1 2)", "5500"),
        ("(begin (vector-set! code 0 'wide) (vector-set! code 1 10))", "5500"),
        ("(vector-set! (car (reverse (list 0 code))) (- turn 499) 10)", "5500"),
    ] {
        // A vector that is made once there are hints is direct.
        let source = format!(
            "(define code (make-vector 65536 1))
             (write (eval '(do ((turn 0 (+ turn 1)) (sum 0 (+ sum (vector-ref code 1))))
                               ((= turn 1000) sum)
                             (can-start-loop 'main)
                             (when (= turn 500) {write}))
                          (interaction-environment)))"
        );
        assert!(prints(".scm", &source, "", sum).count("retired_sections") > 0, "{write}");
    }
}

//! Strings, as far as the way they are stored could show.

use crate::harness::{assert_checks, assert_prints};
use crate::hints::{last_loop, prints};

#[test]
fn sharing_and_widening_cannot_be_seen() {
    assert_checks(include_str!("strings.scm"));
}

#[test]
fn repeated_appending_allocates_linearly() {
    let source = r#"(define s "")
        (do ((i 0 (+ i 1))) ((= i 100000)) (set! s (string-append s "x")))
        (write (string-length s))"#;
    let bytes = prints(".scm", source, "", "100000").count("allocated_bytes");
    assert!(bytes < 6_000_000, "{bytes}");
}

#[test]
fn a_string_has_the_same_hash_in_every_run_and_at_any_width() {
    let source = r#"(import (scheme base) (scheme write) (srfi 69))
        (define wide (string #\λ #\b #\c))
        (string-set! wide 0 #\a)
        (write (list (string-hash "abc" 1000003) (string-hash wide 1000003)))"#;
    assert_prints(source, "(296576 296576)");
}

#[test]
fn a_write_to_a_string_that_a_trace_has_folded_is_seen() {
    let (own, shared) = (r"(make-string 300 #\x1)", r"(substring (make-string 400 #\x1) 50 350)");
    for (code, write, sum) in [own, shared].into_iter().flat_map(|code| {
        [
            (code, r"(string-set! code 1 #\xA)", "5500"),
            (code, r"(string-set! code 1 #\x100)", "128500"),
            (code, r"(string-fill! code #\xA 1 2)", "5500"),
            (code, r#"(string-copy! code 1 "\xA;")"#, "5500"),
            (code, r"(begin (string-set! code 0 #\x100) (string-set! code 1 #\xA))", "5500"),
            (code, r"(string-set! (car (reverse (list 0 code))) (- turn 499) #\xA)", "5500"),
        ]
    }) {
        let source = format!(
            "(define code {code})
             (write (do ((turn 0 (+ turn 1)) (sum 0 (+ sum (char->integer (string-ref code 1)))))
                        ((= turn 1000) sum)
                      (can-start-loop 'main)
                      (when (= turn 500) {write})))"
        );
        assert!(prints(".scm", &source, "", sum).count("retired_sections") > 0, "{code} {write}");
    }
}

#[test]
fn a_guest_program_in_a_string_folds() {
    let source = r#"
        (define code "++-+<")
        (define pc 0)
        (define (run sum turns)
          (let ((command (string-ref code pc)))
            (set! pc (+ pc 1))
            (case command
              ((#\+) (run (+ sum 3) turns))
              ((#\-) (run (- sum 1) turns))
              (else (set! pc 0)
                    (can-start-loop (promote pc))
                    (if (< 0 turns) (run sum (- turns 1)) sum)))))
        (write (run 0 9999))"#;
    let outcome = prints(".scm", source, "", "80000");
    let operations = last_loop(&outcome);
    assert!(!operations.iter().any(|line| line.contains("byte")), "{operations:#?}");
}

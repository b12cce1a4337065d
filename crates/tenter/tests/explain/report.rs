//! Each program has one known cause of slowness, with a known count.

use crate::harness::{Program, Report, assert_nearly, explain};

const GUARDS: &str = "Guards that fail most";
const ALLOCATIONS: &str = "Allocations that stayed";
const PROMOTIONS: &str = "Promotions that keep changing";
const LINES: &str = "Hottest lines";

#[test]
fn a_value_that_changes_its_kind() {
    let report = explain(
        "a.scm",
        "(define numbers (make-vector 100000 1))
         (vector-fill! numbers 0.5 70000)
         (define (count-positive)
           (do ((i 0 (+ i 1))
                (sum 0 (+ sum (if (> (vector-ref numbers i) 0) 1 0))))
               ((= i 100000) sum)))
         (display (count-positive))",
    );
    let row = report.row(GUARDS, &["a.scm:5:35 in count-positive", "was an integer, then a float"]);
    assert_nearly(row.figure, 30_000);
    assert_nearly(row.number_before(" runs"), 100_000);
}

#[test]
fn a_branch_and_a_receiver_in_fml() {
    let report = explain(
        "a.fml",
        "let one = object begin let side = 2; function area() -> this.side end;
         let other = object begin let radius = 3; function area() -> this.radius end;
         let shapes = array(100000, one);
         let i = 80000;
         while i < 100000 do begin shapes[i] <- other; i <- i + 1 end;
         let sum = 0;
         i <- 0;
         while i < 100000 do begin
           sum <- sum + shapes[i].area();
           if i / 40000 == 1 then sum <- sum + 1;
           i <- i + 1
         end;
         print(\"~\", sum)",
    );
    let change = "this was an object {side}, then an object {radius}";
    assert_nearly(report.row(GUARDS, &["a.fml:9:", change]).figure, 20_000);
    assert_nearly(report.row(GUARDS, &["a.fml:10:", "branch went the other way"]).figure, 40_000);
}

#[test]
fn a_comparison_with_null_is_a_branch() {
    let source = "let cells = array(9000, null); let i = 0; let n = 0;
                  while i < 3000 do begin cells[6000 + i] <- cells; i <- i + 1 end; i <- 0;
                  while i < 9000 do begin if null == cells[i] then n <- n + 1; i <- i + 1 end";
    let row = explain("a.fml", source).row(GUARDS, &["a.fml:3:", "branch went the other way"]);
    assert_nearly(row.figure, 3000);
}

#[test]
fn a_changing_callee_and_an_overflow() {
    let report = explain(
        "a.scm",
        "(define (up x) (+ x 1))
         (define (down x) (- x 1))
         (define steps (make-vector 50000 up))
         (vector-fill! steps down 40000)
         (define (walk)
           (do ((i 0 (+ i 1)) (x 0 ((vector-ref steps i) x))) ((= i 50000) x)))
         (define (grow)
           (do ((i 0 (+ i 1)) (x 0 (* i 1152921504606847))) ((= i 9000) x)))
         (display (list (walk) (grow)))",
    );
    let change = "this was the procedure `up` (line 1), then the procedure `down` (line 2)";
    assert_nearly(report.row(GUARDS, &["a.scm:6:", change]).figure, 10_000);
    report.row(GUARDS, &["a.scm:8:", "the result outgrew a small integer"]);
    assert_nearly(report.row(ALLOCATIONS, &["a.scm:8:", "`*`"]).number_before(" calls"), 8000);
}

#[test]
fn only_the_allocation_that_escapes_is_listed() {
    let report = explain(
        "a.scm",
        "(define kept (vector #f))
         (define (work)
           (do ((i 0 (+ i 1)) (sum 0 (+ sum (car (cons i i))))) ((= i 65536) sum)
             (let ((pair (cons i sum)))
               (vector-set! kept 0 pair))))
         (display (work))",
    );
    let row = report.row(ALLOCATIONS, &["a.scm:4:26", "a pair", "stored in an older", "(line 5)"]);
    assert_nearly(row.number_before(" times"), 65_536);
    assert_nearly(row.figure * 1024.0 / 16.0, 65_536);
    assert_eq!(report.section(ALLOCATIONS).len(), 1, "{}", report.0);
}

#[test]
fn the_prelude_is_charged_to_its_caller() {
    let report = explain(
        "a.scm",
        "(define numbers (make-list 100 7))
         (define (work)
           (do ((i 0 (+ i 1)) (result #f
                  (map - numbers)))
               ((= i 100000) (length result))))
         (display (work))",
    );
    let rows = report.section(ALLOCATIONS);
    assert!(
        rows.iter().all(|row| row.text.contains("a.scm:4:19 in work, inside `map`")),
        "{rows:?}"
    );
    let pairs: f64 = rows.iter().map(|row| row.number_before(" times")).sum();
    assert!((9_990_000.0..=10_000_000.0).contains(&pairs), "{}", report.0);
    assert!(report.section(LINES)[0].text.contains("a.scm:4 in work"), "{}", report.0);
}

#[test]
fn a_built_in_with_two_callers_says_that_its_count_is_shared() {
    let report = explain(
        "a.scm",
        "(define numbers (make-list 100 7))
         (define (one) (length (map - numbers)))
         (define (other) (length (map - numbers)))
         (do ((i 0 (+ i 1))) ((= i 2000)) (one) (other))",
    );
    report.row(ALLOCATIONS, &["inside `map` (counted with its other callers)"]);
}

#[test]
fn a_promotion_that_keeps_changing_and_one_that_does_not() {
    let report = explain(
        "a.scm",
        "(import (scheme base) (scheme write) (tenter jit))
         (define (work steady)
           (do ((i 0 (+ i 1))
                (a 0 (+ a (promote steady)))
                (b 0 (+ b (promote i))))
               ((= i 100000) (+ a b))))
         (display (work (string-length \"abc\")))",
    );
    let rows = report.section(PROMOTIONS);
    assert!(rows.len() == 1 && rows[0].text.contains("a.scm:5:27"), "{}", report.0);
    assert_nearly(rows[0].figure, 100_000);
    assert!(rows[0].number_before(" runs went on without a constant") > 95_000.0, "{}", report.0);
}

#[test]
fn guest_loops_go_by_name_or_else_by_label() {
    let interpreter = |hint: &str| {
        format!(
            "(define (spin code turns)
               (begin {hint}
                      (if (= turns 0) 'done (spin code (- turns (car code))))))
             (display (spin '(1 2) 15000000))"
        )
    };
    for (hint, shown) in [
        ("(can-start-loop code 'countdown)", "countdown"),
        ("(can-start-loop code)", "label (1 2)"),
    ] {
        let report = explain("a.slipt", &interpreter(hint));
        let rows = report.section("Hottest guest loops");
        assert!(rows.len() == 1 && rows[0].text.ends_with(shown), "{}", report.0);
    }
}

#[test]
fn the_hottest_line_is_found_in_compiled_and_interpreted_code() {
    let source = |turns: u32| {
        format!(
            "function cold(n) -> n + 1;
             function hot(n) -> begin let i = 1; while i < n do i <- i + 1 + n % i / n; i end;
             print(\"~\", cold(hot({turns})))"
        )
    };
    for (mode, turns) in [("on", 20_000_000), ("off", 2_000_000)] {
        let outcome = Program::new("a.fml", &source(turns)).tenter(&["explain", "--jit", mode]);
        assert_eq!(outcome.stdout, (turns + 1).to_string());
        let report = Report(outcome.stderr);
        let hottest = &report.section(LINES)[0];
        assert!(hottest.text.contains("a.fml:2 in hot | function hot(n)"), "{}", report.0);
        assert_eq!(hottest.text.contains("was interpreted"), mode == "off", "{}", report.0);
    }
}

#[test]
fn counts_add_up_across_a_retirement() {
    let report = explain(
        "a.scm",
        "(define limit 10000)
         (define (work)
           (do ((i 0 (+ i 1)) (n 0 (if (< i limit) n (+ n 1)))) ((= i 30000) n)))
         (display (work))
         (set! limit 20000)
         (display (work))",
    );
    assert!(
        report.0.contains("of traces, because something taken for constant changed"),
        "{}",
        report.0
    );
    assert_nearly(report.row(GUARDS, &["a.scm:3:40"]).figure, 30_000);
}

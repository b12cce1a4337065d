//! Hints remove the interpreter from compiled code, and never change a result.

use std::io::Write;
use std::process::{Command, Stdio};

pub struct Outcome {
    output: String,
    pub report: String,
}

impl Outcome {
    pub fn count(&self, key: &str) -> u64 {
        let stats: serde_json::Value =
            serde_json::from_str(self.report.lines().last().unwrap()).unwrap();
        stats[key].as_u64().unwrap()
    }
}

fn run(options: &[&str], extension: &str, source: &str, input: &str) -> Outcome {
    let file = tempfile::Builder::new().suffix(extension).tempfile().unwrap();
    std::fs::write(&file, source).unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_tenter"))
        .args(["run", "--unpaced", "--stats=json"])
        .args(options)
        .arg(file.path())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let result = child.wait_with_output().unwrap();
    let [output, report] = [result.stdout, result.stderr].map(|it| String::from_utf8(it).unwrap());
    Outcome { output, report }
}

/// Checks the output under each setting, and gives the run with the JIT on.
#[track_caller]
pub fn prints(extension: &str, source: &str, input: &str, expected: &str) -> Outcome {
    let settings = [&["--jit", "off"][..], &["--jit", "eager"], &["--dump", "opt"]];
    let [_, _, on] = settings.map(|options| {
        let outcome = run(options, extension, source, input);
        assert_eq!(outcome.output, expected, "with {options:?}: {}", outcome.report);
        assert_eq!(outcome.count("exits") > 0, options[1] != "off");
        outcome
    });
    on
}

/// The operations of the last loop that tests for a positive number, without their exits.
pub fn last_loop(outcome: &Outcome) -> Vec<&str> {
    let operations = outcome.report.lines().filter(|line| !line.starts_with("  ;"));
    let lines: Vec<&str> = operations.map(|line| line.split("  {").next().unwrap()).collect();
    let body = |trace: &'_ [&'_ str]| {
        let (target, _) = trace.last()?.trim().strip_prefix("jump ")?.split_once('(')?;
        trace.iter().position(|line| line.starts_with(&format!("{target}(")))
    };
    let traces = lines.split(|line| line.is_empty());
    traces
        .filter_map(|trace| Some(trace[body(trace)? + 1..].to_vec()))
        .rfind(|body| body.iter().any(|line| line.contains("guard less '0,")))
        .unwrap()
}

const SLIP: &str = include_str!("../../../../examples/interpreters/slip.slipt");
const BYTECODE: &str = include_str!("../../../../examples/interpreters/bytecode.scm");
const BRAINFUCK: &str = include_str!("../../../../examples/interpreters/brainfuck.scm");

#[test]
fn an_interpreter_disappears_wherever_it_keeps_its_state() {
    let styles = [
        include_str!("interpreters/parameters.scm"),
        include_str!("interpreters/globals.scm"),
        include_str!("interpreters/boxes.scm"),
        include_str!("interpreters/record.scm"),
    ];
    for style in styles {
        let source = format!(
            "{}{style}(write (run (program 20000)))",
            include_str!("interpreters/program.scm")
        );
        let outcome = prints(".scm", &source, "", "1333333330000");
        // Each turn of the guest's loop pushes a dozen values.
        assert!(outcome.count("allocated_bytes") < 16 * 20000, "{style}");

        let guest_code = outcome
            .report
            .split("\ntrace ")
            .filter(|trace| trace.contains("less v") && trace.contains("'20000"));
        assert!(guest_code.count() > 0, "the guest's limit is no constant in {style}");
    }
}

#[test]
fn code_in_a_bytevector_folds_through_captured_variables() {
    let outcome = prints(".scm", include_str!("interpreters/bytevector.scm"), "", "400000000");
    let bodies = outcome.report.split("\n\n").filter_map(|trace| trace.rsplit_once("\nversion"));
    let mut guest_loops = bodies.map(|(_, body)| body).filter(|body| body.contains("checked_add"));
    assert!(guest_loops.any(|body| !body.contains("'<object>[")), "{}", outcome.report);
}

#[test]
fn a_guest_loop_compiles_to_its_arithmetic_alone() {
    let guest = "((main () () (push 9000) (call sum) (print) (push 0) (return))
                  (sum (n) (total) again (push 0) (load n) (less) (jump-if-false done)
                    (load total) (load n) (add) (store total) (load n) (push 1) (subtract) (store n)
                    (jump again) done (load total) (return)))";
    let slip = "(begin (define (sum n total) (if (< 0 n) (sum (- n 1) (+ total n)) total))
                  (write (sum 9000 0)) (newline))";
    for (extension, interpreter, guest) in [(".scm", BYTECODE, guest), (".slipt", SLIP, slip)] {
        let outcome = prints(extension, interpreter, guest, "40504500\n");
        let operations = last_loop(&outcome);
        let touches_memory = |line: &&str| {
            line.contains('[') || line.contains("allocate") || line.contains("helper")
        };
        assert!(operations.len() <= 8 && !operations.iter().any(touches_memory), "{operations:#?}");
    }
}

#[test]
fn brainfuck_reads_its_input_and_reports_its_mistakes() {
    let input = "a".repeat(300);
    prints(".scm", BRAINFUCK, &format!(",[+.,]!{input}"), &"b".repeat(300));
    assert!(run(&[], ".scm", BRAINFUCK, "+[").report.contains("unmatched [ at command 1"));
    assert!(prints(".scm", BRAINFUCK, "+[>+]", "").report.contains("30000"));
}

#[test]
fn a_tower_of_interpreters_gives_the_right_answer() {
    let guest =
        "(begin (define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) (write (fib 12)))";
    prints(".slipt", SLIP, &format!("{SLIP}{guest}"), "144");
}

#[test]
fn code_grows_linearly_with_a_guests_branches() {
    let code_bytes = |branches: usize, options: &[&str]| {
        let branch =
            "(set! seed (remainder (* seed 75) 65537)) (if (< seed 32768) (set! sum (+ sum 1)))";
        let guest = format!(
            "(let* ((turn 0) (seed 1) (sum 0)) (while (< turn 4000) {} (set! turn (+ turn 1))) (write sum))",
            branch.repeat(branches)
        );
        let seeds = std::iter::successors(Some(75), |seed| Some(seed * 75 % 65537));
        let outcome = run(options, ".slipt", SLIP, &guest);
        assert_eq!(
            outcome.output,
            seeds.take(4000 * branches).filter(|&seed| seed < 32768).count().to_string()
        );
        outcome.count("code_bytes")
    };
    let (ten, thirty) = (code_bytes(10, &[]), code_bytes(30, &[]));
    assert!(thirty < 4 * ten, "{ten} and {thirty}");
    assert!(code_bytes(10, &["--without", "merging"]) > 2 * ten);
}

#[test]
fn paths_that_differ_only_in_an_accumulators_constant_merge() {
    let source = "
        (define code
          (list->vector (append (append-map (lambda (bit) (list 'skip (expt 2 bit))) (iota 20)) '(again))))
        (write (let next ((pc 0) (accumulator 0) (seed 1) (turns 3000) (sum 0))
                 (case (vector-ref code pc)
                   ((skip) (next (+ pc (if (< seed 32768) 2 1)) accumulator (modulo (* seed 75) 65537) turns sum))
                   ((again) (if (= turns 0) sum
                                (let ((sum (+ sum accumulator)))
                                  (next (can-start-loop 0) 0 seed (- turns 1) sum))))
                   (else (next (+ pc 1) (+ accumulator (vector-ref code pc)) seed turns sum)))))";
    let seeds = std::iter::successors(Some(1), |seed| Some(seed * 75 % 65537));
    let sum: u64 =
        (0..3000 * 20).zip(seeds).map(|(draw, seed)| u64::from(seed >= 32768) << (draw % 20)).sum();
    let traces = prints(".scm", source, "", &sum.to_string()).count("side_traces");
    assert!(traces < 120, "{traces}");
}

#[test]
fn a_write_to_what_a_trace_has_folded_is_seen() {
    for write in [
        "(vector-set! code 1 10)",
        "(vector-fill! code 10 1 2)",
        "(vector-copy! code 1 #(10))",
        "(for-each (lambda (v) (vector-set! v 1 10)) (list (vector 0 0) code))",
        "(vector-set! (car (reverse (list 0 code))) (- turn 499) 10)",
    ] {
        let source = format!(
            "(define code (vector 'add 1))
             (write (do ((turn 0 (+ turn 1)) (sum 0 (+ sum (vector-ref code 1)))) ((= turn 1000) sum)
                      (can-start-loop 'main)
                      (when (= turn 500) {write})))"
        );
        let outcome = prints(".scm", &source, "", "5500");
        assert!(outcome.count("retired_sections") > 0 && outcome.count("flushes") == 0, "{write}");
    }
}

#[test]
fn a_compiled_store_to_other_objects_still_reveals_a_write_to_a_folded_one() {
    let source = "
        (define code (list 1))
        (define (target turn) (if (= turn 900) code (list 0)))
        (define targets (list->vector (map target (iota 1000))))
        (write (do ((turn 0 (+ turn 1)) (sum 0 (+ sum (car code)))) ((= turn 1000) sum)
                 (can-start-loop 'main)
                 (set-car! (vector-ref targets turn) 3)))";
    prints(".scm", source, "", "1200");
}

#[test]
fn stores_that_were_put_off_are_made_before_an_error_is_handled() {
    let source = "
        (define cells (vector 0 '()))
        (define count 0)
        (guard (e (#t (write (list count (vector-ref cells 0) (length (vector-ref cells 1))))))
          (do ((turn 0 (+ turn 1))) (#f)
            (can-start-loop 'main)
            (set! count (+ count 1))
            (vector-set! cells 0 (+ (vector-ref cells 0) 0.5))
            (vector-set! cells 1 (cons turn (vector-ref cells 1)))
            (quotient 1 (- turn 999))))";
    prints(".scm", source, "", "(1000 500.0 1000)");
}

#[test]
fn an_elidable_call_on_constants_leaves_the_trace() {
    let source = "
        (define calls 0)
        (define slow (elidable (lambda (n) (set! calls (+ calls 1)) (apply + (iota n)))))
        (define (sum n) (do ((turn 0 (+ turn 1)) (sum 0 (+ sum (slow (promote n))))) ((= turn 5000) sum)))
        (write (list (sum 10) (sum 4)))
        (write calls (current-error-port))
        (newline (current-error-port))";
    prints(".scm", source, "", "(225000 30000)");
    let calls: u32 = run(&[], ".scm", source, "").report.lines().next().unwrap().parse().unwrap();
    assert!(calls < 500, "{calls}");
}

#[test]
fn promoting_a_value_that_keeps_changing_only_costs_speed() {
    let source = "(write (do ((n 0 (+ n 1)) (sum 0 (+ sum (promote n) (car (promote (list n))))))
                           ((= n 20000) sum) (can-start-loop n)))";
    assert!(prints(".scm", source, "", "399980000").count("side_traces") < 3000);
}

#[test]
fn the_checking_mode_names_a_false_elidable() {
    let check = |body: &str| {
        let source = format!(
            "(define n 0) (define cell (list 0)) (define cache #f)
             (define f (elidable (lambda (x) {body})))\n(f 1) (set! n 5) (f 2)\n(f 1) (display 'fine)"
        );
        run(&["--check-hints"], ".scm", &source, "")
    };
    for (body, reason) in [
        ("(+ x n)", "it gave 1 before, and gives 6 now"),
        ("(list x)", "it gives a new object each time"),
        ("(display x)", "it writes output"),
        ("(set! n (+ n 1))", "it changes a global variable"),
        ("(set-car! cell x)", "it changes data that it did not make"),
    ] {
        let report = check(body).report;
        assert!(
            report.contains(&format!("not elidable: {reason}")) && report.contains(":4:1"),
            "{report}"
        );
    }
    for body in [
        "(* x 2)",
        "(values x 1.5)",
        "(let ((v (vector 0))) (vector-set! v 0 x) x)",
        "(unless cache (set! cache (list 1))) cache",
    ] {
        assert_eq!(check(body).output, "fine", "{body}");
    }
}

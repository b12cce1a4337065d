use crate::harness::{in_session, run};

#[test]
fn a_run_time_error_has_its_place_and_trace() {
    let run = run(
        "(define (inner x)\n  (+ 1 (car x)))\n(define (outer) (list (inner 5)))\n(display 1)\n(outer)",
    );
    run.fails_at("2:8", "inner at test:2:8\n  outer at test:3:23\n  top level at test:5:1\n");
    assert_eq!(run.output, "1");
}

#[test]
fn an_error_in_the_prelude_points_at_the_call() {
    run("(define (f)\n  (error \"bad thing:\" 'a \"b\"))\n(f)")
        .fails_at("2:3", "bad thing: a \"b\"");
    run("(define (f x)\n  (map car x))\n(f '(1))").fails_at("2:3", "car");
    run("(define (f)\n  (raise 7))\n(guard (e ((string? e) e)) (f))")
        .fails_at("2:3", "exception: 7");
}

#[test]
fn an_error_through_a_macro_points_into_its_use() {
    let definition = "(define-syntax first (syntax-rules () ((_ x) (car x))))\n";
    run(&format!("{definition}(list (first 5))")).fails_at("2:7", "car");
    run(&format!("{definition}(first (cdr 5))")).fails_at("2:8", "cdr");
    run(&format!("{definition} (first)")).fails_at("2:2", "no rule of the macro `first`");
    run("(define-syntax no (syntax-rules () ((_ x) (syntax-error \"not\" x))))\n(no (a))")
        .fails_at("2:1", "error: not (a)");
}

#[test]
fn malformed_forms_are_refused() {
    for (source, place, message) in [
        ("(lambda (a a) a)", "1:12", "`a` is bound twice"),
        ("(let ((a)) a)", "1:7", "expected `(name value)`"),
        ("(lambda ())", "1:1", "needs a body"),
        ("(list (define a 1))", "1:7", "cannot be used as an expression"),
        ("(list if)", "1:7", "`if` is syntax"),
        ("(set! car 1)", "1:7", "is imported"),
        ("(set! nothing 1)", "1:1", "`nothing` is not defined"),
        ("(cond (else 1) (2))", "1:7", "must be the last"),
        ("(list . 1)", "1:1", "expected `(procedure argument ...)`"),
        ("#0=(list . #0#)", "1:4", "cannot be circular"),
        ("(define-syntax m (syntax-rules () ((_ a ...) (a))))", "1:47", "as many ellipses"),
        ("(define-syntax m (syntax-rules () ((_ a ...) a)))", "1:46", "as many ellipses"),
        ("(define-syntax m (syntax-rules () ((_ a) (a ...))))", "1:45", "nothing before"),
        ("(define-record-type r (make b) r? (a get))", "1:29", "no such field"),
    ] {
        run(source).fails_at(place, message);
    }
}

#[test]
fn endless_expansion_ends() {
    for rule in ["((_) (m))", "((_) (list (m)))", "((_ a ...) (m 1 a ... a ...))"] {
        run(&format!("(define-syntax m (syntax-rules () {rule}))\n(m)"))
            .fails_at("2:1", "for ever");
    }
}

#[test]
fn deep_nesting_works_up_to_the_limit() {
    let nested =
        |depth: usize| format!("(display {}0{})", "(+ 1 ".repeat(depth), ")".repeat(depth));
    run(&nested(9_000)).prints("9000");
    run(&nested(100_000)).fails("nested more than 10000 deep");
    let depth = 100_000;
    run(&format!("(display (pair? '{}{}))", "(".repeat(depth), ")".repeat(depth))).prints("#t");
}

#[test]
fn runaway_recursion_ends() {
    run("(define (f) (+ 1 (f)))\n(f)").fails_at("1:18", "stack overflow");
}

#[test]
fn only_exit_runs_the_after_thunks() {
    for (procedure, output) in [("exit", "after"), ("emergency-exit", "")] {
        let run = run(&format!(
            "(dynamic-wind list (lambda () ({procedure} 3)) (lambda () (display 'after)))"
        ));
        assert_eq!(run.fails("exit 3").output, output);
    }
}

#[test]
fn a_session_keeps_definitions_and_restores_parameters_after_a_fault() {
    let inputs = [
        "(define p (make-parameter 1)) (define (f) (g))",
        "(define kept 2) (parameterize ((p 5)) (f))",
        "(define (g) kept)",
        "(f) (values (p) \"s\")",
    ];
    let run = in_session(&[], |session| {
        let failures = inputs.map(|input| {
            let file = session.vm.runtime.sources.add_text("input", input.to_owned());
            session.eval_source(&file).is_err()
        });
        assert_eq!(failures, [false, true, false, false]);
        assert_eq!(["(a \"", "(a)", ")"].map(|it| session.is_incomplete(it)), [true, false, false]);
        Ok(())
    });
    run.prints("2\n1\n\"s\"\n");
}

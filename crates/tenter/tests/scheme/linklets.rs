use tenter_scheme::Dialect;

use crate::harness::{Run, assert_checks, run_with};

/// The forms have an empty instance `t`.
fn program(linklets: &str, forms: &str) -> Run {
    let source =
        format!("(program (use-linklets {linklets}) (let-inst t (linklet-instance ())) {forms})");
    run_with(&[], Dialect::Linklet, &source)
}

fn alone(linklet: &str) -> Run {
    program(&format!("[a {linklet}]"), "(instantiate a #:target t)")
}

/// Instantiates both in one target.
fn after(first: &str, second: &str) -> Run {
    program(
        &format!("[a {first}] [b {second}]"),
        "(instantiate a #:target t) (instantiate b #:target t)",
    )
}

const CONSTANT: &str = "(linklet () (v) (define-values (v) 1))";
const MUTABLE: &str =
    "(linklet () (v get) (define-values (v) 1) (define-values (get) (lambda () v)) (set! v 2))";

#[test]
fn a_closure_sees_a_later_linklets_assignment() {
    let linklets = "[base (linklet () (x) (define-values (x) 1))]
        [maker (linklet ((x)) (y g) (define-values (y) 10)
                 (define-values (g) (lambda (p) (+ x y))) (set! y 50))]
        [user (linklet () (y g) (set! y 200) (g -1))]";
    let forms = "(let-inst i (instantiate base)) (instantiate maker i #:target t)
        (instantiate user #:target t)";
    program(linklets, forms).prints("201\n");
    program(linklets, &format!("{forms} (instance-variable-value t y)")).prints("200\n");
}

#[test]
fn each_kind_of_result_is_printed() {
    alone("(linklet () () (if (< 1 (add1 1)) true 0))").prints("true\n");
    alone("(linklet () () false)").prints("false\n");
    alone("(linklet () () (lambda (x) x))").prints("closure\n");
    alone(CONSTANT).prints("(void)\n");
    alone("(linklet () () (raises bad))").fails("raises bad");
}

#[test]
fn a_target_shares_only_exports() {
    after(MUTABLE, "(linklet () (v get) (define-values (v) 7) (get))").prints("7\n");
    after(MUTABLE, "(linklet () (get) (define-values (v) 7) (+ v (get)))").prints("9\n");
    after(MUTABLE, "(linklet () (v) (define-values (v) (+ v 1)) v)").prints("3\n");
    after(MUTABLE, "(linklet () () v)").fails("`v` is not defined");
    after("(linklet () () (define-values (v) 1))", "(linklet () (v) v)").fails("not defined");
    alone("(linklet () (v) (set! v 1))").fails("`v` is not defined");
}

#[test]
fn a_constant_cannot_be_written() {
    after(CONSTANT, "(linklet () (v) (set! v 2))").fails("is a constant");
    after(CONSTANT, "(linklet () (v) (define-values (v) 2))").fails("is a constant");
    after(CONSTANT, "(linklet () (v) (if false (set! v 2) v))").prints("1\n");
}

#[test]
fn a_definition_freezes_a_variable_for_earlier_closures_too() {
    let setter = "(linklet () (v set) (define-values (v) 1) (define-values (set) (lambda () (set! v 2))) (set) (set))";
    after(setter, "(linklet () (v set) (set) (define-values (v) 3) (set))").fails("is a constant");
    after(setter, "(linklet () (v set) (set) (define-values (v) 3) v)").prints("3\n");
}

#[test]
fn imports_are_renamed_and_must_have_values() {
    let user = "[b (linklet (((out in))) () (* in 3))]";
    let forms = "(let-inst i (instantiate a)) (instantiate b i #:target t)";
    program(&format!("[a (linklet () ((v out)) (define-values (v) 2))] {user}"), forms)
        .prints("6\n");
    program(&format!("[a (linklet () (out))] {user}"), forms).fails("`out` has no value");
    program(user, "(instantiate b #:target t)").fails("imports 1 instance, but got 0");
}

#[test]
fn malformed_linklets_are_refused() {
    for (linklet, message) in [
        ("(linklet ((a) (a)) ())", "imported or exported twice"),
        ("(linklet ((a)) (a))", "imported or exported twice"),
        ("(linklet () ((a c) (b c)))", "two exports are called `c`"),
        ("(linklet ((a)) () (define-values (a) 1))", "both imported and defined"),
        ("(linklet () () (define-values (a) 1) (define-values (a) 2))", "defined twice"),
        ("(linklet ((a)) () (set! a 1))", "cannot be assigned"),
        ("(linklet () () (set! a 1))", "assigned but not defined"),
    ] {
        program(&format!("[a {linklet}]"), "0").fails(message);
    }
}

#[test]
fn scheme_programs_can_use_linklets() {
    assert_checks(
        "(define counter (compile-linklet
           '(linklet ((step)) (count next!)
              (define-values (count) 0)
              (define-values (next!) (lambda () (set! count (+ count step)))))))
         (define (count-by step)
           (let ((instance (instantiate-linklet counter (list (make-instance 'a #f #f 'step step)))))
             (do ((i 0 (+ i 1))) ((= i 100) instance) ((instance-variable-value instance 'next!)))))
         (check (map (lambda (it) (instance-variable-value it 'count)) (map count-by '(1 5))) (100 500))
         (check (instance-variable-names (count-by 1)) (count next!))
         (check (instance-variable-value (make-instance 'empty) 'x (lambda () 'none)) none)
         (check (message-of (compile-linklet '(linklet () (a a)))) \"`a` is imported or exported twice\")",
    );
}

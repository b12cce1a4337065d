use tenter_scheme::Dialect;

use crate::harness::{Run, run_with};

fn run(source: &str) -> Run {
    run_with(&[], Dialect::Slipt, source)
}

/// Both outside any procedure and inside one, where variables are compiled differently.
#[track_caller]
fn gives(source: &str, result: &str) {
    run(source).prints(&format!("{result}\n"));
    run(&format!("(begin (define (main) {source}) (main))")).prints(&format!("{result}\n"));
}

#[test]
fn operands_run_from_right_to_left_and_the_operator_last() {
    gives("((begin (display 'f) list) (begin (display 'a) 1) (begin (display 'b) 2))", "baf(1 2)");
    gives("(begin (define x 1) (list x (set! x 2) x))", "(2 2 1)");
}

#[test]
fn forms_without_a_value_give_the_empty_list() {
    gives("(list (if #f 1) (cond (#f 1)) (cond (#t)) (define a 4))", "(() () () 4)");
}

#[test]
fn a_definition_counts_from_its_place_on() {
    gives("(begin (define a 1) (define (get) a) (define a 2) (list a (get)))", "(2 1)");
    run("(begin (define (f) (g)) (define (g) 1) (f))").fails_at("1:21", "`g` is not defined");
    run("(begin (define f (lambda () (f))) (f))").fails("`f` is not defined");
    run("(letrec ((f (lambda () (g))) (g (lambda () 1))) (f))").fails("`g` is not defined");
}

#[test]
fn bindings_leak_out_of_everything_but_a_sequence() {
    gives("(begin (if #t (define q 3)) q)", "3");
    gives("(begin (define q 1) (let ((q 2)) q) q)", "2");
    gives("(begin (define q 1) (begin (define q 2) q) q)", "1");
    gives("(begin (define q 1) (define (get) q) (if #f (define q 2)) (set! q 5) (get))", "5");
    gives("(begin (define q 1) (define (get) q) (if #t (define q 2)) (set! q 5) (get))", "1");
}

#[test]
fn each_binding_of_a_leaked_name_is_a_variable_of_its_own() {
    let saving = "(set! get (lambda () q))";
    let program = |form: &str| format!("(begin (define get 0) {form} (list (get) q))");
    gives(&program(&format!("(let* ((q 1) (q (begin {saving} 2))) q)")), "(1 2)");
    gives(&program(&format!("(and (define q 1) {saving} (define q 2))")), "(1 2)");
    gives(&program(&format!("(and (if #t (define q 1)) {saving} (if #t (define q 2)))")), "(1 2)");
    gives(&program(&format!("(let ((q 1)) {saving}) (set! q 2)")), "(2 2)");
}

#[test]
fn annotations_keep_values_and_tail_calls() {
    gives("(list (can-start-loop 'a \"name\") (can-close-loop 'b) (is-evaluating 3))", "(a b 3)");
    gives("(if (begin (< 2 1) (splits-control-flow)) 'yes 'no)", "no");
    gives(
        "(begin (define (loop n) (can-start-loop 'loop)
                  (if (= n 0) 'done (loop (- n 1))) (merges-control-flow))
                (loop 1000000))",
        "done",
    );
    run("(can-start-loop)").fails("`can-start-loop` takes 1 to 2 arguments");
}

#[test]
fn natives_are_the_hosts() {
    gives("(list (procedure? car) (procedure? (lambda () 1)))", "(#t #f)");
    gives("(apply (eval '+ (make-base-namespace)) '(1 2))", "3");
    gives("(begin (printf \"~a ~s~n\" \"a\" \"b\") (< -1 (random 5) 5))", "a \"b\"\n#t");
    run("(void)").prints("");
    run("(let ((a 1) (b 2)) a)").fails_at("1:6", "at most one binding");
    gives("(begin (define (never) (let* (a) (define))) 1)", "1");
}

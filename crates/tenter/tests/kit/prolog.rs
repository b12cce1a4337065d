//! The Prolog folder. Its examples' output is that of SWI-Prolog.

use crate::harness::{Folder, Run, assert_examples_pass};

fn prolog(options: &[&str], program: &str) -> Run {
    Folder::new().run_as("prolog", options, program)
}

#[test]
fn examples() {
    assert_examples_pass("prolog", "pl");
}

#[test]
fn deterministic_tail_recursion_takes_constant_space() {
    let loops = [
        "loop(0) :- !. loop(N) :- M is N - 1, loop(M).",
        "loop(N) :- N > 0, M is N - 1, loop(M). loop(0).",
        "loop(N) :- ( N =:= 0 -> true ; down(N, M), loop(M) ). down(N, M) :- M is N - 1.",
        // The binding is recorded for a choice, which the cut then drops.
        "loop(0) :- !. loop(N) :- member(M, [N - 1, no]), !, K is M, loop(K).",
        "loop(0) :- !. loop(N) :- catch(succ(M, N), _, fail), loop(M).",
        "loop(0) :- !. loop(N) :- M is N - 1, Next = loop(M), call(Next).",
        "loop(N) :- walk([a, b], N). walk([_|T], N) :- walk(T, N). \
         walk([], N) :- ( N > 0 -> M is N - 1, loop(M) ; true ).",
    ];
    for clauses in loops {
        let program = format!("{clauses} :- initialization((loop(300000), write(done))).");
        for mode in ["--jit=off", "--jit=on"] {
            let run = prolog(&[mode, "--max-heap=2M", "--max-stack=2M"], &program);
            assert_eq!(run.output(), "done", "{clauses}");
        }
    }
    let choices = "loop(N) :- N > 0, M is N - 1, loop(M). loop(_). :- loop(300000).";
    prolog(&["--max-heap=2M"], choices).assert_fault(&["out of memory"]);
}

#[test]
fn what_is_outside_the_subset_is_named() {
    let cases = [
        ("p(1.5).", "floats", "1.5"),
        (":- assertz(p(1)).", "`assertz/1`", "assertz(p(1))"),
        (":- dynamic p/1.", "`dynamic/1`", "dynamic"),
        (":- op(700, xfx, is_a).", "`op/3`", "op(700, xfx, is_a)"),
        (":- catch(setof(X, p(X), _), _, true).", "`setof/3`", "setof(X, p(X), _)"),
        (":- format(user_error, a, []).", "`format/3`", "format(user_error, a, [])"),
        (":- _ is sqrt(4).", "`sqrt`", "sqrt(4)"),
        ("s --> [a].", "a grammar rule", "-->"),
        (":- catch(_ is 7 / 2, _, true).", "a float", "/"),
        (":- E = pi, catch(_ is E, _, true).", "`pi`", "is"),
        (":- G = retract(p), catch(call(G), _, true).", "`retract`", "call(G)"),
        (":- format('~2f', [1]).", "format's ~2", "format('~2f', [1])"),
    ];
    for (program, construct, place) in cases {
        let run = prolog(&[], program);
        run.assert_fault(&[construct, "outside this subset of Prolog"]);
        assert_eq!(run.error().1, place, "{program}");
    }
}

#[test]
fn faults_are_placed_in_the_program() {
    let cases = [
        ("p :- q(1). :- p.", "existence_error(procedure,q/1)", "q(1)"),
        ("p :- length(_, a). :- p.", "type_error(integer,a)", "length(_, a)"),
        (":- catch(throw(f('A')), g, true).", "uncaught exception: f('A')", "throw(f('A'))"),
        ("p(1). :- initialization(p(2)).", "this goal failed", "p(2)"),
        ("p :- a b.", "an operator is missing", "b"),
        ("p :- a = b = c.", "its priority is too high", "="),
        ("length(_, 0).", "`length/2` is built in", "length(_, 0)"),
    ];
    for (program, message, place) in cases {
        let run = prolog(&[], program);
        run.assert_fault(&[message]);
        assert_eq!(run.error().1, place, "{program}");
    }
}

#[test]
fn halt_gives_the_status() {
    let run = prolog(&[], ":- write(a), halt(3). :- write(b).");
    assert_eq!((run.status, &*run.stdout), (3, "a"));
}

#[test]
fn long_predicates_and_lists_compile() {
    let facts: String = (0..1000).map(|n| format!("square({n}, {}).\n", n * n)).collect();
    let list: Vec<String> = (0..1000).map(|n| n.to_string()).collect();
    let goal = format!("maplist(square, [{}], Ys), sum_list(Ys, Sum), write(Sum)", list.join(","));
    assert_eq!(prolog(&[], &format!("{facts} :- {goal}.")).output(), "332833500");
}

#[test]
fn a_catch_is_active_only_while_its_goal_runs() {
    let retried =
        ":- catch((member(X, [1, 2]), (X > 1 -> throw(in) ; true)), in, write(caught)), var(X).";
    assert_eq!(prolog(&[], retried).output(), "caught");
    for left in [
        "catch(member(_, [1, 2]), _, write(wrong)), throw(out)",
        "catch(fail, _, write(wrong)) ; throw(out)",
    ] {
        let run = prolog(&[], &format!(":- {left}."));
        assert_eq!((run.error().0, &*run.stdout), ("uncaught exception: out", ""));
    }
}

#[test]
fn a_wrong_goal_late_in_a_long_body_is_found_before_the_run() {
    let goals: String = (0..1500).map(|n| format!("q(X{n}, X{}), ", n + 1)).collect();
    let run = prolog(&[], &format!(":- write(a). q(_, _). p :- {goals} assertz(a). :- p."));
    assert_eq!((run.error().1, &*run.stdout), ("assertz(a)", ""));
}

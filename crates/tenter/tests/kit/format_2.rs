//! The rule language, primitives and library of format 2.

use crate::harness::{Folder, Run};

const WORDS: &str = "start Words skip /\\s+/ token Word = /\\S+/ Words.Words = Word*";
const IMPORTS: &str =
    "imports kit/lists kit/loops kit/functions kit/coroutines kit/delimited kit/texts kit/hints";
const SAY: &str = "routine say(x) = write(if is-text(x) then x else describe(x)); write(\" \")";

pub fn language(scopes: &str, rules: &str) -> Folder {
    let folder = Folder::with_language(WORDS, scopes, &format!("{IMPORTS} rules {SAY}\n{rules}"));
    folder.write("lang/language.kit", "format 2 extension \"x\"");
    folder
}

pub fn run(body: &str) -> Run {
    language("", &format!("eval(_) = {body}")).run("")
}

#[track_caller]
pub fn assert_says(body: &str, expected: &str) {
    assert_eq!(run(body).output().trim_end(), expected);
    assert_modelled(body, expected);
}

/// Unless the model says that it cannot tell.
#[track_caller]
fn assert_modelled(body: &str, expected: &str) {
    let folder = language("", &format!("eval(_) = {body}"));
    folder.write("test.x", "");
    let run = folder.tenter(&["model", "--lang", "lang", "test.x"]);
    if !run.stderr.contains("is not in the model") {
        assert_eq!(run.output().trim_end(), expected);
    }
}

#[track_caller]
pub fn assert_compiled(body: &str, expected: &str) {
    let folder = language("", &format!("eval(_) = {body}"));
    assert_eq!(folder.compiled("lang", "").output().trim_end(), expected);
    assert_modelled(body, expected);
}

#[test]
fn operators_and_if_work_at_either_time() {
    assert_says("if 2 + 3 * 4 == 14 then say(concat(7 - 2)) else error((), \"not expanded\")", "5");
    assert_says("x <- 2; if x + 3 * 4 == 14 and not(x > 2) then say(x) else say(0)", "2");
    assert_says(
        "x <- null(); say(x or 1.5); say(x and 1); say(x != 0); say(\"a\" == \"a\")",
        "1.5 null true true",
    );
    assert_says(
        "x <- 9223372036854775807; say(x + 1); say(9223372036854775807 + 1 == x + 1)",
        "-9223372036854775808 true",
    );
}

#[test]
fn reading_a_variable_gives_the_value_that_it_has_then() {
    assert_says("x <- 1; before = x; x <- 2; each[say]([before, x, x + (x <- 5; x)])", "1 2 7");
}

#[test]
fn a_function_holds_the_values_that_its_block_names() {
    let body = "all = array(); count(0, 500, { i -> parts = [i, (i * 2, 1)];
          push(all, builtin(\"f\", 1, { [x] -> [a, (b, c)] = parts; builtin(\"g\", 0, { a + b + c + x }) })) });
        sum <- 0; for-elements(all, { f -> sum <- sum + call(call(f, [1]), []) }); say(sum)";
    assert_compiled(body, "375250");
}

#[test]
fn functions_take_varying_numbers_of_arguments() {
    let call = |parameters: &str, arguments: &str| {
        let body =
            "{ [a, b] -> say(a); if is-pair(b) then for-pairs(b, { it -> say(it) }) else say(b) }";
        run(&format!("call(builtin(\"f\", {parameters}, {body}), [{arguments}])"))
    };
    assert_eq!(call("UpTo(2)", "1").output(), "1 null ");
    assert_eq!(call("UpTo(2)", "1, 2, 3").output(), "1 2 ");
    assert_eq!(call("AtLeast(1)", "1, 2, 3").output(), "1 2 3 ");
    assert_eq!(call("Any(1)", "").output(), "null null ");
    call("2", "1").assert_fault(&["2 arguments"]);
    call("AtLeast(1)", "").assert_fault(&["1 argument"]);
}

#[test]
fn several_results_pass_through_a_call() {
    let body = "f = builtin(\"f\", 1, { [n] -> if n < 400 then n else pairs-of([n, 1], null()) });
        sum <- 0;
        count(0, 500, { i -> [a, b] = take-values(2, call(f, [i]));
          sum <- sum + a + (b or 0) - first-value(call(f, [], pair(i, null()))) });
        say(sum)";
    assert_compiled(body, "100");
}

#[test]
fn tail_calls_take_no_stack() {
    let body = "set-global(\"f\", builtin(\"f\", 1, { [n] -> if n > 0 then tail-call(global(\"f\"), [n - 1]); \"done\" }));
        say(call(global(\"f\"), [300000]))";
    let folder = language("", &format!("eval(_) = {body}"));
    assert_eq!(folder.run_as("lang", &["--jit=off", "--max-stack=1M"], "").output(), "done ");
}

#[test]
fn every_way_out_passes_its_cleanups() {
    let body = "count(0, 4, { way -> say(call(builtin(\"f\", 0, { try({ escape(\"out\", { finally({ finally({
          if way == 1 then leave(\"out\", \"left\"); if way == 2 then return(\"returned\"); if way == 3 then throw(\"thrown\");
          \"ended\" }, { error -> say(error) }) }, { say(\"outer\") }) }) }, { error -> error }) }), [])) })";
    assert_says(body, "null outer ended null outer left null outer returned thrown outer thrown");
}

#[test]
fn goto_passes_only_the_cleanups_that_it_leaves() {
    let scopes = "rules check(it@Words([inner, outer])) =
        s = frame(it); declare(s, \"Label\", inner, ()); declare(s, \"Label\", outer, ())";
    let rules = "eval(Words([inner, outer])) = n <- 0;
        finally({ place(inner, \"Label\"); n <- n + 1; if n < 500 then goto(inner, \"Label\"); goto(outer, \"Label\") }, { say(n) });
        say(\"skipped\"); place(outer, \"Label\"); say(\"end\")";
    assert_eq!(language(scopes, rules).compiled("lang", "a b").output(), "500 end ");
}

#[test]
fn coroutines_pass_values_both_ways_and_nest() {
    let body = "inner = new-fiber(builtin(\"inner\", 1, { [first] -> n <- first; while True() do n <- n + yield(n) }));
        outer = new-fiber(builtin(\"outer\", 1, { count(0, 1000, { i -> yield(resume-fiber(inner, i)) }); \"end\" }));
        last <- 0; count(0, 1000, { last <- resume-fiber(outer, null()) });
        each[say]([last, resume-fiber(outer, 0), fiber-state(outer), fiber-state(inner), current-fiber()])";
    assert_compiled(body, "499500 end done suspended null");
    run("f = new-fiber(builtin(\"f\", 1, { 0 })); resume-fiber(f, 0); resume-fiber(f, 0)")
        .assert_fault(&["that is done"]);
    run("yield(1)").assert_fault(&["outside a coroutine"]);
}

#[test]
fn a_delimited_continuation_can_be_called_twice_or_not_at_all() {
    let body = "sum <- 0; count(0, 600, { i -> sum <- sum + try({ 1 + reset(builtin(\"body\", 0, {
          10 * shift(builtin(\"twice\", 1, { [k] ->
            if i == 500 then throw(7) else if i == 501 then 2 else call(k, [call(k, [1])]) })) })) }, { it -> it }) });
        say(sum)";
    assert_compiled(body, &(598 * 101 + 7 + 3).to_string());
}

#[test]
fn records_have_makers_tests_and_fields() {
    let body = "p = new-point(1, 2); set-point-y(p, 5); each[say]([point-x(p), point-y(p), is-point(p), is-point(3), p])
        record point(x, y)";
    assert_says(body, "1 5 true false <point>");
    run("point-x(3) record point(x)").assert_fault(&["but got 3"]);
}

#[test]
fn hints_change_no_result() {
    let body = "f = builtin(\"f\", 1, { [n] -> n * n }); sum <- 0;
        count(0, 900, { i -> sum <- sum + elidable(f, [promoted(modulo(i, 3))]) }); say(sum)";
    assert_compiled(body, "1500");
}

#[test]
fn a_program_loads_more_code_and_catches_its_static_errors() {
    let scopes =
        "rules check(Words([word | _])) = if word == \"bad\" then error(word, \"no good\")";
    let rules = "on-fault(kind, message) = throw(join([kind, \": \", message]))
        eval(Words([\"main\"])) = say(call(load-text(\"7\", \"text\"), [])); say(call(load-file(\"more.x\"), []));
          try({ load-text(\"bad\", \"chunk\") }, { it -> say(it) });
          sum <- 0; count(0, 20000, { i -> sum <- sum + call(load-text(to-text(i), \"n\"), []) }); say(sum)
        eval(Words([digits])) = call(builtin(\"f\", 0, { int(digits) }), [])";
    let folder = language(scopes, rules);
    folder.write("more.x", "8");
    assert_eq!(folder.run("main").output(), "7 8 syntax: chunk:1:1: no good 199990000 ");
}

#[test]
fn a_language_words_its_errors_and_chooses_its_statuses() {
    let scopes = "imports kit/lists rules check(Words(all)) = each[word]((), all)
        word(_, it) = if length(it) > 3 or it == \"no\" then error(it, \"bad \", it)";
    let rules = "on-static-errors(all) = each[report](all); exit(65)
        report((file, line, column, message)) = write-error(concat(file, \"@\", line, \".\", column, \" \", message, \"\\n\"))
        on-fault(kind, _) = throw(kind)
        on-uncaught(error) = frame = element(stack-trace(5), 0);
          write-error(join([error, \" in \", element(frame, 0), \", line \", to-text(element(frame, 2))])); exit(70)
        eval(Words([_, word])) = at(word, { say(source-line(word)); zero <- 0; quotient(1, zero) })";
    let outcome = |program| {
        let run = language(scopes, rules).run(program);
        (run.status, run.stdout + &run.stderr)
    };
    assert_eq!(outcome("a long\nno"), (65, "test.x@1.3 bad long\ntest.x@2.1 bad no\n".to_owned()));
    assert_eq!(outcome("a\n\nb"), (70, "3 zero-divisor in top level, line 3".to_owned()));
}

#[test]
fn the_outside_world_is_there() {
    let rules = "eval(_) = write-file(\"f.txt\", \"é\"); append-to-file(\"f.txt\", \"!\"); text = read-file(\"f.txt\");
        each[say]([text, text-length(text), element(command-line(), 1), is-text(environment(\"PATH\")), clock() >= 0,
          format-float(sqrt(2), \"f\", 3), format-float(100000000.0, \"g\", 6), format-integer(255, 16), random-integer(4, 4)])";
    let folder = language("", rules);
    folder.write("p.x", "");
    let output = || folder.tenter(&["run", "--lang", "lang", "p.x", "arg"]).output().to_owned();
    assert_eq!(output(), "é! 2 arg true true 1.414 1e+08 ff 4 ");
    folder.write("lang/language.kit", "format 2 extension \"x\" text bytes");
    assert!(output().starts_with("é! 3 "));
}

#[test]
fn an_embedder_gives_functions_and_keeps_files_closed() {
    use tenter::{Engine, Language, Options, Value};
    let rules = "on-start() = set-global(\"twice\", builtin(\"twice\", 1, { [x] -> 2 * host(\"next\", [x]) }))
        eval(Words([name])) = read-file(name)";
    let folder = language("", rules);
    let mut engine =
        Engine::new(Language::folder(folder.path("lang")), Options::default()).unwrap();
    engine.register("next", |all: &[Value]| Ok(Value::Int(all[0].as_int().unwrap() + 1))).unwrap();
    assert_eq!(engine.call("twice", &[Value::Int(1 << 61)]).unwrap(), Value::Int((1 << 62) + 2));
    let error = engine.load("p", folder.path("lang/a.dnx").to_str().unwrap()).unwrap_err();
    assert!(error.to_string().contains("does not allow"), "{error}");
}

#[test]
fn what_follows_a_jump_may_use_its_result() {
    assert_says("say(escape(\"out\", { 1 + leave(\"out\", 5) }))", "5");
}

#[test]
fn faults_of_a_definition_name_their_place() {
    for (body, message, marked) in [
        ("(x = 1; x); x", "`x` is not bound", "x"),
        ("x = 1; x <- 2", "`<-` cannot set it", "x <- 2"),
        ("say(1) otherwise 2", "`otherwise` must follow", "say(1)"),
        ("1 routine f([]) = 1", "a routine is given run-time values", "f([])"),
        ("1 on-fault(x) = x", "`on-fault` must take 2 arguments", "on-fault(x)"),
        ("say([1])", "expected a run-time value, found [1]", "say([1])"),
        ("x <- 1; length(x)", "known at compile time", "length(x)"),
        ("leave(\"loop\")", "the name of an `escape`", "leave(\"loop\")"),
        ("expand({ a, b -> a }, 1)", "this block takes 2 arguments, not 1", "a"),
        ("x <- 1; call(builtin(\"f\", 0, { x <- 2 }), [])", "from outside the function", "2"),
        ("spin(0) spin(n) = spin(n + 1)", "`spin` was applied", "spin(n + 1)"),
    ] {
        let run = run(body);
        assert!(
            run.stderr.lines().next().is_some_and(|it| it.contains(message)),
            "{body}: {run:?}"
        );
        assert!(
            run.stderr.contains(&format!(" {}\n", "^".repeat(marked.len()))),
            "{body}: {run:?}"
        );
    }
}

#[test]
fn a_function_without_a_frame_cannot_use_the_variables_around_it() {
    let scopes = "rules check(it@Words([name])) = declare(frame(it), \"Var\", name, ())";
    let rules = "eval(Words([name])) = bind(name, \"Var\", 1); call(function(name, name, 0, { load(name, \"Var\") }), [])";
    language(scopes, rules).run("x").assert_fault(&["`x` belongs to another function"]);
}

#[test]
fn the_manual_names_every_operator() {
    let manual = include_str!("../../../../docs/operators.md");
    for operator in tenter_roger::open::Operator::all() {
        let spellings = ['`', '('].map(|next| format!("`{}{next}", operator.name));
        assert!(spellings.iter().any(|it| manual.contains(it)), "{}", operator.name);
    }
}

#[test]
fn weak_references_and_collections_work_under_a_busy_collector() {
    let body = "kept = array(); weak = array(); table = new-table(); parent = new-object(null(), 0);
        set-property(parent, \"up\", 1); child = new-object(parent, 2);
        count(0, 2000, { i -> it = array(i); push(weak, weak-reference(it)); if modulo(i, 2) == 0 then push(kept, it);
          set-entry(table, to-text(modulo(i, 50)), i); set-property(child, \"own\", property(child, \"up\", 0) + i) });
        sum <- 0; for-elements(kept, { it -> sum <- sum + element(weak-target(element(weak, element(it, 0))), 0) });
        remove-entry(table, \"0\"); last <- 0; for-entries(table, { _, it -> last <- it });
        each[say]([sum, table-size(table), last, property(child, \"own\", 0), own-property(child, \"up\", \"none\")])";
    assert_compiled(body, "999000 49 1999 2000 none");
}

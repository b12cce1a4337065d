//! Format 2's 32-bit and exact integers, its vectors, and a program's own procedures and record types.

use crate::format_2::{assert_compiled, assert_says, language, run};

#[test]
fn integers_of_32_bits_wrap() {
    assert_says(
        "most = int32(2147483647); least = add32(most, int32(1));
         each[say]([least, multiply32(most, most), quotient32(least, int32(-1)), remainder32(int32(-7), int32(2)),
           shift-left32(int32(1), int32(33)), shift-right32(least, int32(31)), bit-xor32(most, least),
           to-int32(exact(\"0x1000000000000000f\")), less32(least, most), least == int32(\"-2147483648\")])",
        "-2147483648 1 -2147483648 -1 2 -1 -1 15 true true",
    );
    assert_compiled(
        "hash <- int32(0); count(0, 1000, { i -> hash <- add32(multiply32(hash, int32(31)), to-int32(i)) });
         say(from-int32(hash))",
        &(0..1000).fold(0i32, |hash, i| hash.wrapping_mul(31).wrapping_add(i)).to_string(),
    );
}

#[test]
fn the_two_kinds_of_integer_do_not_mix() {
    assert_says("say(add32(int32(1), 1) otherwise 0); say(1 + int32(1) otherwise 0)", "0 0");
    run("less32(int32(1), 2)").assert_fault(&["expected a 32-bit integer, but got 2"]);
    run("remainder32(int32(1), int32(0))").assert_fault(&["division by zero"]);
    run("int32(\"2147483648\")").assert_fault(&["`2147483648` is not a 32-bit integer"]);
}

#[test]
fn exact_integers_grow() {
    assert_compiled(
        "sum <- 0; count(0, 500, { i -> sum <- exact-add(sum, exact-multiply(i, 9223372036854775807)) }); say(sum)",
        &(i128::from(i64::MAX) * 124_750).to_string(),
    );
    assert_says(
        "big = exact-shift(-1, 70);
         each[say]([is-bignum(big), is-fixnum(exact-quotient(big, 2048)), exact-modulo(big, 7), exact-remainder(big, 7),
           exact-and(exact-subtract(big, 1), 255), exact-less(big, 0.5), exact-equal(big, exact(\"-0x400000000000000000\")),
           big + 1 otherwise 0])",
        "true true 5 -2 255 true true 0",
    );
    run("exact-modulo(1, 0)").assert_fault(&["division by zero"]);
    run("exact-add(1, \"a\")").assert_fault(&["expected a number, but got \"a\""]);
}

#[test]
fn vectors_have_a_fixed_length() {
    assert_compiled(
        "all = new-vector(2000, int32(0)); count(0, 2000, { i -> set-vector-at32(all, to-int32(i), i) });
         few = vector-of([all, 2]);
         each[say]([vector-at(all, 1999), vector-length(few), is-vector(all), is-array(few), few, vector-at(few, 2) otherwise 0])",
        "1999 2 true false a vector 0",
    );
    run("vector-at32(vector(1), int32(1))")
        .assert_fault(&["index 1 is out of range: the size is 1"]);
    run("vector-at(null(), 0)").assert_fault(&["this is null"]);
    run("new-vector(-1, 0)").assert_fault(&["a size of 0 or more, but got -1"]);
}

#[test]
fn a_procedure_is_made_once_for_its_name() {
    let rules = "eval(_) = say(call(sum(2), [900])); say(call(sum(3), [900]))
        sum(step) = procedure((), concat(step), 1, { [n] -> if n == 0 then 0 else n + call(sum(step), [n - step]) })";
    assert_eq!(language("", rules).compiled("lang", "").output(), "202950 135450 ");
    run("call(procedure((), \"p\", 1, { 0 }), [])").assert_fault(&["`p` takes 1 argument, not 0"]);
    run("x = clock(); call(procedure((), \"p\", 0, { x }), [])")
        .assert_fault(&["another function"]);
}

#[test]
fn an_error_in_an_early_procedure_comes_before_any_output() {
    for (maker, printed) in [("procedure", "1 "), ("early-procedure", "")] {
        let rules = format!(
            "eval(Words([word])) = say(1);
               call(call({maker}(word, \"p\", 0, {{ builtin(\"f\", 0, {{ error(word, \"no\") }}) }}), []), [])"
        );
        let run = language("", &rules).run("x");
        assert_eq!((run.error(), &*run.stdout), (("no", "x"), printed));
    }
}

#[test]
fn a_record_type_says_which_fields_can_be_set() {
    let point =
        "point = record-type((), \"point\", [False(), True()]); p = new-record(point, [1, 2]);";
    assert_compiled(
        &format!(
            "{point} count(0, 500, {{ set-record-field(point, p, 1, record-field(point, p, 0) + record-field(point, p, 1)) }});
             each[say]([record-field(point, p, 1), is-record(point, p), is-record(record-type((), \"other\", 2), p)])"
        ),
        "502 true false",
    );
    for (misuse, wanted) in [
        ("set-record-field(point, p, 0, 3)", "a field that can be set"),
        ("record-field(point, p, 2)", "the compile-time index of a field"),
        ("new-record(point, [1])", "one value for each field"),
        ("is-record(p, p)", "a `record-type`"),
    ] {
        run(&format!("{point} {misuse}")).assert_fault(&[wanted]);
    }
}

#[test]
fn a_continuation_does_not_undo_a_store_to_a_kept_variable() {
    let scopes = "rules check(it@Words([name])) = declare(frame(it), \"Var\", name, ())";
    let program = |keep: &str| {
        let rules = format!(
            "routine here() = continuation()
             eval(Words([x])) = {keep}; store(x, \"Var\", 1); k = here();
               if k then (store(x, \"Var\", 2); resume(k, null())); say(load(x, \"Var\"))"
        );
        language(scopes, &rules).run("x")
    };
    assert_eq!(program("()").output(), "1 ");
    assert_eq!(program("keep-in-cell(x, \"Var\")").output(), "2 ");
    assert_eq!(program("keep-in-global(x, \"Var\")").output(), "2 ");
    program("load(x, \"Var\"); keep-in-cell(x, \"Var\")")
        .assert_fault(&["before the variable's first use"]);
}

#[test]
fn only_nested_procedures_share_variables_with_each_other() {
    let scopes = "rules check(it@Words([outer, x, inner])) =
        s = frame(outer, &P, frame(it)); declare(s, \"Var\", x, ()); lookup(frame(inner, &P, s), \"Var\", x)";
    let program = |maker: &str| {
        let rules = format!(
            "eval(Words([outer, x, inner])) = call(nested-procedure(outer, outer, 0, {{
               store(x, \"Var\", 1);
               double = {maker}(inner, inner, 0, {{ store(x, \"Var\", load(x, \"Var\") * 2) }});
               call(double, []); call(builtin(\"later\", 0, {{ call(double, []) }}), []); say(load(x, \"Var\")) }}), [])"
        );
        language(scopes, &rules).run("f x g")
    };
    assert_eq!(program("nested-procedure").output(), "4 ");
    program("function").assert_fault(&["only those can share variables"]);
}

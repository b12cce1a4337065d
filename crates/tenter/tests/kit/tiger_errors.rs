//! The Tiger programs that are rejected before they run.

use crate::harness::tiger;

#[track_caller]
fn assert_rejected(cases: &[(&str, &str, &str)]) {
    for &(program, message, place) in cases {
        let run = tiger(program);
        assert_eq!((run.error(), &*run.stdout), ((message, place), ""), "{program}");
    }
}

#[test]
fn syntax() {
    assert_rejected(&[
        ("if 1 then", "unexpected end of the file; expected an expression", ""),
        ("1 # 2", "no token starts with '#' here", "#"),
        ("\"open", "no token starts with '\"' here; is its closing quote missing?", "\""),
        ("/* /* */ 1", "this comment has no closing `*/`", "/*"),
        ("\"\\256\"", r#"an escape is \n, \t, \", \\, \^c, or \ddd up to 255"#, "\\"),
        ("2147483648", "`2147483648` is not a 32-bit integer", "2147483648"),
    ]);
    assert_eq!(tiger("1 < 2 < 3").error().1, "<");
}

#[test]
fn names() {
    assert_rejected(&[
        ("(let var a := 1 in end; a)", "`a` is not declared", "a"),
        ("let var a := a in end", "`a` is not declared", "a"),
        ("let function f() = g() var x := 0 function g() = f() in end", "`g` is not declared", "g"),
        ("let type a = b type b = c in end", "there is no type `c`", "c"),
        ("let function f(a : int, a : int) = () in end", "`a` is declared twice", "a"),
        ("let type r = {a : int, a : int} in end", "`a` is declared twice", "a"),
        ("let var f := 1 in f() end", "`f` is a variable, not a function", "f"),
        ("size + 1", "`size` is a function, not a variable", "size"),
        ("for i := 1 to 2 do i := 3", "the loop variable `i` cannot be assigned", "i"),
        ("while 1 do let function f() = break in end", "`break` is not inside a loop", "break"),
    ]);
}

#[test]
fn types() {
    let with = |body| {
        format!("let type r = {{a : int, b : int}} type s = {{a : int, b : int}} in {body} end")
    };
    assert_rejected(&[
        ("let var a := 1 in a := \"s\" end", "expected int, found string", "\"s\""),
        (
            "let type a = a in end",
            "`a` leads to a cycle of types with no record or array in it",
            "a",
        ),
        ("nil = nil", "cannot compare nil with nil", "nil = nil"),
        ("() = ()", "cannot compare no value with no value", "() = ()"),
        ("let var a : int := nil in end", "expected int, found nil", "nil"),
        (
            "let function f() = 2 in end",
            "a function with no result type must give no value, but this gives int",
            "2",
        ),
        ("while 1 do 2", "a loop must give no value, but this gives int", "2"),
        ("chr(1, 2)", "wrong number of arguments: `chr` takes 1, not 2", "chr"),
        ("int[1] of 0", "expected an array, found int", "int"),
        (&with("r{a = 1}"), "the field `b` is missing", "r{a = 1}"),
        (&with("r{b = 1, a = 2}"), "expected the field `a`; fields keep their declared order", "b"),
        (&with("r{a = 1, b = 2, c = 3}"), "`c` comes after the last field of record `r`", "c"),
        (
            &with("r{a = 1, b = 2} = s{a = 1, b = 2}"),
            "expected record `r`, found record `s`",
            "s{a = 1, b = 2}",
        ),
        (
            &with("r{a = 1, b = 2} < nil"),
            "`<` needs ints or strings, found record `r`",
            "r{a = 1, b = 2} < nil",
        ),
    ]);
}

#[test]
fn exceptions_and_generators() {
    let with = |body| format!("let generator g() : int = yield 1 in {body} end");
    assert_rejected(&[
        ("throw \"s\"", "expected int, found string", "\"s\""),
        ("try 1 catch e in ()", "`try` must give no value, but this gives int", "1"),
        ("yield 1", "`yield` is not directly inside a generator", "yield 1"),
        (
            "let generator g() : int = let function f() = yield 1 in f() end in end",
            "`yield` is not directly inside a generator",
            "yield 1",
        ),
        ("for i in 3 do ()", "expected a generator, found int", "3"),
        (&with("for s in g() do print(s)"), "expected string, found int", "s"),
        (
            &with("let var v := g() in v := g() end"),
            "a variable that holds a generator cannot be assigned",
            "v",
        ),
    ]);
}

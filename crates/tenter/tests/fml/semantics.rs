//! The language's corners, and its faults.

use tenter_vm::Mode;

use crate::harness::{config, interpret, run};

#[track_caller]
fn assert_prints(cases: &[(&str, &str)]) {
    for &(source, output) in cases {
        for mode in [Mode::Off, Mode::Eager] {
            assert_eq!(run(source, config(mode, true)).behaviour(), (output, None), "{source}");
        }
    }
}

#[test]
fn operators_and_printing() {
    assert_prints(&[
        ("", ""),
        (r#"print("~ ~ ~", 1 + 2 * 3 - 4, 1--1, 007)"#, "3 2 7"),
        (r#"print("~ ~ ~", -7 / 2, -7 % 2, 2147483647 + 1)"#, "-3 -1 -2147483648"),
        (r#"print("~ ~", 1 < 2 == true | false & false, null == false)"#, "true false"),
        (r#"print("~ ~ ~", 1.add(2), 3.neq(3), true.and(false))"#, "3 false false"),
        (r#"print("~", if 0 then 1 else 2)"#, "1"),
        (r#"print("a\tb\~\\\"λ\n",)"#, "a\tb~\\\"λ\n"),
        (
            r#"print("~", object extends array(2, null) begin let a = 1; let _ = true; let B = object begin end; end)"#,
            "object(..=[null, null], B=object(), _=true, a=1)",
        ),
        (r#"let a = array(1, 0); print("~", array(2, a))"#, "[[0], [0]]"),
    ]);
}

#[test]
fn scopes_follow_compile_order() {
    assert_prints(&[
        (r#"print("~", x); x <- 1; print("~", x); let x = 2"#, "null1"),
        (r#"begin if true then print("~", q) else let q = 1 end"#, "null"),
        (r#"let x = 1; begin let x = x + 1; print("~", x) end; print("~", x)"#, "21"),
        (r#"function f(a) -> begin let a = a + 1; a end; let this = f(1); print("~", this)"#, "2"),
        (r#"let x = 5; let o = object begin let x = 1; let y = x; end; print("~", o.y)"#, "5"),
        (
            r#"begin let i = 0; while i < 2 do begin if i == 0 then let v = 7; print("~", v); i <- i + 1 end end"#,
            "77",
        ),
        ("if false then missing; if false then absent(1)", ""),
    ]);
}

#[test]
fn dispatch_and_evaluation_order() {
    assert_prints(&[
        (
            r#"let p = object begin let v = 1; function m() -> this.v; end; print("~", (object extends p begin let v = 2; end).m())"#,
            "1",
        ),
        (r#"let n = object extends 40 begin end; print("~ ~", n + 2, n == 40)"#, "42 true"),
        (
            r#"let o = object begin function set(i, v) -> 9; function get(i) -> i; end; print("~ ~", o[1] <- 2, o[5])"#,
            "9 5",
        ),
        (
            r#"let o = object begin function <(x) -> 0; function print() -> 3; end; print("~", if o < 1 then o.print())"#,
            "3",
        ),
        (r#"begin let x = 1; print("~ ~", x + (x <- 10), x) end"#, "11 10"),
        (
            r#"let n = 0; function next() -> object begin let v = n <- n + 1; end; print("~ ~", array(2, next().v), array(2, n <- n + 1))"#,
            "[1, 1] [2, 3]",
        ),
    ]);
}

#[test]
fn the_references_bugs_are_absent() {
    assert_prints(&[
        (r#"function f(a) -> begin a; 2 end; print("~", 10 + f(100))"#, "12"),
        (r#"let x = 1; print("~", array(2, begin x; 5 end))"#, "[5, 5]"),
        (
            r#"array(1, 0); let k = array(1, 5); let j = array(1, 6); print("~", array(2, k))"#,
            "[[5], [5]]",
        ),
        (r#"function f(a) -> (a * a) / a; print("~", f(65536))"#, "0"),
        (&format!(r#"print("~", 0{})"#, " + 1".repeat(50_000)), "50000"),
        (&format!(r#"print("~", {}1{})"#, "begin (".repeat(20_000), ") end".repeat(20_000)), "1"),
    ]);
}

#[test]
fn faults_name_their_cause_and_place() {
    for (source, output, message, place) in [
        ("let n = 1; n-1", "", "put a space after `-`", "1:13"),
        ("1 +\n", "", "found the end of the file", "1:4"),
        ("1 + if true then 1", "", "in parentheses", "1:5"),
        ("(x) <- 1", "", "can be assigned to", "1:5"),
        ("2147483648", "", "does not fit", "1:1"),
        ("1 /* open", "", "never closed", "1:3"),
        (r#"print("a\q")"#, "", "unknown escape", "1:9"),
        (
            "print(\"a\"); if true then let q = 1 else let q = 2",
            "",
            "`q` is already declared",
            "1:30",
        ),
        ("function f(a, a, b) -> b", "", "`a` is already declared", "1:15"),
        ("function f() -> 1; function f() -> 2", "", "already defined", "1:29"),
        (&format!("f({})", "1,".repeat(256)), "", "at most 255", "1:1"),
        (&"(".repeat(300_000), "", "nested more than", "1:200001"),
        ("x <- print(\"a\")", "a", "no variable named `x`", "1:1"),
        ("f(print(\"a\"))", "a", "no function named `f`", "1:1"),
        ("function f(a) -> a; f()", "", "takes 1 argument, but got 0", "1:21"),
        ("print(\"a~b~\", 1)", "a1b", "takes 2 arguments, but got 1", "1:1"),
        ("print(\"a\", 1)", "a", "takes 0 arguments, but got 1", "1:1"),
        ("false & 1", "", "expected a boolean operand, but got 1", "1:7"),
        (
            "1 + (object extends 1 begin end)",
            "",
            "expected an integer operand, but got object(..=1)",
            "1:3",
        ),
        ("(object begin end) == null", "", "no method `==` in object()", "1:20"),
        ("let p = null; (object extends p begin end) == null", "", "no method `==`", "1:44"),
        (
            "(object extends 1 begin function +() -> 0; end) + 1",
            "",
            "takes 0 arguments, but got 1",
            "1:49",
        ),
        ("(object extends object begin let a = 1; end begin end).a", "", "no field `a`", "1:56"),
        ("object begin let a = 1; let a = print(\"x\"); end", "x", "two fields named `a`", "1:1"),
        ("array(2, 0)[2]", "", "index 2 is out of bounds for an array of length 2", "1:12"),
        ("array(-1, 0)", "", "but got -1", "1:1"),
        ("array(2147483647, 0)", "", "out of memory", "1:1"),
        ("let a = array(1, 0); a[0] <- a; print(\"~\", a)", "[", "contains itself", "1:33"),
    ] {
        let run = interpret(source);
        let fault = run.fault.unwrap_or_default();
        assert!(
            fault.lines().next().is_some_and(|first| first.contains(message)),
            "{source:.80}: {fault}"
        );
        assert!(fault.contains(&format!("--> test.fml:{place}\n")), "{source:.80}: {fault}");
        assert_eq!(run.output, output, "{source:.80}");
    }
}

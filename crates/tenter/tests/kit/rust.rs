//! The folder for a subset of Rust. Its examples' output is that of `rustc`.

use crate::harness::{Folder, Run, assert_examples_pass};

fn in_main(body: &str) -> Run {
    Folder::new().run_as("rust", &[], &format!("fn main() {{ {body} }}"))
}

#[track_caller]
fn assert_faults(common: &str, cases: &[(&str, &str, &str)]) {
    for &(body, message, place) in cases {
        let run = in_main(body);
        run.assert_fault(&[common, message]);
        assert_eq!(run.error().1, place, "{body}");
    }
}

#[test]
fn examples() {
    assert_examples_pass("rust", "rs");
}

#[test]
fn what_is_outside_the_subset_is_named() {
    assert_faults(
        "subset of Rust",
        &[
            ("trait T {}", "traits", "trait"),
            ("struct S; impl Drop for S {}", "a trait", "impl Drop for"),
            ("struct S; impl std::fmt::Display for S {}", "traits", "std::"),
            ("fn f<T>(x: T) {}", "generics", "<"),
            ("let f = |x| x;", "closures", "|"),
            ("fn f() {} let g = f;", "functions as values", "f"),
            ("let x = 1.5;", "floats", "1.5"),
            ("let x: f64 = 1 as f64;", "`f64`", "f64"),
            ("let v = vec![1];", "`Vec`", "vec!"),
            ("let v: Vec<i32>;", "`Vec`", "Vec"),
            ("let s = String::new();", "`String`", "String"),
            ("let s = format!(\"\");", "`format!`", "format!(\"\")"),
            ("let n = [1].iter();", "`iter`", "iter"),
            ("println!(\"{:#?}\", 1);", "`#`", "\"{:#?}\""),
            ("let x = 2; println!(\"{x}\", x = 1);", "a named argument", "x = 1"),
            ("let mut a = [1, 2]; a[1..].reverse();", "a part of a slice", "a[1..]"),
            ("enum E { A = -1 }", "a discriminant", "="),
            ("#[cfg(test)] fn f() {}", "`cfg`", "cfg"),
            ("use std::collections::HashMap;", "standard library", "use std::collections::"),
            ("unsafe {}", "`unsafe`", "unsafe"),
        ],
    );
}

#[test]
fn faulty_programs_are_rejected() {
    assert_faults(
        "error",
        &[
            ("let x: bool = 1u8;", "expected bool, found u8", "1u8"),
            ("let x = 1i32 + 1i64;", "expected i32, found i64", "1i32 + 1i64"),
            ("let x = 1; x = 2;", "not `mut`", "x"),
            ("let x = 1; fn f() -> i32 { x }", "no variable `x`", "x"),
            ("fn f(a: i32) {} f();", "expected 1, found 0", "f()"),
            ("struct P { x: i32 } let p = P { y: 1 };", "no field `y`", "y"),
            ("println!(\"{}\", (1, 2));", "only be printed with `{:?}`", "\"{}\""),
            ("break;", "not inside a loop", "break"),
        ],
    );
}

#[test]
fn panics_are_those_of_a_debug_build() {
    assert_faults(
        "main at",
        &[
            ("let x = i32::MAX; x + 1;", "add with overflow", "x + 1"),
            ("let x = i64::MIN; x + -1;", "add with overflow", "x + -1"),
            ("let x = 0usize; x - 1;", "subtract with overflow", "x - 1"),
            ("let x = u64::MAX; x * 2;", "multiply with overflow", "x * 2"),
            ("let x = i32::MIN; -x;", "negate with overflow", "-x"),
            ("let x = i32::MIN; x / -1;", "divide with overflow", "x / -1"),
            ("let x = 0; 1 % x;", "a divisor of zero", "1 % x"),
            ("let x = 32; 1 << x;", "shift left with overflow", "1 << x"),
            ("let a = [1]; a[1 << 32];", "the index is 4294967296", "a[1 << 32]"),
            ("let x: Option<u8> = None; x.unwrap();", "on a `None` value", "x.unwrap()"),
            ("assert_eq!(1, 2);", "left is 1, right is 2", "assert_eq!(1, 2)"),
            ("panic!(\"at {}\", 3);", "at 3", "panic!(\"at {}\", 3)"),
        ],
    );
}

#[test]
fn a_reference_can_point_at_a_variable() {
    let body = "#[derive(Debug)] enum E { A, B } impl E { fn flip(&mut self) { *self = E::B; } }
        let (mut a, mut b, mut c, mut e, mut boxed) = (1, 2, 3, E::A, Box::new(4));
        let ref mut r = a; *r += 10;
        match b { ref mut r => *r += 10 }
        std::mem::swap(&mut (c), &mut *boxed);
        e.flip();
        print!(\"{a} {b} {c} {e:?} {boxed}\");";
    assert_eq!(in_main(body).output(), "11 12 4 B 3");
}

#[test]
fn a_wrong_assignment_in_a_function_that_is_never_called_is_found_before_the_run() {
    let run = in_main("print!(\"a\"); fn unused(x: i32) { x = 1; }");
    assert_eq!((run.error().1, &*run.stdout), ("x", ""));
}

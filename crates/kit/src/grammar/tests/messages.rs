use super::{MOON, SNAKE, Syntax, assert_refused};

#[test]
fn errors_use_the_words_of_the_language() {
    Syntax::new(MOON).check(&[
        ("a = ", "1:4: unexpected end of the file; expected an expression"),
        ("a = 1 + )", "1:9: unexpected `)`; expected an expression"),
        ("function 1() end", "1:10: unexpected `1`; expected a function name"),
        ("function .() end", "1:11: unexpected `(`; expected a name"),
        (
            "a = 1 )",
            "1:7: unexpected `)`; expected a statement, an operator or the end of the file",
        ),
        ("while a end", "1:9: unexpected `end`; expected an operator or `do`"),
    ]);
}

#[test]
fn a_missing_closer_names_its_opener() {
    Syntax::new(MOON).check(&[
        ("a = 1\nb = 2 * ((3)\nc = 4", "3:1: unexpected `c`; expected `)` to close the `(` at 2:9"),
        ("f(a, b[1] 2)", "1:11: unexpected `2`; expected `,` or `)` to close the `(` at 1:2"),
        ("while a do f()", "1:15: unexpected end of the file; expected a statement or `end` to close the `while` at 1:1"),
    ]);
    Syntax::new(r#"start S token Call = /[a-z]+\(/ S = Call ")""#)
        .check(&[("f(", "1:3: unexpected end of the file; expected `)` to close the `f(` at 1:1")]);
    Syntax::new(SNAKE).check(&[(
        "x = [1,\n 2\n",
        "2:3: unexpected end of the file; expected `,` or `]` to close the `[` at 1:5",
    )]);
}

#[test]
fn a_description_replaces_a_name() {
    let described = format!(r#"{MOON} describe Exp "a value" describe Name "an identifier""#);
    Syntax::new(&described).check(&[
        ("a = )", "1:5: unexpected `)`; expected a value"),
        ("function .() end", "1:11: unexpected `(`; expected an identifier"),
    ]);
    assert_refused(&format!(r#"{MOON} describe Other "x""#), "no production or token defines");
    assert_refused(&format!(r#"{described} describe Exp "x""#), "described already");
}

#[test]
fn a_long_list_is_cut_short() {
    Syntax::new(r#"start S S = "<" ("a" | "b" | "c" | "d" | "e" | "f" | "g" | "h")"#).check(&[(
        "<<",
        "1:2: unexpected `<`; expected `a`, `b`, `c`, `d`, `e` or one of 3 others",
    )]);
}

//! Grammar files.

use crate::harness::{Folder, Run};

fn parse(grammar: &str, program: &str) -> Run {
    let folder =
        Folder::with_language(&format!("skip / +/ {grammar}"), "", "rules eval(_) = nop()");
    folder.run_as("lang", &["--dump=ast"], program)
}

#[track_caller]
fn assert_term(grammar: &str, program: &str, term: &str) {
    let run = parse(grammar, program);
    assert_eq!((run.status, run.stderr.trim_end()), (0, term));
}

#[test]
fn precedence() {
    let grammar = r#"start E token N = /[a-z]/ E = N
        E.Sub = E "-" E [left 1] E.Pow = E "^" E [right 3] E.Neg = "-" E [right 2] E.Fac = E "!" [left 4]"#;
    assert_term(grammar, "a-b-c", r#"Sub(Sub("a", "b"), "c")"#);
    assert_term(grammar, "-a^b^c!-d", r#"Sub(Neg(Pow("a", Pow("b", Fac("c")))), "d")"#);
}

#[test]
fn lists_options_choices_and_tuples() {
    let grammar =
        r#"start S token N = /[0-9]/ S.S = ("x" | "y") N? "[" {P ","}* ","? "]" N* P = N ":" N"#;
    assert_term(grammar, "y[]", r#"S("y", None(), [], [])"#);
    let term = r#"S("x", Some("1"), [("2", "3"), ("4", "5")], ["6", "7"])"#;
    assert_term(grammar, "x 1 [2:3, 4:5,] 6 7", term);
}

#[test]
fn tokens() {
    let grammar = r#"start S soft "in" comment "(*" "*)" S.S = T* T.If = "if" T.In = "in" "!" T = N T = Q
        token N = /\p{L}+/ token Q = /'[^']*'/ trim 1 1 escape Q /\\x[0-9a-f]{2}/ = code 16 2"#;
    assert_term(
        grammar,
        r"if iffy in ! in (* ' *) λ '\x41b'",
        r#"S([If(), "iffy", In(), "in", "λ", "Ab"])"#,
    );
}

#[test]
fn a_fork_waits_for_later_text() {
    let grammar = r#"start S token N = /[a-z]/ S.Call = A "(" N* ")" ";" S.Define = B "(" N* ")" "="
        A.A = N [fork] B.B = N"#;
    assert_term(grammar, "f(x y)=", r#"Define(B("f"), ["x", "y"])"#);
    assert_term(grammar, "f(x y);", r#"Call(A("f"), ["x", "y"])"#);
    parse(r#"start E E.X = "x" E.Add = E "+" E [fork]"#, "x+x+x").assert_fault(&["two ways"]);
}

#[test]
fn a_preferred_production_ends_early() {
    let grammar = r#"start P P.P = S* S.Alone = B [prefer] S.Ended = E ";" B.B = "{}"
        E = B E.X = "x" E.Neg = "-" E [right 2] E.Sub = E "-" E [left 1]"#;
    assert_term(grammar, "{} - x - {};", "P([Alone(B()), Ended(Sub(Neg(X()), B()))])");
}

#[test]
fn a_syntax_error_says_what_could_follow() {
    let run = parse(r#"start S S.S = "a" ("b" | "c") "d""#, "a d");
    assert_eq!(run.error(), ("unexpected `d`; expected `b` or `c`", "d"));
}

#[test]
fn faulty_grammars() {
    for (grammar, message) in [
        (r#"start E E.X = "x" E.Add = E "+" E"#, "conflict: after E `+` E, with `+` next"),
        (r#"start E E.X = Other"#, "no production or token defines `Other`"),
        (r#"start E E.X = "x" E"#, "no text is a"),
        (r#"E.X = "x""#, "does not say what a program is"),
        (r#"start E token N = /a*/ E = N"#, "it matches empty text"),
        (r#"start E token N = /(a/ E = N"#, "unclosed group"),
        (r#"start E token N = /(a{999}){999}/ E = N"#, "too large"),
        (r#"start E E.X = "x" [lft 1]"#, "expected `left`"),
    ] {
        parse(grammar, "x").assert_fault(&[message, "a.grammar:1:"]);
    }
}

#[test]
fn one_escape_serves_several_tokens() {
    let grammar =
        r#"start S token A = /a[_0-9]+/ token B = /b[_0-9]+/ escape A B /_/ = "" S.S = A B"#;
    assert_term(grammar, "a1_0 b_2", r#"S("a10", "b2")"#);
}

#[test]
fn an_error_production_speaks_where_the_parser_cannot_go_on() {
    let grammar = r#"start S S.S = "f" "<" "x" ">" S = "f" "<" [error "only x goes here"]"#;
    assert_term(grammar, "f < x >", "S()");
    assert_eq!(parse(grammar, "f < f").error(), ("only x goes here", "f <"));
    assert_eq!(parse(grammar, "f < x").error().0, "unexpected end of the file; expected `>`");
}

#[test]
fn indentation_survives_windows_line_ends() {
    let grammar = r##"start P comment "#" layout Newline Indent Dedent brackets "(" ")"
        token N = /[a-z]/ P = S* S.Call = N "(" N* ")" Newline S.If = N ":" Newline Indent S+ Dedent"##;
    let program = "a:\r\n  f(x\r\ny) # z\r\n\r\ng()";
    assert_term(grammar, program, r#"[If("a", [Call("f", ["x", "y"])]), Call("g", [])]"#);
}

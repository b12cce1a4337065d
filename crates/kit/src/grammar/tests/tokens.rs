use super::{SNAKE, Syntax};

#[test]
fn a_brace_closes_a_block_or_goes_on_with_a_string() {
    Syntax::new(
        r#"start P skip /\s+/ token N = /[0-9]+/ token Str = /"[^"$]*"/ trim 1 1
        token Head = /"[^"$]*\$\{/ trim 1 2 token Tail = /\}[^"$]*"/ trim 1 1
        P = S* S.Print = "print" E ";" S.Block = "{" S* "}" E = N E = Str E.Fill = Head E Tail"#,
    )
    .check(&[
        (r#"{ print 1; } print "x";"#, r#"[Block([Print("1")]), Print("x")]"#),
        (r#"{ print "a${1}b"; }"#, r#"[Block([Print(Fill("a", "1", "b"))])]"#),
    ]);
}

#[test]
fn interpolation_nests_and_holds_dictionaries() {
    Syntax::new(SNAKE).check(&[
        (r#""a{x}b{y} # c""#, r#"[Fill("a", "x", [("b", "y")], " # c")]"#),
        (r#""a{"b{x}c"}d""#, r#"[Fill("a", Fill("b", "x", [], "c"), [], "d")]"#),
        ("\"{{1: x}}\"\ny", r#"[Fill("", Dict([("1", "x")]), [], ""), "y"]"#),
        ("{1: x} + {} + \"s\"\ny", r#"[Add(Add(Dict([("1", "x")]), Dict([])), Text("s")), "y"]"#),
        ("{1: \"{x}\",\n2: y} # \"", r#"[Dict([("1", Fill("", "x", [], "")), ("2", "y")])]"#),
    ]);
}

#[test]
fn a_shorter_token_never_splits_or_frees_a_word() {
    Syntax::new(
        r#"start S skip / / token Digits = /[0-9]+/ token Name = /[a-z0-9][a-z0-9!?-]*/
        S.Let = "let" Name "in" Name S.Set = "set!" S.Shift = ">>" S.Two = "<" ">" ">""#,
    )
    .check(&[
        ("<>>", "Two()"),
        ("let a inb", "1:7: unexpected `inb`; expected `in`"),
        ("let a in-b", "1:7: unexpected `in-b`; expected `in`"),
        ("let in in a", "1:5: unexpected `in`; expected a name"),
        ("let set! in a", "1:5: unexpected `set!`; expected a name"),
        ("let 1 in a", "1:5: unexpected `1`; expected a name"),
    ]);
}

#[test]
fn a_lazy_repetition_stops_early() {
    Syntax::new(
        r"start S skip /\s+/ skip /\/\*(?s:.)*?\*\// token W = /[a-z]+/ token Q = /<.+?>/
        token Short = /<a/ escape Q /%.*?;/ = control S = I* I = W I = Q I.Short = Short",
    )
    .check(&[
        ("one /* x */ two /* y */ three", r#"["one", "two", "three"]"#),
        ("<a> <%x;b%y;> <a", r#"["<a>", "<{b{>", Short("<a")]"#),
    ]);
}

/// Each `}` could start a token that reaches to the end. Reading that far each time takes minutes.
#[test]
fn many_braces_before_a_distant_quote_take_linear_time() {
    let syntax = Syntax::new(
        r#"start P skip /\s+/ token Head = /`[^`$]*\$\{/ trim 1 2 token Tail = /\}[^`$]*`/ trim 1 1
        P = S* S.B = "{" "}" S.Fill = Head Tail"#,
    );
    let (count, long) = (100_000, "}x".repeat(500));
    let blocks = "{}\n".repeat(count);
    let term = format!("[{0}Fill(\"\", \"{long}\"), {0}B()]", "B(), ".repeat(count));
    assert!(syntax.read(&format!("{blocks}`${{}}{long}`{blocks}{{}}")) == term);
}

use super::{SNAKE, Syntax, assert_refused, file};

#[test]
fn indentation_makes_blocks() {
    let nested = r#"[If("a", [If("b", ["c"], None())], Some(["d"])), "e"]"#;
    Syntax::new(SNAKE).check(&[
        ("", "[]"),
        (" \n  # nothing\n", "[]"),
        ("a\nb", r#"["a", "b"]"#),
        ("if a:\n  if b:\n      c\nelse:\n d\ne\n", nested),
        ("if a:\r\n\tif b:\r\n\t c  \r\n\r\nelse:\r\n d\r\ne\r\n", nested),
        ("\nif a: # x\n# y\n  if b:\n\n   c\n       # z\nelse:\n d\ne # end", nested),
        ("if a:\n if b:\n  c", r#"[If("a", [If("b", ["c"], None())], None())]"#),
        (
            "if a:\n  f(1,\n2, [\n      ]\n )\n  b",
            r#"[If("a", [Call("f", ["1", "2", List([])]), "b"], None())]"#,
        ),
        ("a + \\\n   b\n", r#"[Add("a", "b")]"#),
    ]);
}

#[test]
fn faulty_indentation_is_named() {
    Syntax::new(SNAKE).check(&[
        ("if a:\n    b\n  c\n  d\n", "3:3: this line's indentation matches no enclosing block"),
        ("if a:\n\tb\n        c\n", "3:9: this line's indentation mixes tabs and spaces differently from the lines before it"),
        ("if a:\nb\n", "2:1: unexpected `b`; expected an indented block"),
        ("a +\nb\n", "1:4: unexpected end of the line; expected an expression"),
        ("if a: b\n", "1:7: unexpected `b`; expected the end of the line"),
        (" a\n", "1:2: unexpected indented block; expected a statement or the end of the file"),
        ("if a:\n b\n )", "3:2: unexpected `)`; expected a statement or the end of the block"),
    ]);
}

#[test]
fn a_node_ends_with_its_last_text() {
    let Syntax { parser, mut terms } = Syntax::new(SNAKE);
    let file = file("x = 1 # one\n\nif a:\n  if b:\n    c\n\n# two\nd\n");
    let program = parser.parse(&file, &mut terms).unwrap();
    let statements = terms.items(program).0;
    let texts: Vec<_> =
        statements.iter().map(|&it| &file.text()[terms.span(it).unwrap().range()]).collect();
    assert_eq!(texts, ["x = 1", "if a:\n  if b:\n    c", "d"]);
}

#[test]
fn layout_needs_no_skip_and_its_tokens_can_be_optional_or_separate() {
    Syntax::new(
        r#"start S layout End In Out token N = /[a-z]/ S.S = {N End}+ ";" End? In N End Out"#,
    )
    .check(&[("a\r\n\nb;\n  c", r#"S(["a", "b"], "c")"#)]);
}

#[test]
fn faulty_declarations() {
    assert_refused("start S layout A B S.S = A", "expected three names");
    assert_refused("start S layout A B A", "`A` is defined already");
    assert_refused("layout A B C layout D E F", "has a `layout` already");
    assert_refused(r#"layout A B C brackets "(" start S"#, "expected the closing bracket");
    assert_refused("start S layout A B C S.S = A*", "`A` gives no term");
    assert_refused("start S token N = /n/ S.S = {N N}*", "can separate items");
}

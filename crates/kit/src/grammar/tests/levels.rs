use super::Syntax;

#[test]
fn a_level_counts_without_an_operator() {
    let grammar = |side: &str| {
        Syntax::new(&format!(
            r#"start E skip / / token N = /[a-z]/ E = N E = "(" E ")"
            E.App = E E [{side} 5] E.Add = E "+" E [left 1] E.Not = "!" E [right 9]"#
        ))
    };
    grammar("left").check(&[
        ("f x y", r#"App(App("f", "x"), "y")"#),
        ("f x + g (y) z", r#"Add(App("f", "x"), App(App("g", "y"), "z"))"#),
        ("f x !y z", r#"App(App(App("f", "x"), Not("y")), "z")"#),
    ]);
    grammar("right").check(&[("f x y", r#"App("f", App("x", "y"))"#)]);
}

#[test]
fn an_operator_can_be_a_sort() {
    Syntax::new(
        r#"start E token N = /[a-z]/ E = N E.Op = E Sum E [left 1] E.Op = E Product E [left 2]
        Sum = ("+" | "-") Product = ("*" | "/")"#,
    )
    .check(&[("a-b*c+d", r#"Op(Op("a", "-", Op("b", "*", "c")), "+", "d")"#)]);
}

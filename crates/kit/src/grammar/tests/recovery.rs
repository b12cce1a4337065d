use super::{MOON, SNAKE, Syntax};

/// Each line that ends with `!` must get one error, and the others none.
#[track_caller]
fn assert_errors_where_marked(syntax: &Syntax, marked: &str) {
    let wanted = (1..).zip(marked.lines()).filter(|(_, line)| line.ends_with('!'));
    let wanted: Vec<_> = wanted.map(|(number, _): (usize, _)| number.to_string()).collect();
    let errors = syntax.read(&marked.replace('!', ""));
    let found: Vec<_> = errors.lines().filter_map(|line| line.split(':').next()).collect();
    assert_eq!(found, wanted, "{errors}");
}

#[test]
fn each_mistake_is_reported_once() {
    let program = r#"a = 1 + * 2!
        f(1, 2 3)!
        while a f(b) end!
        b = (1 + 2]!
        c = 3
        d = = = ) ) 4 5 6 end do!
        function g()
            e = 1 $ 2!
            f = "\q"!
            g = "open!
            h = 1
        end
        i = 1 end!
        j = 2"#;
    assert_errors_where_marked(&Syntax::new(MOON), program);
}

#[test]
fn recovery_keeps_track_of_blocks_and_brackets() {
    let program = "\
if a!
    b = 1
    c = 2 +!
        d = 3
    d = 3
        e = 4!
        e = 4
    f = [1, 2)!
    if g:
        h = 5
      i = 6!
      j = 7
    k = f(1
    l = 8!
else:
m = 9!
n = \"a{1 +}b\"!
o = 10
";
    assert_errors_where_marked(&Syntax::new(SNAKE), program);
}

#[test]
fn at_most_twenty_are_reported() {
    assert_eq!(Syntax::new(MOON).read(&"a = 1 + * 2\n".repeat(100)).lines().count(), 20);
}

#[test]
fn it_follows_forks_and_stops_at_a_construct_that_is_left_out() {
    let syntax = Syntax::new(
        r#"start P skip /\s+/ token N = /[a-z]/ P = S* A.A = N [fork] B.B = N
        S.Call = A "(" N* ")" ";" S.Define = B "(" N* ")" "=" N ";" S = "class" [error "no classes"]"#,
    );
    assert_errors_where_marked(&syntax, "f(x ; y) = z;!\ng(x);\nh(x = y;!\nclass a ( ; )!\n) ) )");
}

#[test]
fn hopeless_and_deep_programs_end_quickly() {
    let (moon, snake) = (Syntax::new(MOON), Syntax::new(SNAKE));
    let comment = format!("--[[{}]]", "x".repeat(200_000));
    for (syntax, program) in [
        (&moon, ") ".repeat(100_000)),
        (&moon, format!("a = {}1 {}", "#".repeat(50_000), ", ".repeat(50_000))),
        (&moon, format!("a = ) {comment} ) ").repeat(10)),
        (&snake, "(".repeat(50_000) + &"]".repeat(50_000)),
        (&snake, "$".repeat(100_000)),
    ] {
        let errors = syntax.read(&program);
        assert!(errors.starts_with("1:") && errors.lines().count() <= 20, "{errors}");
    }
}

//! Scope and type rules.

use crate::harness::Folder;

const GRAMMAR: &str = r#"
start P skip /\s+/ token N = /[a-z]+/ token D = /[0-9]+/
P.P = E
E = "(" E ")"
E.Int = D
E.Var = N
E.Fun = "fn" N "=>" E [longest]
E.Apply = E "(" E ")" [left 2]
E.Add = E "+" E [left 1]"#;

const INFERENCE: &str = r#"rules
check(p@P(e)) = p : exp(frame(p), e)
exp(_, Int(_)) = INT()
exp(s, Var(x)) = lookup(s, "Var", x)
exp(s, f@Fun(x, body)) = inner = frame(f, &P, s); default(t, INT()); FUN(declare(inner, "Var", x, t), exp(inner, body))
exp(s, Apply(f, a)) = FUN(exp(s, a), result) = exp(s, f); result
exp(s, Add(a, b)) = INT() = exp(s, a); INT() = exp(s, b); INT()
show(INT()) = "int"
show(FUN(a, b)) = concat("(", show(a), " -> ", show(b), ")")"#;

const PRINT_TYPE: &str =
    r#"imports kit/strings rules eval(p) = write(concat(attached(p, "type")))"#;

#[test]
fn types_are_inferred_and_defaulted() {
    let folder = Folder::with_language(GRAMMAR, INFERENCE, PRINT_TYPE);
    assert_eq!(folder.run("fn f => f(1) + 2").output(), "FUN(FUN(INT(), INT()), INT())");
    assert_eq!(folder.run("fn x => x").output(), "FUN(INT(), INT())");
    assert_eq!(folder.run("1 + (fn x => x + 1)").error().0, "expected int, found (int -> int)");
    assert_eq!(folder.run("fn x => y").error(), ("`y` is not declared", "y"));
    folder.run("fn x => x(x)").assert_fault(&["expected FUN(_, _), found _", "test.x:1:"]);
}

#[test]
fn the_dump_shows_scopes_declarations_and_uses() {
    let dynamix = "signature namespaces Var rules eval(_) = nop()";
    let run = Folder::with_language(GRAMMAR, INFERENCE, dynamix).run_as(
        "lang",
        &["--dump=scopes"],
        "fn x => x",
    );
    let dump = "frame #0\nframe #1 &P #0\n  Var x : INT(), slot 0\n    declared at test.x:1:4\n    used at test.x:1:9\n";
    assert_eq!(run.stderr, dump);
}

/// As a logic language needs: a name's first use declares it, and its uses can be listed.
#[test]
fn names_can_be_declared_by_use() {
    let folder = Folder::with_language(
        r#"start P skip /\s+/ token N = /[a-z]+/ P.P = N*"#,
        r#"imports kit/lists rules check(p@P(names)) = each[use](frame(p), names)
           use(s, name) = lookup(s, "Var", name) else declare(s, "Var", name, ())"#,
        r#"imports kit/lists kit/strings signature namespaces Var
           rules eval(p) = each[count](members(p, "Var"))
           count(name) = write(concat(name, resolve(name, "Var"), length(occurrences(name, "Var")), " "))"#,
    );
    assert_eq!(folder.run("b a b c b a").output(), "b[0]3 a[1]2 c[2]1 ");
}

#[test]
fn many_scopes_can_declare_one_name_by_use() {
    let folder = Folder::with_language(
        r#"start P token N = /[a-z]/ P.P = C* C.C = N* ".""#,
        r#"imports kit/lists rules check(P(clauses)) = each[clause]((), clauses)
           clause(_, c@C(names)) = each[use](frame(c), names)
           use(s, name) = lookup(s, "Var", name) else declare(s, "Var", name, ())"#,
        r#"imports kit/strings rules
           eval(P([_ || C([name | _])])) = write(concat(length(occurrences(name, "Var"))))"#,
    );
    assert_eq!(folder.run(&"xx.".repeat(10_000)).output(), "2");
}

#[test]
fn a_rule_that_waits_for_ever_is_reported() {
    let scopes = "rules check(P(e)) = decide(e, _) decide(_, Yes()) = Yes()";
    let folder = Folder::with_language(GRAMMAR, scopes, "rules eval(_) = nop()");
    folder.run("1").assert_fault(&["too little is known", "a.scopes:2:"]);
}

#[test]
fn a_call_goes_on_when_any_of_its_unknowns_decides() {
    let scopes = "rules check(p) = p : pick(_, second); second = B()
        pick(A(), A()) = A()
        pick(_, _) = B()";
    assert_eq!(Folder::with_language(GRAMMAR, scopes, PRINT_TYPE).run("1").output(), "B()");
}

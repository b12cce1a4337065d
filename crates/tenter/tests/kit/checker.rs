//! What `tenter check` finds in a definition.

use crate::harness::{Folder, Run};

const GRAMMAR: &str = r#"start E token D = /[0-9]+/ E.Int = D E.Neg = "-" E"#;

fn check(scopes: &str, dynamix: &str) -> Run {
    Folder::with_language(GRAMMAR, scopes, dynamix).tenter(&["check", "lang"])
}

#[track_caller]
fn assert_faults(run: impl Fn(&str) -> Run, cases: &[(&str, &str, &str)]) {
    for &(rules, message, place) in cases {
        let run = run(rules);
        assert_eq!(run.stderr.matches("error: ").count(), 1, "{rules}\n{}", run.stderr);
        assert!(
            run.error().0.contains(message) && run.error().1 == place,
            "{rules}\n{}",
            run.stderr
        );
    }
}

fn in_dynamix(rules: &str) -> Run {
    check("", &format!("rules {rules}"))
}

#[test]
fn names_and_arities() {
    assert_faults(
        in_dynamix,
        &[
            ("eval(_) = print(v)", "`v` is not bound", "v"),
            ("eval(_) = prnt(int(1))", "no rule or primitive `prnt`", "prnt(int(1))"),
            ("eval(_) = print()", "takes 1 argument, not 0", "print()"),
            ("eval(e) = f(e, e) f(_) = nop()", "takes 1 argument, not 2", "f(e, e)"),
            (
                "eval(e) = g[iadd](e) g[r](e) = r(e)",
                "would call `iadd` with 1 argument",
                "g[iadd](e)",
            ),
            ("eval(Int(a, b)) = nop() eval(_) = nop()", "`Int` has 1 part, not 2", "Int(a, b)"),
            ("eval(Nag(_)) = nop() eval(_) = nop()", "makes `Nag`", "Nag(_)"),
            ("eval(_) = link(cur(), cur(), &Q)", "no link label `Q`", "&Q"),
            ("eval(_) = callC(getC(curCF(), $next))", "no continuation `next`", "$next"),
            ("eval(e) = e = 1", "bound twice", "e"),
            ("run(_) = nop()", "a rule `eval(program)` is needed", "dynamic-semantics"),
            ("eval(_) = nop() imports kit/loop", "no .dnx file has `module kit/loop`", "kit/loop"),
            ("eval(Int(_)) = nop()", "no case of `eval` handles `Neg`", "E.Neg = \"-\" E"),
        ],
    );
}

#[test]
fn stages() {
    assert_faults(
        in_dynamix,
        &[
            ("eval(_) = v = cur()", "use `<-`", "cur()"),
            ("eval(_) = v = f() f() = return(cur())", "use `<-`", "f()"),
            ("eval(e) = p <- resolve(e, \"Var\")", "use `=`", "resolve(e, \"Var\")"),
            ("eval(_) = print(5)", "a run-time value is needed", "5"),
            ("eval(Neg(e)) = print(e) eval(_) = nop()", "a run-time value is needed", "e"),
            ("eval(_) = v <- cur(); print(int(v))", "must be known at compile time", "v"),
            ("eval(_) = v <- cur(); n = v + 1", "must be known at compile time", "v"),
            ("eval(_) = v <- tick()", "gives no value", "tick()"),
            ("eval(_) = v <- cur(); jump(< exit(v) >)", "write `~v`", "v"),
            ("eval(_) = jump(< ~v <- cur(); exit(int(0)) >)", "`v` is not bound", "~v <- cur()"),
            ("eval(_) = v <- cur(); print(~v)", "there is none to leave", "~"),
            ("eval(_) = jump(< tick() >)", "this block must end", "< tick() >"),
            ("eval(_) = return(cur()); tick()", "`return` is no jump", "return(cur())"),
            ("eval(e) = e <- cur()", "`<-` cannot set it", "e"),
            ("eval(_); k = k <- cur()", "`<-` cannot set it", "k <- cur()"),
            ("eval(_) = g[print]() g[r]() = r <- cur()", "`<-` cannot set it", "r <- cur()"),
        ],
    );
}

#[test]
fn scope_rules() {
    assert_faults(
        |rules| check(&format!("rules {rules}"), "rules eval(_) = nop()"),
        &[
            ("check(e) = declare(scope, \"Var\", e, ())", "`scope` occurs only once", "scope"),
            ("check(e) = declare(frame(e), e)", "takes 4 arguments", "declare(frame(e), e)"),
            ("check(Neg(e)) = check(e)", "no case of `check` handles `Int`", "E.Int = D"),
            ("check(e) = e <- frame(e)", "no run-time values", "e <- frame(e)"),
        ],
    );
}

#[test]
fn all_faults_are_reported_and_a_run_stops_at_the_first() {
    let folder = Folder::with_language(GRAMMAR, "", "rules eval(_) = print(a); print(b)");
    folder.tenter(&["check", "lang"]).assert_fault(&["`a` is not bound", "`b` is not bound"]);
    assert_eq!(folder.run("1").error(), ("`a` is not bound", "a"));
}

#[test]
fn the_whole_library_checks() {
    let library =
        std::fs::read_dir(crate::harness::repository().join("crates/kit/library")).unwrap();
    let names = library.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let imports: String =
        names.filter_map(|it| Some(format!(" kit/{}", it.strip_suffix(".dnx")?))).collect();
    assert_eq!(check("", &format!("imports {imports} rules eval(_) = nop()")).status, 0);
}

#[test]
fn a_namespace_must_be_declared_somewhere() {
    let scopes = r#"rules check(e) = add(frame(e), "Var") add(s, ns) = declare(s, ns, "x", ())"#;
    let in_dynamix = |rules: &str| check(scopes, &format!("imports kit/scopes rules {rules}"));
    let message = "no scope rule declares a name in the namespace `Vra`";
    assert_faults(
        in_dynamix,
        &[(r#"eval(e) = load(e, "Var"); load(e, "Vra")"#, message, "\"Vra\"")],
    );
    let in_scopes = |rules: &str| check(&format!("{scopes} {rules}"), "rules eval(_) = nop()");
    assert_faults(in_scopes, &[(r#"get(s) = lookup(s, "Vra", "x")"#, message, "\"Vra\"")]);
}

//! `kit/delimited` and `kit/copies`, in format 1.

use crate::harness::Folder;

const GRAMMAR: &str = r#"start Program skip /\s+/ token Name = /[a-z]+/ token Digits = /[0-9]+/
    Program.Program = Exp
    Exp.Int = Digits
    Exp.Var = Name
    Exp.Shift = "(" "shift" Name Exp ")"
    Exp.Form = "(" Name Exp* ")""#;
const SCOPES: &str = r#"imports kit/lists rules
    check(it@Program(e)) = exp(frame(it), e)
    exp(_, Int(_)) = ()
    exp(s, Var(name)) = lookup(s, "Var", name)
    exp(s, it@Shift(name, e)) = inner = frame(it, &P, s); declare(inner, "Var", name, ()); exp(inner, e)
    exp(s, Form(_, all)) = each[exp](s, all)"#;
const RULES: &str = r#"imports kit/copies kit/delimited kit/exceptions kit/scopes kit/strings
    signature namespaces Var
    rules
    eval(Program(e)) = write-number(value(e))
    value(Int(digits)) = int(digits)
    value(Var(name)) = load(name, "Var")
    value(it@Shift(_, _)) = shift[receive](it)
    value(Form("reset", [e])) = reset[value](e)
    value(Form("call", [k, e])) = resume(value(k), value(e))
    value(Form("add", [a, b])) = iadd(value(a), value(b))
    value(Form("times", [a, b])) = imul(value(a), value(b))
    value(Form("throw", [e])) = throw(value(e))
    value(Form("try", [e, handler])) = try[value, catch](e, handler)
    value(Form("copies", [Var(outer), Var(inner)])) =
      box <- frame-of([int(1)]); store(inner, "Var", box);
      set(deep-copy(box, []), [0], int(2)); set(deep-copy(box, [box]), [0], iadd(get(box, [0]), int(10)));
      before <- cur(); mkcur(copy-scopes(outer, "Var"));
      set(load(inner, "Var"), [0], int(3)); store(outer, "Var", int(100)); mkcur(before);
      iadd(load(outer, "Var"), get(box, [0]))
    receive(it@Shift(_, e), rest) = enter(it, [rest]); value(e)
    catch(handler, thrown) = iadd(value(handler), thrown)"#;

#[test]
fn shift_reset_and_copies_work_in_the_engine_and_on_the_model() {
    let folder = Folder::with_language(GRAMMAR, SCOPES, RULES);
    for (program, expected) in [
        ("(add 1 (reset (times 10 (shift k (call k (call k 2))))))", "201"),
        ("(add 1 (reset (times 10 (shift k 5))))", "6"),
        ("(reset (add (shift k (times 2 (call k 1))) (shift j (add 100 (call j 10)))))", "222"),
        ("(reset (add 1 (shift k (add 10 (shift j (call k (call j 0)))))))", "11"),
        ("(reset (add 1 (reset (add 10 (shift k 100)))))", "101"),
        ("(reset (throw (shift k (try (call k 1) 20))))", "21"),
        ("(try (reset (try (shift k (throw 1)) 20)) 300)", "301"),
        ("(reset (shift a (shift b (copies a b))))", "111"),
    ] {
        assert_eq!(folder.run(program).output(), expected, "{program}");
        assert_eq!(folder.run_as("lang", &["--jit=eager"], program).output(), expected);
        assert_eq!(folder.tenter(&["model", "--lang", "lang", "test.x"]).output(), expected);
    }
    folder.run("(shift k 1)").assert_fault(&["$prompt"]);
}

#[test]
fn a_language_may_have_rules_and_slots_with_the_names_of_these_primitives() {
    let rules = "imports kit/strings signature continuations ret ex other prompt rules
        eval(_) = setC(curCF(), $prompt, getC(curCF(), $ret)); write-number(composeC(copy-graph(1)))
        composeC(x) = iadd(x, int(40))
        copy-graph(n) = int(n + 1)";
    assert_eq!(Folder::with_language(GRAMMAR, "", rules).run("0").output(), "42");
}

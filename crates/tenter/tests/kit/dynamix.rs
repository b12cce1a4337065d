//! What Dynamix rules mean.

use crate::harness::{Folder, Run, frozen, repository};

pub const WORDS: &str = r#"start P skip /\s+/ token W = /[a-z0-9]+/ P.P = W*"#;

fn run(rules: &str, program: &str) -> Run {
    Folder::with_language(WORDS, "", &format!("imports kit/lists kit/strings {rules}")).run(program)
}

#[track_caller]
fn assert_prints(rules: &str, output: &str) {
    assert_eq!(run(&format!("rules {rules}"), "a b c").output(), output);
}

#[test]
fn patterns() {
    assert_prints(
        r#"eval(P(words)) = each[show]([words, ("x", 1), ("x", 2), Box([]), 3 - 5 + 1])
           show(all@[front || "c"]) = write(concat(length(all), front))
           show((__any__, 1)) = write("one")
           show(Box([])) = write("box")
           show(other) = (a, [b | _]) = (other, explode-string("A")); write(concat(a, b))"#,
        r#"3["a", "b"]one("x", 2)65box-165"#,
    );
}

#[test]
fn concat_cuts_nothing_off() {
    let run = run("rules eval(P(words)) = write(concat(length(concat(words))))", &"a ".repeat(100));
    assert_eq!(run.output(), "500");
}

#[test]
fn effects_happen_where_they_are_written() {
    assert_prints(
        "eval(_) = f <- frame-of([int(1)]); twice(get(f, [0]), bump(f)); print(isub(get(f, [0]), bump(f)))
         bump(f) = set(f, [0], iadd(get(f, [0]), int(1))); get(f, [0])
         twice(old, fresh) = print(fresh); print(old); print(old)",
        "IntV(2)\nIntV(1)\nIntV(1)\nIntV(-1)\n",
    );
}

#[test]
fn blocks_registers_and_continuations() {
    assert_prints(
        "eval(_) = print(sum(int(4)))
         sum(limit); k(total) =
           jump(< ~total <- int(0); ~i <- ~limit; jump(~head) >);
           head = < jumpz(~i, ~k, < before <- ~~i; ~~i <- isub(before, int(1)); ~~total <- iadd(~~total, before); jump(~~head) >) >;
           !i; !total",
        "IntV(10)\n",
    );
}

#[test]
fn a_signature_numbers_links_and_continuations() {
    let rules = "signature init-size = 1 link-labels I Up = Parent continuations ret ex next
        rules eval(_) = set(cur(), [0], int(7)); print(inner()); callC(getC(curCF(), $ret), int(0))
        inner(); k(pop()) =
          f <- new(int(0)); link(f, [], &Up);
          cf <- newCF(f); setC(cf, $next, curC(k));
          callCF(cf, < callC(getC(curCF(), $next), get(cur(), [&Parent, 0])) >)";
    assert_eq!(run(rules, "").output(), "IntV(7)\n");
}

#[test]
fn numbers_text_and_host_functions() {
    assert_prints(
        r#"eval(_) =
             write-number(nmul(integer("99999999999"), integer("99999999999")));
             printc(char(" "));
             write-number(host("pow", float("1.5"), float(2)));
             print-text(join([text(" "), text(implode-string([104, 105])), to-text(int(number("12") + 1))]))"#,
        "9999999999800000000001 2.25 hi13",
    );
}

#[test]
fn a_shared_block_is_emitted_once_and_can_call_itself() {
    let rules = r#"imports kit/functions kit/scopes rules
        eval(_) = print(triangle(int(3))); print(triangle(int(4)))
        triangle(n) = invoke(child(cur(), 1, [n]), shared("triangle", <
          n <- get(cur(), [0]);
          jumpz(n, < give(int(0)) >, < give(iadd(~n, triangle(isub(~n, int(1))))) >)
        >))"#;
    assert_eq!(run(rules, "").output(), "IntV(6)\nIntV(10)\n");
}

#[test]
fn library_arrays_and_texts() {
    let rules = r#"imports kit/arrays rules eval(P(words)) =
        texts <- array-of(map[text](words));
        write-number(array-length(texts));
        write-number(same-text(element(texts, int(0)), element(texts, int(1))));
        write-number(same-text(element(texts, int(0)), element(texts, int(2))))"#;
    assert_eq!(run(rules, "ab a ab").output(), "301");
}

#[test]
fn direct_tail_calls_take_no_stack() {
    let folder = Folder::new();
    for file in ["language.kit", "syntax.grammar", "names.scopes", "meaning.dnx"] {
        folder.write(&format!("lang/{file}"), std::fs::read(frozen("starter").join(file)).unwrap());
    }
    let tail =
        r#"run(Return(Call(name, all))) = tail-call(name, "Fun", map[value](all)) run(Return("#;
    folder.write("lang/meaning.dnx", folder.read("lang/meaning.dnx").replace("run(Return(", tail));
    let program = "fun even(n) { if n == 0 { return 1; } return odd(n - 1); }
                   fun odd(n) { if n == 0 { return 0; } return even(n - 1); }
                   print odd(1000001);";
    assert_eq!(folder.run_as("lang", &["--jit=off", "--max-stack=4M"], program).output(), "1\n");
    assert_eq!(folder.compiled("lang", program).output(), "1\n");
}

#[test]
fn indices_can_be_chosen() {
    let scopes = r#"imports kit/lists rules check(p@P(words)) = each[word](frame(p), words)
        word(s, w) = declare(s, "Var", w, ())"#;
    let rules = |body| {
        format!("imports kit/strings signature namespaces Var rules eval(p@P([a, b])) = {body}")
    };
    let body = r#"associate-index(4, a, "Var"); write(concat(resolve(a, "Var"), resolve(b, "Var"), frame-size(p)))"#;
    assert_eq!(Folder::with_language(WORDS, scopes, &rules(body)).run("a b").output(), "[4][1]5");
    let late = r#"path = resolve(a, "Var"); associate-index(4, a, "Var")"#;
    Folder::with_language(WORDS, scopes, &rules(late))
        .run("a b")
        .assert_fault(&["another slot already"]);
}

#[test]
fn an_importing_module_comes_first_and_the_library_keeps_its_own_rules() {
    let rules =
        r#"imports extension base kit/strings rules eval(P(words)) = all(words) text(_) = nop()"#;
    let folder = Folder::with_language(WORDS, "", rules);
    let base =
        r#"module base imports kit/lists rules all(words) = each[say](words) say(w) = write(w)"#;
    folder.write("lang/parts/one.dnx", base);
    folder.write(
        "lang/parts/two.dnx",
        r#"module extension imports base rules say("b") = write("B")"#,
    );
    assert_eq!(folder.run("a b c").output(), "aBc");
}

#[test]
fn a_prelude_comes_with_every_program() {
    let rules =
        "imports kit/strings rules eval(Prelude(P(first), P(own))) = write(concat(first, own))";
    let folder = Folder::with_language(WORDS, "", rules);
    folder.write("lang/language.kit", "format 1 extension \"x\" prelude \"first.x\"");
    folder.write("lang/first.x", "a");
    assert_eq!(folder.run("b").output(), r#"["a"]["b"]"#);
    folder.write("lang/first.x", "a ?");
    folder.tenter(&["check", "lang"]).assert_fault(&["first.x:1:3"]);
}

#[test]
fn a_fault_that_needs_a_program_names_the_rule_and_the_program() {
    for (rules, message) in [
        ("eval(P([])) = nop()", r#"no case matches `eval(P(["a"]))`"#),
        ("eval(P([w])) = each[print]([w])", r#"expected a run-time value, found "a""#),
        (r#"eval(P([w])) = path = resolve(w, "Var")"#, "neither declare nor look up"),
        ("eval(_) = jump(< each[print]([]) >)", "this block must end"),
    ] {
        run(&format!("rules {rules}"), "a").assert_fault(&[
            message,
            "--> lang/a.dnx:",
            "test.x:1:1",
        ]);
    }
    assert_eq!(run(r#"rules eval(P([_, w])) = error(w, "no ", w)"#, "a b").error(), ("no b", "b"));
}

#[test]
fn the_small_scheme_loops_by_tail_calls_and_reenters_continuations() {
    let program =
        "(define (count n total) (if (= n 0) total (let ((m (- n 1))) (count m (+ total 2)))))
        (count 400000 0)
        (define (retry limit)
          (let ((tries 0) (again #f))
            (call/cc (lambda (k) (set! again k)))
            (set! tries (+ tries 1))
            (if (< tries limit) (again 0) tries)))
        (retry 5000)";
    let (folder, path) = (Folder::new(), frozen("mini-scheme"));
    let language = path.to_str().unwrap();
    assert_eq!(folder.compiled(language, program).output(), "IntV(800000)\nIntV(5000)\n");
    for (program, error) in [
        ("(1 2)", ("this is not a function", "(1 2)")),
        ("((lambda (x) x))", ("this is not a function of 0 arguments", "((lambda (x) x))")),
        ("(car (lambda (x) x))", ("this is not a pair", "(car (lambda (x) x))")),
    ] {
        assert_eq!(folder.run_as(language, &[], program).error(), error);
    }
}

#[test]
fn tables_and_strings() {
    assert_prints(
        r#"eval(_) =
             table = group([("b", 1), ("a", 2), ("b", 3)]);
             write(concat(table, find("a", table), find("c", table)));
             write(concat(contains("tenter", "nt"), contains("nt", "tenter"), number("0x1f")));
             write-number(integer("0b101"))"#,
        r#"[("b", [1, 3]), ("a", [2])]Some([2])None()True()False()315"#,
    );
    run("rules eval(_) = x = find(\"a\", [1])", "").assert_fault(&["expected a pair", "found 1"]);
}

#[test]
fn put_sets_a_register_of_another_rule() {
    assert_prints(
        "eval(_) = !sum; sum <- int(0); each-with[add](sum, [1, 2, 3]); write-number(sum)
         add(sum, n) = put(sum, iadd(sum, int(n)))",
        "6",
    );
    run("rules eval(_) = put(read-char(), int(1))", "").assert_fault(&["a register from `!`"]);
}

#[test]
fn the_guide_to_control_flow_quotes_a_working_language() {
    let (folder, language) = (Folder::new(), repository().join("examples/control-flow"));
    for mode in ["off", "eager"] {
        let run = folder.tenter(&["test", "--jit", mode, language.to_str().unwrap()]);
        assert!(run.output().ends_with("4 of 4 passed\n"));
    }
    let read = |path| std::fs::read_to_string(path).unwrap();
    let (guide, rules) =
        (read(repository().join("docs/control-flow.md")), read(language.join("meaning.dnx")));
    let quoted: Vec<_> = guide.split("```").skip(1).step_by(2).flat_map(str::lines).collect();
    assert!(quoted.len() > 20);
    assert_eq!(quoted.iter().find(|&line| !rules.contains(line)), None);
}

#[test]
fn a_rule_that_jumps_away_needs_no_result_even_after_a_new_block() {
    let rules = "imports kit/conditions rules
        eval(_) = show(stop())
        show(it) = require(is-int(it), \"no number\"); print(it)
        stop() = fail(text(\"stopped\"))";
    let folder = Folder::with_language("start Nothing Nothing.Nothing = \".\"", "", rules);
    assert_eq!(folder.run(".").error().0, "stopped");
}

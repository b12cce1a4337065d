//! The model of format 2 does what the engine does.

use std::fs;

use crate::harness::{Folder, repository};

#[test]
fn the_model_runs_sprigs_examples() {
    let tour = repository().join("crates/kit/languages/sprig/examples/tour.sprig");
    let expected = fs::read_to_string(tour.with_extension("out")).unwrap();
    assert_eq!(Folder::new().tenter(&["model", tour.to_str().unwrap()]).output(), expected);
}

#[test]
fn the_model_refuses_a_large_integer_where_the_engine_does() {
    let uses = ["divide b 2", "power 2 b", "negate b", "to-float b", "add b \"a\"", "bit-or 0.5 b"];
    let tries: String = uses.map(|it| format!("(note (try ({it}) e e))")).concat();
    let (folder, language) = (Folder::new(), repository().join("crates/testing/languages/forms"));
    let (language, program) = (
        language.to_str().unwrap(),
        format!("(let b (exact-shift 1 70) {tries} (print (global \"sum\")))"),
    );
    let run = folder.run_as(language, &[], &program);
    assert_eq!(folder.tenter(&["model", "--lang", language, "test.x"]).output(), run.output());
}

#[test]
fn the_model_has_hooks_streams_loading_and_byte_texts() {
    let grammar = "start Words skip /\\s+/ token Word = /\\S+/ Words.Words = Word*";
    let scopes =
        "rules check(Words([word | _])) = if word == \"bad\" then error(word, \"no good\")";
    let rules = "imports kit/texts rules
        on-start() = write(to-text(text-length(\"é\")))
        on-fault(kind, message) = throw(join([kind, \": \", message]))
        on-uncaught(error) = call = element(stack-trace(1), 0);
          write-error(join([error, \" in \", element(call, 0), to-text(element(call, 2))])); exit(70)
        on-static-errors(_) = write-error(\"rejected\"); exit(65)
        eval(Words([\"main\"])) = write(call(load-text(\"é\", \"more\"), [])); write(describe(read-line()));
          load-text(\"bad\", \"chunk\")
        eval(Words([word])) = word";
    let folder = Folder::with_language(grammar, scopes, rules);
    folder.write("lang/language.kit", "format 2 extension \"x\" text bytes");
    for (program, expected) in [
        ("\nmain", (70, "2énull", "syntax: chunk:1:1: no good in top level2")),
        ("bad", (65, "2", "rejected")),
    ] {
        let run = folder.run(program);
        assert_eq!((run.status, &*run.stdout, &*run.stderr), expected);
        assert_eq!(folder.tenter(&["model", "--lang", "lang", "test.x"]), run);
    }
}

#[test]
fn the_model_runs_the_examples_of_the_other_bundled_languages() {
    for example in [
        "tiger/examples/control.tig",
        "mini-scheme/examples/continuations.mscm",
        "prolog/examples/big_integers.pl",
        "prolog/examples/exceptions.pl",
        "rust/examples/integer_types.rs",
        "rust/examples/references.rs",
    ] {
        let path = repository().join("crates/kit/languages").join(example);
        let language = example.split('/').next().unwrap();
        let run = Folder::new().tenter(&["model", "--lang", language, path.to_str().unwrap()]);
        assert_eq!(run.output(), fs::read_to_string(path.with_extension("out")).unwrap());
    }
}

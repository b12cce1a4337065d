//! `tenter new`, `tenter test`, manifests, and the tutorial.

use std::fs;

use crate::harness::{Folder, repository};

fn starter() -> Folder {
    let folder = Folder::new();
    assert_eq!(folder.tenter(&["new", "toy"]).status, 0);
    folder
}

#[test]
fn the_tutorial_builds_what_new_writes_in_under_200_lines() {
    let (tutorial, made) = (Folder::new(), starter());
    let page = fs::read_to_string(repository().join("docs/kit-tutorial.md")).unwrap();
    let mut lines = 0;
    for section in page.split("\n`toy/").skip(1) {
        let (name, rest) = section.split_once("`\n\n```\n").unwrap();
        let (name, text) = (format!("toy/{name}"), rest.split_once("```").unwrap().0);
        assert_eq!(text, made.read(&name));
        tutorial.write(&name, text);
        lines += text.lines().count();
    }
    assert!(lines < 200);
    assert!(tutorial.tenter(&["test", "toy"]).output().ends_with("1 of 1 passed\n"));
    assert_eq!(tutorial.compiled("toy", &made.read("toy/examples/primes.toy")).output(), "1229\n");

    let grammar = made.read("toy/syntax.grammar") + "Exp.Negate = \"-\" Exp [right 4]";
    made.write("toy/syntax.grammar", grammar);
    made.tenter(&["check", "toy"])
        .assert_fault(&["`exp` handles `Negate`", "`value` handles `Negate`"]);
}

#[test]
fn a_copy_of_each_bundled_language_is_whole_and_passes_its_examples() {
    let folder = starter();
    for (copy, original) in [("toy", "starter"), ("tiger", "tiger"), ("mini-scheme", "mini-scheme")]
    {
        if copy == original {
            assert_eq!(folder.tenter(&["new", "--from", original, copy]).status, 0);
        }
        let original = repository().join("crates/kit/languages").join(original);
        for part in ["", "examples"] {
            let count = |root: &std::path::Path| fs::read_dir(root.join(part)).unwrap().count();
            assert_eq!(count(&folder.path(copy)), count(&original), "{copy}/{part}");
        }
        for mode in ["off", "eager"] {
            assert!(folder.tenter(&["test", "--jit", mode, copy]).output().contains("ok "));
        }
    }
}

#[test]
fn tiger_works_without_its_extensions() {
    let folder = Folder::new();
    folder.tenter(&["new", "--from", "tiger", "lang"]);
    for extension in ["grammar", "scopes", "dnx"] {
        fs::remove_file(folder.path(&format!("lang/exceptions.{extension}"))).unwrap();
        fs::remove_file(folder.path(&format!("lang/generators.{extension}"))).unwrap();
    }
    for root in ["lang/tiger.scopes", "lang/tiger.dnx"] {
        folder.write(root, folder.read(root).replace("exceptions generators ", ""));
    }
    assert_eq!(
        folder.run("let var throw := 6 var yield := 2 in printi(throw / yield) end").output(),
        "3"
    );
}

#[test]
fn new_overwrites_nothing() {
    let folder = Folder::new();
    folder.write("mine/meaning.dnx", "precious");
    folder.tenter(&["new", "mine"]).assert_fault(&["mine is not empty"]);
    folder.tenter(&["new", "mine/meaning.dnx"]).assert_fault(&["cannot write"]);
    assert_eq!(folder.read("mine/meaning.dnx"), "precious");
    assert_eq!(fs::read_dir(folder.path("mine")).unwrap().count(), 1);
}

#[test]
fn test_names_each_failure() {
    let folder = starter();
    folder.write("toy/examples/primes.out", "1230\n");
    folder.write("toy/examples/unknown.err", "something else");
    folder.write("toy/examples/bare.toy", "");
    folder.write("toy/examples/endless.toy", "while 1 { print 7; }");
    folder.write("toy/examples/endless.out", "7\n");
    let run = folder.tenter(&["test", "toy"]);
    assert_eq!(run.status, 1);
    for part in [
        "expected \"1230\", found \"1229\"",
        "lacks \"something else\"",
        "neither",
        "line 2: expected nothing, found \"7\"",
        "0 of 4 passed",
    ] {
        assert!(run.stdout.contains(part), "{}", run.stdout);
    }
}

#[test]
fn manifests() {
    let folder = starter();
    folder.tenter(&["check", "toy/examples"]).assert_fault(&["it has no language.kit"]);
    for (manifest, message) in [
        ("format 3 anything", "reads only formats 1 and 2"),
        ("extension \"toy\"", "expected `format`"),
        ("format 1 extension \"toy\" prelude \"../outside\"", "inside the language's folder"),
        ("format 1 extension \"toy\" prelude \"absent\"", "cannot read"),
    ] {
        folder.write("toy/language.kit", manifest);
        folder.tenter(&["check", "toy"]).assert_fault(&[message, "language.kit:1:"]);
    }
}

#[test]
fn files_work_however_they_are_saved() {
    let ways: [fn(&str, &str) -> Vec<u8>; 4] = [
        |text, _| format!("\u{FEFF}{}", text.trim_end().replace('\n', "\r\n")).into_bytes(),
        |text, _| text.replace('\n', "\r").into_bytes(),
        |text, _| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text, comment| [comment.as_bytes(), b" caf\xE9\n", text.as_bytes()].concat(),
    ];
    for save in ways {
        let folder = starter();
        for name in
            ["language.kit", "syntax.grammar", "names.scopes", "meaning.dnx", "examples/primes.toy"]
        {
            let (name, comment) =
                (format!("toy/{name}"), if name.ends_with("toy") { "#" } else { "//" });
            folder.write(&name, save(&folder.read(&name), comment));
        }
        folder.write("toy/examples/primes.out", "\u{FEFF}1229\r\n");
        fs::rename(folder.path("toy/meaning.dnx"), folder.path("toy/MEANING.DNX")).unwrap();
        folder.write("toy/._names.scopes", [0, 5, 22, 7]);
        assert!(folder.tenter(&["test", "toy"]).output().ends_with("2 of 2 passed\n"));
    }
}

#[test]
fn explain_points_at_the_guest() {
    let folder = Folder::new();
    let program =
        "let var sum := 0 in\nfor i := 1 to 30000000 do\n  sum := sum * 3 + i;\nprinti(sum) end";
    folder.write("hot.TIG", program);
    let run = folder.tenter(&["explain", "hot.TIG"]);
    assert!(
        run.status == 0 && run.stderr.contains("hot.TIG:") && !run.stderr.contains(".dnx"),
        "{run:#?}"
    );
}

//! Text tests: a listing goes through the optimiser as if it were being recorded, and the result is
//! verified and compared. `TENTER_BLESS=1` writes the results into the files, to be read in the diff.
//!
//! A case is `== its title`, any options, the input, `-->` and the expected listing. The options are
//! `without PASS`, `defer` (stores are put off), `pin` (loads of constants) and `full` (show all).

mod replay;

use std::path::Path;

use crate::config::{Pass, Passes};
use crate::ir::Detail;
use replay::{Settings, replay};

const ARROW: &str = "-->\n";

fn run_case(case: &str) -> String {
    let mut settings =
        Settings { passes: Passes::default(), defers: false, pins: false, detail: Detail::Brief };
    let mut input = String::new();
    for line in case.lines().skip(1) {
        match line.split_once(' ').unwrap_or((line, "")) {
            ("without", name) => {
                let (_, pass) = Pass::NAMED.into_iter().find(|it| it.0 == name).unwrap();
                settings.passes = settings.passes.without(pass);
            }
            ("defer", _) => settings.defers = true,
            ("pin", _) => settings.pins = true,
            ("full", _) => settings.detail = Detail::Full,
            _ => input.extend([line, "\n"]),
        }
    }
    replay(&input, settings).unwrap_or_else(|problem| panic!("{case}\n{problem}"))
}

fn check(pass: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("src/opt/tests/{pass}.txt"));
    let text = std::fs::read_to_string(&path).unwrap().replace('\r', "");
    let (mut blessed, mut failures) = (Vec::new(), String::new());
    for case in text.split("== ").skip(1) {
        let (input, expected) = case.split_once(ARROW).unwrap_or((case, ""));
        let (input, actual) = (format!("{}\n", input.trim_end()), run_case(input));
        if actual.trim_end() != expected.trim_end() {
            failures += &format!("== {input}expected:\n{expected}but got:\n{actual}\n");
        }
        blessed.push(format!("== {input}{ARROW}{actual}"));
    }
    assert!(!blessed.is_empty());
    match std::env::var_os("TENTER_BLESS") {
        Some(_) => std::fs::write(path, blessed.join("\n")).unwrap(),
        None => assert!(failures.is_empty(), "{failures}"),
    }
}

macro_rules! passes {
    ($($pass:ident)*) => {
        $(#[test]
        fn $pass() {
            check(stringify!($pass));
        })*
    };
}

passes!(allocations assumptions cse dead division fold frames guards hoisting int64 loads offsets polls snapshots stores);

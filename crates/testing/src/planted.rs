//! Tests the tests: plants bugs in a copy of the engine, and sees which the seeded slice catches.
//!
//! The copy is built once. Each bug stands behind a switch that `TENTER_BUG` turns on.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Result, ensure};

struct Bug {
    name: &'static str,
    /// Under `crates/`.
    file: &'static str,
    /// An expression that the file has once.
    right: &'static str,
    wrong: &'static str,
}

const BUGS: [Bug; 14] = [
    Bug {
        name: "optimiser: ranges that touch decide a strict comparison",
        file: "jit/src/opt/guards.rs",
        right: "verdict(x.high < y.low, x.low >= y.high)",
        wrong: "verdict(x.high <= y.low, x.low >= y.high)",
    },
    Bug {
        name: "optimiser: two words are never the same object",
        file: "jit/src/opt/loads.rs",
        right: "a.may_overlap(b, |x, y| offsets::differ(words, x, y))",
        wrong: "a.object == b.object && a.may_overlap(b, |x, y| offsets::differ(words, x, y))",
    },
    Bug {
        name: "optimiser: loads are forwarded past a helper that writes",
        file: "jit/src/opt/pipeline/memory.rs",
        right: "effect == Effect::Writes",
        wrong: "false",
    },
    Bug {
        name: "deoptimisation: a store that was put off is lost",
        file: "jit/src/driver/deopt.rs",
        right: "entry.is_pending",
        wrong: "entry.is_pending && entry.index != 1",
    },
    Bug {
        name: "deoptimisation: a flag keeps the value that it has on the trace",
        file: "jit/src/opt/pipeline/arithmetic.rs",
        right: "[!value, value]",
        wrong: "[value, value]",
    },
    Bug {
        name: "registers: an addition that overflows is not undone",
        file: "jit/src/x64/assembler.rs",
        right: "arithmetic::binary(&mut self.rare, op, reg, Operand::Register(reg), b)",
        wrong: "()",
    },
    Bug {
        name: "registers: a cycle of moves loses a word",
        file: "jit/src/codegen/moves.rs",
        right: "make((blocker, spare))",
        wrong: "make((moves[0].1, spare))",
    },
    Bug {
        name: "registers: spill slots are no roots",
        file: "jit/src/codegen/control.rs",
        right: "values.map(|(location, _)| location).collect()",
        wrong: "values.map(|it| it.0).filter(|it| matches!(it, Location::Register(_))).collect()",
    },
    Bug {
        name: "barrier: an object stays young past a safe point",
        file: "jit/src/opt/stores.rs",
        right: "builder.def(place.object) != Def::Allocated(builder.polls().count())",
        wrong: "!matches!(builder.def(place.object), Def::Allocated(_))",
    },
    Bug {
        name: "barrier: native code remembers pairs but not objects",
        file: "jit/src/x64/assembler.rs",
        right: "rare.test_low_byte(value, 1)",
        wrong: "rare.test_low_byte(value, 2)",
    },
    Bug {
        name: "polls: what is allocated for a call's arguments is never paid for",
        file: "jit/src/opt/pipeline/versions.rs",
        right: "owes && self.call.is_some()",
        wrong: "false",
    },
    Bug {
        name: "polls: a store that may be logged is no debt",
        file: "jit/src/opt/polls.rs",
        right: "self.debt += Debt::LOGGED_STORE",
        wrong: "()",
    },
    Bug {
        name: "retirement: a section leaves out what an earlier one has assumed",
        file: "jit/src/opt/assumptions.rs",
        right: "self.listed.clear()",
        wrong: "()",
    },
    Bug {
        name: "retirement: the next label may lie under the jump that is patched in",
        file: "jit/src/codegen/emit.rs",
        right: "self.asm.pad_to(self.reserved)",
        wrong: "()",
    },
];

const SWITCH: &str = "
pub(crate) fn is_planted(bug: usize) -> bool {
    static BUG: std::sync::LazyLock<Option<usize>> =
        std::sync::LazyLock::new(|| std::env::var(\"TENTER_BUG\").ok()?.parse().ok());
    *BUG == Some(bug)
}
";
/// The arguments of `cargo test` that select each part of the slice, and a filter for its tests.
const SUITES: [(&[&str], &str); 4] = [
    (&["-p", "tenter-jit", "--lib"], "random_traces"),
    (&["-p", "tenter-jit", "--lib"], "opt::tests"),
    (&["-p", "tenter-jit", "--lib"], "codegen::tests"),
    (&["-p", "tenter-testing", "--test", "slice"], ""),
];
/// A test that runs for longer hangs.
const PATIENCE: &str = "180s";

fn workspace() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

/// Prints a line for each bug, and returns how many have been caught.
pub fn run() -> Result<usize> {
    let copy = tempfile::tempdir()?;
    let parts = ["Cargo.toml", "Cargo.lock", "crates", "examples"].map(|it| workspace().join(it));
    ensure!(
        Command::new("cp").arg("-R").args(parts).arg(copy.path()).status()?.success(),
        "cannot copy"
    );
    let edit = |file: &str, change: &dyn Fn(String) -> String| {
        let path = copy.path().join("crates").join(file);
        fs::write(&path, change(fs::read_to_string(&path)?))
    };
    edit("jit/src/lib.rs", &|text| format!("#![allow(unused_parens)]\n{text}{SWITCH}"))?;
    for (number, Bug { file, right, wrong, .. }) in BUGS.iter().enumerate() {
        edit(file, &|text| {
            text.replace(
                right,
                &format!("(if crate::is_planted({number}) {{ {wrong} }} else {{ {right} }})"),
            )
        })?;
    }
    let cargo = |suite: &[&str], limit: &str| {
        let mut command = Command::new("timeout");
        command.args([limit, "cargo", "test"]).args(suite).arg("--").current_dir(copy.path());
        let target = env::var_os("CARGO_TARGET_DIR").unwrap_or(workspace().join("target").into());
        // In the same folder, Cargo would take the copy's builds for those of the original.
        command
            .env("CARGO_TARGET_DIR", Path::new(&target).join("planted"))
            .env_remove("TENTER_BUG");
        command
    };
    let mut tests = Vec::new();
    for (suite, filter) in SUITES {
        let passes = cargo(suite, "0").arg(filter).stdout(Stdio::null()).status()?.success();
        ensure!(passes, "the tests fail without a bug");
        let listing =
            String::from_utf8(cargo(suite, "0").args(["--list", filter]).output()?.stdout)?;
        let names = listing.lines().filter_map(|line| line.strip_suffix(": test"));
        tests.extend(names.map(|name| (suite, name.to_owned())));
    }
    let mut caught = 0;
    for (number, bug) in BUGS.iter().enumerate() {
        let fails = |(suite, name): &&(&[&str], String)| {
            let run = cargo(suite, PATIENCE)
                .args(["--exact", name])
                .env("TENTER_BUG", number.to_string())
                .output();
            run.is_ok_and(|run| !run.status.success())
        };
        let catcher = tests.iter().find(fails).map(|test| test.1.as_str());
        println!("{}: {}", bug.name, catcher.unwrap_or("NOT CAUGHT"));
        caught += usize::from(catcher.is_some());
    }
    Ok(caught)
}

#[test]
fn every_bug_has_its_place_in_the_engine() {
    for Bug { name, file, right, .. } in BUGS {
        let text = fs::read_to_string(workspace().join("crates").join(file)).unwrap();
        assert_eq!(text.matches(right).count(), 1, "{name}");
    }
}

//! The reference implementation as the oracle for Lua.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tenter_vm::Mode;

use crate::compare::interpreter;
use crate::subject::{Usage, as_text};
use crate::{Choices, Subject};

fn reference_output(source: &str) -> Result<String> {
    // Messages name the chunk, so the file is called as `Subject::run` calls it.
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("generated"), source)?;
    let run = Command::new("lua5.4").args(["-E", "generated"]).current_dir(&folder).output();
    let run = run.context("cannot start lua5.4")?;
    ensure!(run.status.success(), "lua5.4 fails: {}", as_text(&run.stderr));
    Ok(as_text(&run.stdout))
}

/// Lines are long, so this shows only what is around the first character that differs.
fn difference(actual: &str, expected: &str) -> String {
    let same = actual.chars().zip(expected.chars()).take_while(|(a, b)| a == b).count();
    let [actual, expected]: [String; 2] = [actual, expected]
        .map(|text| text.chars().skip(same.saturating_sub(60)).take(140).collect());
    format!("\n  tenter prints {actual:?}\n  lua5.4 prints {expected:?}")
}

/// Runs a seed's program with the JIT off, eager and on. Gives how the last run went, or what differs.
pub fn compare(seed: u64) -> Result<Result<Usage, String>> {
    let source = Subject::Lua.generate(&mut Choices::with_seed(seed));
    let expected = reference_output(&source).with_context(|| format!("seed {seed}"))?;
    let run = |mode: Mode| {
        let mut config = interpreter();
        config.jit.mode = mode;
        let (behaviour, usage) = Subject::Lua.run(&source, config);
        match behaviour.fault {
            Some(fault) => Err(format!("with {mode:?}, {fault}")),
            None if behaviour.output == expected => Ok(usage),
            None => Err(format!("with {mode:?},{}", difference(&behaviour.output, &expected))),
        }
    };
    Ok(run(Mode::Off).and_then(|_| run(Mode::Eager)).and_then(|_| run(Mode::On)))
}

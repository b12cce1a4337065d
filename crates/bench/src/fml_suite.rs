//! The `fml-suite` subcommand: the programs of FML's reference implementation, run by tenter.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::measure::measure;
use crate::tenter::TenterOption;

const JIT_MODES: [&str; 3] = ["off", "on", "eager"];
const OUTPUT_MARKER: &str = "// > ";

#[derive(clap::Args)]
pub struct Options {
    /// A checkout of https://github.com/martin-t/FML
    #[arg(value_name = "DIR")]
    checkout: PathBuf,
    /// Expect what this `fml` binary prints, instead of the `// > ` comments
    #[arg(long, value_name = "PATH")]
    reference: Option<PathBuf>,
    #[command(flatten)]
    tenter: TenterOption,
}

/// Each program counts once for each JIT mode.
pub fn run(options: &Options) -> Result<()> {
    let mut programs = Vec::new();
    for directory in ["tests", "benchmarks"] {
        collect_programs(&options.checkout.join(directory), &mut programs)?;
    }
    ensure!(!programs.is_empty(), "{} holds no FML programs", options.checkout.display());
    programs.sort();
    let tenter = options.tenter.find_or_build()?;

    let mut out = io::stdout();
    let (mut passed, mut failed) = (0, 0);
    for program in &programs {
        let name = program.strip_prefix(&options.checkout)?.display();
        // The repository holds an empty file in place of one benchmark's bytecode.
        if is_bytecode(program) && fs::metadata(program)?.len() == 0 {
            writeln!(out, "skipped {name}: the file is empty")?;
            continue;
        }
        let expected = match &options.reference {
            Some(reference) => reference_output(reference, program)?,
            None => marked_output(program)?,
        };
        for mode in JIT_MODES {
            let run = measure(&mut tenter.run_command(&["--jit", mode], program));
            match run.and_then(|run| run.expect_output(&expected)) {
                Ok(_) => passed += 1,
                Err(error) => {
                    failed += 1;
                    writeln!(out, "FAILED {name} with --jit {mode}: {error:#}")?;
                }
            }
        }
    }
    writeln!(out, "{passed} passed, {failed} failed")?;
    ensure!(failed == 0, "tenter does not pass the suite");
    Ok(())
}

/// A disabled test ends in `.disabled`, so its extension leaves it out.
pub fn collect_programs(directory: &Path, programs: &mut Vec<PathBuf>) -> Result<()> {
    let entries =
        fs::read_dir(directory).with_context(|| format!("cannot list {}", directory.display()))?;
    for entry in entries {
        let path = entry?.path();
        if path.is_dir() {
            collect_programs(&path, programs)?;
        } else if path.extension().is_some_and(|extension| extension == "fml" || extension == "bc")
        {
            programs.push(path);
        }
    }
    Ok(())
}

fn is_bytecode(program: &Path) -> bool {
    program.extension().is_some_and(|extension| extension == "bc")
}

fn reference_output(reference: &Path, program: &Path) -> Result<String> {
    let subcommand = if is_bytecode(program) { "execute" } else { "run" };
    let run = measure(Command::new(reference).arg(subcommand).arg(program));
    Ok(run.with_context(|| format!("the reference failed on {}", program.display()))?.stdout)
}

/// Source carries its own markers; those of bytecode are in the listing beside it.
fn marked_output(program: &Path) -> Result<String> {
    let path = if is_bytecode(program) { program.with_extension("bc.txt") } else { program.into() };
    let text =
        fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(marked_lines(&text))
}

fn marked_lines(text: &str) -> String {
    text.lines()
        .filter_map(|line| line.split_once(OUTPUT_MARKER))
        .flat_map(|(before, after)| [before.trim_end_matches(' '), after, "\n"])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markers_keep_blank_lines_and_the_spaces_after_them() {
        let source = "print(\"x\")\n  // >  a \n// > \n// -> not a marker\n// > b // > c";
        assert_eq!(marked_lines(source), " a \n\nb // > c\n");
    }
}

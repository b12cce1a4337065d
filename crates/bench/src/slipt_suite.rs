//! The `slipt-suite` subcommand: the programs and SLIP interpreters of mvdcamme/meta-tracing-JIT.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::measure::measure;
use crate::tenter::TenterOption;

/// The deterministic programs, with the values that the original gives on Racket 8.7.
const VALUES: [(&str, &str); 19] = [
    ("fac", "2432902008176640000"),
    ("fib", "55"),
    ("loop2", "550"),
    ("collatz", "5"),
    ("cpstak", "3"),
    ("mj09", "2"),
    ("nqueens", "2"),
    ("closed", "stop"),
    ("rotate", "\"hallo\""),
    ("blur", "#t"),
    ("churchnums", "#t"),
    ("regex", "#t"),
    ("sat", "#t"),
    ("eta", "#f"),
    ("kcfa2", "#f"),
    ("kcfa3", "#f"),
    ("rsa", "()"),
    ("pnpoly", "6"),
    ("towers-of-hanoi", "(3 3 3 3 3)"),
];
/// For these, the direct run gives the value.
const OTHERS: [&str; 5] = [
    "scheme2c",
    "nqueens 2",
    "rotate 2",
    "simple guard-trace merging",
    "trace-explosion not random",
];

#[derive(clap::Args)]
pub struct Options {
    /// A checkout of https://github.com/mvdcamme/meta-tracing-JIT
    #[arg(value_name = "DIR")]
    checkout: PathBuf,
    #[command(flatten)]
    tenter: TenterOption,
}

pub fn run(options: &Options) -> Result<()> {
    let (tenter, scratch) = (options.tenter.find_or_build()?, tempfile::tempdir()?);
    let folder =
        options.checkout.join("benchmarks").canonicalize().context("no benchmarks folder")?;
    // The interpreters load this file from the current folder.
    let guest = scratch.path().join("input_file.scm");
    let mut programs = vec![guest.clone()];
    for entry in fs::read_dir(folder.join("Slip interpreters"))? {
        programs.push(entry?.path());
    }
    let execute = |program: &Path, mode: &str| {
        let mut command = tenter.run_command(&["--lang", "slipt", "--jit", mode], program);
        measure(command.current_dir(scratch.path()))
    };
    let (mut passed, mut failed) = (0, 0);
    let with_values = VALUES.map(|(name, value)| (name, Some(value)));
    for (name, value) in with_values.into_iter().chain(OTHERS.map(|name| (name, None))) {
        fs::copy(folder.join(format!("{name}.scm")), &guest)
            .with_context(|| format!("cannot copy {name}"))?;
        let direct = execute(&guest, "off")?.stdout;
        let ending = value.or(direct.lines().last()).unwrap_or_default();
        for program in &programs {
            // SLIP and SLIPT evaluate operands in opposite orders, so what is printed before may differ.
            let expected = execute(program, "off")?.stdout;
            if !expected.trim_end().ends_with(ending) {
                println!("FAILED {name} in {}: it printed {expected:?}", program.display());
                failed += 1;
            }
            for mode in ["off", "on", "eager"] {
                match execute(program, mode).and_then(|run| run.expect_output(&expected)) {
                    Ok(_) => passed += 1,
                    Err(error) => {
                        println!(
                            "FAILED {name} in {} with the JIT {mode}: {error:#}",
                            program.display()
                        );
                        failed += 1;
                    }
                }
            }
        }
    }
    println!("{passed} passed, {failed} failed");
    ensure!(failed == 0, "{failed} runs failed");
    Ok(())
}

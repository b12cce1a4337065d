//! The `branches` subcommand: how much code a loop of independent random branches compiles to,
//! with merging on and off.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result};

use crate::measure::measure_with_input;
use crate::table::Table;
use crate::tenter::{Tenter, TenterOption, statistics, workspace_root};

const BRANCHES: [u32; 4] = [5, 10, 20, 30];
const TURNS: u32 = 200_000;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    tenter: TenterOption,
}

/// Park and Miller's generator.
fn next_seed(seed: u64) -> u64 {
    seed * 48271 % 2147483647
}

/// The program, which is both Scheme and SLIP, and what it prints.
fn program(branches: u32) -> (String, String) {
    let branch = |index: u32| {
        format!(
            "(set! seed (remainder (* seed 48271) 2147483647))
             (if (< seed 1073741824) (set! sum (+ sum {index})) (set! sum (- sum 1)))\n"
        )
    };
    let text = format!(
        "(begin (define (loop turn seed sum)
           (if (= turn {TURNS}) (write sum) (begin {} (loop (+ turn 1) seed sum))))
         (loop 0 1 0))",
        (1..=branches).map(branch).collect::<String>()
    );
    let seeds = std::iter::successors(Some(next_seed(1)), |&seed| Some(next_seed(seed)));
    let draws = (0..TURNS).flat_map(|_| 1..=branches).zip(seeds);
    let sum: i64 = draws.map(|(index, seed)| if seed < 1 << 30 { index.into() } else { -1 }).sum();
    (text, sum.to_string())
}

/// The numbers of traces and of kilobytes of code.
fn counts(
    tenter: &Tenter,
    options: &[&str],
    program: &Path,
    input: &Path,
    expected: &str,
) -> Result<String> {
    let mut command =
        tenter.run_command(&[&["--unpaced", "--stats=json"], options].concat(), program);
    let run = measure_with_input(&mut command, fs::File::open(input)?.into())?;
    let statistics = statistics(&run.expect_output(expected)?)?;
    let count = |key: &str| statistics[key].as_u64().with_context(|| format!("no {key}"));
    let traces = count("root_traces")? + count("side_traces")?;
    Ok(format!("{traces} ({} kB)", count("code_bytes")?.div_ceil(1000)))
}

pub fn run(options: &Options) -> Result<()> {
    let (tenter, scratch) = (options.tenter.find_or_build()?, tempfile::tempdir()?);
    let (file, slip) = (
        scratch.path().join("branches.scm"),
        workspace_root().join("examples/interpreters/slip.slipt"),
    );
    let header = ["branches", "Scheme", "without merging", "SLIP guest", "without merging"];
    let mut table = Table::new(header.map(String::from).into());
    for branches in BRANCHES {
        let (text, expected) = program(branches);
        fs::write(&file, text)?;
        let mut row = vec![branches.to_string()];
        for program in [&file, &slip] {
            for options in [&[][..], &["--without", "merging"]] {
                row.push(counts(&tenter, options, program, &file, &expected)?);
            }
        }
        table.push(row);
    }
    Ok(write!(io::stdout(), "{table}")?)
}

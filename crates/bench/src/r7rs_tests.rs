//! The `r7rs-tests` subcommand: chibi-scheme's R7RS conformance tests, run by tenter.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use crate::measure::measure;
use crate::tenter::TenterOption;

const TEST_LIBRARY: &str = include_str!("../scheme/chibi/test.sld");
const JIT_MODES: [&str; 2] = ["off", "eager"];
const REQUIRED_PERCENT: u32 = 99;

#[derive(clap::Args)]
pub struct Options {
    /// tests/r7rs-tests.scm of https://github.com/ashinn/chibi-scheme
    file: PathBuf,
    #[command(flatten)]
    tenter: TenterOption,
}

pub fn run(options: &Options) -> Result<()> {
    let tenter = options.tenter.find_or_build()?;
    // A program finds libraries in its own folder.
    let folder = tempfile::tempdir()?;
    let program = folder.path().join("r7rs-tests.scm");
    fs::copy(&options.file, &program)
        .with_context(|| format!("cannot read {}", options.file.display()))?;
    fs::create_dir(folder.path().join("chibi"))?;
    fs::write(folder.path().join("chibi/test.sld"), TEST_LIBRARY)?;

    let mut is_good_enough = true;
    for mode in JIT_MODES {
        let run = measure(tenter.run_command(&["--jit", mode], &program).current_dir(&folder))?;
        write!(io::stdout(), "--jit {mode}\n{}", run.stdout)?;
        let (passed, failed) = tally(&run.stdout).context("the tests did not run to their end")?;
        is_good_enough &= 100 * passed >= REQUIRED_PERCENT * (passed + failed);
    }
    ensure!(is_good_enough, "fewer than {REQUIRED_PERCENT}% of the tests pass");
    Ok(())
}

fn tally(output: &str) -> Option<(u32, u32)> {
    let (passed, failed) =
        output.lines().last()?.strip_suffix(" failed")?.split_once(" passed, ")?;
    Some((passed.parse().ok()?, failed.parse().ok()?))
}

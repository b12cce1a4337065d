//! The `roger-suite` subcommand: the Frame VM's own parse and run cases, run by tenter.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::spt::{self, Expectation};
use crate::tenter::{Tenter, TenterOption};

#[derive(clap::Args)]
pub struct Options {
    /// A checkout of https://github.com/MetaBorgCube/framevm
    #[arg(value_name = "DIR")]
    checkout: PathBuf,
    #[command(flatten)]
    tenter: TenterOption,
}

pub fn run(options: &Options) -> Result<()> {
    let (tenter, scratch) = (options.tenter.find_or_build()?, tempfile::tempdir()?);
    let (program, mut out, mut failed) = (scratch.path().join("case.rgr"), io::stdout(), 0);
    for folder in ["syntax", "interpreter"] {
        let (mut passed, mut total) = (0, 0);
        for file in files(&options.checkout.join("framevm.test/roger").join(folder))? {
            for case in spt::read(&file)? {
                fs::write(&program, &case.program)?;
                total += 1;
                match check(&tenter, &program, &case.expectation) {
                    Ok(()) => passed += 1,
                    Err(error) => {
                        writeln!(out, "FAILED {}, {}: {error:#}", file.display(), case.name)?
                    }
                }
            }
        }
        writeln!(out, "{folder}: {passed} of {total} cases passed")?;
        ensure!(total > 0, "the folder `{folder}` holds no cases");
        failed += total - passed;
    }
    ensure!(failed == 0, "tenter does not pass the suite");
    Ok(())
}

fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))?;
    let mut files = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "spt"));
    files.sort();
    Ok(files)
}

fn check(tenter: &Tenter, program: &Path, expectation: &Expectation) -> Result<()> {
    match expectation {
        Expectation::Output(expected) => ["off", "on", "eager"].into_iter().try_for_each(|mode| {
            let run = tenter.run_command(&["--jit", mode], program).output()?;
            let (stdout, stderr) = (String::from_utf8(run.stdout)?, String::from_utf8(run.stderr)?);
            let has_faulted = run.status.code() == Some(1) && stderr.starts_with("error: ");
            let output =
                if has_faulted { "FAIL" } else { stdout.strip_suffix('\n').unwrap_or(&stdout) };
            ensure!(has_faulted || stderr.is_empty(), "with --jit {mode}: {stderr}");
            ensure!(output == expected, "with --jit {mode}: {output:?}, not {expected:?} {stderr}");
            Ok(())
        }),
        // Many programs that parse then fault, so only the listing tells.
        Expectation::Parses | Expectation::DoesNotParse => {
            let run = tenter.run_command(&["--dump", "ast"], program).output()?;
            let stderr = String::from_utf8(run.stderr)?;
            let start = if *expectation == Expectation::Parses { "#init" } else { "error: " };
            ensure!(stderr.starts_with(start), "expected {expectation:?}, but got {stderr}");
            Ok(())
        }
        Expectation::Other(other) => bail!("cannot check `{other}`"),
    }
}

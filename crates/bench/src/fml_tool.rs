//! The `fml-tool` subcommand: `tenter fml` against the reference's own tool, byte for byte.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::fml_suite::collect_programs;
use crate::tenter::TenterOption;

#[derive(clap::Args)]
pub struct Options {
    /// A checkout of https://github.com/martin-t/FML
    #[arg(value_name = "DIR")]
    checkout: PathBuf,
    /// Its `fml` binary
    reference: PathBuf,
    #[command(flatten)]
    tenter: TenterOption,
}

/// Gives a tool's output for these words and this file.
type Tool<'a> = &'a dyn Fn(&[&str], &Path) -> Result<Vec<u8>>;

fn output(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} has failed");
    Ok(output.stdout)
}

pub fn run(options: &Options) -> Result<()> {
    let (tenter, mut programs) = (options.tenter.find_or_build()?, Vec::new());
    collect_programs(&options.checkout.join("tests"), &mut programs)?;
    programs.retain(|path| path.extension().is_some_and(|it| it == "fml"));
    ensure!(!programs.is_empty(), "{} holds no FML tests", options.checkout.display());
    let ours =
        |words: &[&str], file: &Path| output(tenter.command().arg("fml").args(words).arg(file));
    let theirs = |words: &[&str], file: &Path| {
        output(Command::new(&options.reference).args(words).arg(file))
    };
    let mut mended = 0;
    for program in &programs {
        mended += usize::from(
            !compare([&ours, &theirs], program).with_context(|| program.display().to_string())?,
        );
    }
    println!("{} passed, 0 failed\n{mended} differ only in added drops", programs.len());
    Ok(())
}

/// Returns whether the bytecode is the very same.
fn compare(tools: [Tool; 2], program: &Path) -> Result<bool> {
    let folder = tempfile::tempdir()?;
    let save = |name: &str, bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).map(|()| folder.path().join(name))
    };
    let same = |words: &[&str], file: &Path| {
        let ours = tools[0](words, file)?;
        ensure!(ours == tools[1](words, file)?, "{words:?} differs");
        Ok(ours)
    };
    same(&["parse"], program)?;
    let (expected, mut is_identical) = (same(&["run"], program)?, true);
    for format in ["json", "lisp", "yaml"] {
        let tree =
            save(&format!("tree.{format}"), &same(&["parse", "--format", format], program)?)?;
        let [ours, theirs] = tools.map(|tool| -> Result<_> {
            let bytes = tool(&["compile"], &tree)?;
            let file = save("code.bc", &bytes)?;
            ensure!(same(&["execute"], &file)? == expected, "the bytecode prints something else");
            Ok((bytes, without_drops(&String::from_utf8(same(&["disassemble"], &file)?)?)))
        });
        let (ours, theirs) = (ours?, theirs?);
        ensure!(
            ours.0 == theirs.0 || ours.0.len() > theirs.0.len() && ours.1 == theirs.1,
            "the bytecode differs"
        );
        is_identical &= ours.0 == theirs.0;
    }
    Ok(is_identical)
}

/// A listing's rows, without the addresses that a `drop` moves.
fn without_drops(listing: &str) -> Vec<String> {
    let rows = listing.lines().map(|line| line.split_once(": ").map_or(line, |(_, row)| row));
    let trim = |row: &str| {
        row.rsplit_once(' ')
            .filter(|_| row.starts_with("method "))
            .map_or(row, |(start, _)| start)
            .to_owned()
    };
    rows.filter(|&row| row != "drop").map(trim).collect()
}

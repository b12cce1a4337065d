//! The `tiger-suite` and `mini-scheme-suite` subcommands: the tests of the Frame VM thesis's two
//! languages, run on the language folders that tenter bundles.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::comparison::compare;
use crate::spt::{self, Case, Expectation};
use crate::table::Table;
use crate::tenter::{Tenter, TenterOption};

/// The cases that expect what Appel's definition rules out, each with his rule.
const AGAINST_APPEL: [(&str, &str); 3] = [
    ("And 4", "`a & b` is `if a then b else 0`"),
    ("Two fields flipped instanciation", "fields come in their declared order"),
    ("record field declaration and initialization", "fields come in their declared order"),
];
const THESIS_BENCHMARKS: [&str; 5] = ["list", "permute", "queens2", "sieve", "towers"];
const BENCHMARK_RUNS: NonZeroUsize = NonZeroUsize::new(11).unwrap();

#[derive(clap::Args)]
pub struct Options {
    /// A checkout of the repository
    #[arg(value_name = "DIR")]
    checkout: PathBuf,
    #[command(flatten)]
    tenter: TenterOption,
}

pub fn tiger(options: &Options) -> Result<()> {
    let tenter = options.tenter.find_or_build()?;
    let suite = Suite { tenter: &tenter, language: "tiger", excused: &AGAINST_APPEL };
    suite.run(&options.checkout, "org.metaborg.lang.tiger.test")?;

    let folder = options.checkout.join("org.metaborg.lang.tiger.example/microbenchmarks");
    let mut table = Table::new(["benchmark", "whole process, ms"].map(String::from).into());
    for name in THESIS_BENCHMARKS {
        let command = tenter.run_command(&[], &folder.join(name).with_extension("tig"));
        let time = compare(&mut [command], "", BENCHMARK_RUNS)?[0].time;
        table.push(vec![name.to_owned(), format!("{:.1}", time.as_secs_f64() * 1e3)]);
    }
    Ok(write!(io::stdout(), "\n{table}")?)
}

pub fn mini_scheme(options: &Options) -> Result<()> {
    let tenter = options.tenter.find_or_build()?;
    Suite { tenter: &tenter, language: "mini-scheme", excused: &[] }
        .run(&options.checkout, "scheme.test")
}

struct Suite<'a> {
    tenter: &'a Tenter,
    language: &'a str,
    excused: &'a [(&'a str, &'a str)],
}

impl Suite<'_> {
    fn run(&self, checkout: &Path, tests: &str) -> Result<()> {
        let (scratch, mut out) = (tempfile::tempdir()?, io::stdout());
        let program = scratch.path().join("case");
        // For each kind of case, how many passed and how many there are.
        let mut counts = BTreeMap::<&str, (usize, usize)>::new();
        let mut failed = 0;
        let mut record = |kind, name: &str, outcome: Result<()>| {
            let (passed, total) = counts.entry(kind).or_default();
            *total += 1;
            match (outcome, self.excused.iter().find(|excused| excused.0 == name)) {
                (Ok(()), _) => *passed += 1,
                (Err(_), Some((_, rule))) => writeln!(out, "differs: {name}, because {rule}")?,
                (Err(error), None) => {
                    failed += 1;
                    writeln!(out, "FAILED {name}: {error:#}")?;
                }
            }
            io::Result::Ok(())
        };
        for file in find(&checkout.join(tests), "spt")? {
            for case in spt::read(&file)? {
                fs::write(&program, &case.program)?;
                let (mut kind, outcome) = self.check(&program, &case);
                if kind == REJECTED && file.ends_with("appel.spt") {
                    kind = "Appel's faulty programs";
                }
                record(kind, &case.name, outcome)?;
            }
        }
        for file in find(checkout, "dnx")? {
            let run = self.tenter.check_command(&file).output()?;
            let fault = || anyhow::anyhow!("{}", String::from_utf8_lossy(&run.stderr));
            let outcome = run.status.success().then_some(()).ok_or_else(fault);
            record(".dnx files that parse", &file.display().to_string(), outcome)?;
        }
        for (kind, (passed, total)) in &counts {
            writeln!(io::stdout(), "{kind}: {passed} of {total}")?;
        }
        ensure!(counts.contains_key(RUNS), "{} holds no cases", checkout.display());
        ensure!(failed == 0, "tenter does not pass the suite");
        Ok(())
    }

    fn check(&self, program: &Path, case: &Case) -> (&'static str, Result<()>) {
        let reaches = |stage| self.reaches(stage, program);
        let require = |holds: Result<bool>, otherwise: &str| {
            holds.and_then(|holds| holds.then_some(()).context(otherwise.to_owned()))
        };
        let accepted = |stage| (ACCEPTED, require(reaches(stage), "it is rejected"));
        match &case.expectation {
            Expectation::Output(expected) => (RUNS, self.prints(program, expected)),
            Expectation::Parses => accepted("ast"),
            Expectation::Other(other) if other.starts_with("parse to") => accepted("ast"),
            Expectation::Other(other) if other == "analysis succeeds" => accepted("scopes"),
            Expectation::DoesNotParse => {
                (REJECTED, require(reaches("ast").map(|it| !it), "it parses"))
            }
            // The others count the errors of the original checker.
            Expectation::Other(_) => {
                let only_parses =
                    reaches("ast").and_then(|parses| Ok(parses && !reaches("scopes")?));
                (REJECTED, require(only_parses, "the scope rules do not reject it"))
            }
        }
    }

    /// Whether the program gets as far as this stage. If not, the error must name a place in it.
    fn reaches(&self, stage: &str, program: &Path) -> Result<bool> {
        let options = ["--lang", self.language, "--dump", stage];
        let run = self.tenter.run_command(&options, program).output()?;
        let stderr = String::from_utf8(run.stderr)?;
        let is_rejected = stderr.starts_with("error: ");
        let is_located = stderr.contains(&format!("--> {}:", program.display()));
        ensure!(!is_rejected || is_located && run.status.code() == Some(1), "{stderr}");
        Ok(!is_rejected)
    }

    fn prints(&self, program: &Path, expected: &str) -> Result<()> {
        for mode in ["off", "on", "eager"] {
            let options = ["--lang", self.language, "--print-result", "--jit", mode];
            let run = self.tenter.run_command(&options, program).output()?;
            let (stdout, stderr) = (String::from_utf8(run.stdout)?, String::from_utf8(run.stderr)?);
            let output = stdout.strip_suffix('\n').unwrap_or(&stdout);
            ensure!(run.status.success(), "with --jit {mode}: {stderr}");
            ensure!(output == expected, "with --jit {mode}: {output:?}, not {expected:?}");
        }
        Ok(())
    }
}

const RUNS: &str = "run cases";
const ACCEPTED: &str = "other programs to accept";
const REJECTED: &str = "other programs to reject";

/// The files with this extension in and under `root`, in order.
fn find(root: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let (mut files, mut folders) = (Vec::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        for entry in
            fs::read_dir(&folder).with_context(|| format!("cannot list {}", folder.display()))?
        {
            let entry = entry?;
            if entry.file_type()?.is_dir() {
                folders.push(entry.path());
            } else if entry.path().extension().is_some_and(|own| own == extension) {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}

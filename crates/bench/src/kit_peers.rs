//! The `prolog` and `rust` subcommands: two language folders beside SWI-Prolog and `rustc`.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::comparison::{Score, compare, geometric_mean};
use crate::measure::measure;
use crate::table::Table;
use crate::tenter::{Tenter, TenterOption, workspace_root};

const START_UP: &str = "hello";

#[derive(clap::Args)]
pub struct Options {
    /// The workloads to time [default: all, after checking the language's examples]
    workloads: Vec<String>,
    /// How many times each implementation runs each workload
    #[arg(long, default_value = "5")]
    runs: NonZeroUsize,
    #[command(flatten)]
    tenter: TenterOption,
}

#[derive(Clone, Copy)]
enum Build {
    /// With overflow checks, in Rust.
    Plain,
    Optimised,
}

#[derive(Clone, Copy)]
pub struct Peer {
    name: &'static str,
    language: &'static str,
    extension: &'static str,
    /// Gives the command that runs the program. It may leave files in the folder.
    prepare: fn(program: &Path, Build, scratch: &Path) -> Result<Command>,
}

impl Peer {
    pub const PROLOG: Peer =
        Peer { name: "swipl -O", language: "prolog", extension: "pl", prepare: swipl };
    pub const RUST: Peer =
        Peer { name: "rustc -O", language: "rust", extension: "rs", prepare: rustc };

    fn programs(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
        let mut programs: Vec<PathBuf> = entries.collect::<Result<_>>()?;
        programs.retain(|path| path.extension().is_some_and(|own| own == self.extension));
        programs.sort();
        Ok(programs)
    }
}

impl Build {
    fn flag(self) -> Option<&'static str> {
        matches!(self, Build::Optimised).then_some("-O")
    }
}

fn swipl(program: &Path, build: Build, _: &Path) -> Result<Command> {
    let mut command = Command::new("swipl");
    command.args(build.flag()).args(["-q", "-g", "halt"]).arg(program);
    Ok(command)
}

fn rustc(program: &Path, build: Build, scratch: &Path) -> Result<Command> {
    let (mut compiler, executable) = (Command::new("rustc"), scratch.join("program"));
    compiler.args(build.flag()).args(["--edition", "2021", "-o"]).arg(&executable).arg(program);
    measure(&mut compiler)?;
    Ok(Command::new(executable))
}

pub fn run(peer: Peer, options: &Options) -> Result<()> {
    let (tenter, scratch) = (options.tenter.find_or_build()?, tempfile::tempdir()?);
    let folder = workspace_root().join("benchmarks").join(peer.language);
    let path = |name: &str| folder.join(name).with_extension(peer.extension);
    let mut workloads: Vec<PathBuf> = options.workloads.iter().map(|name| path(name)).collect();
    if workloads.is_empty() {
        check_examples(peer, &tenter, scratch.path())?;
        workloads = peer.programs(&folder)?;
        workloads.retain(|workload| *workload != path(START_UP));
    }
    let time = |program: &PathBuf| {
        time(peer, &tenter, program, scratch.path(), options.runs)
            .with_context(|| program.display().to_string())
    };
    let header = ["workload", "tenter ms", "peer ms", "ratio", "tenter MB", "peer MB"];
    let mut table = Table::new(header.map(|title| title.replace("peer", peer.name)).into());
    let mut ratios = Vec::new();
    for program in &workloads {
        let [ours, theirs] = time(program)?;
        ratios.push(ours.ratio_to(theirs));
        let name = program.file_stem().unwrap_or_default().to_string_lossy();
        table.push(ours.row_beside(&name, theirs));
    }
    let mean = format!("{:.2}", geometric_mean(&ratios));
    table.push(["**geometric mean**", "", "", &mean].map(String::from).into());
    let [ours, theirs] = time(&path(START_UP))?;
    table.push(ours.row_beside("start-up", theirs));
    print!("{table}");
    Ok(())
}

fn check_examples(peer: Peer, tenter: &Tenter, scratch: &Path) -> Result<()> {
    let folder = workspace_root().join("crates/kit/languages").join(peer.language);
    let programs = peer.programs(&folder.join("examples"))?;
    for program in &programs {
        let expected = fs::read(program.with_extension("out"))?;
        let ours = tenter.run_command(&["--lang", peer.language], program);
        for mut command in [ours, (peer.prepare)(program, Build::Plain, scratch)?] {
            let run = command.output().with_context(|| format!("cannot run {command:?}"))?;
            let should_fail = program.with_extension("err").exists();
            ensure!(run.stdout == expected, "{command:?} does not print its .out file");
            ensure!(run.status.success() != should_fail, "{command:?} ends with {}", run.status);
        }
    }
    println!("{} examples give the same output in both\n", programs.len());
    Ok(())
}

fn time(
    peer: Peer,
    tenter: &Tenter,
    program: &Path,
    scratch: &Path,
    runs: NonZeroUsize,
) -> Result<[Score; 2]> {
    let mut theirs = (peer.prepare)(program, Build::Optimised, scratch)?;
    let expected = measure(&mut theirs)?.stdout;
    ensure!(!expected.is_empty(), "{} prints nothing", peer.name);
    let scores = compare(&mut [tenter.run_command(&[], program), theirs], &expected, runs)?;
    Ok([scores[0], scores[1]])
}

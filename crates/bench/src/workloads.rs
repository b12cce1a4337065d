//! The `fml` and `tiger` subcommands: the programs in `benchmarks/` against their twins.

use std::fs;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::comparison::compare;
use crate::report::{self, Row};
use crate::tenter::{Tenter, TenterOption, workspace_root};

/// The program that measures start-up. It is too short to count as a workload.
const HELLO: &str = "hello";
const START_UP_RUNS: NonZeroUsize = NonZeroUsize::new(51).unwrap();

#[derive(clap::Args)]
pub struct Options {
    /// The workloads to run [default: all]
    names: Vec<String>,
    /// How many timed runs each median is taken from
    #[arg(long, value_name = "N", default_value = "5")]
    runs: NonZeroUsize,
    /// The implementations to compare with
    #[arg(long, value_delimiter = ',', default_value = "luajit,node")]
    peers: Vec<Peer>,
    #[command(flatten)]
    tenter: TenterOption,
}

/// A folder of `benchmarks/`.
#[derive(Clone, Copy)]
pub struct Language {
    folder: &'static str,
    extension: &'static str,
}

impl Language {
    pub const FML: Language = Language { folder: "fml", extension: "fml" };
    pub const TIGER: Language = Language { folder: "tiger", extension: "tig" };
    const LUA: Language = Language { folder: "lua", extension: "lua" };
    const JAVASCRIPT: Language = Language { folder: "js", extension: "js" };

    fn directory(self) -> PathBuf {
        workspace_root().join("benchmarks").join(self.folder)
    }

    fn program(self, workload: &str) -> PathBuf {
        self.directory().join(workload).with_extension(self.extension)
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Peer {
    Luajit,
    Node,
}

impl Peer {
    fn executable(self) -> &'static str {
        match self {
            Self::Luajit => "luajit",
            Self::Node => "node",
        }
    }

    fn is_installed(self) -> bool {
        Command::new(self.executable()).arg("-v").output().is_ok_and(|run| run.status.success())
    }

    fn run_command(self, workload: &str) -> Command {
        let language = match self {
            Self::Luajit => Language::LUA,
            Self::Node => Language::JAVASCRIPT,
        };
        let mut command = Command::new(self.executable());
        command.arg(language.program(workload));
        command
    }
}

pub fn run(language: Language, options: &Options) -> Result<()> {
    let workloads = select_workloads(language, &options.names)?;
    let tenter = options.tenter.find_or_build()?;
    let (peers, missing): (Vec<Peer>, Vec<Peer>) =
        options.peers.iter().partition(|peer| peer.is_installed());
    for peer in missing {
        eprintln!("skipping {}: it is not installed", peer.executable());
    }

    let mut rows = Vec::new();
    for (done, workload) in workloads.iter().enumerate() {
        eprintln!("[{}/{}] {workload}", done + 1, workloads.len());
        let row = time_workload(&tenter, language, &peers, workload, options.runs)?;
        let shares = tenter
            .time_shares(&language.program(workload), &expected_output(workload)?)
            .with_context(|| format!("{workload} with --stats=json"))?;
        rows.push(Row { shares: Some(shares), ..row });
    }
    let hello = time_workload(&tenter, language, &peers, HELLO, START_UP_RUNS)?;
    let start_up = Row { workload: "start-up".to_owned(), ..hello };

    let peer_names: Vec<&str> = peers.iter().map(|peer| peer.executable()).collect();
    Ok(write!(io::stdout(), "{}", report::table(&peer_names, &rows, &start_up))?)
}

fn time_workload(
    tenter: &Tenter,
    language: Language,
    peers: &[Peer],
    name: &str,
    runs: NonZeroUsize,
) -> Result<Row> {
    let mut commands = vec![tenter.run_command(&[], &language.program(name))];
    commands.extend(peers.iter().map(|peer| peer.run_command(name)));
    let mut scores = compare(&mut commands, &expected_output(name)?, runs)?;
    Ok(Row { workload: name.to_owned(), tenter: scores.remove(0), peers: scores, shares: None })
}

fn select_workloads(language: Language, requested: &[String]) -> Result<Vec<String>> {
    let directory = language.directory();
    let entries =
        fs::read_dir(&directory).with_context(|| format!("cannot list {}", directory.display()))?;
    let (mut known, suffix) = (Vec::new(), format!(".{}", language.extension));
    for entry in entries {
        match entry?.file_name().to_string_lossy().strip_suffix(&suffix) {
            Some(HELLO) | None => {}
            Some(name) => known.push(name.to_owned()),
        }
    }
    ensure!(!known.is_empty(), "{} holds no workloads", directory.display());
    known.sort();
    if let Some(unknown) = requested.iter().find(|name| !known.contains(name)) {
        bail!("no workload is named {unknown}; there are {}", known.join(", "));
    }
    Ok(if requested.is_empty() { known } else { requested.to_vec() })
}

fn expected_output(workload: &str) -> Result<String> {
    let path = workspace_root().join(format!("benchmarks/expected/{workload}.txt"));
    fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))
}

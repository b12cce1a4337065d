//! The `lua` subcommand: the same Lua files on tenter, LuaJIT and Lua 5.4.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use clap::ValueEnum;

use crate::comparison::{Score, compare, geometric_mean};
use crate::measure::measure;
use crate::table::Table;
use crate::tenter::{Tenter, TenterOption, workspace_root};

const LUAJIT: &str = "luajit";
const REFERENCE: &str = "lua5.4";

/// Each with the size that it runs at. The suite knows the answers for only some sizes.
const ARE_WE_FAST_YET: [(&str, u32); 14] = [
    ("DeltaBlue", 12000),
    ("Richards", 100),
    ("Json", 100),
    ("CD", 250),
    ("Havlak", 1500),
    ("Bounce", 1500),
    ("List", 1500),
    ("Mandelbrot", 750),
    ("NBody", 250000),
    ("Permute", 1000),
    ("Queens", 1000),
    ("Sieve", 3000),
    ("Storage", 1000),
    ("Towers", 600),
];

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Group {
    Hello,
    /// The twins of the other languages' workloads
    Twins,
    /// Workloads that lean on the standard library
    Library,
    /// Needs --awfy
    Awfy,
    /// Needs --teal
    Teal,
}

#[derive(clap::Args)]
pub struct Options {
    #[arg(default_values = ["hello", "twins", "library"])]
    groups: Vec<Group>,
    /// A checkout of smarr/are-we-fast-yet
    #[arg(long, value_name = "DIR")]
    awfy: Option<PathBuf>,
    /// A checkout of teal-language/tl
    #[arg(long, value_name = "DIR")]
    teal: Option<PathBuf>,
    /// Turn tenter's JIT off, and compare with Lua 5.4 alone
    #[arg(long)]
    interpreted: bool,
    /// How many times each implementation runs each workload
    #[arg(long, default_value = "5")]
    runs: NonZeroUsize,
    #[command(flatten)]
    tenter: TenterOption,
}

struct Workload {
    name: String,
    folder: PathBuf,
    script: PathBuf,
    arguments: Vec<String>,
}

impl Workload {
    fn of_file(script: PathBuf) -> Workload {
        let folder = workspace_root().join("benchmarks");
        let name = script.strip_prefix(&folder).unwrap_or(&script).with_extension("");
        Workload { name: name.display().to_string(), folder, script, arguments: Vec::new() }
    }

    /// `driver` is in this crate's `lua/`, and runs in the checkout.
    fn outside(name: String, folder: PathBuf, driver: &str, arguments: Vec<String>) -> Workload {
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("lua").join(driver);
        Workload { name, folder, script, arguments }
    }

    /// For all but LuaJIT, `lua54/` replaces the files of `lua/` that use its `bit` library.
    fn standard_script(&self) -> PathBuf {
        let name = self.name.strip_prefix("lua/");
        let other = name.map(|name| self.folder.join("lua54").join(name).with_extension("lua"));
        other.filter(|other| other.exists()).unwrap_or_else(|| self.script.clone())
    }

    fn peer_command(&self, peer: &str) -> Command {
        let mut command = Command::new(peer);
        command.arg(if peer == LUAJIT { self.script.clone() } else { self.standard_script() });
        self.complete(command)
    }

    fn complete(&self, mut command: Command) -> Command {
        command.args(&self.arguments).current_dir(&self.folder);
        command
    }
}

fn files_in(folders: &[&str]) -> Result<Vec<Workload>> {
    let mut paths = Vec::new();
    for folder in folders {
        for entry in fs::read_dir(workspace_root().join("benchmarks").join(folder))? {
            paths.push(entry?.path());
        }
    }
    paths.retain(|it| it.extension().is_some_and(|it| it == "lua") && !it.ends_with("hello.lua"));
    paths.sort();
    Ok(paths.into_iter().map(Workload::of_file).collect())
}

fn workloads(group: Group, options: &Options) -> Result<Vec<Workload>> {
    match group {
        Group::Hello => {
            Ok(vec![Workload::of_file(workspace_root().join("benchmarks/lua/hello.lua"))])
        }
        Group::Twins => files_in(&["lua", "everyday", "sprig"]),
        Group::Library => files_in(&["lua-library"]),
        Group::Awfy => {
            let folder = options.awfy.as_ref().context("give --awfy")?.join("benchmarks/Lua");
            let workload = |(name, size): (&str, u32)| {
                let arguments = vec![name.to_owned(), "1".to_owned(), size.to_string()];
                Workload::outside(name.to_owned(), folder.clone(), "awfy.lua", arguments)
            };
            Ok(ARE_WE_FAST_YET.map(workload).into())
        }
        Group::Teal => {
            let folder = options.teal.as_ref().context("give --teal")?;
            let workload = |times: &str| {
                let arguments = vec![times.to_owned()];
                Workload::outside(format!("Teal × {times}"), folder.clone(), "teal.lua", arguments)
            };
            Ok(["1", "20"].map(workload).into())
        }
    }
}

pub fn run(options: &Options) -> Result<()> {
    let tenter = options.tenter.find_or_build()?;
    for &group in &options.groups {
        let peers: &[&str] = match group {
            _ if options.interpreted => &[REFERENCE],
            Group::Twins | Group::Awfy => &[LUAJIT],
            Group::Hello | Group::Library | Group::Teal => &[LUAJIT, REFERENCE],
        };
        let mut header = ["workload", "ms", "MB"].map(String::from).to_vec();
        header.extend(peers.iter().flat_map(|it| [format!("÷ {it}"), format!("{it} MB")]));
        let (mut table, mut ratios) = (Table::new(header), vec![Vec::new(); peers.len()]);
        for workload in workloads(group, options)? {
            let scores = time(&tenter, &workload, peers, options).context(workload.name.clone())?;
            let mut row = vec![workload.name, scores[0].milliseconds(), megabytes(scores[0])];
            for (ratios, &peer) in ratios.iter_mut().zip(&scores[1..]) {
                ratios.push(scores[0].ratio_to(peer));
                row.extend([format!("{:.2}", scores[0].ratio_to(peer)), megabytes(peer)]);
            }
            table.push(row);
        }
        if !matches!(group, Group::Hello | Group::Teal) {
            let mut row = ["**geometric mean**", "", ""].map(String::from).to_vec();
            let mean = |it: &Vec<f64>| [format!("{:.2}", geometric_mean(it)), String::new()];
            row.extend(ratios.iter().flat_map(mean));
            table.push(row);
        }
        println!("{table}");
    }
    Ok(())
}

fn megabytes(score: Score) -> String {
    format!("{:.0}", score.peak_bytes as f64 / 1e6)
}

/// Every run must print what the last peer prints.
fn time(
    tenter: &Tenter,
    workload: &Workload,
    peers: &[&str],
    options: &Options,
) -> Result<Vec<Score>> {
    let jit = ["--jit", if options.interpreted { "off" } else { "on" }];
    let mut commands =
        vec![workload.complete(tenter.run_command(&jit, &workload.standard_script()))];
    commands.extend(peers.iter().map(|peer| workload.peer_command(peer)));
    let expected = measure(&mut commands[peers.len()])?.stdout;
    compare(&mut commands, &expected, options.runs)
}

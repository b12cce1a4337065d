//! The `workloads` subcommand: the programs in `benchmarks/` against their twins.

mod chart;
mod report;
mod runner;

pub use runner::with_fewer_repeats;

use std::fs;
use std::io::{self, Write};
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::comparison::compare;
use crate::measure::measure;
use crate::tenter::{Tenter, TenterOption, workspace_root};
use report::{Results, Row};
use runner::Runner;

/// The program that measures start-up. It is too short to count as a workload.
const HELLO: &str = "hello";
const START_UP_RUNS: NonZeroUsize = NonZeroUsize::new(21).unwrap();

#[derive(clap::Args)]
pub struct Options {
    /// The workloads to run [default: all]
    names: Vec<String>,
    /// How many timed runs each median is taken from
    #[arg(long, value_name = "N", default_value = "5")]
    runs: NonZeroUsize,
    /// The implementations that take part
    #[arg(long, value_delimiter = ',', default_value = "fml,tiger,luajit,node,pypy,c")]
    with: Vec<Runner>,
    /// Divide each workload's repeats by this. All must then print what the first one does
    #[arg(long, value_name = "N", default_value = "1")]
    scale: NonZeroU32,
    /// Draw the times as an SVG file, relative to the first peer
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    #[command(flatten)]
    tenter: TenterOption,
}

pub fn run(options: &Options) -> Result<()> {
    let (workloads, tenter) = (select_workloads(&options.names)?, options.tenter.find_or_build()?);
    let (runners, missing): (Vec<Runner>, Vec<Runner>) =
        options.with.iter().partition(|runner| runner.is_installed());
    missing.iter().for_each(|peer| eprintln!("skipping {}: it is not installed", peer.name()));
    let time = |name: &str, runs: NonZeroUsize| {
        eprintln!("{name}");
        time_workload(&tenter, &runners, name, options.scale, runs).context(name.to_owned())
    };
    let rows = workloads.iter().map(|name| time(name, options.runs)).collect::<Result<_>>()?;
    let start_up = Row { workload: "start-up".to_owned(), ..time(HELLO, START_UP_RUNS)? };
    let results = Results { runners, rows, start_up };
    writeln!(io::stdout(), "{}\n{}\n{}", results.times(), results.ratios(), results.costs())?;
    options.chart.as_ref().map_or(Ok(()), |path| chart::draw(&results, path))
}

fn time_workload(
    tenter: &Tenter,
    runners: &[Runner],
    name: &str,
    scale: NonZeroU32,
    runs: NonZeroUsize,
) -> Result<Row> {
    let scratch = tempfile::tempdir()?;
    let (present, sources): (Vec<Runner>, Vec<PathBuf>) =
        runners.iter().filter_map(|&runner| Some((runner, runner.source(name)?))).unzip();
    let prepare = |(runner, source): (&Runner, &PathBuf)| {
        runner.prepare(tenter, source, scale, scratch.path())
    };
    let mut commands: Vec<Command> =
        present.iter().zip(&sources).map(prepare).collect::<Result<_>>()?;
    let expected = match commands.first_mut() {
        Some(first) if scale.get() > 1 => measure(first)?.stdout,
        _ => fs::read_to_string(workspace_root().join(format!("benchmarks/expected/{name}.txt")))?,
    };
    let scores = present.iter().copied().zip(compare(&mut commands, &expected, runs)?).collect();
    let ours = present.iter().zip(&commands).filter(|(runner, _)| runner.is_tenter());
    let costs = ours.map(|(&runner, command)| Ok((runner, tenter.costs(command, &expected)?)));
    Ok(Row { workload: name.to_owned(), scores, costs: costs.collect::<Result<_>>()? })
}

fn select_workloads(requested: &[String]) -> Result<Vec<String>> {
    let mut known = Vec::new();
    for entry in fs::read_dir(workspace_root().join("benchmarks/expected"))? {
        let name = entry?.file_name().to_string_lossy().trim_end_matches(".txt").to_owned();
        known.extend((name != HELLO).then_some(name));
    }
    known.sort();
    if let Some(unknown) = requested.iter().find(|name| !known.contains(name)) {
        bail!("no workload is named {unknown}; there are {}", known.join(", "));
    }
    Ok(if requested.is_empty() { known } else { requested.to_vec() })
}

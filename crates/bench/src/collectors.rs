//! The `collectors` subcommand: time, longest pause and memory under each collector.

use std::fs;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::comparison::{compare, median};
use crate::measure::measure;
use crate::table::Table;
use crate::tenter::{TenterOption, statistics, workspace_root};

pub const COLLECTORS: [&str; 3] = ["generational", "mark-compact", "semispace"];

#[derive(clap::Args)]
pub struct Options {
    /// The FML workloads to run
    #[arg(default_values = ["binary_trees", "search_tree", "json", "sieve"])]
    names: Vec<String>,
    /// How many runs each median is taken from
    #[arg(long, value_name = "N", default_value = "5")]
    runs: NonZeroUsize,
    #[command(flatten)]
    tenter: TenterOption,
}

pub fn run(options: &Options) -> Result<()> {
    let (tenter, folder) = (options.tenter.find_or_build()?, workspace_root().join("benchmarks"));
    let header =
        ["workload", "collector", "total ms", "collecting ms", "longest pause ms", "peak MB"];
    let mut table = Table::new(header.map(String::from).into());
    for name in &options.names {
        let program = folder.join(format!("fml/{name}.fml"));
        let expected = fs::read_to_string(folder.join(format!("expected/{name}.txt")));
        let expected = expected.with_context(|| format!("no workload is named {name}"))?;
        let mut commands = COLLECTORS.map(|it| tenter.run_command(&["--gc", it], &program));
        for (collector, score) in
            COLLECTORS.into_iter().zip(compare(&mut commands, &expected, options.runs)?)
        {
            let mut command = tenter.run_command(&["--gc", collector, "--stats=json"], &program);
            let reports = (0..options.runs.get())
                .map(|_| statistics(&measure(&mut command)?.expect_output(&expected)?));
            let reports = reports.collect::<Result<Vec<_>>>()?;
            let time = |key: &str| {
                let seconds =
                    reports.iter().map(|report| report[key].as_f64().map(Duration::from_secs_f64));
                seconds.collect::<Option<_>>().map(median).with_context(|| format!("no {key}"))
            };
            let times = [score.time, time("collecting_seconds")?, time("longest_pause_seconds")?];
            let figures = times
                .map(|time| time.as_secs_f64() * 1e3)
                .into_iter()
                .chain([score.peak_bytes as f64 / 1e6]);
            table.push(
                [name.clone(), collector.to_owned()]
                    .into_iter()
                    .chain(figures.map(|it| format!("{it:.1}")))
                    .collect(),
            );
        }
    }
    Ok(write!(io::stdout(), "{table}")?)
}

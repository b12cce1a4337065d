//! The `everyday` subcommand: tables, texts and float arrays in Scheme, beside LuaJIT.

use std::num::NonZeroUsize;

use anyhow::Result;

use crate::comparison::geometric_mean;
use crate::table::Table;
use crate::tenter::TenterOption;
use crate::twins::{LUAJIT, compare_twins};

const WORKLOADS: [&str; 6] =
    ["word_count", "graph_search", "split_text", "sort_records", "memoise", "float_array"];

#[derive(clap::Args)]
pub struct Options {
    /// The workloads to time
    #[arg(value_parser = WORKLOADS, default_values = WORKLOADS)]
    workloads: Vec<String>,
    /// How many times each implementation runs each workload
    #[arg(long, default_value = "5")]
    runs: NonZeroUsize,
    #[command(flatten)]
    tenter: TenterOption,
}

pub fn run(options: &Options) -> Result<()> {
    let tenter = options.tenter.find_or_build()?;
    let header = ["workload", "Scheme ms", "LuaJIT ms", "ratio", "Scheme MB", "LuaJIT MB"];
    let (mut table, mut ratios) = (Table::new(header.map(String::from).into()), Vec::new());
    for name in &options.workloads {
        let program = format!("everyday/{name}.scm");
        let scores = compare_twins(&tenter, &program, &[LUAJIT], options.runs)?;
        ratios.push(scores[0].ratio_to(scores[1]));
        table.push(scores[0].row_beside(name, scores[1]));
    }
    let mean = format!("{:.2}", geometric_mean(&ratios));
    table.push(["**geometric mean**", "", "", &mean].map(String::from).into());
    print!("{table}");
    Ok(())
}

//! The `sprig` subcommand: programs in Sprig, beside LuaJIT and PyPy.

use std::num::NonZeroUsize;

use anyhow::Result;

use crate::comparison::{Score, geometric_mean};
use crate::table::Table;
use crate::tenter::TenterOption;
use crate::twins::{LUAJIT, PYPY, compare_twins};

/// It times one operation, so it is left out of the means. It has no twin for PyPy.
const SWITCHES: &str = "switches";
const WORKLOADS: [&str; 11] = [
    "scheduler",
    "constraints",
    "json",
    "nbody",
    "binary_trees",
    "closures",
    "generators",
    "words",
    "exceptions",
    "arrays",
    SWITCHES,
];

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
    let header = ["workload", "Sprig ms", "LuaJIT ms", "PyPy ms", "÷ LuaJIT", "÷ PyPy"];
    let mut table = Table::new(header.map(String::from).into());
    let mut ratios = [Vec::new(), Vec::new()];
    for name in options.workloads.iter().filter(|name| *name != SWITCHES) {
        let scores = compare_twins(&tenter, &program(name), &[LUAJIT, PYPY], options.runs)?;
        for (ratios, &peer) in ratios.iter_mut().zip(&scores[1..]) {
            ratios.push(scores[0].ratio_to(peer));
        }
        table.push(row(name, &scores));
    }
    if !ratios[0].is_empty() {
        let [luajit, pypy] = ratios.map(|ratios| format!("{:.2}", geometric_mean(&ratios)));
        table.push(["**geometric mean**", "", "", "", &luajit, &pypy].map(String::from).into());
    }
    if options.workloads.iter().any(|name| name == SWITCHES) {
        let scores = compare_twins(&tenter, &program(SWITCHES), &[LUAJIT], options.runs)?;
        table.push(row(SWITCHES, &scores));
    }
    print!("{table}");
    Ok(())
}

fn program(name: &str) -> String {
    format!("sprig/{name}.sprig")
}

/// A peer with no score has empty cells.
fn row(name: &str, scores: &[Score]) -> Vec<String> {
    let time = |index: usize| scores.get(index).map(|score| score.milliseconds());
    let ratio =
        |index: usize| scores.get(index).map(|&peer| format!("{:.2}", scores[0].ratio_to(peer)));
    let cells = [Some(name.to_owned()), time(0), time(1), time(2), ratio(1), ratio(2)];
    cells.map(Option::unwrap_or_default).into()
}

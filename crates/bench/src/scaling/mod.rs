//! The `scaling` subcommand: time and memory at a usual size, and at ten times that.

pub mod programs;

use std::fs;
use std::io::{self, Write};
use std::num::NonZeroUsize;

use anyhow::{Result, ensure};

use crate::collectors::COLLECTORS;
use crate::comparison::{Score, compare};
use crate::table::Table;
use crate::tenter::TenterOption;
use programs::Program;

const FACTOR: usize = 10;

#[derive(clap::Args)]
pub struct Options {
    /// Keep only the rows that have one of these words, such as `heap` or `tiger`
    words: Vec<String>,
    /// How many timed runs each median is taken from
    #[arg(long, value_name = "N", default_value = "3")]
    runs: NonZeroUsize,
    #[command(flatten)]
    tenter: TenterOption,
}

struct Case {
    name: String,
    /// For `tenter run`.
    options: Vec<&'static str>,
    usual_size: usize,
    unit: &'static str,
    program: fn(usize) -> Program,
}

fn cases() -> Vec<Case> {
    type Row = (&'static str, usize, fn(usize) -> Program);
    // FML's constants and SLIPT's sequences have limits that 100,000 such lines would pass.
    let sources: [Row; 10] = [
        ("fml", 5_000, programs::long_fml),
        ("scheme", 10_000, programs::long_scheme),
        ("slipt", 4_000, programs::long_slipt),
        ("linklet", 10_000, programs::long_linklet),
        ("tiger", 10_000, programs::long_tiger),
        ("mini-scheme", 10_000, programs::long_mini_scheme),
        ("prolog", 1_000, programs::long_prolog),
        ("rust", 4_000, programs::long_rust),
        ("roger", 10_000, programs::long_roger),
        ("flow", 10_000, programs::long_flow),
    ];
    let runs: [Row; 3] = [
        ("fml", 10_000_000, programs::lasting_fml),
        ("scheme", 10_000_000, programs::lasting_scheme),
        ("tiger", 10_000_000, programs::lasting_tiger),
    ];
    let in_language = |what: &str, unit, (language, usual_size, program): Row| {
        let (name, options) = (format!("{what}, {language}"), vec!["--lang", language]);
        Case { name, options, usual_size, unit, program }
    };
    let heaps = COLLECTORS.map(|collector| Case {
        name: format!("heap, {collector}"),
        options: vec!["--lang", "scheme", "--gc", collector],
        usual_size: 32,
        unit: "MB live",
        program: programs::large_heap,
    });
    (runs.map(|row| in_language("run", "turns", row)).into_iter())
        .chain(heaps)
        .chain(sources.map(|row| in_language("source", "lines", row)))
        .collect()
}

pub fn run(options: &Options) -> Result<()> {
    let mut cases = cases();
    let is_named = |case: &Case| case.name.split(", ").any(|it| options.words.contains(&it.into()));
    cases.retain(|case| options.words.is_empty() || is_named(case));
    ensure!(!cases.is_empty(), "no row has any of these words");

    let (tenter, scratch) = (options.tenter.find_or_build()?, tempfile::tempdir()?);
    let path = scratch.path().join("program");
    let header = ["what grows", "from", "ms", "MB", "ms at 10×", "MB at 10×", "time ×", "memory ×"];
    let mut table = Table::new(header.map(String::from).into());
    let figures = |case: &Case, factor: usize| -> Result<[f64; 2]> {
        let Program { text, output } = (case.program)(factor * case.usual_size);
        fs::write(&path, text)?;
        let command = tenter.run_command(&case.options, &path);
        let Score { time, peak_bytes } = compare(&mut [command], &output, options.runs)?[0];
        Ok([time.as_secs_f64() * 1e3, peak_bytes as f64 / 1e6])
    };
    // A child's peak starts at ours, which the longest programs raise. So they come last.
    let usual = cases.iter().map(|case| figures(case, 1)).collect::<Result<Vec<_>>>()?;
    for (case, usual) in cases.into_iter().zip(usual) {
        let large = figures(&case, FACTOR)?;
        let mut row = vec![case.name, format!("{} {}", case.usual_size, case.unit)];
        row.extend(usual.iter().chain(&large).map(|figure| format!("{figure:.0}")));
        row.extend([0, 1].map(|column| format!("{:.1}", large[column] / usual[column])));
        table.push(row);
    }
    Ok(write!(io::stdout(), "{table}")?)
}

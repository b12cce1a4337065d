//! The `loading` subcommand: what each line of a long Sprig program costs in time and memory.

use std::fs;
use std::num::NonZeroUsize;

use anyhow::Result;

use crate::comparison::compare;
use crate::scaling::programs::{Program, long_sprig, long_uncalled_sprig};
use crate::table::Table;
use crate::tenter::TenterOption;

const LENGTHS: [usize; 2] = [2_000, 20_000];

#[derive(clap::Args)]
pub struct Options {
    /// How many timed runs each median is taken from
    #[arg(long, value_name = "N", default_value = "11")]
    runs: NonZeroUsize,
    #[command(flatten)]
    tenter: TenterOption,
}

pub fn run(options: &Options) -> Result<()> {
    let (tenter, scratch) = (options.tenter.find_or_build()?, tempfile::tempdir()?);
    let path = scratch.path().join("program.sprig");
    let microseconds_and_kilobytes = |program: &Program| -> Result<[f64; 2]> {
        fs::write(&path, &program.text)?;
        let command = tenter.run_command(&[], &path);
        let score = compare(&mut [command], &program.output, options.runs)?[0];
        Ok([score.time.as_secs_f64() * 1e6, score.peak_bytes as f64 / 1e3])
    };
    let row = |name: &str, lines: usize, figures: [f64; 2]| {
        let [time, size] = figures.map(|figure| format!("{:.1}", figure / 1e3));
        vec![name.to_owned(), lines.to_string(), time, size]
    };

    let header = ["program", "lines", "ms", "MB", "µs a line", "kB a line"];
    let mut table = Table::new(header.map(String::from).into());
    let hello = Program { text: "print(\"hello\")\n".into(), output: "hello\n".into() };
    let base = microseconds_and_kilobytes(&hello)?;
    table.push(row("hello world", 1, base));
    for length in LENGTHS {
        for (name, program) in [
            ("every function called once", long_sprig(length)),
            ("no function called", long_uncalled_sprig(length)),
        ] {
            let lines = program.text.lines().count();
            let figures = microseconds_and_kilobytes(&program)?;
            let mut cells = row(name, lines, figures);
            cells
                .extend([0, 1].map(|at| format!("{:.2}", (figures[at] - base[at]) / lines as f64)));
            table.push(cells);
        }
    }
    print!("{table}");
    Ok(())
}

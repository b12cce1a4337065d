//! The `tiger-scaling` subcommand: how the time to compile a Tiger program grows with its length.

use std::fmt::Write as _;
use std::fs;
use std::io::{self, Write};
use std::num::NonZeroUsize;

use anyhow::Result;

use crate::comparison::compare;
use crate::table::Table;
use crate::tenter::TenterOption;

const LINES_PER_UNIT: usize = 10;

#[derive(clap::Args)]
pub struct Options {
    /// The lengths of the programs
    #[arg(long, value_delimiter = ',', default_value = "1000,10000,100000")]
    lines: Vec<usize>,
    /// How many timed runs each median is taken from
    #[arg(long, value_name = "N", default_value = "3")]
    runs: NonZeroUsize,
    #[command(flatten)]
    tenter: TenterOption,
}

pub fn run(options: &Options) -> Result<()> {
    let (tenter, scratch) = (options.tenter.find_or_build()?, tempfile::tempdir()?);
    let path = scratch.path().join("long.tig");
    let mut table = Table::new(["lines", "ms", "µs a line", "MB"].map(String::from).into());
    for &lines in &options.lines {
        let units = lines.div_ceil(LINES_PER_UNIT);
        fs::write(&path, program(units))?;
        // Each unit adds 1 + 2 + 3.
        let expected = (units * 6).to_string();
        let score = compare(&mut [tenter.run_command(&[], &path)], &expected, options.runs)?[0];
        let seconds = score.time.as_secs_f64();
        table.push(vec![
            lines.to_string(),
            format!("{:.1}", seconds * 1e3),
            format!("{:.1}", seconds * 1e6 / lines as f64),
            format!("{:.1}", score.peak_bytes as f64 / 1e6),
        ]);
    }
    Ok(write!(io::stdout(), "{table}")?)
}

/// Each unit declares a type, a function that is called once, and a variable.
fn program(units: usize) -> String {
    let mut text = "let var total0 := 0\n".to_owned();
    for unit in 1..=units {
        let previous = unit - 1;
        let _ = write!(
            text,
            "type cell{unit} = {{value : int, next : cell{unit}}}
function sum{unit}(count : int, start : int) : int =
  let var cells : cell{unit} := nil
      var sum := start
  in for i := 1 to count do cells := cell{unit}{{value = i, next = cells}};
     while cells <> nil do (
       if cells.value > 0 & sum >= 0 then sum := sum + cells.value else print(\"negative\");
       cells := cells.next);
     sum end
var total{unit} := sum{unit}(3, total{previous})
"
        );
    }
    text + &format!("in printi(total{units}) end\n")
}

//! The `cliffs` subcommand: programs that give the JIT little time to repay its work, run with it
//! on and off.

use std::fmt::Write as _;
use std::fs;
use std::io::{self, Write};
use std::num::NonZeroUsize;

use anyhow::Result;

use crate::comparison::compare;
use crate::measure::measure;
use crate::table::Table;
use crate::tenter::TenterOption;

const FUNCTIONS: [u32; 4] = [1, 30, 300, 3000];
const CALLS: [u32; 6] = [30, 100, 300, 1000, 3000, 10_000];
/// Longer runs are far past the point where compiling pays.
const MAX_CALLS_IN_ALL: u32 = 9_000_000;

#[derive(clap::Args)]
pub struct Options {
    /// How many timed runs each median is taken from
    #[arg(long, value_name = "N", default_value = "15")]
    runs: NonZeroUsize,
    #[command(flatten)]
    tenter: TenterOption,
}

pub fn run(options: &Options) -> Result<()> {
    let (tenter, scratch) = (options.tenter.find_or_build()?, tempfile::tempdir()?);
    let calls = CALLS.iter().map(|calls| format!("{calls} calls"));
    let mut table = Table::new(["functions".to_owned()].into_iter().chain(calls).collect());
    for functions in FUNCTIONS {
        let mut row = vec![functions.to_string()];
        for calls in CALLS.into_iter().filter(|calls| calls * functions <= MAX_CALLS_IN_ALL) {
            let program = scratch.path().join("flat.fml");
            fs::write(&program, flat_program(functions, calls)?)?;
            let mut commands =
                ["on", "off"].map(|jit| tenter.run_command(&["--jit", jit], &program));
            let expected = measure(&mut commands[1])?.stdout;
            let scores = compare(&mut commands, &expected, options.runs)?;
            row.push(format!("{:.2}", scores[0].time.div_duration_f64(scores[1].time)));
        }
        table.push(row);
    }
    Ok(write!(io::stdout(), "{table}")?)
}

/// Every function is as hot as every other, and has branches that go both ways.
fn flat_program(functions: u32, calls: u32) -> Result<String> {
    let (mut definitions, mut body) = (String::new(), String::new());
    for n in 0..functions {
        let (factor, period) = (3 + n % 97, 2 + n % 5);
        writeln!(
            definitions,
            "function f{n}(x, cells) -> begin
                let y = (x * {factor} + {n}) % 10007;
                if y % {period} == 0 then cells[y % 8] <- x else y <- y + cells[x % 8];
                if y % 3 == 1 then y / 2 else if y < 5000 then y + 7 else y - x % 100
            end;"
        )?;
        writeln!(body, "x <- f{n}(x + turn, cells);")?;
    }
    Ok(format!(
        "{definitions}function main() -> begin
            let cells = array(8, 1); let x = 1; let turn = 0;
            while turn < {calls} do begin {body} turn <- turn + 1 end;
            print(\"~\\n\", x)
        end;
        main()"
    ))
}

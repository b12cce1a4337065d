//! The `r7rs` subcommand: the programs of ecraven/r7rs-benchmarks, beside Chez Scheme.

use std::fs;
use std::io::{self, Write};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use crate::comparison::Score;
use crate::measure::measure_with_input;
use crate::report::geometric_mean;
use crate::table::Table;
use crate::tenter::{TenterOption, workspace_root};

/// The suite's standard list.
const PROGRAMS: &str = "browse deriv destruc diviter divrec puzzle triangl tak takl ntakl cpstak \
    ctak fib fibc fibfp sum sumfp fft mbrot mbrotZ nucleic pi pnpoly ray simplex ack array1 string \
    sum1 cat tail wc read1 compiler conform dynamic earley graphs lattice matrix maze mazefun \
    nqueens paraffins parsing peval primes quicksort scheme slatex chudnovsky nboyer sboyer \
    gcbench mperm equal bv2string";
/// The one definition that the suite wants from each implementation.
const POSTLUDE: &str = "(define (this-scheme-implementation-name) \"scheme\")\n";
const RESULT_MARKER: &str = "+!CSVLINE!+";

#[derive(clap::Args)]
pub struct Options {
    /// A checkout of https://github.com/ecraven/r7rs-benchmarks
    #[arg(value_name = "DIR")]
    checkout: PathBuf,
    /// The programs to run [default: all 57]
    names: Vec<String>,
    /// Divide each program's number of iterations by this, for a quick run
    #[arg(long, value_name = "N", default_value = "1")]
    scale: NonZeroU64,
    /// The Chez Scheme command
    #[arg(long, value_name = "PATH", default_value = "chezscheme")]
    chez: PathBuf,
    /// Run tenter alone
    #[arg(long)]
    no_chez: bool,
    /// The mode of tenter's JIT
    #[arg(long, value_name = "MODE", default_value = "on")]
    jit: String,
    #[command(flatten)]
    tenter: TenterOption,
}

pub fn run(options: &Options) -> Result<()> {
    let mut names: Vec<&str> = options.names.iter().map(String::as_str).collect();
    if names.is_empty() {
        names.extend(PROGRAMS.split_whitespace());
    }
    let tenter = options.tenter.find_or_build()?;
    // The programs write files, some of them among their inputs.
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    copy_tree(&options.checkout.join("inputs"), &folder.join("inputs"))?;
    copy_tree(&workspace_root().join("crates/bench/scheme/chez"), &folder.join("chez"))?;
    fs::create_dir(folder.join("outputs"))?;

    let header = ["program", "tenter s", "Chez s", "ratio", "tenter MB", "Chez MB"];
    let (mut table, mut ratios, mut failures) =
        (Table::new(header.map(String::from).into()), Vec::new(), 0);
    for name in &names {
        let (program, input) = assemble(options, name, folder)?;
        let mut time = |who: &str, command: &mut Command| {
            let outcome = own_score(command.current_dir(folder), &input);
            match &outcome {
                Ok(score) => eprintln!("{name}: {who} {:.3} s", score.time.as_secs_f64()),
                Err(error) => eprintln!("{name}: {who} FAILED: {error:#}"),
            }
            failures += usize::from(outcome.is_err());
            outcome.ok()
        };
        let ours = time("tenter", &mut tenter.run_command(&["--jit", &options.jit], &program));
        let mut chez = Command::new(&options.chez);
        chez.args(["--optimize-level", "2", "--libdirs", "chez", "--program"]).arg(&program);
        let theirs = if options.no_chez { None } else { time("Chez", &mut chez) };

        let ratio = ours.zip(theirs).map(|(ours, theirs)| ours.time.div_duration_f64(theirs.time));
        ratios.extend(ratio);
        let seconds = [ours, theirs].map(|score| cell(score.map(|it| it.time.as_secs_f64()), 3));
        let megabytes =
            [ours, theirs].map(|score| cell(score.map(|it| it.peak_bytes as f64 / 1e6), 0));
        table.push([&[name.to_string()][..], &seconds, &[cell(ratio, 2)], &megabytes].concat());
    }
    if !ratios.is_empty() {
        let label = format!("**geometric mean of {}**", ratios.len());
        table.push(vec![
            label,
            String::new(),
            String::new(),
            cell(Some(geometric_mean(&ratios)), 2),
        ]);
    }
    write!(io::stdout(), "{table}")?;
    ensure!(failures == 0, "{failures} runs failed");
    Ok(())
}

fn cell(figure: Option<f64>, decimals: usize) -> String {
    figure.map_or_else(|| "-".to_owned(), |figure| format!("{figure:.decimals$}"))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

fn copy_tree(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir(to)?;
    for entry in fs::read_dir(from).with_context(|| format!("cannot list {}", from.display()))? {
        let entry = entry?;
        let (source, target) = (entry.path(), to.join(entry.file_name()));
        if source.is_dir() {
            copy_tree(&source, &target)?
        } else {
            fs::write(target, read(&source)?)?
        }
    }
    Ok(())
}

/// Writes the program as the suite's own script puts it together, and its standard input.
fn assemble(options: &Options, name: &str, folder: &Path) -> Result<(PathBuf, PathBuf)> {
    let source = |stem: &str| read(&options.checkout.join(format!("src/{stem}.scm")));
    let parts = [source(name)?, source("common")?, POSTLUDE.into(), source("common-postlude")?];
    let (program, input) = (folder.join(format!("{name}.scm")), folder.join("standard-input"));
    fs::write(&program, parts.concat())?;
    let given = String::from_utf8(read(&folder.join(format!("inputs/{name}.input")))?)?;
    fs::write(&input, scaled(&given, options.scale))?;
    Ok((program, input))
}

/// The number of iterations is the first datum of an input.
fn scaled(input: &str, scale: NonZeroU64) -> String {
    let mut lines = input.lines().filter(|line| !line.trim_start().starts_with(';'));
    let first = lines.find(|line| !line.trim().is_empty()).unwrap_or_default();
    let digits = first.trim_start().split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
    let Ok(count) = digits.parse::<u64>() else { return input.to_owned() };
    let first = first.replacen(digits, &count.div_ceil(scale.get()).to_string(), 1);
    [first.as_str()].into_iter().chain(lines).flat_map(|line| [line, "\n"]).collect()
}

/// Each program checks its own answer and times itself, which leaves out start-up.
fn own_score(command: &mut Command, input: &Path) -> Result<Score> {
    let run = measure_with_input(command, fs::File::open(input)?.into())?;
    Ok(Score { time: own_time(&run.stdout)?, peak_bytes: run.peak_bytes })
}

fn own_time(output: &str) -> Result<Duration> {
    let results = output.lines().filter(|line| line.starts_with(RESULT_MARKER));
    let seconds: Option<Vec<f64>> =
        results.map(|line| line.rsplit(',').next()?.parse().ok()).collect();
    match seconds {
        None => bail!("wrong answer"),
        Some(seconds) if seconds.is_empty() => bail!("it printed no result"),
        Some(seconds) => Ok(Duration::try_from_secs_f64(seconds.iter().sum())?),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scaling_changes_only_the_first_datum_and_leaves_an_iteration() {
        let scale = NonZeroU64::new(10).unwrap();
        assert_eq!(scaled("; was 70\n\n200 ; times\n200\n", scale), "20 ; times\n200\n");
        assert_eq!(scaled("1\n40\n", scale), "1\n40\n");
    }

    #[test]
    fn a_wrong_or_missing_answer_has_no_time() {
        assert_eq!(own_time("x\n+!CSVLINE!+s,fib:1,1.5\n").ok(), Some(Duration::from_millis(1500)));
        assert!(own_time("+!CSVLINE!+s,fib:1,INCORRECT\n").is_err());
        assert!(own_time("Running fib:1\n").is_err());
    }
}

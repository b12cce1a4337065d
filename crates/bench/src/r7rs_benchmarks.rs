//! The `r7rs` subcommand: the programs of ecraven/r7rs-benchmarks, beside Chez Scheme and Guile.

use std::fs;
use std::io::{self, Write};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use crate::comparison::geometric_mean;
use crate::measure::{Run, measure, measure_with_input};
use crate::table::Table;
use crate::tenter::{Costs, TenterOption, workspace_root};

/// The suite's standard list.
pub const PROGRAMS: &str = "browse deriv destruc diviter divrec puzzle triangl tak takl ntakl cpstak \
    ctak fib fibc fibfp sum sumfp fft mbrot mbrotZ nucleic pi pnpoly ray simplex ack array1 string \
    sum1 cat tail wc read1 compiler conform dynamic earley graphs lattice matrix maze mazefun \
    nqueens paraffins parsing peval primes quicksort scheme slatex chudnovsky nboyer sboyer \
    gcbench mperm equal bv2string";
/// The one definition that the suite wants from each implementation.
const POSTLUDE: &str = "(define (this-scheme-implementation-name) \"scheme\")\n";
const GUILE_COMPILES: &str = "((@ (system base compile) compile-file) (cadr (command-line)) \
    #:output-file (caddr (command-line)) #:optimization-level 3)";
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
    /// The implementations to compare with
    #[arg(long, value_delimiter = ',', num_args = 0..=1, default_value = "chez")]
    peers: Vec<Peer>,
    /// The mode of tenter's JIT
    #[arg(long, value_name = "MODE", default_value = "on")]
    jit: String,
    #[command(flatten)]
    tenter: TenterOption,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Peer {
    Chez,
    Guile,
}

impl Peer {
    /// With the settings that the suite's own script uses.
    fn command(self, program: &Path) -> Result<Command> {
        let Peer::Guile = self else {
            let mut chez = Command::new("chezscheme");
            chez.args(["--optimize-level", "2", "--libdirs", "chez", "--program"]).arg(program);
            return Ok(chez);
        };
        let guile = |expression: &str| {
            let mut guile = Command::new("guile");
            guile.args(["--r7rs", "--no-auto-compile", "-c", expression]);
            guile
                .arg(program)
                .arg(program.with_extension("go"))
                .env("GC_INITIAL_HEAP_SIZE", "100000000");
            guile
        };
        measure(&mut guile(GUILE_COMPILES))?;
        Ok(guile("(load-compiled (caddr (command-line)))"))
    }
}

pub fn run(options: &Options) -> Result<()> {
    let mut names: Vec<&str> = options.names.iter().map(String::as_str).collect();
    if names.is_empty() {
        names.extend(PROGRAMS.split_whitespace());
    }
    let tenter = options.tenter.find_or_build()?;
    let suite = Suite::copy(&options.checkout, options.scale)?;
    let folder = suite.folder();

    let mut header =
        ["program", "s", "MB", "compiling", "minor pause ms"].map(String::from).to_vec();
    header.extend(
        options.peers.iter().flat_map(|peer| [format!("÷ {peer:?}"), format!("{peer:?} MB")]),
    );
    let (mut table, mut ratios, mut failures) =
        (Table::new(header), vec![Vec::new(); options.peers.len()], 0);
    for name in &names {
        let (program, input) = suite.assemble(name)?;
        let time = |who: &str, command: Result<Command>| {
            let outcome =
                command.and_then(|mut command| self_timed(command.current_dir(folder), &input));
            match &outcome {
                Ok((time, _)) => eprintln!("{name}: {who} {:.3} s", time.as_secs_f64()),
                Err(error) => eprintln!("{name}: {who} FAILED: {error:#}"),
            }
            outcome.ok()
        };
        let megabytes = |run: &Run| run.peak_bytes as f64 / 1e6;
        let command = tenter.run_command(&["--stats=json", "--jit", &options.jit], &program);
        let Some((ours, run)) = time("tenter", Ok(command)) else {
            failures += 1;
            continue;
        };
        let costs = Costs::of(&run)?;
        let mut row = vec![
            name.to_string(),
            format!("{:.2}", ours.as_secs_f64()),
            format!("{:.0}", megabytes(&run)),
            format!("{:.1}%", 100.0 * costs.compiling / costs.total),
            format!("{:.2}", costs.mean_minor_pause * 1e3),
        ];
        for (peer, ratios) in options.peers.iter().zip(&mut ratios) {
            let theirs = time(&format!("{peer:?}"), peer.command(&program));
            let ratio = theirs.as_ref().map(|theirs| ours.div_duration_f64(theirs.0));
            ratios.extend(ratio);
            row.extend([cell(ratio, 2), cell(theirs.map(|theirs| megabytes(&theirs.1)), 0)]);
        }
        table.push(row);
    }
    writeln!(io::stdout(), "{table}")?;
    for (peer, ratios) in options.peers.iter().zip(ratios) {
        let (mean, wins) =
            (geometric_mean(&ratios), ratios.iter().filter(|&&ratio| ratio < 1.0).count());
        writeln!(
            io::stdout(),
            "{peer:?}: geometric mean {mean:.2}, faster on {wins} of {}",
            ratios.len()
        )?;
    }
    ensure!(failures == 0, "tenter failed on {failures} programs");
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

/// The suite in a folder of its own, since the programs write files, some of them among their inputs.
pub struct Suite {
    checkout: PathBuf,
    scale: NonZeroU64,
    scratch: tempfile::TempDir,
}

impl Suite {
    pub fn copy(checkout: &Path, scale: NonZeroU64) -> Result<Suite> {
        let scratch = tempfile::tempdir()?;
        let folder = scratch.path();
        copy_tree(&checkout.join("inputs"), &folder.join("inputs"))?;
        copy_tree(&workspace_root().join("crates/bench/scheme/chez"), &folder.join("chez"))?;
        fs::create_dir(folder.join("outputs"))?;
        Ok(Suite { checkout: checkout.to_owned(), scale, scratch })
    }

    /// Where the programs are to run.
    pub fn folder(&self) -> &Path {
        self.scratch.path()
    }

    /// Writes the program as the suite's own script puts it together, and its standard input.
    pub fn assemble(&self, name: &str) -> Result<(PathBuf, PathBuf)> {
        let source = |stem: &str| read(&self.checkout.join(format!("src/{stem}.scm")));
        let parts = [source(name)?, source("common")?, POSTLUDE.into(), source("common-postlude")?];
        let [program, input] =
            ["scm", "input"].map(|it| self.folder().join(format!("{name}.{it}")));
        fs::write(&program, parts.concat())?;
        let given = String::from_utf8(read(&self.folder().join(format!("inputs/{name}.input")))?)?;
        fs::write(&input, scaled(&given, self.scale))?;
        Ok((program, input))
    }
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
fn self_timed(command: &mut Command, input: &Path) -> Result<(Duration, Run)> {
    let run = measure_with_input(command, fs::File::open(input)?.into())?;
    Ok((own_time(&run.stdout)?, run))
}

pub fn own_time(output: &str) -> Result<Duration> {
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

//! The `against` subcommand: this build beside another build of tenter, on every group of benchmarks.

use std::fs::{self, File};
use std::io::{self, Write};
use std::num::{NonZeroU32, NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::comparison::{geometric_mean, median};
use crate::guests::Interpreter;
use crate::measure::measure_with_input;
use crate::r7rs_benchmarks::{self, Suite};
use crate::table::Table;
use crate::tenter::{TenterOption, workspace_root};
use crate::workloads::with_fewer_repeats;

/// The interpreter does this fraction of a workload's repeats.
const INTERPRETER_SCALE: NonZeroU32 = NonZeroU32::new(25).unwrap();

#[derive(clap::Args)]
pub struct Options {
    /// The other build's command
    #[arg(value_name = "PATH")]
    other: PathBuf,
    /// The groups to run [default: all]
    #[arg(value_enum)]
    groups: Vec<Group>,
    /// How many timed runs each median is taken from
    #[arg(long, value_name = "N", default_value = "3")]
    runs: NonZeroUsize,
    /// A checkout of https://github.com/ecraven/r7rs-benchmarks, without which `scheme` is left out
    #[arg(long, value_name = "DIR")]
    r7rs: Option<PathBuf>,
    /// Divide the iterations of its programs by this
    #[arg(long, value_name = "N", default_value = "10")]
    scale: NonZeroU64,
    #[command(flatten)]
    tenter: TenterOption,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Group {
    Fml,
    Tiger,
    /// FML's workloads with the JIT off
    Interpreter,
    Prolog,
    Rust,
    Guests,
    Scheme,
}

struct Case {
    name: String,
    program: PathBuf,
    input: Option<PathBuf>,
}

fn files(folder: &str) -> Result<impl Iterator<Item = Case>> {
    let entries = fs::read_dir(workspace_root().join("benchmarks").join(folder))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok(paths.into_iter().map(move |program| Case { name: name(&program), program, input: None }))
}

impl Group {
    fn cases(self, suite: Option<&Suite>, scratch: &Path) -> Result<Vec<Case>> {
        let shortened = |case: Case| {
            let (text, program) = (fs::read_to_string(&case.program)?, scratch.join(&case.name));
            fs::write(&program, with_fewer_repeats(&text, INTERPRETER_SCALE))?;
            Ok(Case { program, ..case })
        };
        let interpreted = |case: Case| {
            let program = Interpreter::of(&case.program)?.path();
            Some(Case { program, input: Some(case.program), name: case.name })
        };
        match (self, suite) {
            (Group::Fml, _) => Ok(files("fml")?.collect()),
            (Group::Tiger, _) => Ok(files("tiger")?.collect()),
            (Group::Interpreter, _) => files("fml")?.map(shortened).collect(),
            (Group::Prolog, _) => Ok(files("prolog")?.collect()),
            (Group::Rust, _) => Ok(files("rust")?.collect()),
            (Group::Guests, _) => Ok(files("guests")?.filter_map(interpreted).collect()),
            (Group::Scheme, None) => Ok(Vec::new()),
            (Group::Scheme, Some(suite)) => (r7rs_benchmarks::PROGRAMS.split_whitespace())
                .map(|name| {
                    let (program, input) = suite.assemble(name)?;
                    Ok(Case { name: name.to_owned(), program, input: Some(input) })
                })
                .collect(),
        }
    }

    /// Each build's median time, as a whole process. They take turns, and must all give one answer.
    fn time(
        self,
        case: &Case,
        builds: [&Path; 3],
        folder: &Path,
        runs: usize,
    ) -> Result<[Duration; 3]> {
        let (mut times, mut answer) = ([const { Vec::new() }; 3], None);
        for turn in 0..3 * runs {
            // Each round starts with another build.
            let build = (turn + turn / 3) % 3;
            let jit = if self == Group::Interpreter { "off" } else { "on" };
            let mut command = Command::new(builds[build]);
            command.args(["run", "--jit", jit]).arg(&case.program).current_dir(folder);
            let input =
                case.input.as_ref().map(File::open).transpose()?.map_or(Stdio::null(), Stdio::from);
            let run = measure_with_input(&mut command, input)?;
            match self {
                Group::Scheme => _ = r7rs_benchmarks::own_time(&run.stdout)?,
                _ => ensure!(
                    *answer.get_or_insert(run.stdout.clone()) == run.stdout,
                    "the answers differ"
                ),
            }
            times[build].push(run.wall_time);
        }
        Ok(times.map(median))
    }
}

pub fn run(options: &Options) -> Result<()> {
    let (ours, other) = (options.tenter.find_or_build()?, options.other.canonicalize()?);
    let suite = options.r7rs.as_ref().map(|it| Suite::copy(it, options.scale)).transpose()?;
    let scratch = tempfile::tempdir()?;
    let folder = suite.as_ref().map_or(scratch.path(), Suite::folder);
    let header = ["group", "programs", "this ÷ other", "worst", "other ÷ other", "worst"];
    let mut table = Table::new(header.map(String::from).to_vec());
    let groups = if options.groups.is_empty() { Group::value_variants() } else { &options.groups };
    for &group in groups {
        let mut ratios: [Vec<(f64, String)>; 2] = Default::default();
        for case in group.cases(suite.as_ref(), scratch.path())? {
            // The other build runs twice, which shows the noise.
            let times =
                group.time(&case, [ours.executable(), &other, &other], folder, options.runs.get());
            let [this, theirs, again] = times.with_context(|| case.name.clone())?;
            let [change, noise] = [this, again].map(|time| time.div_duration_f64(theirs));
            eprintln!("{group:?} {}: {theirs:.1?}, this {change:.2}, again {noise:.2}", case.name);
            ratios[0].push((change, case.name.clone()));
            ratios[1].push((noise, case.name));
        }
        let mut row = vec![format!("{group:?}"), ratios[0].len().to_string()];
        for ratios in ratios {
            let Some((worst, name)) = ratios.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
                break;
            };
            let mean = geometric_mean(&ratios.iter().map(|it| it.0).collect::<Vec<_>>());
            row.extend([format!("{mean:.3}"), format!("{worst:.2} ({name})")]);
        }
        table.push(row);
    }
    Ok(write!(io::stdout(), "{table}")?)
}

//! The `engines` subcommand: what embedded engines cost, and how soon they stop.

use std::time::{Duration, Instant};
use std::{fs, thread};

use ::tenter::{Engine, ErrorKind, Language};
use anyhow::{Context, Result, ensure};

use crate::comparison::median;

const INTERRUPTS: usize = 50;
/// Long enough for the loop to be compiled.
const HEAD_START: Duration = Duration::from_millis(10);

#[derive(clap::Args)]
pub struct Options {
    /// How many engines to make and drop for each language
    #[arg(long, value_name = "N", default_value = "10000")]
    count: u32,
}

pub fn run(options: &Options) -> Result<()> {
    let languages = [
        (
            "FML",
            Language::fml(),
            "let i = 0; while i < 300 do i <- i + 1; i",
            "while true do array(2, 0)",
        ),
        (
            "Scheme",
            Language::scheme(),
            "(do ((i 0 (+ i 1))) ((= i 300) i))",
            "(let spin () (spin))",
        ),
        (
            "Tiger",
            Language::tiger(),
            "let var i := 0 in while i < 300 do i := i + 1; i end",
            "while 1 do ()",
        ),
    ];
    for (name, language, short, endless) in languages {
        let use_engines = |count: u32| {
            (0..count).try_for_each(|_| {
                let mut engine = Engine::new(language.clone(), Default::default())?;
                ensure!(
                    engine.load("short", short)? == 300.into() && engine.stats().native_runs() > 0,
                    "wrong run"
                );
                Ok(())
            })
        };
        use_engines(100)?;
        let (before, started) = (process_size()?, Instant::now());
        use_engines(options.count)?;
        let (each, after) = (started.elapsed() / options.count.max(1), process_size()?);
        println!(
            "{name}: {} engines, {each:.2?} each; {before} before, {after} after",
            options.count
        );

        let delays = (0..INTERRUPTS)
            .map(|_| time_to_stop(&language, endless))
            .collect::<Result<Vec<_>>>()?;
        let longest = delays.iter().copied().max().unwrap_or_default();
        println!(
            "{name}: stops {:.0?} after an interrupt, and at worst after {longest:.0?}",
            median(delays)
        );
    }
    Ok(())
}

fn process_size() -> Result<String> {
    let status = fs::read_to_string("/proc/self/status")?;
    let size = |key: &str| {
        status.lines().find_map(|line| line.strip_prefix(key)).map(str::trim).context("no size")
    };
    Ok(format!("{} resident of {}", size("VmRSS:")?, size("VmSize:")?))
}

fn time_to_stop(language: &Language, endless: &str) -> Result<Duration> {
    let mut engine = Engine::new(language.clone(), Default::default())?;
    let interrupter = engine.interrupter();
    let stopper = thread::spawn(move || {
        thread::sleep(HEAD_START);
        let now = Instant::now();
        interrupter.interrupt();
        now
    });
    let (outcome, stopped) = (engine.load("endless", endless), Instant::now());
    ensure!(outcome.is_err_and(|error| error.kind() == ErrorKind::Interrupted), "no interrupt");
    ensure!(engine.stats().native_runs() > 0, "the loop was not compiled");
    Ok(stopped - stopper.join().ok().context("the other thread has panicked")?)
}

//! `tenter explain`: runs a program under the JIT's profiler, and words what that has gathered.

mod allocations;
mod findings;
mod guards;
mod loading;
mod page;
mod promotions;
mod subject;
mod terminal;
mod time;
mod wording;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use tenter::internal;
use tenter_jit::Profiling;
use tenter_jit::profile::Activity;
use tenter_vm::RunError;

use crate::job::{Job, interrupt_of};
use crate::streams::report;
use crate::{FAULT, WRONG_USAGE, run, signals};
use findings::Findings;
use subject::Subject;

/// More than a language takes to start its library.
const START_UP_SAMPLES: usize = 20;

#[derive(Args)]
#[group(skip)]
#[command(after_help = "Example:\n  tenter explain --html report.html program.scm")]
pub struct Arguments {
    /// Also write a page with every trace, which needs no network
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,

    /// Charge costs to the rules of the language's folder, and not to the program's lines
    #[arg(long)]
    rules: bool,

    #[command(flatten)]
    run: run::Arguments,
}

/// Returns the exit status.
pub fn run(Arguments { html, rules, run: mut arguments }: Arguments) -> u8 {
    let Some(language) = arguments.language() else { return WRONG_USAGE };
    if !internal::runs_on_vm(&language) {
        report(
            "error: flow graphs cannot be explained; `tenter run --dump trace,opt` shows their traces\n",
        );
        return WRONG_USAGE;
    }
    if rules && internal::definition_of(&language).is_none() {
        report("error: --rules needs a language that a folder defines\n");
        return WRONG_USAGE;
    }
    arguments.profiles_rules = rules;
    // A long run must not end in the news that its page has nowhere to go.
    if let Some(path) = &html
        && let Err(error) = check_destination(path, arguments.file())
    {
        return cannot_write(path, &error);
    }
    arguments.engine.profiling =
        if html.is_some() { Profiling::Listings } else { Profiling::Counts };
    let job = Job::new(&arguments.engine);
    let (mut engine, (name, bytes)) = match arguments.prepare(&job, language) {
        Ok(prepared) => prepared,
        Err(status) => return status,
    };
    signals::stop_on_ctrl_c(interrupt_of(&engine));
    let outcome = internal::run_program(&mut engine, &name, &bytes);
    let profile = internal::take_profile(&mut engine).expect("the run was profiled");
    // A program that could not be loaded gets only its error, but `eval` can fail in that way too.
    let running = profile.samples.iter().filter(|sample| sample.activity != Activity::Outside);
    let never_ran = profile.traces.is_empty()
        && running.count() < START_UP_SAMPLES
        && matches!(&outcome, Err(RunError::Fault(fault)) if fault.trace.is_empty());
    let status = job.conclude(&mut engine, outcome);
    if never_ran {
        return status;
    }
    let subject = Subject::new(internal::vm(&engine), arguments.file(), &profile);
    let findings = Findings::new(&subject, &profile);
    report(&terminal::render(&findings));
    let Some(path) = html else { return status };
    match fs::write(&path, page::render(&subject, &profile, &findings)) {
        Ok(()) => status,
        Err(error) => cannot_write(&path, &error),
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> u8 {
    report(&format!("error: cannot write the page to {}: {error}\n", path.display()));
    FAULT
}

/// Finds out whether `path` can be written, and leaves it as it is.
fn check_destination(path: &Path, program: &Path) -> io::Result<()> {
    let Ok(metadata) = fs::symlink_metadata(path) else {
        return File::create_new(path).and_then(|_| fs::remove_file(path));
    };
    if fs::canonicalize(path).is_ok_and(|page| fs::canonicalize(program).is_ok_and(|it| it == page))
    {
        return Err(io::Error::other("that is the program itself"));
    }
    // Opening a pipe or a device is an event in itself.
    if metadata.is_file() || metadata.is_dir() {
        File::options().write(true).open(path)?;
    }
    Ok(())
}

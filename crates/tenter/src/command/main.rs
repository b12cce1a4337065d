//! The `tenter` command.

mod course;
mod explain;
mod flow;
mod job;
mod kit;
mod lua;
mod model;
mod options;
mod out_of_memory;
mod repl;
mod run;
mod signals;
mod stats;
mod streams;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use streams::{print, report};
use tenter::internal::language_of_file;

const FAULT: u8 = 1;
const WRONG_USAGE: u8 = 2;

/// One VM, collector and tracing JIT for many languages.
#[derive(Parser)]
#[command(
    name = "tenter",
    version,
    after_help = "\
Examples:
  tenter run program.fml          run FML, Scheme (.scm), Tiger (.tig), ...
  tenter program.scm              the same, as a `#!` line needs it
  tenter explain program.scm      see why it is slow
  tenter new mine                 start a language of your own
  tenter fml parse program.fml    do what the FML course's tool does"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program
    Run(run::Arguments),
    /// Run a program, and report where its time goes and why
    Explain(explain::Arguments),
    /// Evaluate Scheme interactively
    Repl(repl::Arguments),
    /// Run a program on the formal model of its language, slowly
    Model(model::Arguments),
    #[command(flatten)]
    Kit(kit::Command),
    /// Do what the `lua` command does
    Lua(lua::Arguments),
    Fml(course::Tool),
    /// Print a script with which a shell completes tenter's arguments
    #[command(after_help = "Example:\n  source <(tenter completions bash)")]
    Completions {
        shell: Shell,
    },
}

fn main() -> ExitCode {
    out_of_memory::watch_stack_growth();
    signals::install();
    let status = match parse(std::env::args_os().collect()) {
        Command::Run(arguments) => run::run(&arguments),
        Command::Explain(arguments) => explain::run(arguments),
        Command::Repl(arguments) => repl::run(&arguments),
        Command::Model(arguments) => model::run(&arguments),
        Command::Kit(command) => command.run(),
        Command::Lua(arguments) => lua::run(&arguments),
        Command::Fml(tool) => tool.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "tenter", &mut script);
            let failed = print(&script).map_err(|it| report(&format!("error: {}\n", it.message)));
            failed.map_or(FAULT, |()| 0)
        }
    };
    signals::obey();
    ExitCode::from(status)
}

fn parse(mut words: Vec<OsString>) -> Command {
    match words.first().and_then(|own| Path::new(own).file_stem()?.to_str()) {
        Some("fml") => return Command::Fml(course::Tool::parse_from(words)),
        Some("lua") => _ = words.splice(1..1, ["lua".into(), "--".into()]),
        _ => {}
    }
    // No subcommand has a dot or a slash.
    let is_file = |word: &OsString| {
        let path = Path::new(word);
        !word.as_encoded_bytes().starts_with(b"-")
            && (path.components().count() > 1 || language_of_file(path).is_some())
    };
    if words.get(1).is_some_and(is_file) {
        words.insert(1, "run".into());
    }
    Cli::parse_from(words).command
}

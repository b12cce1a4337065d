//! The `tenter` command.

mod explain;
mod flow;
mod kit;
mod language;
mod options;
mod repl;
mod roger;
mod run;
mod stats;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// One VM, collector and tracing JIT for many languages.
#[derive(Parser)]
#[command(name = "tenter", version)]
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
    #[command(flatten)]
    Kit(kit::Command),
}

fn main() -> ExitCode {
    ExitCode::from(match Cli::parse().command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Explain(arguments) => explain::run(arguments),
        Command::Repl(arguments) => repl::run(&arguments),
        Command::Kit(command) => command.run(),
    })
}

//! Times tenter beside its peers, and checks it against other implementations' test suites.

mod accumulator;
mod branches;
mod comparison;
mod fml_suite;
mod fml_workloads;
mod guests;
mod measure;
mod r7rs_benchmarks;
mod r7rs_tests;
mod report;
mod roger_suite;
mod slipt_suite;
mod spt;
mod table;
mod tenter;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(about)]
enum Subcommand {
    /// Time the FML workloads beside their Lua and JavaScript twins
    Fml(fml_workloads::Options),
    /// Run the tests and benchmarks of martin-t/FML with the JIT off, on and eager
    FmlSuite(fml_suite::Options),
    /// Time the example interpreters beside direct Scheme and beside Chez Scheme
    Guests(guests::Options),
    /// Count the code for a loop of random branches, with merging on and off
    Branches(branches::Options),
    /// Run the programs of mvdcamme/meta-tracing-JIT, directly and in its SLIP interpreters
    SliptSuite(slipt_suite::Options),
    /// Time the accumulator machine in Rust beside a plain `match` loop
    Machine(accumulator::Options),
    /// Time the programs of ecraven/r7rs-benchmarks beside Chez Scheme
    R7rs(r7rs_benchmarks::Options),
    /// Run chibi-scheme's R7RS tests with the JIT off and eager
    R7rsTests(r7rs_tests::Options),
    /// Run the Roger cases of MetaBorgCube/framevm with the JIT off, on and eager
    RogerSuite(roger_suite::Options),
}

fn main() -> ExitCode {
    let outcome: Result<()> = match Subcommand::parse() {
        Subcommand::Fml(options) => fml_workloads::run(&options),
        Subcommand::FmlSuite(options) => fml_suite::run(&options),
        Subcommand::Guests(options) => guests::run(&options),
        Subcommand::Branches(options) => branches::run(&options),
        Subcommand::SliptSuite(options) => slipt_suite::run(&options),
        Subcommand::Machine(options) => accumulator::run(&options),
        Subcommand::R7rs(options) => r7rs_benchmarks::run(&options),
        Subcommand::R7rsTests(options) => r7rs_tests::run(&options),
        Subcommand::RogerSuite(options) => roger_suite::run(&options),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

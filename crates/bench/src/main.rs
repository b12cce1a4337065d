//! Times tenter beside its peers, and checks it against other implementations' test suites.

#![allow(clippy::print_stdout, clippy::print_stderr, reason = "a tool for developers")]

mod accumulator;
mod against;
mod branches;
mod cliffs;
mod collectors;
mod comparison;
mod engines;
mod everyday;
mod fml_suite;
mod fml_tool;
mod guests;
mod kit_peers;
mod kit_suites;
mod loading;
mod lua;
mod lua_suite;
mod measure;
mod r7rs_benchmarks;
mod r7rs_tests;
mod roger_suite;
mod scaling;
mod slipt_suite;
mod sprig;
mod spt;
mod table;
mod tenter;
mod twins;
mod workloads;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(about)]
enum Subcommand {
    /// Time the FML and Tiger workloads beside their twins in other languages
    Workloads(workloads::Options),
    /// Time tables, texts and float arrays in Scheme beside LuaJIT
    Everyday(everyday::Options),
    /// Time the Sprig workloads beside LuaJIT and PyPy
    Sprig(sprig::Options),
    /// Show the time and memory that each line of a long Sprig program costs
    Loading(loading::Options),
    /// Time this build beside another build of tenter, on every group of benchmarks
    Against(against::Options),
    /// Time short runs and flat profiles with the JIT on and off
    Cliffs(cliffs::Options),
    /// Run the tests and benchmarks of martin-t/FML with the JIT off, on and eager
    FmlSuite(fml_suite::Options),
    /// Compare `tenter fml` with the `fml` binary of martin-t/FML on that repository's tests
    FmlTool(fml_tool::Options),
    /// Compare the collectors' times, pauses and memory
    Collectors(collectors::Options),
    /// Make and drop embedded engines, and time how soon an interrupt stops them
    Engines(engines::Options),
    /// Time the example interpreters beside direct Scheme and beside Chez Scheme
    Guests(guests::Options),
    /// Count the code for a loop of random branches, with merging on and off
    Branches(branches::Options),
    /// Run the programs of mvdcamme/meta-tracing-JIT, directly and in its SLIP interpreters
    SliptSuite(slipt_suite::Options),
    /// Time the accumulator machine in Rust beside a plain `match` loop
    Machine(accumulator::Options),
    /// Time the programs of ecraven/r7rs-benchmarks beside Chez Scheme and Guile
    R7rs(r7rs_benchmarks::Options),
    /// Run chibi-scheme's R7RS tests with the JIT off and eager
    R7rsTests(r7rs_tests::Options),
    /// Run the Roger cases of MetaBorgCube/framevm with the JIT off, on and eager
    RogerSuite(roger_suite::Options),
    /// Show time and memory at ten times the source size, heap size and run length
    Scaling(scaling::Options),
    /// Run the cases and benchmarks of ChielBruin/metaborg-tiger, branch `exceptions`
    TigerSuite(kit_suites::Options),
    /// Time Lua beside LuaJIT and Lua 5.4, on the same files
    Lua(lua::Options),
    /// Run the tests of lua/lua with the JIT off, on and eager
    LuaSuite(lua_suite::Options),
    /// Run the cases of MetaBorgCube/metaborg-scheme
    MiniSchemeSuite(kit_suites::Options),
    /// Check the Prolog examples against SWI-Prolog, and time the workloads beside it
    Prolog(kit_peers::Options),
    /// Check the Rust examples against rustc, and time the workloads beside it
    Rust(kit_peers::Options),
}

fn main() -> ExitCode {
    let outcome: Result<()> = match Subcommand::parse() {
        Subcommand::Workloads(options) => workloads::run(&options),
        Subcommand::Everyday(options) => everyday::run(&options),
        Subcommand::Sprig(options) => sprig::run(&options),
        Subcommand::Loading(options) => loading::run(&options),
        Subcommand::Against(options) => against::run(&options),
        Subcommand::Cliffs(options) => cliffs::run(&options),
        Subcommand::FmlSuite(options) => fml_suite::run(&options),
        Subcommand::FmlTool(options) => fml_tool::run(&options),
        Subcommand::Collectors(options) => collectors::run(&options),
        Subcommand::Engines(options) => engines::run(&options),
        Subcommand::Guests(options) => guests::run(&options),
        Subcommand::Branches(options) => branches::run(&options),
        Subcommand::SliptSuite(options) => slipt_suite::run(&options),
        Subcommand::Machine(options) => accumulator::run(&options),
        Subcommand::R7rs(options) => r7rs_benchmarks::run(&options),
        Subcommand::R7rsTests(options) => r7rs_tests::run(&options),
        Subcommand::RogerSuite(options) => roger_suite::run(&options),
        Subcommand::Scaling(options) => scaling::run(&options),
        Subcommand::TigerSuite(options) => kit_suites::tiger(&options),
        Subcommand::Lua(options) => lua::run(&options),
        Subcommand::LuaSuite(options) => lua_suite::run(&options),
        Subcommand::MiniSchemeSuite(options) => kit_suites::mini_scheme(&options),
        Subcommand::Prolog(options) => kit_peers::run(kit_peers::Peer::PROLOG, &options),
        Subcommand::Rust(options) => kit_peers::run(kit_peers::Peer::RUST, &options),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

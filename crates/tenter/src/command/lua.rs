//! `tenter lua`. The language's folder reads the options, as its reference has them.

use std::ffi::OsString;

use clap::Args;
use tenter::Language;
use tenter::internal::{self, Role, Setup};

use crate::job::{Job, interrupt_of};
use crate::options::EngineOptions;
use crate::signals;

#[derive(Args)]
#[command(after_help = "\
Examples:
  tenter lua script.lua first second
  tenter lua -l json -e 'print(json.encode{})'
  tenter lua -i")]
pub struct Arguments {
    #[command(flatten)]
    engine: EngineOptions,

    /// The options of `lua` (-e, -l, -i, -v, -E, -W, -), then the script and its arguments
    #[arg(help_heading = None, value_name = "ARGS", trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<OsString>,
}

/// Returns the exit status.
pub fn run(arguments: &Arguments) -> u8 {
    let job = Job::new(&arguments.engine);
    let words = arguments.words.iter().map(|word| word.to_string_lossy().into());
    let command_line = ["lua".to_owned()].into_iter().chain(words).collect();
    let setup = Setup { role: Role::Command, command_line, ..arguments.engine.setup() };
    let mut engine = match job.start(Language::lua(), setup) {
        Ok(engine) => engine,
        Err(status) => return status,
    };
    signals::let_close_files(interrupt_of(&engine));
    let outcome = internal::run_program(&mut engine, "lua", b"");
    job.conclude(&mut engine, outcome)
}

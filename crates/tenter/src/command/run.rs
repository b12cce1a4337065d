//! `tenter run`

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Args;
use tenter::internal::{self, Role, Setup};
use tenter::{Engine, Language};
use tenter_source::Diagnostic;

use crate::job::{Job, interrupt_of};
use crate::options::{EngineOptions, language};
use crate::streams::{Program, read_program, report};
use crate::{WRONG_USAGE, flow, signals};

const STANDARD_INPUT: &str = "-";

#[derive(Args)]
#[command(after_help = "\
Examples:
  tenter run program.fml
  tenter run --stats --max-heap 256M program.scm first second
  tenter run --lang path/to/language program.txt
  echo '(display 42)' | tenter run --lang scheme -")]
pub struct Arguments {
    /// A bundled language or a language folder [default: by the file's extension]
    #[arg(long, value_name = "NAME|DIR", value_parser = language)]
    lang: Option<Language>,

    /// A folder with Scheme libraries or Roger modules, searched before the program's own
    #[arg(short = 'I', value_name = "DIR")]
    library_path: Vec<PathBuf>,

    /// Print the value of a Tiger program when it ends
    #[arg(long)]
    print_result: bool,

    #[arg(skip)]
    pub profiles_rules: bool,

    #[command(flatten)]
    pub engine: EngineOptions,

    /// The program, or `-` for standard input; then the arguments to give to it
    #[arg(help_heading = None, value_names = ["FILE", "ARGS"], required = true, num_args = 1.., trailing_var_arg = true)]
    pub command_line: Vec<OsString>,
}

impl Arguments {
    pub fn file(&self) -> &Path {
        Path::new(&self.command_line[0])
    }

    pub fn read(&self) -> Result<Program, Diagnostic> {
        read_program(Some(self.file()).filter(|&file| file != Path::new(STANDARD_INPUT)))
    }

    /// Reports it if there is none.
    pub fn language(&self) -> Option<Language> {
        let language = self.lang.clone().or_else(|| internal::language_of_file(self.file()));
        match language {
            None if self.file() == Path::new(STANDARD_INPUT) => {
                report("error: a program on standard input needs --lang\n");
            }
            None => report(&format!(
                "error: the extension of {} names no language; choose one with --lang\n",
                self.file().display()
            )),
            Some(_) => {}
        }
        language
    }

    /// Reads the program, and starts an engine for it. The error is the exit status.
    pub fn prepare(&self, job: &Job, language: Language) -> Result<(Engine, Program), u8> {
        let program = self.read().map_err(|fault| job.refuse(&fault))?;
        let own_folder = self.file().parent().map(PathBuf::from);
        let setup = Setup {
            role: Role::WholeProgram,
            library_path: self.library_path.iter().cloned().chain(own_folder).collect(),
            command_line: self.command_line.iter().map(|it| it.to_string_lossy().into()).collect(),
            print_result: self.print_result,
            profiles_rules: self.profiles_rules,
            ..self.engine.setup()
        };
        let engine = job.start(language, setup)?;
        signals::let_close_files(interrupt_of(&engine));
        Ok((engine, program))
    }
}

/// Returns the exit status.
pub fn run(arguments: &Arguments) -> u8 {
    let job = Job::new(&arguments.engine);
    let Some(language) = arguments.language() else { return WRONG_USAGE };
    if !internal::runs_on_vm(&language) {
        return flow::run(arguments, &job);
    }
    let (mut engine, (name, bytes)) = match arguments.prepare(&job, language) {
        Ok(prepared) => prepared,
        Err(status) => return status,
    };
    let outcome = internal::run_program(&mut engine, &name, &bytes);
    job.conclude(&mut engine, outcome)
}

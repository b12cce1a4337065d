//! `tenter run`

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use tenter_source::{Diagnostic, read_all, read_limited};
use tenter_vm::{Output, RunError, Vm};

use crate::language::Language;
use crate::options::EngineOptions;
use crate::{signals, stats};

pub const FAULT: u8 = 1;
pub const WRONG_USAGE: u8 = 2;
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
    #[arg(long, value_name = "NAME|DIR", value_parser = Language::named)]
    lang: Option<Language>,

    /// A folder with Scheme libraries or Roger modules, searched before the program's own
    #[arg(short = 'I', value_name = "DIR")]
    pub library_path: Vec<PathBuf>,

    #[command(flatten)]
    pub kit: crate::kit::Options,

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

    /// The program's name and content.
    pub fn read(&self) -> Result<(String, Vec<u8>), Diagnostic> {
        read_program(Some(self.file()).filter(|&file| file != Path::new(STANDARD_INPUT)))
    }

    /// Reports it if there is none.
    pub fn language(&self) -> Option<Language> {
        let language = self.lang.clone().or_else(|| Language::of_file(self.file()));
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
}

/// The name and content of a file, or else of standard input.
pub fn read_program(path: Option<&Path>) -> Result<(String, Vec<u8>), Diagnostic> {
    let name = path.map_or("<stdin>".to_owned(), |path| path.display().to_string());
    let bytes = path.map_or_else(|| read_all(io::stdin()), read_limited);
    bytes.map_err(|error| error.about(&name)).map(|bytes| (name, bytes))
}

/// Writes to standard output. It is no fault if nobody reads that any more.
pub fn print(bytes: &[u8]) -> Result<(), Diagnostic> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::new(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes to standard error. If that is closed, there is nobody left to tell.
pub fn report(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn start_vm(options: &EngineOptions) -> Option<Vm> {
    let advice = "lower --max-heap or --max-stack";
    Vm::new(options.config(), Output::standard())
        .inspect_err(|error| {
            report(&format!("error: cannot reserve address space ({error}); {advice}\n"))
        })
        .ok()
}

/// Returns the exit status.
pub fn run(arguments: &Arguments) -> u8 {
    let started = Instant::now();
    let Some(language) = arguments.language() else { return WRONG_USAGE };
    if language == Language::Flow {
        return crate::flow::run(arguments, started);
    }
    let Some(mut vm) = start_vm(&arguments.engine) else { return FAULT };
    let outcome = language.run(&mut vm, arguments);
    conclude(&vm, outcome, &arguments.engine, started)
}

/// Reports how a run has ended, and returns the exit status.
pub fn conclude(
    vm: &Vm,
    outcome: Result<(), RunError>,
    engine: &EngineOptions,
    started: Instant,
) -> u8 {
    signals::obey();
    let status = match outcome {
        Ok(()) | Err(RunError::OutputClosed) => 0,
        Err(RunError::Exit(status)) => status,
        Err(RunError::Fault(diagnostic)) => {
            report(&diagnostic.render(&vm.runtime.sources));
            FAULT
        }
    };
    if let Some(format) = engine.stats {
        report(&stats::render(vm.jit_stats(), vm.runtime.heap.stats(), started.elapsed(), format));
    }
    status
}

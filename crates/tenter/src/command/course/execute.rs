//! `fml run` and `fml execute`.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::Args;
use tenter::Language;
use tenter::internal::{self, Dumps, Role, Setup};
use tenter_fml::{HeapLog, LogSink};
use tenter_source::Diagnostic;
use tenter_vm::Mode;
use tenter_vm::rescue::RescuedWriter;

use super::Input;
use super::destination::refuse_input;
use crate::job::Job;
use crate::options::{EngineOptions, StatsFormat, size};
use crate::streams::Program;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,

    /// Bytes in use, such as 512k, past which the heap log shows a collection
    #[arg(long, value_name = "SIZE")]
    heap_size: Option<String>,

    /// Write each allocation and collection to this CSV file
    #[arg(long, value_name = "PATH")]
    heap_log: Option<PathBuf>,

    /// Compile hot code, as is done anyway
    #[arg(long)]
    jit: bool,

    /// Any of `timing`, `program` and `jit-off`, with spaces between; other words are ignored
    #[arg(long, value_name = "WORDS", default_value = "", hide_default_value = true)]
    debug: String,
}

impl Arguments {
    fn debugs(&self, word: &str) -> bool {
        self.debug.split_whitespace().any(|given| given == word)
    }

    /// Returns the exit status.
    pub fn run(&self, language: Language) -> u8 {
        let mut options = EngineOptions::default();
        options.stats = self.debugs("timing").then_some(StatsFormat::Text);
        options.jit = if self.debugs("jit-off") { Mode::Off } else { Mode::On };
        let job = Job::new(&options);
        let ((name, bytes), setup, sink) = match self.prepare() {
            Ok(prepared) => prepared,
            Err(fault) => return job.refuse(&fault),
        };
        let mut engine = match job.start(language, setup) {
            Ok(engine) => engine,
            Err(status) => return status,
        };
        let outcome = internal::run_program(&mut engine, &name, &bytes);
        let flushed = sink.map_or(Ok(()), |sink| sink.borrow_mut().flush());
        job.conclude(&mut engine, outcome.and(flushed.map_err(|error| log_fault(error).into())))
    }

    /// Reads the program, and starts the heap log if one is asked for.
    fn prepare(&self) -> Result<(Program, Setup, Option<LogSink>), Diagnostic> {
        let threshold = self.heap_size.as_deref().map(size).transpose();
        let threshold =
            threshold.map_err(|problem| Diagnostic::new(format!("--heap-size: {problem}")))?;
        let program = self.input.read()?;
        let sink = self.heap_log.as_deref().map(|path| self.create_log(path)).transpose()?;
        let log =
            sink.clone().map(|sink| HeapLog::start(sink, threshold.map(|bytes| bytes as u64)));
        let setup = Setup {
            role: Role::WholeProgram,
            dumps: Dumps { bytecode: self.debugs("program"), ..Dumps::default() },
            heap_log: log.transpose().map_err(log_fault)?,
            ..Setup::default()
        };
        Ok((program, setup, sink))
    }

    fn create_log(&self, path: &Path) -> Result<LogSink, Diagnostic> {
        let file = refuse_input(path, self.input.path.as_deref())
            .and_then(|()| path.parent().map_or(Ok(()), fs::create_dir_all))
            .and_then(|()| File::create(path))
            .map_err(|error| {
                Diagnostic::new(format!("cannot write {}: {error}", path.display()))
            })?;
        Ok(Rc::new(RefCell::new(RescuedWriter::new(file))))
    }
}

fn log_fault(error: io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot write the heap log: {error}"))
}

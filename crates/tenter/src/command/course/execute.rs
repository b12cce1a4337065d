//! `fml run` and `fml execute`.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Instant;

use clap::Args;
use tenter_fml::{Fml, HeapLog, LogSink, Program, Programs};
use tenter_source::Diagnostic;
use tenter_vm::rescue::RescuedWriter;
use tenter_vm::{Mode, RunError, Vm};

use super::Input;
use super::destination::refuse_input;
use crate::options::{EngineOptions, StatsFormat, size};
use crate::run::{FAULT, conclude, report, start_vm};

#[derive(Clone, Copy)]
pub enum Form {
    Source,
    Bytecode,
}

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
    pub fn run(&self, form: Form) -> u8 {
        let (started, mut engine) = (Instant::now(), EngineOptions::default());
        engine.stats = self.debugs("timing").then_some(StatsFormat::Text);
        engine.jit = if self.debugs("jit-off") { Mode::Off } else { Mode::On };
        let Some(mut vm) = start_vm(&engine) else { return FAULT };
        let outcome = self.execute(&mut vm, form);
        conclude(&vm, outcome, &engine, started)
    }

    fn execute(&self, vm: &mut Vm, form: Form) -> Result<(), RunError> {
        let threshold = self.heap_size.as_deref().map(size).transpose();
        let threshold =
            threshold.map_err(|problem| Diagnostic::new(format!("--heap-size: {problem}")))?;
        let (name, bytes) = self.input.read()?;
        let log_fault =
            |error: io::Error| Diagnostic::new(format!("cannot write the heap log: {error}"));
        let sink = self.heap_log.as_deref().map(|path| self.create_log(path)).transpose()?;
        let log =
            sink.clone().map(|sink| HeapLog::start(sink, threshold.map(|bytes| bytes as u64)));
        let mut fml =
            Fml::install(&mut vm.runtime, Programs::One, log.transpose().map_err(log_fault)?);
        let main = match form {
            Form::Source => {
                let file =
                    vm.runtime.sources.add_bytes(&name, &bytes).map_err(|it| it.about(&name))?;
                if self.debugs("program") {
                    report(&tenter_fml::compile(tenter_fml::parse(&file)?)?.to_string());
                }
                fml.load(&mut vm.runtime, tenter_fml::parse(&file)?)?
            }
            Form::Bytecode => {
                let program = Program::from_bytes(&name, &bytes)?;
                if self.debugs("program") {
                    report(&program.to_string());
                }
                fml.load_bytecode(&mut vm.runtime, &name, &program)?
            }
        };
        let (outcome, flushed) =
            (vm.run(main), sink.map_or(Ok(()), |sink| sink.borrow_mut().flush()));
        outcome.and(flushed.map_err(|error| log_fault(error).into()))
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

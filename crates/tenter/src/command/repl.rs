//! `tenter repl`

use std::env;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::Args;
use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};
use tenter::internal::{self, Setup};
use tenter::{Engine, Language};
use tenter_source::Diagnostic;
use tenter_vm::RunError;

use crate::job::{Job, report_fault};
use crate::options::EngineOptions;

const PROMPT: &str = "> ";
const CONTINUATION_PROMPT: &str = "  ";
/// In the home folder.
const HISTORY_FILE: &str = ".tenter_history";
const HISTORY_ENTRIES: usize = 1000;

#[derive(Args)]
pub struct Arguments {
    /// A folder with Scheme libraries, searched before the current one
    #[arg(short = 'I', value_name = "DIR")]
    library_path: Vec<PathBuf>,

    #[command(flatten)]
    engine: EngineOptions,
}

/// Returns the exit status.
pub fn run(arguments: &Arguments) -> u8 {
    let job = Job::new(&arguments.engine);
    let library_path = arguments.library_path.iter().cloned().chain([".".into()]).collect();
    match job.start(Language::scheme(), Setup { library_path, ..arguments.engine.setup() }) {
        Ok(mut engine) => {
            let outcome = converse(&mut engine);
            job.conclude(&mut engine, outcome)
        }
        Err(status) => status,
    }
}

fn terminal_fault(error: impl std::fmt::Display) -> RunError {
    Diagnostic::new(format!("cannot use the terminal: {error}")).into()
}

fn converse(engine: &mut Engine) -> Result<(), RunError> {
    let mut console = Console::open().map_err(terminal_fault)?;
    let interrupter = engine.interrupter();
    ctrlc::set_handler(move || interrupter.interrupt()).map_err(terminal_fault)?;
    for number in 1_u64.. {
        let Some(entry) = console.read_entry(engine).map_err(terminal_fault)? else { break };
        match internal::run_entry(engine, &format!("entry {number}"), entry) {
            Err(RunError::Fault(fault)) => report_fault(engine, &fault),
            other => other?,
        }
    }
    Ok(())
}

struct Console {
    editor: DefaultEditor,
    is_terminal: bool,
    history_file: Option<PathBuf>,
}

impl Console {
    fn open() -> Result<Console, ReadlineError> {
        // Without the check, the prompt would overwrite output that does not end its line.
        let config =
            Config::builder().check_cursor_position(true).max_history_size(HISTORY_ENTRIES)?;
        let mut editor = DefaultEditor::with_config(config.build())?;
        let is_terminal = io::stdin().is_terminal();
        let history_file =
            env::home_dir().filter(|_| is_terminal).map(|home| home.join(HISTORY_FILE));
        if let Some(file) = &history_file {
            // There is none at first, and the REPL works without.
            let _ = editor.load_history(file);
        }
        Ok(Console { editor, is_terminal, history_file })
    }

    /// Reads lines until they hold whole data. Gives `None` at the end of the input.
    fn read_entry(&mut self, engine: &mut Engine) -> Result<Option<String>, ReadlineError> {
        let mut entry = String::new();
        loop {
            let prompt = if entry.is_empty() { PROMPT } else { CONTINUATION_PROMPT };
            match self.editor.readline(if self.is_terminal { prompt } else { "" }) {
                Ok(line) => entry.extend([&line, "\n"]),
                Err(ReadlineError::Interrupted) => entry.clear(),
                // Evaluating an unfinished entry says what it lacks.
                Err(ReadlineError::Eof) => return Ok(Some(entry).filter(|it| !it.is_empty())),
                Err(error) => return Err(error),
            }
            if entry.trim().is_empty() {
                entry.clear();
            } else if !internal::is_incomplete(engine, &entry) {
                break;
            }
        }
        self.editor.add_history_entry(entry.trim_end())?;
        if let Some(file) = &self.history_file {
            let _ = self.editor.append_history(file);
        }
        Ok(Some(entry))
    }
}

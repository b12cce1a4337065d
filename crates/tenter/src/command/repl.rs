//! `tenter repl`

use std::env;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};
use tenter_scheme::{Options, Session};
use tenter_source::Diagnostic;
use tenter_vm::RunError;

use crate::options::{EngineOptions, Stage};
use crate::run::{FAULT, conclude, report, start_vm};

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
    let started = Instant::now();
    let Some(mut vm) = start_vm(&arguments.engine) else { return FAULT };
    let options = Options {
        library_path: arguments.library_path.iter().cloned().chain([".".into()]).collect(),
        command_line: vec!["tenter".to_owned()],
        dump_ast: arguments.engine.dumps(Stage::Ast),
        check_hints: arguments.engine.check_hints,
    };
    let outcome = Session::new(&mut vm, options).map_err(RunError::from).and_then(converse);
    conclude(&vm, outcome, &arguments.engine, started)
}

fn terminal_fault(error: impl std::fmt::Display) -> RunError {
    Diagnostic::new(format!("cannot use the terminal: {error}")).into()
}

fn converse(mut session: Session) -> Result<(), RunError> {
    let mut console = Console::open().map_err(terminal_fault)?;
    let interrupt = session.vm.runtime.interrupt.clone();
    ctrlc::set_handler(move || interrupt.raise()).map_err(terminal_fault)?;
    let outcome = evaluate_entries(&mut session, &mut console);
    session.finish(outcome)
}

fn evaluate_entries(session: &mut Session, console: &mut Console) -> Result<(), RunError> {
    for number in 1_u64.. {
        let Some(entry) = console.read_entry(session).map_err(terminal_fault)? else { break };
        let file = session.vm.runtime.sources.add_text(&format!("entry {number}"), entry);
        // A Ctrl-C that came too late for the previous entry is not meant for this one.
        session.vm.runtime.interrupt.take();
        match session.eval_source(&file) {
            Err(RunError::Fault(fault)) => report(&fault.render(&session.vm.runtime.sources)),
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
    fn read_entry(&mut self, session: &mut Session) -> Result<Option<String>, ReadlineError> {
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
            } else if !session.is_incomplete(&entry) {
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

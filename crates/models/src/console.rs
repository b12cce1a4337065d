//! A model's input and output, its report of each step, and its limits.

use std::io::{self, BufRead, Write};

use tenter_source::{Diagnostic, Span};

use crate::MAX_DEPTH;

/// Words of memory that a model may allocate in one run.
const MAX_CELLS: usize = 30_000_000;
/// A part of a state is cut off after this many characters.
const SHOWN_CHARACTERS: usize = 200;

/// Why a model cannot go on.
#[derive(Debug)]
pub enum Stop {
    /// No rule applies: the program is faulty.
    Stuck(Diagnostic),
    /// The program may be right, but the model cannot tell.
    Beyond(String),
    Exit(u8),
    Io(io::Error),
}

pub type Outcome<T = ()> = Result<T, Stop>;

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Stop {
        Stop::Stuck(diagnostic)
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        Stop::Io(error)
    }
}

impl Stop {
    /// Gives a place to a fault that has none.
    pub(crate) fn at(self, span: Option<Span>) -> Stop {
        match self {
            Stop::Stuck(fault) => Stop::Stuck(Diagnostic { span: fault.span.or(span), ..fault }),
            other => other,
        }
    }
}

pub(crate) fn stuck<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Stop::Stuck(Diagnostic::new(message)))
}

/// The depth of a part, given that of the whole.
pub(crate) fn deeper(depth: usize) -> Outcome<usize> {
    let too_deep = || Stop::Beyond(format!("something is nested more than {MAX_DEPTH} deep"));
    (depth < MAX_DEPTH).then_some(depth + 1).ok_or_else(too_deep)
}

/// On one line, and not too long.
pub(crate) fn brief(text: &str) -> String {
    let mut characters =
        text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let printable = |it: char| if it.is_control() { char::REPLACEMENT_CHARACTER } else { it };
    let start: String = characters.by_ref().take(SHOWN_CHARACTERS).map(printable).collect();
    start + if characters.next().is_some() { "..." } else { "" }
}

pub struct Console<'a> {
    pub(crate) input: &'a mut dyn BufRead,
    output: &'a mut dyn Write,
    /// Where each rule and state is reported.
    pub report: Option<&'a mut dyn Write>,
    /// The program's standard error.
    pub errors: Option<&'a mut dyn Write>,
    pub steps_left: u64,
    cells_left: usize,
}

impl<'a> Console<'a> {
    pub fn new(input: &'a mut dyn BufRead, output: &'a mut dyn Write) -> Self {
        Console {
            input,
            output,
            report: None,
            errors: None,
            steps_left: u64::MAX,
            cells_left: MAX_CELLS,
        }
    }

    pub(crate) fn print(&mut self, text: &str) -> Outcome {
        self.print_bytes(text.as_bytes())
    }

    pub(crate) fn print_bytes(&mut self, bytes: &[u8]) -> Outcome {
        Ok(self.output.write_all(bytes)?)
    }

    pub(crate) fn print_error(&mut self, bytes: &[u8]) -> Outcome {
        self.output.flush()?;
        // If standard error is closed, there is nobody left to tell.
        let _ = self.errors.as_mut().map(|errors| errors.write_all(bytes));
        Ok(())
    }

    pub(crate) fn flush(&mut self) -> Outcome {
        Ok(self.output.flush()?)
    }

    /// Counts the use of a rule, and reports it with the state that it has led to.
    pub fn step(&mut self, rule: &str, state: impl FnOnce() -> String) -> Outcome {
        let too_long = || Stop::Beyond("the program takes too many steps".to_owned());
        self.steps_left = self.steps_left.checked_sub(1).ok_or_else(too_long)?;
        self.note(|| format!("{rule:<8} {}", state()))
    }

    pub fn note(&mut self, line: impl FnOnce() -> String) -> Outcome {
        let Some(report) = &mut self.report else { return Ok(()) };
        self.output.flush()?;
        Ok(report.write_all((line() + "\n").as_bytes())?)
    }

    pub(crate) fn allocate(&mut self, cells: usize) -> Outcome {
        let full = || Stop::Beyond(format!("the program allocates more than {MAX_CELLS} cells"));
        self.cells_left = self.cells_left.checked_sub(cells).ok_or_else(full)?;
        Ok(())
    }

    /// Accounts for an integer of any size.
    pub(crate) fn number(&mut self, number: dashu_int::IBig) -> Outcome<dashu_int::IBig> {
        // Squared, since that is about what multiplying it costs.
        let words = number.as_sign_words().1.len();
        self.allocate(words.saturating_sub(2) + words * words / 1000).map(|()| number)
    }
}

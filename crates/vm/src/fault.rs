//! Why a program cannot go on.

use std::io;

use tenter_heap::{HeapFull, Value};
use tenter_source::Diagnostic;

use crate::CodeError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    General,
    /// Opening or using a file failed.
    File,
    /// Text could not be parsed.
    Syntax,
    /// An operation does not apply to a value of that kind.
    Operand,
    Index,
    ZeroDivisor,
    /// A call has the wrong number of them.
    Arguments,
    StackOverflow,
}

#[derive(Debug)]
pub struct GuestError {
    pub kind: ErrorKind,
    pub message: String,
    /// The values that it is about. A report shows them after the message.
    pub values: Vec<Value>,
}

#[derive(Debug)]
pub enum Fault {
    /// The only fault that the program's own handler gets to see.
    Error(Box<GuestError>),
    /// Ends the run. Without a span of its own, it gets the current place and stack trace.
    Fatal(Box<Diagnostic>),
    /// A primitive that gives this is run again after a full collection, so it must not have had
    /// any effect yet.
    HeapFull,
    StackOverflow,
    Interrupted,
    /// The program asks to end with this status.
    Exit(u8),
    /// Standard output cannot be written.
    Output(io::Error),
}

impl Fault {
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>, values: &[Value]) -> Fault {
        Fault::Error(Box::new(GuestError {
            kind,
            message: message.into(),
            values: values.to_vec(),
        }))
    }

    #[cold]
    pub fn error(message: impl Into<String>) -> Fault {
        Fault::about(message, &[])
    }

    #[cold]
    pub fn about(message: impl Into<String>, values: &[Value]) -> Fault {
        Fault::new(ErrorKind::General, message, values)
    }

    #[cold]
    pub fn arity(callee: &str, wanted: usize, or_more: bool, given: usize) -> Fault {
        let (least, plural) =
            (if or_more { "at least " } else { "" }, if wanted == 1 { "" } else { "s" });
        let message = format!("{callee} takes {least}{wanted} argument{plural}, but got {given}");
        Fault::new(ErrorKind::Arguments, message, &[])
    }
}

impl From<HeapFull> for Fault {
    fn from(_: HeapFull) -> Fault {
        Fault::HeapFull
    }
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Fault {
        Fault::Fatal(Box::new(diagnostic))
    }
}

impl From<CodeError> for Diagnostic {
    fn from(error: CodeError) -> Diagnostic {
        let span = if let CodeError::TooLargeAt { span, .. } = error { span } else { None };
        Diagnostic { span, ..Diagnostic::new(error.to_string()) }
    }
}

impl From<CodeError> for Fault {
    fn from(error: CodeError) -> Fault {
        Diagnostic::from(error).into()
    }
}

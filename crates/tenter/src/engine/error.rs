//! Why a request to an engine has failed.

use std::fmt;

use tenter_source::{Diagnostic, Sources};

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A program, a language or a request is faulty, or a host function has failed.
    Fault,
    /// The guest has asked to end with this status. The host process goes on.
    Exit(u8),
    /// An [`Interrupter`](crate::Interrupter) has stopped the guest.
    Interrupted,
    /// The guest has used up its [`time_limit`](crate::Options::time_limit).
    TimeLimit,
    /// The heap has reached its cap, or the system has refused the engine's address space.
    OutOfMemory,
    /// The stack has reached its cap.
    StackOverflow,
}

/// It displays as a full report, with the source line and the guest's stack trace.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<(String, usize, usize)>,
    report: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error::located(kind, Diagnostic::new(message), &Sources::default())
    }

    pub(crate) fn located(kind: ErrorKind, diagnostic: Diagnostic, sources: &Sources) -> Error {
        let place = diagnostic.span.map(|span| {
            let file = sources.file(span.file);
            let (line, column) = file.line_and_column(span.start);
            (file.name().to_owned(), line, column)
        });
        let report = diagnostic.render(sources);
        let report = report.strip_prefix("error: ").unwrap_or(&report).trim_end().to_owned();
        Error(Box::new(Details { kind, message: diagnostic.message, place, report }))
    }

    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What has gone wrong, without the place. It is for people, and may change in any release.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The source's name, the line and the column, both counted from 1.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        self.0.place.as_ref().map(|(name, line, column)| (&**name, *line, *column))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.report)
    }
}

/// `main` and `unwrap` show this form, so it is the report too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl std::error::Error for Error {}

//! The command's own reading and writing.

use std::io::{self, Write};
use std::path::Path;

use tenter_source::{Diagnostic, read_all, read_limited};

/// Its name and its content.
pub type Program = (String, Vec<u8>);

/// From a file, or else from standard input.
pub fn read_program(path: Option<&Path>) -> Result<Program, Diagnostic> {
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

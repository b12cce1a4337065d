//! The guest's streams, and calls of the host's code.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

/// Clones share the text.
#[derive(Clone)]
pub(super) struct Capture {
    bytes: Rc<RefCell<Vec<u8>>>,
    max_bytes: usize,
}

impl Capture {
    pub fn new(max_bytes: usize) -> Capture {
        Capture { bytes: Rc::default(), max_bytes }
    }

    pub fn take(&self) -> String {
        String::from_utf8(self.bytes.take())
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
    }
}

impl Write for Capture {
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        let mut bytes = self.bytes.borrow_mut();
        if bytes.len() + more.len() > self.max_bytes {
            return Err(io::Error::other("what has been captured is as large as the heap's cap"));
        }
        bytes.write(more)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs the host's code, whose panic cannot unwind through compiled code. Gives the panic's message.
pub(super) fn catching<T>(host_code: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(host_code)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("with no message").to_owned()
    })
}

/// A stream whose panics are errors.
pub(super) struct Guarded<T>(pub T);

impl<T> Guarded<T> {
    fn attempt<R>(&mut self, action: impl FnOnce(&mut T) -> io::Result<R>) -> io::Result<R> {
        catching(|| action(&mut self.0))
            .map_err(|panic| io::Error::other(format!("the host's stream panicked: {panic}")))?
    }
}

impl<T: Write> Write for Guarded<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|sink| sink.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(T::flush)
    }
}

impl<T: Read> Read for Guarded<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.attempt(|source| source.read(buffer))
    }
}

//! The program's standard input.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, Read};
use std::rc::Rc;

/// Clones read from the same place.
#[derive(Clone)]
pub struct Input(Rc<RefCell<BufReader<Box<dyn Read>>>>);

impl Input {
    pub fn new(source: impl Read + 'static) -> Input {
        Input(Rc::new(RefCell::new(BufReader::new(Box::new(source)))))
    }

    /// Asks about the bytes that can be read without waiting.
    pub fn has_ready(&self, suffices: impl FnOnce(&[u8]) -> bool) -> bool {
        suffices(self.0.borrow().buffer())
    }

    /// If that may wait, flush the output first, so that whoever types sees the prompt.
    pub fn with<T>(&self, read: impl FnOnce(&mut dyn BufRead) -> T) -> T {
        read(&mut *self.0.borrow_mut())
    }
}

impl Default for Input {
    fn default() -> Input {
        Input::new(io::stdin())
    }
}

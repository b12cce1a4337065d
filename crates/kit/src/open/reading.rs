//! A program as open Roger that is read, and not run.

use std::rc::Rc;

use tenter_roger::open::Reader;
use tenter_source::SourceFile;
use tenter_vm::Runtime;

use super::{Guest, GuestOptions};
use crate::{Language, Result};

impl Language {
    /// For a language in format 2. The runtime must have no other guest.
    pub fn read(self, runtime: &mut Runtime, file: Rc<SourceFile>) -> Result<Reader<'_>> {
        let guest = Guest::new(self, GuestOptions::default(), runtime);
        Reader::new(runtime, guest.text(), |runtime| {
            let start = guest.prepare(runtime)?;
            Ok(start.into_iter().chain([guest.load(runtime, file)?]).collect())
        })
    }
}

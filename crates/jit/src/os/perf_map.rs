//! The file in which `perf` looks up the names of generated code.

use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;

pub(crate) struct PerfMap {
    /// `None` after a failure.
    file: Option<File>,
}

/// `perf` looks nowhere else, whatever `TMPDIR` says.
fn path() -> String {
    format!("/tmp/perf-{}.map", std::process::id())
}

/// The program runs on without its map.
fn warn(error: &io::Error) {
    let _ = writeln!(io::stderr(), "warning: cannot write {}: {error}", path());
}

impl PerfMap {
    pub fn create() -> PerfMap {
        // What an earlier process with this number left must not be written through: it may be a link.
        let _ = fs::remove_file(path());
        PerfMap { file: File::create_new(path()).inspect_err(warn).ok() }
    }

    /// Writes at once, so that the map is whole however the process ends.
    pub fn add(&mut self, addresses: Range<usize>, name: &str) {
        if addresses.is_empty() {
            return;
        }
        let name = name.replace(char::is_control, " ");
        let text = format!("{:x} {:x} {name}\n", addresses.start, addresses.len());
        if let Some(Err(error)) = self.file.as_mut().map(|file| file.write_all(text.as_bytes())) {
            warn(&error);
            self.file = None;
        }
    }
}

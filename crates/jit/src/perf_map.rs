//! The file in which `perf` looks up the names of generated code.

use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;

use crate::x64::{CodeOffset, CodeSpace, Compiled};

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
    pub fn add(&mut self, name: &str, trace: &Compiled, space: &CodeSpace) {
        let name = name.replace(char::is_control, " ");
        let line = |code: &Range<CodeOffset>, name: &str| match code.end.0 - code.start.0 {
            0 => String::new(),
            size => format!("{:x} {size:x} {name}\n", space.address(code.start)),
        };
        let mut text = line(&trace.usual_paths, &name);
        text += &line(&trace.rare_paths, &format!("{name} (rare paths)"));
        if trace.start == space.shared_code().end {
            text += &line(&space.shared_code(), "entering and leaving traces");
        }
        if let Some(Err(error)) = self.file.as_mut().map(|file| file.write_all(text.as_bytes())) {
            warn(&error);
            self.file = None;
        }
    }
}

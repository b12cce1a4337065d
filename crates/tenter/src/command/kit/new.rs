//! `tenter new`

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use tenter_kit::Bundled;
use tenter_source::Diagnostic;

use crate::streams::report;

pub fn create(folder: &Path, template: &Bundled) -> Result<(), Diagnostic> {
    let name = folder.display();
    if fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(Diagnostic::new(format!("{name} is not empty; choose a new folder")));
    }
    for (path, text) in template.files {
        let path = folder.join(path);
        write_new(&path, text).map_err(|error| {
            Diagnostic::new(format!("cannot write {}: {error}", path.display()))
        })?;
    }
    report(&format!("made {name}; try `tenter test {name}`\n"));
    Ok(())
}

fn write_new(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(path)?.write_all(text.as_bytes())
}

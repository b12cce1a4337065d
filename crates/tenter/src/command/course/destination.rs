//! Where `parse` and `compile` write.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use tenter_source::Diagnostic;

#[derive(Args)]
#[group(skip)]
pub struct Destination {
    /// A file, or a folder in which to name one after the input [default: standard output]
    #[arg(
        id = "output",
        short = 'o',
        long = "output-path",
        visible_alias = "output-dir",
        value_name = "PATH"
    )]
    pub path: Option<PathBuf>,
}

impl Destination {
    pub fn write(
        &self,
        input: Option<&Path>,
        extension: &str,
        bytes: &[u8],
    ) -> Result<(), Diagnostic> {
        let Some(mut path) = self.path.clone() else { return crate::streams::print(bytes) };
        if path.is_dir() {
            path.push(input.and_then(Path::file_name).unwrap_or("ast".as_ref()));
            path.set_extension(extension);
        }
        refuse_input(&path, input)
            .and_then(|()| replace(&path, bytes))
            .map_err(|error| Diagnostic::new(format!("cannot write {}: {error}", path.display())))
    }
}

pub fn refuse_input(output: &Path, input: Option<&Path>) -> io::Result<()> {
    let file = |path: &Path| fs::canonicalize(path).ok().filter(|path| path.is_file());
    match (file(output), input.and_then(file)) {
        (Some(output), Some(input)) if output == input => {
            Err(io::Error::other("that is the input"))
        }
        _ => Ok(()),
    }
}

/// The old content stays whole unless all of the new has been written.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    // A device or a pipe cannot be replaced, nor can a file that is reached as `/dev/stdout`.
    if old.as_ref().is_some_and(|old| !old.is_file())
        || path.starts_with("/dev/fd")
        || path == Path::new("/dev/stdout")
    {
        return fs::write(path, bytes);
    }
    let path = if old.is_some() { fs::canonicalize(path)? } else { std::path::absolute(path)? };
    // Made as any new file is, and not for its owner alone.
    let mut new = tempfile::Builder::new()
        .make_in(path.parent().unwrap_or(&path), |it| File::create_new(it))?;
    if let Some(old) = old {
        // This is where a read-only file is refused.
        File::options().write(true).open(&path)?;
        new.as_file().set_permissions(old.permissions())?;
    }
    new.as_file_mut().write_all(bytes)?;
    new.persist(path).map(drop).map_err(|failure| failure.error)
}

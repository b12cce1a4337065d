//! The files of one run, and spans in them.

use std::cell::OnceCell;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::Diagnostic;
use crate::decode::{DecodeError, UNDECODABLE, decode, verbatim};

pub const MAX_SOURCE_BYTES: u64 = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.start), ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20)]
    TooLarge,
    #[error(transparent)]
    Decode(#[from] DecodeError),
}

impl LoadError {
    pub fn about(&self, name: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::new(format!("cannot read {name}: {self}"))
    }
}

/// The file at `path`, or else the one whose extension is the same in capitals.
pub fn find_file(path: PathBuf) -> Option<PathBuf> {
    let in_capitals =
        path.with_extension(path.extension().unwrap_or_default().to_ascii_uppercase());
    [path, in_capitals].into_iter().find(|path| path.is_file())
}

/// Reads a whole file, but gives up as soon as it passes [`MAX_SOURCE_BYTES`].
pub fn read_limited(path: &Path) -> Result<Vec<u8>, LoadError> {
    read_all(std::fs::File::open(path)?)
}

/// As [`read_limited`], from any source.
pub fn read_all(source: impl Read) -> Result<Vec<u8>, LoadError> {
    let mut bytes = Vec::new();
    source.take(MAX_SOURCE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_SOURCE_BYTES { Err(LoadError::TooLarge) } else { Ok(bytes) }
}

#[derive(Debug)]
pub struct SourceFile {
    id: FileId,
    name: String,
    text: String,
    /// The offset of each line break, found when a line is first asked for.
    breaks: OnceCell<Vec<u32>>,
}

impl SourceFile {
    pub fn id(&self) -> FileId {
        self.id
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span { file: self.id, start: range.start as u32, end: range.end as u32 }
    }

    /// Refuses text whose bytes were not UTF-8. Lexers call this wherever the text has a meaning,
    /// so that such bytes pass only in comments.
    pub fn require_decoded(&self, range: Range<usize>) -> Result<(), Diagnostic> {
        let Some(offset) = self.text[range.clone()].find(UNDECODABLE) else { return Ok(()) };
        let start = range.start + offset;
        let span = self.span(start..start + UNDECODABLE.len_utf8());
        Err(Diagnostic::at(span, "this byte is not UTF-8; save the file as UTF-8"))
    }

    /// Line and column, both counted from 1, the column in characters.
    pub fn line_and_column(&self, offset: u32) -> (usize, usize) {
        let before = &self.text[..offset as usize];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        (self.line_of(offset), before[line_start..].chars().count() + 1)
    }

    /// Counted from 1.
    pub fn line_of(&self, offset: u32) -> usize {
        let find = || self.text.match_indices('\n').map(|(at, _)| at as u32).collect();
        self.breaks.get_or_init(find).partition_point(|&at| at < offset) + 1
    }
}

#[derive(Debug, Default)]
pub struct Sources {
    /// `None` for one that has been removed.
    files: Vec<Option<Rc<SourceFile>>>,
    free: Vec<FileId>,
}

impl Sources {
    pub fn add_bytes(&mut self, name: &str, bytes: &[u8]) -> Result<Rc<SourceFile>, LoadError> {
        if bytes.len() as u64 > MAX_SOURCE_BYTES {
            return Err(LoadError::TooLarge);
        }
        Ok(self.add_text(name, decode(bytes)?))
    }

    /// For a language whose strings are bytes: nothing is lost but the form of line ends.
    pub fn add_verbatim(&mut self, name: &str, bytes: &[u8]) -> Result<Rc<SourceFile>, LoadError> {
        let fits = bytes.len() as u64 <= MAX_SOURCE_BYTES;
        fits.then(|| self.add_text(name, verbatim(bytes))).ok_or(LoadError::TooLarge)
    }

    pub fn add_text(&mut self, name: &str, text: String) -> Rc<SourceFile> {
        let id = self.free.pop().unwrap_or_else(|| {
            self.files.push(None);
            FileId(self.files.len() as u32 - 1)
        });
        let file = Rc::new(SourceFile { id, name: name.to_owned(), text, breaks: OnceCell::new() });
        self.files[id.0 as usize] = Some(file.clone());
        file
    }

    pub fn file(&self, id: FileId) -> &Rc<SourceFile> {
        self.files[id.0 as usize].as_ref().expect("a file outlives its spans")
    }

    /// No span in the file may be used again, since a later file gets its id.
    pub fn remove(&mut self, id: FileId) {
        self.free.extend(self.files[id.0 as usize].take().map(|_| id));
    }

    /// `name:line:column` of the span's start.
    pub fn locate(&self, span: Span) -> String {
        let file = self.file(span.file);
        let (line, column) = file.line_and_column(span.start);
        format!("{}:{line}:{column}", file.name)
    }
}

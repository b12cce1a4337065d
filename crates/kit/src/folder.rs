//! Finds and reads the files of a definition.

use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use tenter_source::{Diagnostic, LoadError, SourceFile, Sources, find_file, read_limited};

use crate::tokens::{Cursor, Kind};
use crate::{Bundled, Result};

/// The subfolder with a language's own tests.
pub const EXAMPLES: &str = "examples";
const MANIFEST: &str = "language.kit";
const MAX_FOLDER_DEPTH: usize = 4;
const MAX_ENTRIES: usize = 10_000;

/// Where a language's files are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Definition {
    Bundled(&'static Bundled),
    Folder(PathBuf),
}

/// The two differ in their Dynamix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Its rules handle frames and control frames, and a program is compiled as a whole.
    One,
    /// Its rules have functions, variables and handlers, and each function is compiled by itself.
    Two,
}

pub struct Manifest {
    pub format: Format,
    /// In lower case, without the dot.
    pub extension: String,
    /// A file in the language itself that comes before every program.
    pub(crate) prelude: Option<Rc<SourceFile>>,
    /// Whether texts are byte strings.
    pub has_byte_texts: bool,
}

impl Definition {
    /// A bundled language's name, or else a folder that exists.
    pub fn named(text: &str) -> Option<Definition> {
        let folder = || Path::new(text).is_dir().then(|| Definition::Folder(text.into()));
        Bundled::named(text).map(Definition::Bundled).or_else(folder)
    }

    pub(crate) fn manifest(&self, sources: &mut Sources) -> Result<Manifest> {
        let file = match self {
            Definition::Bundled(_) => self.read(Path::new(MANIFEST), sources)?,
            Definition::Folder(folder) => {
                let (name, advice) = (folder.display(), "`tenter new DIR` makes one");
                let missing =
                    format!("{name} is not a language folder: it has no {MANIFEST}; {advice}");
                let path = find_file(folder.join(MANIFEST)).ok_or(Diagnostic::new(missing))?;
                read_file(&path, sources)?
            }
        };
        let mut cursor = Cursor::new(&file)?;
        cursor.expect("format")?;
        let span = cursor.peek().span;
        let format = match cursor.number::<u32>()? {
            1 => Format::One,
            2 => Format::Two,
            _ => return Err(Diagnostic::at(span, "this tenter reads only formats 1 and 2")),
        };
        cursor.expect("extension")?;
        let extension = cursor.string()?.trim_start_matches('.').to_lowercase();
        let mut prelude = None;
        if cursor.eat("prelude") {
            let (span, path) = (cursor.peek().span, PathBuf::from(cursor.string()?));
            if !stays_inside(&path) {
                return Err(Diagnostic::at(span, "a prelude must be inside the language's folder"));
            }
            let read = self.read(&path, sources);
            prelude = Some(read.map_err(|fault| Diagnostic { span: Some(span), ..fault })?);
        }
        let has_byte_texts = format == Format::Two && cursor.eat("text");
        has_byte_texts.then(|| cursor.expect("bytes")).transpose()?;
        let lines = if format == Format::Two { "`prelude`, `text`" } else { "`prelude`" };
        cursor.take(Kind::End, &format!("{lines} or the end of the file"))?;
        Ok(Manifest { format, extension, prelude, has_byte_texts })
    }

    /// The paths of all files that may be part of the definition, in order.
    pub(crate) fn paths(&self) -> Result<Vec<PathBuf>> {
        let mut paths = match self {
            Definition::Bundled(bundled) => bundled.files.iter().map(|it| it.0.into()).collect(),
            Definition::Folder(folder) => list(folder)?,
        };
        paths.sort();
        Ok(paths)
    }

    pub(crate) fn has(&self, path: &Path) -> bool {
        match self {
            Definition::Bundled(bundled) => bundled.files.iter().any(|it| Path::new(it.0) == path),
            Definition::Folder(folder) => stays_inside(path) && folder.join(path).is_file(),
        }
    }

    pub(crate) fn read(&self, path: &Path, sources: &mut Sources) -> Result<Rc<SourceFile>> {
        match self {
            Definition::Bundled(bundled) => {
                let name = Path::new(bundled.name).join(path).display().to_string();
                let file = bundled.files.iter().find(|file| Path::new(file.0) == path);
                let missing = || Diagnostic::new(format!("{name} is not bundled"));
                Ok(sources.add_text(&name, file.ok_or_else(missing)?.1.to_owned()))
            }
            Definition::Folder(folder) => read_file(&folder.join(path), sources),
        }
    }
}

fn stays_inside(path: &Path) -> bool {
    path.components().all(|part| matches!(part, std::path::Component::Normal(_)))
}

/// That of the folder which holds a file of rules, if there is one.
pub(crate) fn format_around(file: &Path, sources: &mut Sources) -> Option<Format> {
    let mut folders = file.ancestors().skip(1).take(MAX_FOLDER_DEPTH + 1);
    let manifest = |folder: &Path| Definition::Folder(folder.into()).manifest(sources).ok();
    Some(folders.find_map(manifest)?.format)
}

pub(crate) fn read_file(path: &Path, sources: &mut Sources) -> Result<Rc<SourceFile>> {
    let name = path.display().to_string();
    let file = read_limited(path).and_then(|bytes| sources.add_bytes(&name, &bytes));
    file.map_err(|error| error.about(&name))
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn list(root: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut folders, mut entries) = (Vec::new(), vec![PathBuf::new()], 0);
    while let Some(folder) = folders.pop() {
        let whole = root.join(&folder);
        let unreadable = |error| LoadError::Io(error).about(whole.display());
        for entry in fs::read_dir(&whole).map_err(unreadable)? {
            let name = entry.map_err(unreadable)?.file_name();
            let path = folder.join(&name);
            entries += 1;
            if entries > MAX_ENTRIES {
                let message = format!("{} holds over {MAX_ENTRIES} files", root.display());
                return Err(Diagnostic::new(message));
            } else if name.as_encoded_bytes().starts_with(b".") || path == Path::new(EXAMPLES) {
                continue;
            } else if root.join(&path).is_file() {
                files.push(path);
            } else if root.join(&path).is_dir() && path.components().count() <= MAX_FOLDER_DEPTH {
                folders.push(path);
            }
        }
    }
    Ok(files)
}

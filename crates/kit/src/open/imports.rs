//! Finds, reads and parses the files that a program imports.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use tenter_source::{Diagnostic, SourceFile, Sources, Span, find_file};
use tenter_vm::Runtime;

use super::Guest;
use crate::Language;
use crate::grammar::Parser;
use crate::scopes::{Files, ImportError};
use crate::term::{Symbol, Term, Terms};

const MAX_FILES: usize = 10_000;

/// Which file it is, however it was named.
#[derive(PartialEq, Eq)]
enum Identity {
    /// The program's own. Its path is looked at only if it imports.
    Named(PathBuf),
    OnDisk(PathBuf),
    InDefinition(PathBuf),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Whose {
    Program,
    /// Stack traces leave out its functions.
    Definition,
}

pub struct ProgramFile {
    pub whose: Whose,
    pub term: Term,
    pub start: Span,
    pub is_imported: bool,
}

pub struct Importer<'a> {
    guest: &'a Guest,
    runtime: &'a mut Runtime,
    files: Vec<(Identity, ProgramFile)>,
}

pub fn parse(parser: &Parser, file: &SourceFile, terms: &mut Terms) -> Result<Term, Diagnostic> {
    let all = |errors| Diagnostic::of_all(errors).expect("a parse fails with an error");
    parser.parse_recovering(file, terms).map_err(all)
}

impl<'a> Importer<'a> {
    pub fn new(
        guest: &'a Guest,
        runtime: &'a mut Runtime,
        file: &SourceFile,
        term: Term,
        whose: Whose,
    ) -> Self {
        let own = ProgramFile { whose, term, start: file.span(0..0), is_imported: false };
        let identity =
            if whose == Whose::Program { Identity::Named } else { Identity::InDefinition };
        Importer { guest, runtime, files: vec![(identity(file.name().into()), own)] }
    }

    pub fn finish(self) -> Vec<ProgramFile> {
        self.files.into_iter().map(|(_, file)| file).collect()
    }

    /// Also gives the path by which to read it.
    fn find(&mut self, name: &Path, from: Span) -> Option<(Identity, PathBuf)> {
        let is_own = |(identity, file): &(Identity, ProgramFile)| {
            file.start.file == from.file && !matches!(identity, Identity::InDefinition(_))
        };
        if self.runtime.may_use_system && self.files.iter().any(is_own) {
            if let Identity::Named(path) = &self.files[0].0
                && let Ok(path) = path.canonicalize()
            {
                self.files[0].0 = Identity::OnDisk(path);
            }
            let beside = Path::new(self.runtime.sources.file(from.file).name()).parent();
            let others = self.guest.options.import_folders.iter().map(PathBuf::as_path);
            let paths = beside.into_iter().chain(others).map(|folder| folder.join(name));
            if let Some(path) = paths.filter_map(find_file).find(|path| path.is_file()) {
                return Some((Identity::OnDisk(path.canonicalize().ok()?), path));
            }
        }
        let is_there = self.guest.language.definition.has(name);
        is_there.then(|| (Identity::InDefinition(name.into()), name.into()))
    }

    fn read(&mut self, identity: &Identity, path: &Path) -> Result<Rc<SourceFile>, Diagnostic> {
        if self.files.len() == MAX_FILES {
            return Err(Diagnostic::new(format!("a program has at most {MAX_FILES} files")));
        } else if !matches!(identity, Identity::InDefinition(_)) {
            return self.runtime.read_source(path);
        }
        self.guest.read_own(self.runtime, path)
    }
}

impl Files for Importer<'_> {
    fn sources(&self) -> &Sources {
        &self.runtime.sources
    }

    fn import(&mut self, name: Symbol, from: Span, terms: &mut Terms) -> Result<Term, ImportError> {
        let Language { manifest, parser, .. } = &self.guest.language;
        let (name, extension) = (terms.name(name), format!(".{}", manifest.extension));
        let name = name.strip_suffix(&extension).unwrap_or(name).to_owned() + &extension;
        let Some((identity, path)) = self.find(Path::new(&name), from) else {
            return Err(ImportError::Missing(match self.runtime.may_use_system {
                true => format!("there is no file {name} to import"),
                false => format!("cannot import {name}: {}", tenter_vm::NO_FILES),
            }));
        };
        if let Some((_, known)) = self.files.iter_mut().find(|(known, _)| *known == identity) {
            known.is_imported = true;
            return Ok(known.term);
        }
        let file = self.read(&identity, &path).map_err(|it| ImportError::Missing(it.message))?;
        let term = parse(parser, &file, terms).map_err(ImportError::Faulty)?;
        let whose = if let Identity::InDefinition(_) = identity {
            Whose::Definition
        } else {
            Whose::Program
        };
        self.files.push((
            identity,
            ProgramFile { whose, term, start: file.span(0..0), is_imported: true },
        ));
        Ok(term)
    }
}

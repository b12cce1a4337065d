//! Finds the modules that a stage's root imports, and puts their cases in order.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_source::{Diagnostic, SourceFile, Sources};

use super::{Author, Module, Rules, parse};
use crate::bundled::library_file;
use crate::term::Terms;
use crate::{Format, Result};

pub struct Stage {
    pub extension: &'static str,
    pub root_module: &'static str,
    /// The rule that is applied to the program.
    pub entry: &'static str,
}

const LIBRARY_PREFIX: &str = "kit/";

pub fn link(
    stage: &Stage,
    format: Format,
    files: &[Rc<SourceFile>],
    terms: &mut Terms,
    sources: &mut Sources,
) -> Result<Rules> {
    let mut unused = FxHashMap::default();
    for file in files {
        let module = parse::module(file, Author::Language, format, terms)?;
        let (name, span) = module.name;
        if terms.name(name).starts_with(LIBRARY_PREFIX) {
            let message = format!("names that start with `{LIBRARY_PREFIX}` are the library's");
            return Err(Diagnostic::at(span, message));
        } else if let Some(other) = unused.insert(name, module) {
            let message = format!("{} has this name too", sources.locate(other.name.1));
            return Err(Diagnostic::at(span, message));
        }
    }
    let Stage { extension, root_module, .. } = *stage;
    let root = unused.remove(&terms.symbol(root_module)).ok_or_else(|| {
        Diagnostic::new(format!("the folder has no .{extension} file with `module {root_module}`"))
    })?;
    let (by_name, signature) = Default::default();
    let mut rules = Rules { format, cases: Vec::new(), by_name, signature, root: root.name.1 };

    // Imports are taken last first, so that the reversed result has them in the order written.
    let mut seen = FxHashSet::from_iter([root.name.0]);
    let (mut open, mut finished) = (vec![root], Vec::<Module>::new());
    while let Some(importer) = open.last_mut() {
        let Some((name, span)) = importer.imports.pop() else {
            finished.extend(open.pop());
            continue;
        };
        if !seen.insert(name) {
            continue;
        }
        let path = format!("{}.{extension}", terms.name(name));
        let in_library = path.strip_prefix(LIBRARY_PREFIX).and_then(|it| library_file(it, format));
        open.push(match (unused.remove(&name), in_library) {
            (Some(module), _) => module,
            (None, Some(text)) => {
                let file = sources.add_text(&path, text.to_owned());
                parse::module(&file, Author::Library, format, terms)?
            }
            _ => {
                let message = format!("no .{extension} file has `module {}`", terms.name(name));
                return Err(Diagnostic::at(span, message));
            }
        });
    }

    let mut has_signature = false;
    for module in finished.into_iter().rev() {
        if let Some((signature, span)) = module.signature {
            if std::mem::replace(&mut has_signature, true) {
                return Err(Diagnostic::at(span, "only one module may have a signature"));
            }
            rules.signature = signature;
        }
        for case in module.cases {
            let by_author = rules.by_name.entry(case.name).get_or_insert_default();
            by_author[case.author as usize].add(rules.cases.len());
            rules.cases.push(case);
        }
    }
    rules.by_name.values_mut().flatten().for_each(|it| it.note_heads(&rules.cases, terms));
    Ok(rules)
}

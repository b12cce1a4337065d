//! The table of languages, for the library and the command alike.

use std::path::Path;

#[cfg(feature = "kit")]
use tenter_kit::{Bundled, Definition};
#[cfg(feature = "scheme")]
use tenter_scheme::Dialect;
use tenter_source::Diagnostic;
use tenter_vm::Vm;

use super::front::{self, Front, Setup};

type Start = fn(&mut Vm, Setup) -> Result<Box<dyn Front>, Diagnostic>;

struct Entry {
    name: &'static str,
    /// In lower case.
    extensions: &'static [&'static str],
    /// `None` for one that has a machine of its own in place of the VM.
    start: Option<Start>,
}

/// Those with a front end in Rust. The folders in `Bundled::ALL` follow them.
const TABLE: &[Entry] = &[
    #[cfg(feature = "fml")]
    Entry { name: "fml", extensions: &["fml"], start: Some(front::fml::for_source) },
    #[cfg(feature = "fml")]
    Entry { name: "fml-bytecode", extensions: &["bc"], start: Some(front::fml::for_bytecode) },
    #[cfg(feature = "scheme")]
    Entry {
        name: "scheme",
        extensions: &["scm", "ss", "sld"],
        start: Some(|vm, setup| front::scheme::start(vm, setup, Dialect::Scheme)),
    },
    #[cfg(feature = "scheme")]
    Entry {
        name: "slipt",
        extensions: &["slipt"],
        start: Some(|vm, setup| front::scheme::start(vm, setup, Dialect::Slipt)),
    },
    #[cfg(feature = "scheme")]
    Entry {
        name: "linklet",
        extensions: &["linklet"],
        start: Some(|vm, setup| front::scheme::start(vm, setup, Dialect::Linklet)),
    },
    #[cfg(feature = "cli")]
    Entry { name: "flow", extensions: &["flow"], start: None },
    #[cfg(feature = "roger")]
    Entry { name: "roger", extensions: &["rgr"], start: Some(front::roger::for_source) },
];

/// It has no files, so the command does not offer it.
const CORE: Entry = Entry { name: "core", extensions: &[], start: Some(front::core::start) };

/// What an [`Engine`](crate::Engine) runs. Each bundled one has a Cargo feature.
#[derive(Clone)]
pub struct Language(Choice);

#[derive(Clone)]
enum Choice {
    BuiltIn(&'static Entry),
    #[cfg(feature = "kit")]
    Kit(Definition),
}

impl Language {
    /// Core code from a front end of your own; see [`code`](crate::code).
    pub fn core() -> Language {
        Language(Choice::BuiltIn(&CORE))
    }

    /// FML source. Each program sees the globals and functions of those before it.
    #[cfg(feature = "fml")]
    pub fn fml() -> Language {
        Language::listed("fml")
    }

    /// FML's bytecode files.
    #[cfg(feature = "fml")]
    pub fn fml_bytecode() -> Language {
        Language::listed("fml-bytecode")
    }

    /// R7RS Scheme. All programs share one top level, which starts with the standard libraries.
    #[cfg(feature = "scheme")]
    pub fn scheme() -> Language {
        Language::listed("scheme")
    }

    /// SLIPT. A program's definitions are its own, but its value can be a procedure.
    #[cfg(feature = "scheme")]
    pub fn slipt() -> Language {
        Language::listed("slipt")
    }

    /// Linklet `program` forms, which are closed: they see no host functions.
    #[cfg(feature = "scheme")]
    pub fn linklet() -> Language {
        Language::listed("linklet")
    }

    /// Roger. A program's value is what it gives to its first return continuation.
    #[cfg(feature = "roger")]
    pub fn roger() -> Language {
        Language::listed("roger")
    }

    /// Tiger, with exceptions and generators.
    #[cfg(feature = "tiger")]
    pub fn tiger() -> Language {
        Language::listed("tiger")
    }

    /// Lua 5.4. All chunks share one global table, where the host's functions are too.
    #[cfg(feature = "lua")]
    pub fn lua() -> Language {
        Language::listed("lua")
    }

    /// The language that this folder defines. It is read when an engine is made.
    #[cfg(feature = "kit")]
    pub fn folder(path: impl Into<std::path::PathBuf>) -> Language {
        Language(Choice::Kit(Definition::Folder(path.into())))
    }

    #[cfg(any(feature = "fml", feature = "scheme", feature = "roger"))]
    fn listed(name: &str) -> Language {
        language_named(name).expect("a language is listed if its feature is on")
    }

    pub(super) fn start(self, vm: &mut Vm, setup: Setup) -> Result<Box<dyn Front>, Diagnostic> {
        match self.0 {
            Choice::BuiltIn(Entry { start: Some(start), .. }) => start(vm, setup),
            Choice::BuiltIn(Entry { name, start: None, .. }) => {
                Err(Diagnostic::new(format!("{name} does not run on the VM")))
            }
            #[cfg(feature = "kit")]
            Choice::Kit(definition) => front::roger::for_folder(vm, setup, &definition),
        }
    }

    fn has_extension(&self, extension: &str) -> bool {
        match &self.0 {
            Choice::BuiltIn(entry) => entry.extensions.contains(&extension),
            #[cfg(feature = "kit")]
            Choice::Kit(definition) => {
                matches!(definition, Definition::Bundled(it) if it.extension == extension)
            }
        }
    }
}

/// All that this build can run from a file.
pub fn languages() -> impl Iterator<Item = Language> {
    let choices = TABLE.iter().map(Choice::BuiltIn);
    #[cfg(feature = "kit")]
    let choices = choices.chain(Bundled::ALL.iter().map(Definition::Bundled).map(Choice::Kit));
    choices.map(Language)
}

/// The listed one of this name.
pub fn language_named(name: &str) -> Option<Language> {
    languages().find(|language| name_of(language) == Some(name))
}

/// By its extension, in any letter case.
pub fn language_of_file(path: &Path) -> Option<Language> {
    let extension = path.extension()?.to_str()?.to_ascii_lowercase();
    languages().find(|language| language.has_extension(&extension))
}

/// A user's folder has none.
pub fn name_of(language: &Language) -> Option<&'static str> {
    match &language.0 {
        Choice::BuiltIn(entry) => Some(entry.name),
        #[cfg(feature = "kit")]
        Choice::Kit(Definition::Bundled(bundled)) => Some(bundled.name),
        #[cfg(feature = "kit")]
        Choice::Kit(Definition::Folder(_)) => None,
    }
}

/// Whether an engine can be made for it.
pub fn runs_on_vm(language: &Language) -> bool {
    !matches!(language.0, Choice::BuiltIn(Entry { start: None, .. }))
}

/// Where its files are, if a folder defines it.
#[cfg(feature = "kit")]
pub fn definition_of(language: &Language) -> Option<&Definition> {
    match &language.0 {
        Choice::BuiltIn(_) => None,
        Choice::Kit(definition) => Some(definition),
    }
}

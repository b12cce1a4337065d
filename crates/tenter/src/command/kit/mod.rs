//! The commands for languages that a folder defines.

mod examples;
mod new;

use std::path::{Path, PathBuf};

use clap::Subcommand;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use tenter_kit::{Bundled, Definition, Faults, Language};
use tenter_source::Sources;

use crate::FAULT;
use crate::streams::report;

#[derive(Subcommand)]
pub enum Command {
    /// Make a folder that defines a small, working language
    New {
        /// A folder that is empty or does not exist
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Start from a copy of a bundled language
        #[arg(long, value_name = "NAME", value_parser = bundled())]
        from: Option<&'static Bundled>,
    },
    /// Check a language folder, or the syntax of one file of rules
    Check {
        #[arg(value_name = "DIR|FILE")]
        path: PathBuf,
    },
    /// Run a language folder's examples, and compare their output
    Test {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Whether to compile hot code
        #[arg(long, value_name = "MODE", default_value = "on", value_parser = ["on", "off", "eager"])]
        jit: String,
    },
}

fn bundled() -> impl TypedValueParser<Value = &'static Bundled> {
    PossibleValuesParser::new(Bundled::ALL.iter().map(|bundled| bundled.name))
        .try_map(|name| Bundled::named(&name).ok_or("no such language"))
}

impl Command {
    /// Returns the exit status.
    pub fn run(self) -> u8 {
        let mut sources = Sources::default();
        let outcome = match self {
            Command::New { folder, from } => {
                new::create(&folder, from.unwrap_or(Bundled::STARTER)).map_err(Faults::from)
            }
            Command::Check { path } => check(&path, &mut sources),
            Command::Test { folder, jit } => open(&folder, &mut sources).and_then(|language| {
                Ok(examples::test(&folder, &language.manifest().extension, &jit)?)
            }),
        };
        let Err(Faults { first, others }) = outcome else { return 0 };
        for fault in [first].iter().chain(&others) {
            report(&fault.render(&sources));
        }
        FAULT
    }
}

fn open(folder: &Path, sources: &mut Sources) -> Result<Language, Faults> {
    Language::open(&Definition::Folder(folder.to_owned()), sources)
}

fn check(path: &Path, sources: &mut Sources) -> Result<(), Faults> {
    if path.is_dir() {
        open(path, sources)?.check_prelude()?;
    } else {
        tenter_kit::check_syntax(path, sources)?;
    }
    report(&format!("{}: no faults found\n", path.display()));
    Ok(())
}

//! The commands for languages that a folder defines.

mod examples;
mod new;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Subcommand};
use tenter_kit::{Bundled, Faults, Language};
use tenter_roger::Ending;
use tenter_source::{SourceFile, Sources};
use tenter_vm::{RunError, Vm};

use crate::options::Stage;
use crate::run::{Arguments, FAULT, report};

#[derive(Clone, PartialEq, Eq)]
pub struct Definition(pub tenter_kit::Definition);

impl Definition {
    pub fn named(text: &str) -> Option<Definition> {
        tenter_kit::Definition::named(text).map(Definition)
    }

    pub fn of_extension(extension: &str) -> Option<Definition> {
        Bundled::of_extension(extension).map(tenter_kit::Definition::Bundled).map(Definition)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        Bundled::ALL.iter().map(|bundled| bundled.name)
    }
}

#[derive(Args)]
#[group(skip)]
pub struct Options {
    /// Print the value of a Tiger program when it ends
    #[arg(long)]
    print_result: bool,
}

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
    PossibleValuesParser::new(Definition::names())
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
    Language::open(&tenter_kit::Definition::Folder(folder.to_owned()), sources)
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

pub fn run(
    Definition(definition): &Definition,
    file: &Rc<SourceFile>,
    vm: &mut Vm,
    arguments: &Arguments,
) -> Result<(), RunError> {
    let sources = &mut vm.runtime.sources;
    let language = Language::open(definition, sources).map_err(|faults| faults.first)?;
    let tree = language.parse(file)?;
    if arguments.engine.dumps(Stage::Ast) {
        report(&tree.dump());
    }
    let checked = tree.check(sources)?;
    if arguments.engine.dumps(Stage::Scopes) {
        report(&checked.dump(sources));
    }
    let options = tenter_kit::Options { print_result: arguments.kit.print_result };
    let program = checked.expand(&options, sources)?;
    let explain = arguments.engine.dumps(Stage::Roger);
    if explain {
        report(&program.to_string());
    }
    let lowering = tenter_roger::Options { ending: Ending::Value, explain, ..Default::default() };
    let main = tenter_roger::load(&mut vm.runtime, &program, &lowering)?;
    drop(program);
    vm.run(main).map(drop)
}

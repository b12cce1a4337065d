//! The bundled languages, and how a file in each is run.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use tenter_fml::{Fml, Program, Programs};
use tenter_scheme::{Dialect, Options, Session};
use tenter_source::{Diagnostic, SourceFile};
use tenter_vm::{RunError, Vm};

use crate::options::Stage;
use crate::run::Arguments;
use crate::{kit, roger};

#[derive(Clone, PartialEq, Eq)]
pub enum Language {
    Fml,
    FmlBytecode,
    Scheme,
    Slipt,
    Linklet,
    Flow,
    Roger,
    Kit(kit::Definition),
}

/// Each language that has a front end of its own, with its name and its extensions.
const FRONT_ENDS: &[(Language, &str, &[&str])] = &[
    (Language::Fml, "fml", &["fml"]),
    (Language::FmlBytecode, "fml-bytecode", &["bc"]),
    (Language::Scheme, "scheme", &["scm", "ss", "sld"]),
    (Language::Slipt, "slipt", &["slipt"]),
    (Language::Linklet, "linklet", &["linklet"]),
    (Language::Flow, "flow", &["flow"]),
    (Language::Roger, "roger", &["rgr"]),
];

impl Language {
    pub fn of_file(path: &Path) -> Option<Language> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        let own = FRONT_ENDS.iter().find(|(.., extensions)| extensions.contains(&&*extension));
        own.map(|(language, ..)| language.clone())
            .or_else(|| kit::Definition::of_extension(&extension).map(Language::Kit))
    }

    /// A bundled language's name, or else a folder.
    pub fn named(text: &str) -> Result<Language, String> {
        let own = FRONT_ENDS.iter().find(|(_, name, _)| *name == text);
        own.map(|(language, ..)| language.clone())
            .or_else(|| kit::Definition::named(text).map(Language::Kit))
            .ok_or_else(|| {
                let own = FRONT_ENDS.iter().map(|(_, name, _)| *name);
                let names: Vec<&str> = own.chain(kit::Definition::names()).collect();
                format!("expected a language folder, or one of {}", names.join(", "))
            })
    }

    pub fn run(self, vm: &mut Vm, arguments: &Arguments) -> Result<(), RunError> {
        let (name, bytes) = arguments.read()?;
        let mut source = || -> Result<_, Diagnostic> {
            vm.runtime.sources.add_bytes(&name, &bytes).map_err(|error| error.about(&name))
        };
        let main = match self {
            Language::Scheme => return run_scheme(source()?, Dialect::Scheme, vm, arguments),
            Language::Slipt => return run_scheme(source()?, Dialect::Slipt, vm, arguments),
            Language::Linklet => return run_scheme(source()?, Dialect::Linklet, vm, arguments),
            Language::Roger => return roger::run(&source()?, vm, arguments),
            Language::Kit(definition) => return kit::run(&definition, &source()?, vm, arguments),
            Language::Flow => {
                let advice = "see its traces with `tenter run --dump trace,opt`";
                return Err(
                    Diagnostic::new(format!("{name} does not run on the VM; {advice}")).into()
                );
            }
            Language::FmlBytecode => {
                let program = Program::from_bytes(&name, &bytes)?;
                Fml::install(&mut vm.runtime, Programs::One, None).load_bytecode(
                    &mut vm.runtime,
                    &name,
                    &program,
                )?
            }
            Language::Fml => {
                let ast = tenter_fml::parse(&*source()?)?;
                if arguments.engine.dumps(Stage::Ast) {
                    crate::run::report(&ast.to_string());
                }
                Fml::install(&mut vm.runtime, Programs::One, None).load(&mut vm.runtime, ast)?
            }
        };
        vm.run(main).map(drop)
    }
}

fn run_scheme(
    file: Rc<SourceFile>,
    dialect: Dialect,
    vm: &mut Vm,
    arguments: &Arguments,
) -> Result<(), RunError> {
    let own_folder = arguments.file().parent().map(PathBuf::from);
    let options = Options {
        library_path: arguments.library_path.iter().cloned().chain(own_folder).collect(),
        command_line: arguments.command_line.iter().map(|it| it.to_string_lossy().into()).collect(),
        dump_ast: arguments.engine.dumps(Stage::Ast),
        check_hints: arguments.engine.check_hints,
    };
    crate::signals::let_close_files(vm.runtime.interrupt.clone());
    let mut session = Session::new(vm, options)?;
    let outcome = session.run(&file, dialect);
    session.finish(outcome)
}

//! The bundled languages, and how a file in each is run.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::ValueEnum;
use tenter_scheme::{Dialect, Options, Session};
use tenter_source::{Diagnostic, SourceFile, read_limited};
use tenter_vm::{RunError, Vm};

use crate::options::Stage;
use crate::run::Arguments;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Language {
    Fml,
    FmlBytecode,
    Scheme,
    Slipt,
    Linklet,
    Flow,
}

impl Language {
    pub fn of_file(path: &Path) -> Option<Language> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "fml" => Some(Language::Fml),
            "bc" => Some(Language::FmlBytecode),
            "scm" | "ss" | "sld" => Some(Language::Scheme),
            "slipt" => Some(Language::Slipt),
            "linklet" => Some(Language::Linklet),
            "flow" => Some(Language::Flow),
            _ => None,
        }
    }

    pub fn run(self, vm: &mut Vm, arguments: &Arguments) -> Result<(), RunError> {
        let name = arguments.file().display().to_string();
        let bytes = read_limited(arguments.file()).map_err(|error| error.about(&name))?;
        let mut source = || -> Result<_, Diagnostic> {
            vm.runtime.sources.add_bytes(&name, &bytes).map_err(|error| error.about(&name))
        };
        let main = match self {
            Language::Scheme => return run_scheme(source()?, Dialect::Scheme, vm, arguments),
            Language::Slipt => return run_scheme(source()?, Dialect::Slipt, vm, arguments),
            Language::Linklet => return run_scheme(source()?, Dialect::Linklet, vm, arguments),
            Language::Flow => {
                let advice = "see its traces with `tenter run --dump trace,opt`";
                return Err(
                    Diagnostic::new(format!("{name} does not run on the VM; {advice}")).into()
                );
            }
            Language::FmlBytecode => tenter_fml::load_bytecode(&mut vm.runtime, &name, &bytes)?,
            Language::Fml => {
                let ast = tenter_fml::parse(&*source()?)?;
                if arguments.engine.dumps(Stage::Ast) {
                    crate::run::report(&ast.to_string());
                }
                tenter_fml::load_ast(&mut vm.runtime, ast)?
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
    let mut session = Session::new(vm, options)?;
    let outcome = session.run(&file, dialect);
    session.finish(outcome)
}

//! Roger in an engine, and the languages that compile to it.

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Instant;

use tenter_heap::Value as Word;
use tenter_roger::ast::Program;
use tenter_roger::{Ending, Options};
use tenter_source::{Diagnostic, SourceFile};
use tenter_vm::{PrimitiveId, ProcId, RunError, Runtime, Stage, Vm};

use super::{Callee, Dumps, Front, Role, Setup, decode, dump};
use crate::engine::value::{Numbers, Representation};

enum Compiler {
    /// With the folders to import from.
    Roger(Vec<PathBuf>),
    #[cfg(feature = "kit")]
    Kit(Box<tenter_kit::Language>, tenter_kit::Options),
}

struct Roger {
    compiler: Compiler,
    ending: Ending,
    dumps: Dumps,
    host_functions: HashMap<String, PrimitiveId>,
}

pub fn for_source(vm: &mut Vm, setup: Setup) -> Result<Box<dyn Front>, Diagnostic> {
    let ending = match setup.role {
        Role::Part => Ending::Value,
        Role::WholeProgram | Role::Command => Ending::Status,
    };
    Ok(Box::new(Roger::new(vm, Compiler::Roger(setup.library_path), ending, setup.dumps)))
}

#[cfg(feature = "kit")]
pub fn for_folder(
    vm: &mut Vm,
    setup: Setup,
    definition: &tenter_kit::Definition,
) -> Result<Box<dyn Front>, Diagnostic> {
    let mut clock = Instant::now();
    let language = tenter_kit::Language::open(definition, &mut vm.runtime.sources);
    vm.runtime.stages.lap(Stage::Defining, &mut clock);
    let mut language = language.map_err(|faults| faults.first)?;
    if setup.profiles_rules {
        language.profile_rules(vm.runtime.stages.rules.insert(Rc::default()).clone());
    }
    if language.manifest().format == tenter_kit::Format::Two {
        return Ok(super::folder::start(vm, setup, language));
    }
    let options = tenter_kit::Options { print_result: setup.print_result };
    let compiler = Compiler::Kit(Box::new(language), options);
    Ok(Box::new(Roger::new(vm, compiler, Ending::Value, setup.dumps)))
}

impl Roger {
    fn new(vm: &mut Vm, compiler: Compiler, ending: Ending, dumps: Dumps) -> Roger {
        vm.runtime.use_language(&tenter_roger::LANGUAGE);
        Roger { compiler, ending, dumps, host_functions: HashMap::new() }
    }

    fn translate(
        &self,
        runtime: &mut Runtime,
        file: &Rc<SourceFile>,
    ) -> Result<Program, Diagnostic> {
        let mut clock = Instant::now();
        match &self.compiler {
            Compiler::Roger(folders) => {
                let program = tenter_roger::parse(runtime, file, folders)?;
                runtime.stages.lap(Stage::Parsing, &mut clock);
                // Its tree is its Roger code, which is printed once.
                if self.dumps.ast && !self.dumps.roger {
                    dump(&program);
                }
                Ok(program)
            }
            #[cfg(feature = "kit")]
            Compiler::Kit(language, options) => {
                let tree = language.parse(file).map_err(|first| {
                    Diagnostic::of_all(language.syntax_errors(file)).unwrap_or(first)
                })?;
                runtime.stages.lap(Stage::Parsing, &mut clock);
                if self.dumps.ast {
                    dump(&tree.dump());
                }
                let checked = tree.check(&runtime.sources)?;
                runtime.stages.lap(Stage::Checking, &mut clock);
                if self.dumps.scopes {
                    dump(&checked.dump(&runtime.sources));
                }
                let program = checked.expand(options, &runtime.sources);
                runtime.stages.lap(Stage::Expanding, &mut clock);
                program
            }
        }
    }

    fn compile(&self, runtime: &mut Runtime, file: &Rc<SourceFile>) -> Result<ProcId, Diagnostic> {
        let program = self.translate(runtime, file)?;
        if self.dumps.roger {
            dump(&program);
        }
        let host = |_: &mut Runtime, name: &str| self.host_functions.get(name).copied();
        let options = Options {
            ending: self.ending,
            host: Some(&host),
            explain: self.dumps.roger,
            ..Options::default()
        };
        let mut clock = Instant::now();
        let main = tenter_roger::load(runtime, &program, &options);
        runtime.stages.lap(Stage::Lowering, &mut clock);
        main
    }
}

fn nothing_by_name() -> RunError {
    Diagnostic::new("a program in this language leaves no names behind; use its value").into()
}

impl Front for Roger {
    fn representation(&self) -> Representation {
        Representation {
            numbers: Numbers::Int32First,
            text: Some(tenter_roger::value::TEXT),
            array: None,
            has_pairs: false,
        }
    }

    fn load(&mut self, vm: &mut Vm, name: &str, bytes: &[u8]) -> Result<Word, RunError> {
        let file = decode(vm, name, bytes)?;
        let main = vm.runtime.load_collectable(|runtime| self.compile(runtime, &file))?;
        vm.run(main)
    }

    fn variable(&mut self, _: &mut Vm, _: &str) -> Result<Word, RunError> {
        Err(nothing_by_name())
    }

    fn function(&mut self, _: &mut Vm, _: &str) -> Result<Callee, RunError> {
        Err(nothing_by_name())
    }

    fn register(
        &mut self,
        _: &mut Vm,
        name: &str,
        primitive: PrimitiveId,
    ) -> Result<(), Diagnostic> {
        self.host_functions.insert(name.to_owned(), primitive);
        Ok(())
    }
}

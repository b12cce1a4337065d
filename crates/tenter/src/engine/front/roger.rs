//! Roger in an engine, and the languages that compile to it.

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use tenter_heap::Value as Word;
use tenter_roger::{Ending, Options};
use tenter_source::{Diagnostic, SourceFile};
use tenter_vm::{PrimitiveId, ProcId, RunError, Runtime, Vm};

use super::{Callee, Choice, Front, Language, decode};
use crate::engine::value::{Numbers, Representation};

impl Language {
    /// Roger. A program's value is what it gives to its first return continuation.
    pub fn roger() -> Language {
        Language(Choice::Roger(Syntax::Roger))
    }

    /// Tiger, with exceptions and generators.
    #[cfg(feature = "tiger")]
    pub fn tiger() -> Language {
        let bundled = tenter_kit::Bundled::named("tiger").expect("Tiger is bundled");
        Language(Choice::Roger(Syntax::Kit(tenter_kit::Definition::Bundled(bundled))))
    }

    /// The language that this folder defines. It is read when an engine is made.
    #[cfg(feature = "kit")]
    pub fn folder(path: impl Into<PathBuf>) -> Language {
        Language(Choice::Roger(Syntax::Kit(tenter_kit::Definition::Folder(path.into()))))
    }
}

#[derive(Clone)]
pub(super) enum Syntax {
    Roger,
    #[cfg(feature = "kit")]
    Kit(tenter_kit::Definition),
}

enum Compiler {
    /// With the folders to import from.
    Roger(Vec<PathBuf>),
    #[cfg(feature = "kit")]
    Kit(Box<tenter_kit::Language>),
}

pub(super) struct Roger {
    compiler: Compiler,
    host_functions: HashMap<String, PrimitiveId>,
}

impl Roger {
    pub fn new(
        vm: &mut Vm,
        syntax: Syntax,
        library_path: Vec<PathBuf>,
    ) -> Result<Roger, Diagnostic> {
        vm.runtime.use_language(&tenter_roger::LANGUAGE);
        let compiler = match syntax {
            Syntax::Roger => Compiler::Roger(library_path),
            #[cfg(feature = "kit")]
            Syntax::Kit(definition) => {
                let language = tenter_kit::Language::open(&definition, &mut vm.runtime.sources);
                Compiler::Kit(Box::new(language.map_err(|faults| faults.first)?))
            }
        };
        Ok(Roger { compiler, host_functions: HashMap::new() })
    }

    fn compile(&self, runtime: &mut Runtime, file: &Rc<SourceFile>) -> Result<ProcId, Diagnostic> {
        let program = match &self.compiler {
            Compiler::Roger(folders) => tenter_roger::parse(runtime, file, folders)?,
            #[cfg(feature = "kit")]
            Compiler::Kit(language) => {
                language.compile(file, &Default::default(), &runtime.sources)?
            }
        };
        let host = |_: &mut Runtime, name: &str| self.host_functions.get(name).copied();
        let options = Options { ending: Ending::Value, host: Some(&host), ..Options::default() };
        tenter_roger::load(runtime, &program, &options)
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

//! FML in an engine.

use tenter_fml::{Function, Program, Programs};
use tenter_heap::Value as Word;
use tenter_source::Diagnostic;
use tenter_vm::{PrimitiveId, RunError, Vm};

use super::{Callee, Choice, Front, Language, decode, undefined};
use crate::engine::value::{Numbers, Representation};

#[derive(Clone, Copy, Debug)]
pub(super) enum Form {
    Source,
    Bytecode,
}

impl Language {
    /// FML source. Each program sees the globals and functions of those before it.
    pub fn fml() -> Language {
        Language(Choice::Fml(Form::Source))
    }

    /// FML's bytecode files.
    pub fn fml_bytecode() -> Language {
        Language(Choice::Fml(Form::Bytecode))
    }
}

pub(super) struct Fml {
    linked: tenter_fml::Fml,
    form: Form,
}

impl Fml {
    pub fn new(vm: &mut Vm, form: Form) -> Fml {
        Fml { linked: tenter_fml::Fml::install(&mut vm.runtime, Programs::Several, None), form }
    }
}

impl Front for Fml {
    fn representation(&self) -> Representation {
        Representation {
            numbers: Numbers::Int32,
            text: None,
            array: Some(self.linked.array),
            has_pairs: false,
        }
    }

    fn load(&mut self, vm: &mut Vm, name: &str, bytes: &[u8]) -> Result<Word, RunError> {
        let main = match self.form {
            Form::Source => {
                let ast = tenter_fml::parse(&*decode(vm, name, bytes)?)?;
                vm.runtime.load_collectable(|runtime| self.linked.load(runtime, ast))?
            }
            Form::Bytecode => {
                let program = Program::from_bytes(name, bytes)?;
                vm.runtime.load_collectable(|it| self.linked.load_bytecode(it, name, &program))?
            }
        };
        vm.run(main)
    }

    fn variable(&mut self, vm: &mut Vm, name: &str) -> Result<Word, RunError> {
        let global = self.linked.globals.get(name).ok_or_else(|| undefined("variable", name))?;
        Ok(vm.runtime.global(*global))
    }

    fn function(&mut self, _: &mut Vm, name: &str) -> Result<Callee, RunError> {
        match self.linked.functions.get(name) {
            Some(&Function::Guest(procedure)) => Ok(Callee::Procedure(procedure)),
            _ => Err(undefined("function", name)),
        }
    }

    fn register(
        &mut self,
        _: &mut Vm,
        name: &str,
        primitive: PrimitiveId,
    ) -> Result<(), Diagnostic> {
        self.linked.functions.insert(name.to_owned(), Function::Host(primitive));
        Ok(())
    }
}

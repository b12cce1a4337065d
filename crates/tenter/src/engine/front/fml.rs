//! FML in an engine.

use tenter_fml::{Function, Program, Programs};
use tenter_heap::Value as Word;
use tenter_source::Diagnostic;
use tenter_vm::{PrimitiveId, RunError, Vm};

use super::{Callee, Dumps, Front, Role, Setup, decode, dump, undefined};
use crate::engine::value::{Numbers, Representation};

enum Form {
    Source,
    Bytecode,
}

struct Fml {
    linked: tenter_fml::Fml,
    form: Form,
    dumps: Dumps,
}

pub fn for_source(vm: &mut Vm, setup: Setup) -> Result<Box<dyn Front>, Diagnostic> {
    Ok(Box::new(Fml::new(vm, setup, Form::Source)))
}

pub fn for_bytecode(vm: &mut Vm, setup: Setup) -> Result<Box<dyn Front>, Diagnostic> {
    Ok(Box::new(Fml::new(vm, setup, Form::Bytecode)))
}

impl Fml {
    fn new(vm: &mut Vm, setup: Setup, form: Form) -> Fml {
        let programs = match setup.role {
            Role::Part => Programs::Several,
            Role::WholeProgram | Role::Command => Programs::One,
        };
        let linked = tenter_fml::Fml::install(&mut vm.runtime, programs, setup.heap_log);
        Fml { linked, form, dumps: setup.dumps }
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
                let file = decode(vm, name, bytes)?;
                let ast = tenter_fml::parse(&file)?;
                if self.dumps.ast {
                    dump(&ast);
                }
                if self.dumps.bytecode {
                    dump(&tenter_fml::compile(tenter_fml::parse(&file)?)?);
                }
                vm.runtime.load_collectable(|runtime| self.linked.load(runtime, ast))?
            }
            Form::Bytecode => {
                let program = Program::from_bytes(name, bytes)?;
                if self.dumps.bytecode {
                    dump(&program);
                }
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

//! An engine for the host's own front end.

use tenter_heap::Value as Word;
use tenter_source::Diagnostic;
use tenter_vm::{PrimitiveId, RunError, Vm};

use super::{Callee, Front, Setup, undefined};
use crate::code::Module;
use crate::code::link::Linked;
use crate::code::primitives::{ARRAY, TEXT};
use crate::engine::value::{Border, Numbers, Representation};

struct Core(Linked);

pub fn start(vm: &mut Vm, _: Setup) -> Result<Box<dyn Front>, Diagnostic> {
    Ok(Box::new(Core(Linked::new(&mut vm.runtime))))
}

impl Front for Core {
    fn representation(&self) -> Representation {
        Representation {
            numbers: Numbers::Int64,
            text: Some(TEXT),
            array: Some(ARRAY),
            has_pairs: false,
        }
    }

    fn load(&mut self, _: &mut Vm, _: &str, _: &[u8]) -> Result<Word, RunError> {
        Err(Diagnostic::new("core code has no source form; use `Engine::load_code`").into())
    }

    fn load_code(
        &mut self,
        vm: &mut Vm,
        border: &Border,
        module: &Module,
    ) -> Result<Word, RunError> {
        let added = vm.runtime.load_collectable(|runtime| self.0.add(runtime, border, module));
        added.map_err(|fault| vm.refuse(fault))?;
        vm.tidy_code();
        Ok(Word::NIL)
    }

    fn variable(&mut self, vm: &mut Vm, name: &str) -> Result<Word, RunError> {
        let value = self.0.globals.get(name).map(|&global| vm.runtime.global(global));
        value.filter(|&value| value != Word::UNSET).ok_or_else(|| undefined("variable", name))
    }

    fn function(&mut self, _: &mut Vm, name: &str) -> Result<Callee, RunError> {
        let procedure = self.0.procedures.get(name).ok_or_else(|| undefined("procedure", name))?;
        Ok(Callee::Procedure(*procedure))
    }

    fn register(
        &mut self,
        _: &mut Vm,
        name: &str,
        primitive: PrimitiveId,
    ) -> Result<(), Diagnostic> {
        self.0.host_functions.insert(name.to_owned(), primitive);
        Ok(())
    }
}

//! Scheme and its dialects in an engine.

use std::path::PathBuf;

use tenter_heap::Value as Word;
use tenter_scheme::{Dialect, Options, STRING, Session, VECTOR};
use tenter_source::Diagnostic;
use tenter_vm::{Builder, Instr, PrimitiveId, Reg, RunError, Signature, Vm};

use super::{Callee, Choice, Front, Language, decode};
use crate::engine::value::{Numbers, Representation};

impl Language {
    /// R7RS Scheme. All programs share one top level, which starts with the standard libraries.
    pub fn scheme() -> Language {
        Language(Choice::Scheme(Dialect::Scheme))
    }

    /// SLIPT. A program's definitions are its own, but its value can be a procedure.
    pub fn slipt() -> Language {
        Language(Choice::Scheme(Dialect::Slipt))
    }

    /// Linklet `program` forms, which are closed: they see no host functions.
    pub fn linklet() -> Language {
        Language(Choice::Scheme(Dialect::Linklet))
    }
}

pub(super) struct Scheme(Dialect);

impl Scheme {
    pub fn new(
        vm: &mut Vm,
        dialect: Dialect,
        library_path: Vec<PathBuf>,
    ) -> Result<Scheme, Diagnostic> {
        let command_line = vec!["tenter".to_owned()];
        Session::new(vm, Options { library_path, command_line, ..Options::default() })?;
        Ok(Scheme(dialect))
    }
}

impl Front for Scheme {
    fn representation(&self) -> Representation {
        Representation {
            numbers: Numbers::Wide,
            text: Some(STRING),
            array: Some(VECTOR),
            has_pairs: true,
        }
    }

    fn load(&mut self, vm: &mut Vm, name: &str, bytes: &[u8]) -> Result<Word, RunError> {
        let file = decode(vm, name, bytes)?;
        Session::resume(vm).evaluate(&file, self.0)
    }

    fn variable(&mut self, vm: &mut Vm, name: &str) -> Result<Word, RunError> {
        Session::resume(vm).variable(name)
    }

    fn function(&mut self, vm: &mut Vm, name: &str) -> Result<Callee, RunError> {
        self.variable(vm, name).map(Callee::Closure)
    }

    fn register(
        &mut self,
        vm: &mut Vm,
        name: &str,
        primitive: PrimitiveId,
    ) -> Result<(), Diagnostic> {
        let procedure = vm.runtime.declare(Signature {
            name: name.to_owned(),
            rest: true,
            captures: Some(0),
            hidden: true,
            ..Signature::default()
        })?;
        let mut body = Builder::new();
        body.emit(Instr::ApplyPrimitive { to: Reg(2), primitive, list: Reg(2) });
        body.emit(Instr::Return { from: Reg(2) });
        vm.runtime.define(procedure, body)?;
        let closure = vm.runtime.heap.with_values(procedure.closure_shape(), &[]);
        let closure = closure.map_err(|full| Diagnostic::new(full.to_string()))?;
        Session::resume(vm).define(name, closure.value())
    }

    fn settle(&mut self, vm: &mut Vm) -> Result<(), RunError> {
        Session::resume(vm).finish(Ok(()))
    }

    fn unwind(&mut self, vm: &mut Vm) {
        let mut session = Session::resume(vm);
        // The host hears of the first failure only.
        let outcome = session.unwind();
        let _ = session.finish(outcome);
    }
}

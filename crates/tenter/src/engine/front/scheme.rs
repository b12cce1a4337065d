//! Scheme and its dialects in an engine.

use tenter_heap::Value as Word;
use tenter_scheme::{Dialect, Options, STRING, Session, VECTOR};
use tenter_source::{Diagnostic, SourceFile};
use tenter_vm::{Builder, Instr, PrimitiveId, Reg, RunError, Signature, Vm};

use super::{Callee, Front, Role, Setup, decode};
use crate::engine::value::{Numbers, Representation};

struct Scheme {
    dialect: Dialect,
    role: Role,
    dumps_ast: bool,
}

pub fn start(vm: &mut Vm, setup: Setup, dialect: Dialect) -> Result<Box<dyn Front>, Diagnostic> {
    let Setup { role, library_path, mut command_line, dumps, check_hints, .. } = setup;
    if command_line.is_empty() {
        command_line.push("tenter".to_owned());
    }
    Session::new(vm, Options { library_path, command_line, dump_ast: dumps.ast, check_hints })?;
    Ok(Box::new(Scheme { dialect, role, dumps_ast: dumps.ast }))
}

impl Scheme {
    fn session<'a>(&self, vm: &'a mut Vm) -> Session<'a> {
        Session { vm, dumps_ast: self.dumps_ast }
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
        match self.role {
            Role::Part => self.session(vm).evaluate(&file, self.dialect),
            Role::WholeProgram | Role::Command => {
                self.session(vm).run(&file, self.dialect).map(|()| Word::VOID)
            }
        }
    }

    fn variable(&mut self, vm: &mut Vm, name: &str) -> Result<Word, RunError> {
        self.session(vm).variable(name)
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
        self.session(vm).define(name, closure.value())
    }

    fn is_incomplete(&mut self, vm: &mut Vm, text: &str) -> bool {
        self.session(vm).is_incomplete(text)
    }

    fn run_entry(&mut self, vm: &mut Vm, file: &SourceFile) -> Result<(), RunError> {
        self.session(vm).eval_source(file)
    }

    fn settle(&mut self, vm: &mut Vm, outcome: Result<(), RunError>) -> Result<(), RunError> {
        self.session(vm).finish(outcome)
    }

    fn unwind(&mut self, vm: &mut Vm) {
        let mut session = self.session(vm);
        // The host hears of the first failure only.
        let outcome = session.unwind();
        let _ = session.finish(outcome);
    }
}

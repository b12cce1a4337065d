//! What an engine needs of a language.

pub(super) mod core;
#[cfg(feature = "fml")]
pub(super) mod fml;
#[cfg(feature = "kit")]
mod folder;
#[cfg(feature = "roger")]
pub(super) mod roger;
#[cfg(feature = "scheme")]
pub(super) mod scheme;
mod setup;

use std::rc::Rc;

pub use setup::{Dumps, Role, Setup};
use tenter_heap::Value as Word;
use tenter_source::{Diagnostic, SourceFile};
use tenter_vm::{PrimitiveId, ProcId, RunError, Vm};

use super::value::{Border, Representation};
use crate::code::Module;

#[cfg_attr(not(feature = "scheme"), allow(dead_code))]
pub(super) enum Callee {
    Procedure(ProcId),
    Closure(Word),
}

pub(super) trait Front {
    fn representation(&self) -> Representation;

    fn load(&mut self, vm: &mut Vm, name: &str, bytes: &[u8]) -> Result<Word, RunError>;

    fn load_code(&mut self, _: &mut Vm, _: &Border, _: &Module) -> Result<Word, RunError> {
        Err(Diagnostic::new("core code needs an engine for `Language::core`").into())
    }

    fn variable(&mut self, vm: &mut Vm, name: &str) -> Result<Word, RunError>;

    fn function(&mut self, vm: &mut Vm, name: &str) -> Result<Callee, RunError>;

    fn register(
        &mut self,
        vm: &mut Vm,
        name: &str,
        primitive: PrimitiveId,
    ) -> Result<(), Diagnostic>;

    /// Whether the text ends inside an entry of a REPL.
    fn is_incomplete(&mut self, _: &mut Vm, _: &str) -> bool {
        false
    }

    /// Runs an entry of a REPL, prints its values, and recovers from its fault.
    fn run_entry(&mut self, _: &mut Vm, _: &SourceFile) -> Result<(), RunError> {
        Err(Diagnostic::new("this language has no REPL").into())
    }

    /// Writes out what the guest has left in buffers. It runs no guest code.
    fn settle(&mut self, _: &mut Vm, outcome: Result<(), RunError>) -> Result<(), RunError> {
        outcome
    }

    /// Called after a request that has failed.
    fn unwind(&mut self, _: &mut Vm) {}
}

#[cfg_attr(not(feature = "cli"), allow(dead_code))]
fn decode(vm: &mut Vm, name: &str, bytes: &[u8]) -> Result<Rc<SourceFile>, Diagnostic> {
    vm.runtime.load_collectable(|runtime| {
        let file = runtime.sources.add_bytes(name, bytes).map_err(|error| error.about(name))?;
        runtime.adopt_source(&file);
        Ok(file)
    })
}

#[cfg(any(feature = "fml", feature = "roger"))]
fn dump(stage: &impl ToString) {
    use std::io::{Write, stderr};
    // If that is closed, there is nobody left to tell.
    let _ = stderr().write_all(stage.to_string().as_bytes());
}

fn undefined(what: &str, name: &str) -> RunError {
    Diagnostic::new(format!("the guest has no {what} named `{name}`")).into()
}

//! What an engine needs of a language.

mod core;
#[cfg(feature = "fml")]
mod fml;
#[cfg(feature = "roger")]
mod roger;
#[cfg(feature = "scheme")]
mod scheme;

use std::path::PathBuf;
use std::rc::Rc;

use tenter_heap::Value as Word;
use tenter_source::{Diagnostic, SourceFile};
use tenter_vm::{PrimitiveId, ProcId, RunError, Vm};

use super::value::{Border, Representation};
use crate::code::Module;

/// What an [`Engine`](crate::Engine) runs. Each bundled one has a Cargo feature.
#[derive(Clone)]
pub struct Language(Choice);

#[derive(Clone)]
enum Choice {
    Core,
    #[cfg(feature = "fml")]
    Fml(fml::Form),
    #[cfg(feature = "scheme")]
    Scheme(tenter_scheme::Dialect),
    #[cfg(feature = "roger")]
    Roger(roger::Syntax),
}

impl Language {
    /// Core code from a front end of your own; see [`code`](crate::code).
    pub fn core() -> Language {
        Language(Choice::Core)
    }

    #[cfg_attr(not(feature = "scheme"), allow(unused_variables))]
    pub(super) fn start(
        self,
        vm: &mut Vm,
        library_path: Vec<PathBuf>,
    ) -> Result<Box<dyn Front>, Diagnostic> {
        Ok(match self.0 {
            Choice::Core => Box::new(core::Core::new(vm)),
            #[cfg(feature = "fml")]
            Choice::Fml(form) => Box::new(fml::Fml::new(vm, form)),
            #[cfg(feature = "scheme")]
            Choice::Scheme(dialect) => Box::new(scheme::Scheme::new(vm, dialect, library_path)?),
            #[cfg(feature = "roger")]
            Choice::Roger(syntax) => Box::new(roger::Roger::new(vm, syntax, library_path)?),
        })
    }
}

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

    /// Called after a request that has succeeded. It runs no guest code.
    fn settle(&mut self, _: &mut Vm) -> Result<(), RunError> {
        Ok(())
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

fn undefined(what: &str, name: &str) -> RunError {
    Diagnostic::new(format!("the guest has no {what} named `{name}`")).into()
}

//! A language folder in format 2, in an engine.

use std::rc::Rc;

use tenter_heap::Value as Word;
use tenter_kit::{Guest, GuestOptions, Language, Options};
use tenter_objects::arrays::GROWABLE;
use tenter_source::Diagnostic;
use tenter_vm::{PrimitiveId, RunError, Vm};

use super::{Callee, Front, Setup, decode, undefined};
use crate::engine::value::{Numbers, Representation};

struct Folder {
    guest: Rc<Guest>,
    /// That waits for the first request, so that the host can register its functions.
    has_started: bool,
}

pub fn start(vm: &mut Vm, setup: Setup, language: Language) -> Box<dyn Front> {
    let options = GuestOptions {
        rules: Options { print_result: setup.print_result },
        command_line: setup.command_line,
        import_folders: setup.library_path,
        is_eager: setup.dumps.roger,
        dumps_tree: setup.dumps.ast,
        dumps_scopes: setup.dumps.scopes,
        dumps_roger: setup.dumps.roger,
    };
    Box::new(Folder { guest: Guest::new(language, options, &mut vm.runtime), has_started: false })
}

impl Folder {
    fn require_start(&mut self, vm: &mut Vm) -> Result<(), RunError> {
        if !self.has_started {
            let start = vm.runtime.load_collectable(|runtime| self.guest.prepare(runtime));
            start.map_err(|fault| vm.refuse(fault))?.map(|start| vm.run(start)).transpose()?;
            self.has_started = true;
        }
        Ok(())
    }
}

impl Front for Folder {
    fn representation(&self) -> Representation {
        let text = Some(self.guest.text());
        Representation { numbers: Numbers::Int64, text, array: Some(GROWABLE), has_pairs: false }
    }

    fn load(&mut self, vm: &mut Vm, name: &str, bytes: &[u8]) -> Result<Word, RunError> {
        self.require_start(vm)?;
        let file = decode(vm, name, bytes)?;
        match vm.runtime.load_collectable(|runtime| self.guest.load(runtime, file)) {
            Ok(main) => vm.run(main),
            Err(fault) => Err(vm.refuse(fault)),
        }
    }

    fn variable(&mut self, vm: &mut Vm, name: &str) -> Result<Word, RunError> {
        self.require_start(vm)?;
        let global = self.guest.global_named(name).ok_or_else(|| undefined("global", name))?;
        Ok(vm.runtime.global(global))
    }

    fn function(&mut self, vm: &mut Vm, name: &str) -> Result<Callee, RunError> {
        self.variable(vm, name).map(Callee::Closure)
    }

    fn unwind(&mut self, vm: &mut Vm) {
        self.guest.unwind(&mut vm.runtime);
    }

    fn register(
        &mut self,
        _: &mut Vm,
        name: &str,
        primitive: PrimitiveId,
    ) -> Result<(), Diagnostic> {
        self.guest.add_host_function(name, primitive);
        Ok(())
    }
}

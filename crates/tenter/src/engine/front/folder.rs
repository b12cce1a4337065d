//! A language folder in format 2, in an engine.

use std::rc::Rc;

use tenter_heap::Value as Word;
use tenter_kit::{Guest, GuestOptions, Language, Options, Purpose};
use tenter_objects::arrays::GROWABLE;
use tenter_objects::text::Text;
use tenter_source::{Diagnostic, LoadError, without_encoding};
use tenter_vm::{Fault, PrimitiveId, ProcId, RunError, Runtime, Vm};

use super::{Callee, Front, Role, Setup, decode, undefined};
use crate::engine::value::{Numbers, Representation};

struct Folder {
    guest: Rc<Guest>,
    /// That waits for the first request, so that the host can register its functions.
    has_started: bool,
    /// The host functions that the language has not been told of.
    registered: Vec<String>,
}

pub fn start(vm: &mut Vm, setup: Setup, language: Language) -> Box<dyn Front> {
    let options = GuestOptions {
        rules: Options { print_result: setup.print_result },
        purpose: match setup.role {
            Role::Part => Purpose::Embedded,
            Role::WholeProgram => Purpose::Program,
            Role::Command => Purpose::Command,
        },
        command_line: setup.command_line,
        import_folders: setup.library_path,
        is_eager: setup.dumps.roger,
        dumps_tree: setup.dumps.ast,
        dumps_scopes: setup.dumps.scopes,
        dumps_roger: setup.dumps.roger,
    };
    Box::new(Folder {
        guest: Guest::new(language, options, &mut vm.runtime),
        has_started: false,
        registered: Vec::new(),
    })
}

impl Folder {
    fn require_start(&mut self, vm: &mut Vm) -> Result<(), RunError> {
        if !self.has_started {
            let start = vm.runtime.load_collectable(|runtime| self.guest.prepare(runtime));
            start.map_err(|fault| vm.refuse(fault))?.map(|start| vm.run(start)).transpose()?;
            self.has_started = true;
        }
        for name in std::mem::take(&mut self.registered) {
            let found = vm.runtime.load_collectable(|it| self.guest.host_function_value(it, &name));
            if let Some((taker, function)) = found.map_err(|fault| vm.refuse(fault))? {
                let name = self.text(vm, name.as_bytes())?;
                vm.run_with(taker, &[name, function])?;
            }
        }
        Ok(())
    }

    fn hook(
        &mut self,
        vm: &mut Vm,
        find: fn(&Guest, &mut Runtime) -> Result<Option<ProcId>, Fault>,
    ) -> Result<Option<ProcId>, RunError> {
        self.require_start(vm)?;
        let routine = vm.runtime.load_collectable(|runtime| find(&self.guest, runtime));
        routine.map_err(|fault| vm.refuse(fault))
    }

    fn text(&self, vm: &mut Vm, bytes: &[u8]) -> Result<Word, RunError> {
        let text = Text::from_utf8(&mut vm.runtime.heap, self.guest.text(), bytes);
        text.map(Text::value).map_err(|full| vm.refuse(full.into()))
    }
}

impl Front for Folder {
    fn representation(&self) -> Representation {
        let text = Some(self.guest.text());
        Representation { numbers: Numbers::Int64, text, array: Some(GROWABLE), has_pairs: false }
    }

    fn load(&mut self, vm: &mut Vm, name: &str, bytes: &[u8]) -> Result<Word, RunError> {
        if let Some(runner) = self.hook(vm, Guest::program_runner)? {
            let plain = without_encoding(bytes).map_err(|it| LoadError::Decode(it).about(name))?;
            let arguments = [self.text(vm, &plain)?, self.text(vm, name.as_bytes())?];
            return vm.run_with(runner, &arguments);
        }
        let file = decode(vm, name, bytes)?;
        match vm.runtime.load_collectable(|runtime| self.guest.load(runtime, file)) {
            Ok(main) => vm.run(main),
            Err(fault) => Err(vm.refuse(fault)),
        }
    }

    fn variable(&mut self, vm: &mut Vm, name: &str) -> Result<Word, RunError> {
        if let Some(reader) = self.hook(vm, Guest::global_reader)? {
            let key = self.text(vm, name.as_bytes())?;
            let value = Some(vm.run_with(reader, &[key])?).filter(|&value| value != Word::NIL);
            return value.ok_or_else(|| undefined("global", name));
        }
        let global = self.guest.global_named(name).ok_or_else(|| undefined("global", name))?;
        Ok(vm.runtime.global(global))
    }

    fn function(&mut self, vm: &mut Vm, name: &str) -> Result<Callee, RunError> {
        self.variable(vm, name).map(Callee::Closure)
    }

    fn settle(&mut self, vm: &mut Vm, outcome: Result<(), RunError>) -> Result<(), RunError> {
        let unwritten = |error| {
            Diagnostic::new(format!("cannot write a file that was left open: {error}")).into()
        };
        let flushed = tenter_roger::open::flush_files(&mut vm.runtime).map_err(unwritten);
        if let Ok(()) | Err(RunError::Exit(0)) = outcome { flushed.and(outcome) } else { outcome }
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
        self.registered.push(name.to_owned());
        Ok(())
    }
}

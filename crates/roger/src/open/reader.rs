//! A program's procedures as they are before lowering, for whoever evaluates them without the VM.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use tenter_heap::Shape;
use tenter_objects::text::Sort;
use tenter_source::{Diagnostic, Sources};
use tenter_vm::{Fault, GlobalId, LanguageState, ProcId, Runtime};

use super::{Folder, Function, Procedure, Register};

/// These stand in [`Action`](super::Action)s. To a reader they are mere names.
pub type RoutineName = ProcId;
pub type GlobalName = GlobalId;
pub type RecordName = Shape;

pub(super) struct Catalogue {
    folder: Rc<dyn Folder>,
    /// Only for a reader, since it keeps each function's program in memory.
    functions: Option<FxHashMap<ProcId, Function>>,
    pub fault_handler: Option<GlobalId>,
}

impl LanguageState for Catalogue {}

impl Catalogue {
    pub fn new(folder: Rc<dyn Folder>) -> Catalogue {
        Catalogue { folder, functions: None, fault_handler: None }
    }

    pub fn note(runtime: &mut Runtime, id: ProcId, function: &Function) {
        if let Some(functions) = &mut runtime.state_mut::<Catalogue>().0.functions {
            functions.insert(id, function.clone());
        }
    }
}

pub struct Reader<'a> {
    runtime: &'a mut Runtime,
    /// What a run calls, in order and without arguments.
    pub entries: Vec<Function>,
    pub has_byte_texts: bool,
}

fn diagnostic(fault: Fault) -> Diagnostic {
    match fault {
        Fault::Fatal(diagnostic) => *diagnostic,
        Fault::Error(error) => Diagnostic::new(error.message),
        _ => Diagnostic::new("the program cannot be loaded"),
    }
}

impl<'a> Reader<'a> {
    /// `load` declares the entries. Nothing may run in the runtime afterwards.
    pub fn new(
        runtime: &'a mut Runtime,
        text: Sort,
        load: impl FnOnce(&mut Runtime) -> Result<Vec<ProcId>, Fault>,
    ) -> Result<Reader<'a>, Diagnostic> {
        runtime.state_mut::<Catalogue>().0.functions = Some(FxHashMap::default());
        let entries = load(runtime).map_err(diagnostic)?;
        let mut reader =
            Reader { runtime, entries: Vec::new(), has_byte_texts: text == Sort::Bytes };
        reader.entries = entries.into_iter().map(|id| reader.routine(id).clone()).collect();
        Ok(reader)
    }

    pub fn routine(&self, name: RoutineName) -> &Function {
        let functions = self.runtime.state::<Catalogue>().functions.as_ref();
        functions.and_then(|all| all.get(&name)).expect("it has been declared")
    }

    /// Each function may be expanded only once.
    pub fn expand(&mut self, function: &Function) -> Result<Procedure, Diagnostic> {
        let mut procedure = function.body.expand(self.runtime).map_err(diagnostic)?;
        procedure.drop_unreachable_blocks();
        Ok(procedure)
    }

    /// It takes a pair of a fault's kind and message.
    pub fn fault_handler(&self) -> Option<&Function> {
        let closure = self.runtime.global(self.runtime.state::<Catalogue>().fault_handler?);
        ProcId::of_closure(closure).map(|id| self.routine(id))
    }

    /// A further program, as a function without parameters.
    pub fn load(&mut self, name: &str, bytes: &[u8]) -> Result<Function, Diagnostic> {
        let file = self.runtime.sources.add_bytes(name, bytes).map_err(|it| it.about(name))?;
        let folder = Rc::clone(&self.runtime.state::<Catalogue>().folder);
        let id = folder.load(self.runtime, file).map_err(diagnostic)?;
        Ok(self.routine(id).clone())
    }

    pub fn record_name(&self, record: RecordName) -> &str {
        self.runtime.record_type(record).map_or("", |record| &record.name)
    }

    pub fn sources(&self) -> &Sources {
        &self.runtime.sources
    }
}

impl Register {
    pub fn number(self) -> usize {
        self.index()
    }
}

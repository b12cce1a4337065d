//! Everything that a running program can reach.

use std::any::Any;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tenter_heap::{Extent, Heap, Object, Value};
use tenter_jit::{Assumption, Interrupt, Position, Tables};
use tenter_objects::{Library, Setback};
use tenter_source::{Diagnostic, SourceFile, Sources, read_limited};

use crate::arrays::LearnedKinds;
use crate::audit::Audit;
use crate::cells::Cells;
use crate::code::Code;
use crate::globals::Globals;
use crate::language::Languages;
use crate::members::Members;
use crate::primitive::HELPERS;
use crate::reclaim::{Census, Ledger, Schedule};
use crate::stack::Stack;
use crate::stages::Stages;
use crate::unwritten::Unwritten;
use crate::{Fault, Input, Output, Primitive, PrimitiveClosure, PrimitiveId, ProcId};

/// Why a file cannot be used, when the program may not use the system.
pub const NO_FILES: &str = "the host does not allow the use of files";

/// What a language keeps for its primitives.
pub trait LanguageState: Any {
    /// Shows the visitor each value that the state holds, once.
    fn visit_roots(&mut self, _extent: Extent, _visitor: &mut dyn FnMut(&mut Value)) {}

    /// Called after each collection, to deal with due objects that need no guest code and no
    /// allocation. Tells whether another collection could now free more.
    fn finalise(&mut self, _heap: &mut Heap) -> bool {
        false
    }

    /// Starts a census, and shows it the collectable code that the state refers to. A census may be
    /// abandoned for a new one.
    fn keep_code(&mut self, _census: &mut Census) {}

    /// Shows the census the code that a live ticket stands for, if the ticket is this state's.
    fn keep_code_of(&mut self, _ticket: Object, _census: &mut Census) {}

    /// Ends a census. All that it has not found is about to be freed.
    fn sweep_code(&mut self, _census: &Census) {}
}

/// Why the last step stopped the machine.
#[derive(Debug)]
pub(crate) enum Stop {
    Finished(Value),
    Fault(Fault),
    /// The instruction must run with no trace running or being recorded.
    Exclusive,
    /// The instruction must run again once the code that it contradicts has been retired.
    Retry,
    /// The instruction must run again once this procedure has its body.
    Deferred(ProcId),
    /// The instruction is done, but the stack's limit has changed.
    GoOn(Position),
}

pub struct Runtime {
    pub heap: Heap,
    pub library: Library,
    pub output: Output,
    pub input: Input,
    /// Whether the program may name files, also in its imports, and read the environment.
    pub may_use_system: bool,
    pub sources: Sources,
    pub stages: Stages,
    /// For primitives that may run for long.
    pub interrupt: Interrupt,
    pub(crate) code: Code,
    pub(crate) globals: Globals,
    pub(crate) cells: Cells,
    pub(crate) languages: Languages,
    pub(crate) ledger: Ledger,
    pub(crate) schedule: Schedule,
    pub(crate) unwritten: Unwritten,
    pub(crate) learned_kinds: LearnedKinds,
    pub(crate) audits: Vec<Audit>,
    /// The code that relies on these must be retired before any code runs again.
    pub(crate) failed_assumptions: Vec<Assumption>,
    /// All code must be dropped before any runs again.
    pub(crate) is_native_code_stale: bool,
    pub(crate) members: Members,
    pub(crate) primitives: Vec<Primitive>,
    /// Those without a state of their own, by name and code.
    pub(crate) primitive_ids: FxHashMap<(&'static str, usize), PrimitiveId>,
    /// By the index of their primitive.
    pub(crate) closures: FxHashMap<usize, PrimitiveClosure>,
    pub(crate) running_primitive: usize,
    pub(crate) tables: Tables,
    pub(crate) stack: Stack,
    pub(crate) stop: Option<Stop>,
    /// Where the machine is, while an exclusive primitive runs.
    pub(crate) halted_at: Option<Position>,
    /// Whether the heap has been collected in full since a primitive last succeeded.
    pub(crate) has_retried: bool,
    pub(crate) dumps_core: bool,
    pub(crate) states: Vec<Box<dyn LanguageState>>,
}

impl Runtime {
    pub(crate) fn new(
        mut heap: Heap,
        stack: Stack,
        tables: Tables,
        interrupt: Interrupt,
        output: Output,
        dumps_core: bool,
    ) -> Runtime {
        let mut runtime = Runtime {
            schedule: Schedule::new(&heap),
            library: Library::new(&mut heap),
            heap,
            output,
            input: Input::default(),
            may_use_system: true,
            stages: Stages::default(),
            sources: Sources::default(),
            interrupt,
            code: Code::default(),
            globals: Globals::default(),
            cells: Cells::default(),
            languages: Languages::new(),
            ledger: Ledger::default(),
            unwritten: Unwritten::new(&tables),
            learned_kinds: LearnedKinds::default(),
            audits: Vec::new(),
            failed_assumptions: Vec::new(),
            is_native_code_stale: false,
            members: Members::default(),
            primitives: HELPERS.to_vec(),
            primitive_ids: FxHashMap::default(),
            closures: FxHashMap::default(),
            running_primitive: 0,
            tables,
            stack,
            stop: None,
            halted_at: None,
            has_retried: false,
            dumps_core,
            states: Vec::new(),
        };
        runtime.add_own_code();
        runtime
    }

    /// Reads a file that the program asks for, if it may.
    pub fn read_source(&mut self, path: &Path) -> Result<Rc<SourceFile>, Diagnostic> {
        let name = path.display().to_string();
        if !self.may_use_system {
            return Err(Diagnostic::new(format!("cannot read {name}: {NO_FILES}")));
        }
        let file = read_limited(path).and_then(|bytes| self.sources.add_bytes(&name, &bytes));
        file.inspect(|file| self.adopt_source(file)).map_err(|error| error.about(&name))
    }

    /// What a primitive must give, so that it is run again.
    #[cold]
    pub fn set_back(&mut self, setback: Setback) -> Fault {
        let Setback::Contradicts(assumption) = setback else { return Fault::HeapFull };
        self.failed_assumptions.push(assumption);
        self.stop = Some(Stop::Retry);
        Fault::Interrupted
    }

    /// For an exclusive primitive that has changed what traces take for fixed.
    pub fn drop_native_code(&mut self) {
        self.is_native_code_stale = true;
    }

    /// Whether a primitive that gives [`Fault::HeapFull`] will run again after a full collection.
    pub fn can_collect_and_retry(&self) -> bool {
        !self.has_retried
    }

    /// It takes the place of any earlier one of its type.
    pub fn add_state<T: LanguageState>(&mut self, state: T) {
        self.states.retain(|earlier| !(&**earlier as &dyn Any).is::<T>());
        self.states.push(Box::new(state));
    }

    #[inline]
    pub fn state<T: LanguageState>(&self) -> &T {
        self.states
            .iter()
            .rev()
            .find_map(|state| (&**state as &dyn Any).downcast_ref())
            .expect("the language has added its state")
    }

    /// As `state`, together with what a primitive most often needs beside it.
    #[inline]
    pub fn state_mut<T: LanguageState>(&mut self) -> (&mut T, &mut Heap, &mut Output) {
        let state = self
            .states
            .iter_mut()
            .rev()
            .find_map(|state| (&mut **state as &mut dyn Any).downcast_mut());
        (state.expect("the language has added its state"), &mut self.heap, &mut self.output)
    }
}

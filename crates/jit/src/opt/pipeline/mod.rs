//! The order of the passes. Each file here sends one family of operations through them.

mod arithmetic;
mod control;
mod memory;
mod versions;

use std::ops::Range;
use std::rc::Rc;

use tenter_heap::{Form, Value};

use super::advisor::Advisor;
use super::allocations::Allocations;
use super::assumptions::Assumptions;
use super::builder::Builder;
use super::cse::Cse;
use super::dead;
use super::division::Quotients;
use super::frames::{Frames, SlotState};
use super::hoisting::{self, LoopStart};
use super::loads::{KnownLoad, LoadSet, Loads};
use super::snapshots::Snapshots;
use super::words::{Def, Words};
use crate::config::{Pass, Passes};
use crate::ir::{
    Assumption, Chain, Departure, ExitRole, Instr, Objects, Pc, Ref, Snapshot, Start, Test, Trace,
    Ty, VersionId, Word,
};

/// What lasts from one trace to the next: the count of versions, and empty buffers.
#[derive(Default)]
pub(crate) struct Workspace {
    versions: u32,
    words: Words,
    cse: Cse,
    snapshots: Snapshots,
    code: Vec<Instr>,
}

impl Workspace {
    /// Keeps the trace's buffer, to spare the allocator.
    pub fn recycle(&mut self, mut trace: Trace) {
        trace.code.clear();
        self.code = trace.code;
    }

    fn new_version(&mut self) -> VersionId {
        self.versions += 1;
        VersionId(self.versions - 1)
    }
}

/// How long a trace is so far.
#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub operations: usize,
    pub exits: u32,
    pub words: usize,
    /// Of objects that are or were virtual.
    pub fields: usize,
}

/// Builds one trace. Call [`start_root`](Self::start_root) or [`start_side`](Self::start_side) first.
pub(crate) struct Optimiser<'a> {
    passes: Passes,
    workspace: &'a mut Workspace,
    objects: &'a mut dyn Objects,
    statics: *mut Value,
    start: Start,
    builder: Builder,
    frames: Frames,
    cse: Cse,
    quotients: Quotients,
    allocations: Allocations,
    loads: Loads,
    snapshots: Snapshots,
    assumptions: Assumptions,
    /// Between `begin_call` and the jump that makes the call: its offset, and where it returns to.
    call: Option<(usize, Snapshot)>,
    loop_start: Option<LoopStart>,
}

impl<'a> Optimiser<'a> {
    pub fn new(
        passes: Passes,
        workspace: &'a mut Workspace,
        objects: &'a mut dyn Objects,
        statics: *mut Value,
        raw_slots: Range<usize>,
        pc: Pc,
    ) -> Self {
        let versions = workspace.versions;
        let Workspace { words, cse, snapshots, code, .. } =
            std::mem::replace(workspace, Workspace { versions, ..Workspace::default() });
        let (mut builder, mut assumptions) =
            (Builder::new(words, code, pc), Assumptions::default());
        assumptions.begin_section(&mut builder);
        Optimiser {
            passes,
            workspace,
            objects,
            statics,
            start: Start::Root,
            builder,
            frames: Frames::new(raw_slots),
            cse: cse.switched(passes.has(Pass::Cse)),
            quotients: Quotients::default(),
            allocations: Allocations::default(),
            loads: Loads::new(passes.has(Pass::Loads)),
            snapshots,
            assumptions,
            call: None,
            loop_start: None,
        }
    }

    pub fn finish(self) -> Trace {
        let Optimiser { workspace, objects, start, builder, mut cse, mut snapshots, .. } = self;
        let (mut words, code) = builder.into_parts();
        let all = || (0..words.count() as u32).map(|word| words.as_made(Ref(word)));
        let typed = all().map(|(ty, _)| Word { ty, constant: None }).collect();
        let mut trace = Trace { words: typed, start, raw_slots: self.frames.raw_slots(), code };
        let used = dead::remove(&mut trace);
        // The objects that have only been looked at need not be kept alive.
        for ((word, (ty, bits)), is_used) in trace.words.iter_mut().zip(all()).zip(used) {
            word.constant = bits.filter(|_| is_used).map(|bits| objects.intern(ty, bits));
        }
        if let Some(start) = self.loop_start {
            hoisting::hoist(&mut trace, start, workspace.new_version(), objects);
        }
        words.clear();
        cse.clear();
        snapshots.clear();
        (workspace.words, workspace.cse, workspace.snapshots) = (words, cse, snapshots);
        trace
    }

    pub fn passes(&self) -> Passes {
        self.passes
    }

    pub fn size(&self) -> Size {
        Size {
            operations: self.builder.operations(),
            exits: self.snapshots.count(),
            words: self.builder.count(),
            fields: self.allocations.field_count(),
        }
    }

    /// The position of the instruction that is being recorded.
    pub fn pc(&self) -> Pc {
        self.builder.pc()
    }

    pub fn set_pc(&mut self, pc: Pc) {
        self.builder.set_pc(pc);
    }

    /// For profiles: the instructions from here on come from this step.
    pub fn set_step(&mut self, step: u32) {
        self.builder.set_step(step);
    }

    pub fn words(&self) -> &Words {
        &self.builder
    }

    pub fn objects(&self) -> &dyn Objects {
        self.objects
    }

    pub fn objects_mut(&mut self) -> &mut dyn Objects {
        self.objects
    }

    pub fn statics(&self) -> *mut Value {
        self.statics
    }

    /// Counted from the trace's own frame. Any further ones are unknown.
    pub fn slots(&self) -> &[SlotState] {
        self.frames.slots()
    }

    pub fn slot_state(&self, slot: usize) -> SlotState {
        self.frames.state(slot)
    }

    pub fn chain(&self) -> &Chain {
        self.frames.chain()
    }

    /// Where the current frame starts among the slots.
    pub fn base(&self) -> usize {
        self.chain().base()
    }

    pub fn loads(&self) -> &[KnownLoad] {
        self.loads.all()
    }

    pub fn pinned_loads(&self, advisor: &dyn Advisor) -> LoadSet {
        advisor.pinned_loads(&self.builder, self.loads.all(), self.objects)
    }

    /// The form and fields of the word, if it is an object that has not been allocated.
    pub fn as_virtual(&self, word: Ref) -> Option<(Form, &[Ref])> {
        self.allocations.as_virtual(&self.builder, word)
    }

    pub fn constant(&mut self, ty: Ty, bits: u64) -> Ref {
        self.builder.constant(ty, bits)
    }

    pub fn mark(&mut self, word: Ref) {
        self.builder.known_mut(word).is_marked = true;
    }

    pub fn know_length(&mut self, object: Ref, least: u16) {
        let known = self.builder.known_mut(object);
        known.min_length = known.min_length.max(least);
    }

    pub fn is_marked(&self, word: Ref) -> bool {
        self.builder.known(word).is_marked || matches!(self.builder.def(word), Def::Allocated(_))
    }

    /// Makes the current section depend on the assumption.
    pub fn assume(&mut self, assumption: Assumption) {
        self.assumptions.add(&mut self.builder, assumption);
    }

    /// `learned` is a test with the outcome that it has if the exit is taken.
    fn snapshot(
        &mut self,
        role: ExitRole,
        learned: Option<(Test<Ref>, bool)>,
        advisor: &mut dyn Advisor,
    ) -> Snapshot {
        assert!(self.call.is_none(), "no exit can come between the start of a call and its jump");
        let pinned = self.pinned_loads(advisor);
        let Optimiser { snapshots, builder, frames, allocations, objects, .. } = self;
        let mut capture = snapshots.begin(builder, frames, allocations, &mut **objects);
        capture.add_loads(self.loads.all(), pinned);
        let learned = learned.and_then(|(test, outcome)| Some((capture.translate(test)?, outcome)));
        let (state, leaves) = capture.finish();
        let departure = Departure { role, state: Rc::new(state), learned, note: advisor.note() };
        Snapshot { departure, leaves }
    }
}

//! What a profiled run leaves behind: counts for every trace, samples of time, and the heap's size.
//!
//! Profiling steers nothing. The only code that it adds to a trace is a counter at the start and
//! after each label. Every other count follows from those, because an operation runs as often as
//! the one before it, less the departures from there.
//!
//! Everything here is plain data that outlives flushes and collections.

mod profiler;
mod sampler;
mod survey;
mod trace_kind;

use std::rc::Rc;
use std::time::Duration;

use tenter_heap::{Class, Form, Kind, Kinds, Shape};

pub(crate) use profiler::{Installed, Profiler, StepPhase, Whereabouts};
pub use trace_kind::TraceKind;

use crate::ir::{HelperId, Pc};

#[derive(Debug, Default)]
pub struct Profile {
    pub duration: Duration,
    /// In the order in which they were compiled, which gives each its number.
    pub traces: Vec<TraceRecord>,
    /// In order of time. There are none where the system cannot sample.
    pub samples: Vec<Sample>,
    /// In order of time. A long run keeps only some.
    pub collections: Vec<Collection>,
    /// The guest loops and procedures that traces have followed.
    pub guests: Vec<Guest>,
}

impl Profile {
    pub fn operation(&self, id: OperationId) -> &Operation {
        &self.traces[id.trace.0].operations[id.index]
    }

    /// The sampled instruction, and the return points above it, innermost first.
    pub fn stack<'a>(&'a self, sample: &'a Sample) -> Option<(Pc, impl Iterator<Item = Pc> + 'a)> {
        let (pc, inlined) = match sample.site? {
            Site::Instruction(pc) => (pc, &[][..]),
            Site::Operation(id) => (self.step(id).pc, &*self.step(id).callers),
        };
        Some((pc, inlined.iter().chain(&sample.callers).copied()))
    }

    /// The step that the operation came from.
    pub fn step(&self, id: OperationId) -> &Step {
        &self.traces[id.trace.0].steps[self.operation(id).step]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TraceId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OperationId {
    pub trace: TraceId,
    pub index: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GuestId(pub usize);

#[derive(Debug)]
pub struct Guest {
    pub label: String,
    pub name: Option<String>,
}

#[derive(Debug)]
pub struct TraceRecord {
    pub kind: TraceKind,
    /// How many flushes came before it.
    pub generation: u32,
    /// The operation whose exit leads here.
    pub parent: Option<OperationId>,
    /// As for a sample, when the recording started.
    pub callers: Vec<Pc>,
    /// How often it ran from its start. Jumps to its labels do not count.
    pub entries: u64,
    pub code_bytes: usize,
    /// Never empty.
    pub steps: Vec<Step>,
    pub operations: Vec<Operation>,
}

/// One of the machine's instructions in a trace, or the arrival at it.
#[derive(Clone, Debug)]
pub struct Step {
    pub pc: Pc,
    /// The return points of the calls that are inlined here, innermost first.
    pub callers: Rc<[Pc]>,
    pub guest: Option<GuestId>,
    /// Whether this is the work of a merge point, before the instruction itself.
    pub is_arrival: bool,
    /// The object that the instruction makes, whether or not that is allocated.
    pub makes: Option<Form>,
    /// As recorded, if listings are kept.
    pub listing: String,
}

/// One instruction of an optimised trace.
#[derive(Debug)]
pub struct Operation {
    /// An index into the trace's steps.
    pub step: usize,
    pub action: Action,
    pub runs: u64,
    /// How often its exit was taken, to a side trace or to the interpreter.
    pub departures: u64,
    /// These two are empty unless listings are kept. They leave out counters and rare paths.
    pub listing: String,
    pub machine_code: String,
}

#[derive(Debug)]
pub enum Action {
    Guard(Box<Guard>),
    Allocate {
        form: Form,
        /// The step that made the object, unless that was in an earlier trace.
        made_in: Option<usize>,
        escape: Escape,
    },
    Helper {
        helper: HelperId,
        allocated_bytes: u64,
    },
    Label,
    /// What its section relies on. Its departures come after the section has been retired, and are
    /// not among its runs.
    Assume,
    /// To a label in this trace or in an earlier one.
    Jump {
        target: TraceId,
        is_call: bool,
    },
    Other,
}

#[derive(Debug)]
pub struct Guard {
    pub check: Check,
    /// The distinct values of the first failures. Later ones go straight to a side trace, unseen.
    pub found: Vec<Found>,
}

/// What a guard insists on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Check {
    Kinds(Kinds),
    Shape(Shape),
    Class(Class),
    /// That a promoted value is the one with this text.
    Constant(String),
    Bounds,
    NoOverflow,
    /// That any other test has the outcome that it had.
    Outcome,
    /// Nothing: the instruction stopped the machine, so the trace always leaves it to the interpreter.
    Stop,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Found {
    Kind(Kind),
    Shape(Shape),
    /// The text of a promoted value.
    Constant(String),
}

/// Why an object needed an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Escape {
    /// Into an older object or a static.
    Stored,
    /// Into a frame, for a call or a merge.
    Saved,
    Returned,
    Argument,
    Merged,
    Helper(HelperId),
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum Activity {
    Native,
    /// Rust that native code has called.
    Helping,
    Interpreting,
    Compiling,
    Collecting,
    /// The machine's owner is at work, for instance loading code.
    Outside,
}

impl Activity {
    pub const ALL: [Activity; 6] = {
        use Activity::*;
        [Native, Helping, Interpreting, Compiling, Collecting, Outside]
    };
}

#[derive(Debug)]
pub struct Sample {
    pub time: Duration,
    pub activity: Activity,
    pub site: Option<Site>,
    /// The first few distinct return points on the stack, innermost first.
    pub callers: Vec<Pc>,
}

#[derive(Clone, Copy, Debug)]
pub enum Site {
    Instruction(Pc),
    Operation(OperationId),
}

#[derive(Clone, Copy, Debug)]
pub struct Collection {
    pub time: Duration,
    pub bytes_before: usize,
    pub bytes_after: usize,
}

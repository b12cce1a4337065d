//! Traces, their instructions and their exits.

use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;

use tenter_heap::Form;

use super::names::{Assumption, Constant, Effect, HelperId, Pc};
use super::ops::{Binary, Checked, Place, Test, Ty, Unary};
use super::state::{NodeId, State};

/// A word that a trace computes, receives or holds as a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ref(pub u32);

impl Ref {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Word {
    pub ty: Ty,
    pub constant: Option<Constant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VersionId(pub u32);

impl fmt::Display for VersionId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "version{}", self.0)
    }
}

/// Who may jump to a version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Any later trace. Its label starts a section.
    Shared,
    /// Only the section that has its label.
    Private,
}

#[derive(Debug)]
pub(crate) struct Version {
    pub id: VersionId,
    pub reach: Reach,
    pub state: Rc<State>,
    /// For each leaf, whether the code after the label uses it. Set once that trace is finished.
    pub takes: OnceCell<Box<[bool]>>,
}

impl Version {
    pub fn may_take(&self, leaf: usize) -> bool {
        self.takes.get().is_none_or(|takes| takes[leaf])
    }
}

/// For a jump that is a native call: the offset of the callee's frame. The instruction's exit is
/// then where the callee returns to, and its one leaf is the result.
pub(crate) type CallOffset = Option<usize>;

#[derive(Clone, Debug)]
pub(crate) enum Op {
    LoadSlot(usize),
    StoreSlot(usize, Ref),
    Unary(Unary, Ref),
    Binary(Binary, Ref, Ref),
    /// Exits on overflow.
    Checked(Checked, Ref, Ref),
    /// The boolean value that says whether the test has this outcome.
    Flag(Test<Ref>, bool),
    /// Exits unless the test has this outcome.
    Guard(Test<Ref>, bool),
    Load(Place<Ref>),
    Store {
        place: Place<Ref>,
        value: Ref,
        barrier: bool,
    },
    /// Stores must fill every field before anything else can see the heap.
    Allocate(Form),
    /// Exits if the helper fails.
    Call(HelperId, Effect, Vec<Ref>),
    /// A safe point: collects if that is due, and exits on an interrupt. It clears the debt.
    Poll,
    /// Exits near the end of the stack, and on an interrupt.
    CheckStack,
    /// Stands first in a section, and lists all that the section takes for granted. It costs nothing
    /// until one of those fails. After a label it is then overwritten by a jump to its exit. At a
    /// trace's start it has no exit, and the trace is unlinked from where it grew.
    ///
    /// One check for a whole section is enough, because assumptions fail only while no native code
    /// is running or waiting for a call to return.
    Assume(Vec<Assumption>),
    /// Passes the arguments, and starts a version. Only its parameters and constants are used after
    /// it. An argument is `None` if its parameter is not used.
    Label {
        version: Rc<Version>,
        arguments: Vec<Option<Ref>>,
        parameters: Vec<Ref>,
        call: CallOffset,
    },
    Jump {
        version: Rc<Version>,
        arguments: Vec<Option<Ref>>,
        call: CallOffset,
    },
    /// Goes to the root trace of the position in `target`, or else to the interpreter.
    Dispatch {
        target: Ref,
        call: CallOffset,
    },
    Return(Ref),
    /// Hands the current instruction, whose frame is at this offset, to the machine.
    Transfer(usize),
    Exit,
}

impl Op {
    /// Whether the instruction can go if its result is unused.
    pub fn is_pure(&self) -> bool {
        use Op::*;
        matches!(self, LoadSlot(_) | Unary(..) | Binary(..) | Flag(..) | Load(_) | Allocate(_))
    }

    pub fn ends_trace(&self) -> bool {
        use Op::*;
        matches!(self, Jump { .. } | Dispatch { .. } | Return(_) | Transfer(_) | Exit)
    }

    /// Visits the operands, but not the arguments of a label or jump.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Ref)) {
        match *self {
            Op::StoreSlot(_, a)
            | Op::Unary(_, a)
            | Op::Return(a)
            | Op::Dispatch { target: a, .. } => visit(a),
            Op::Binary(_, a, b) | Op::Checked(_, a, b) => [a, b].into_iter().for_each(visit),
            Op::Flag(test, _) | Op::Guard(test, _) => _ = test.map(visit),
            Op::Load(place) => _ = place.map(visit),
            Op::Store { place, value, .. } => {
                [place.object, place.index, value].into_iter().for_each(visit)
            }
            Op::Call(_, _, ref arguments) => arguments.iter().copied().for_each(visit),
            _ => {}
        }
    }

    /// Those of a label or jump.
    pub fn arguments(&self) -> &[Option<Ref>] {
        match self {
            Op::Label { arguments, .. } | Op::Jump { arguments, .. } => arguments,
            _ => &[],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExitRole {
    /// Grows a side trace when it is hot.
    Guard,
    /// Is always taken, and grows a side trace at once.
    Continuation,
    /// Leads out of a version that has been retired. A side trace takes the version's place.
    Retired,
    /// A poll or stack check. The interpreter looks into the matter.
    Limit,
    HelperFailed,
}

/// An operand of a test, in terms of a state.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Node(NodeId),
    /// The raw number behind the node.
    Raw(NodeId),
}

/// What the maker of a trace wants to be told if it goes on from an exit. It means nothing here.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Note(pub u64);

/// What is known when an exit is taken.
#[derive(Clone, Debug)]
pub(crate) struct Departure {
    pub role: ExitRole,
    pub state: Rc<State>,
    /// The failed guard's test and the outcome it had, so that a side trace need not repeat it.
    pub learned: Option<(Test<Operand>, bool)>,
    pub note: Note,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Leaf {
    pub value: Ref,
    /// False if memory has the value too. It is then passed on only if it is still at hand.
    pub needed: bool,
}

/// An exit, with the word for each leaf of its state.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    pub departure: Departure,
    pub leaves: Vec<Leaf>,
}

#[derive(Clone, Debug)]
pub(crate) struct Instr {
    pub op: Op,
    pub result: Option<Ref>,
    pub exit: Option<Snapshot>,
    /// The machine's instruction that this came from.
    pub pc: Pc,
    /// In a profiled run, the step of the recording that this came from.
    pub step: u32,
}

impl Instr {
    /// Visits every word that must exist when the instruction runs.
    #[inline]
    pub fn for_each_use(&self, mut visit: impl FnMut(Ref)) {
        self.op.for_each_operand(&mut visit);
        self.op.arguments().iter().flatten().copied().for_each(&mut visit);
        let leaves = self.exit.as_ref().map_or(&[][..], |exit| &exit.leaves);
        leaves.iter().filter(|leaf| leaf.needed).for_each(|leaf| visit(leaf.value));
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Start {
    /// Every slot is in the frame. A dispatch may come with any debt, so a root starts with a poll.
    Root,
    /// From an exit with this state. There is an input for each leaf that the exit has at hand.
    Side { state: Rc<State>, inputs: Vec<Option<Ref>> },
}

#[derive(Debug)]
pub(crate) struct Trace {
    pub words: Vec<Word>,
    pub start: Start,
    /// The slots that hold raw integers.
    pub raw_slots: std::ops::Range<usize>,
    pub code: Vec<Instr>,
}

impl Trace {
    pub fn ty(&self, word: Ref) -> Ty {
        self.words[word.index()].ty
    }

    pub fn inputs(&self) -> &[Option<Ref>] {
        if let Start::Side { inputs, .. } = &self.start { inputs } else { &[] }
    }
}

//! The machine interface: what the JIT asks of an interpreter, and what it offers to its step.
//!
//! A machine has a stack of frames that grows upwards. Slot 0 of a frame holds the return
//! position as a fixnum, and receives the result. A callee's frame starts inside its caller's.

use std::ops::Range;

use tenter_heap::{Extent, Form, Heap, HeapFull, Roots, Value};

use crate::ir::{Assumption, Binary, Checked, Effect, HelperId, Pc, Place, Slot, Test, Unary};

/// The address of a frame's slot 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Frame(pub *mut Value);

impl Frame {
    #[inline(always)]
    pub fn slot(self, index: usize) -> *mut Value {
        self.0.wrapping_add(index)
    }

    #[inline(always)]
    pub fn above(self, slots: usize) -> Frame {
        Frame(self.0.wrapping_add(slots))
    }

    #[inline(always)]
    pub fn below(self, slots: usize) -> Frame {
        Frame(self.0.wrapping_sub(slots))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub frame: Frame,
    pub pc: Pc,
}

/// Where execution goes after a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Next(Pc),
    /// As `Next`, after a step that may have allocated. The interpreter then looks whether a
    /// collection is due, as it does at anchors. Debug builds check that no step leaves this out.
    Allocated(Pc),
    /// To a loop header, a called procedure's entry or a return point.
    Anchor(Pc),
    /// To a procedure's entry, in the same frame.
    TailCall(Pc),
    /// The step has changed no slot, and the machine's owner must take over.
    Stop,
}

impl Flow {
    pub(crate) fn destination(self) -> Option<Pc> {
        match self {
            Flow::Next(pc) | Flow::Allocated(pc) | Flow::Anchor(pc) | Flow::TailCall(pc) => {
                Some(pc)
            }
            Flow::Stop => None,
        }
    }
}

/// What paths do at an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    Plain,
    /// Paths meet here.
    Join,
    /// Every cycle within a procedure passes one of these.
    Loop,
    Entry,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Procedure {
    pub entry: Pc,
    /// In instructions; it decides about inlining.
    pub size: u32,
    /// Whether it makes no calls, other than rare ones.
    pub is_leaf: bool,
}

/// What an interpreter that runs on the machine says about its guest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hint {
    /// A guest loop or procedure starts here.
    LoopHeader,
    /// What profiles call the header that has just been passed.
    Name,
    /// The loop or procedure with this label ends here, so its paths meet.
    LoopEnd,
    /// Guest paths part here, and should stay apart until they are said to meet.
    Split,
    /// Guest paths meet here.
    Merge,
}

/// What an instruction's guards are for, so that a profile can say why they fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// A branch, which every test helps to decide.
    Choice,
    /// A branch that first checks the kinds of its operands.
    Comparison,
    Promotion,
    /// The promotion of a guest's label.
    GuestLabel,
    Call,
    Write,
    Other,
}

/// Facts about the code that a machine runs.
pub trait Program {
    fn point(&self, pc: Pc) -> Point;
    /// The slots, in order and without slot 0, that may be read from `pc` on before being written.
    fn live_slots(&self, pc: Pc) -> &[Slot];
    /// The slots that always hold raw integers. A machine that has any keeps to one frame, has no
    /// entries and no 32-bit integer values, and skips these slots when it is shown them as roots.
    fn raw_slots(&self) -> Range<usize> {
        0..0
    }
    fn procedure(&self, pc: Pc) -> Procedure;
    /// Whether the instruction is there to choose a path. This matters only after a hint.
    fn is_branch(&self, _pc: Pc) -> bool {
        true
    }
    /// Whether the code has hints.
    fn has_hints(&self) -> bool {
        false
    }
    /// The instruction as text, for dumps.
    fn describe(&self, pc: Pc) -> String;

    /// The line that the instruction was compiled from, with its number.
    fn source_line(&self, _pc: Pc) -> Option<String> {
        None
    }
    /// The instruction's procedure and place in the source, for profilers.
    fn locate(&self, pc: Pc) -> String {
        self.describe(pc)
    }
    fn purpose(&self, _pc: Pc) -> Purpose {
        Purpose::Other
    }
    /// A promoted value or a guest's label or name, briefly, for profiles.
    fn show(&self, value: Value) -> String {
        format!("{value:?}")
    }
}

pub trait Machine: Program + Sized {
    /// Runs one instruction. This is its only definition, for interpreting and recording alike.
    ///
    /// Every operation that can leave a trace (`holds`, `speculate`, `checked`, `call`) must come
    /// before the step's first `set` or `store`, because leaving runs the instruction again.
    fn step<C: Context<Machine = Self>>(cx: &mut C, pc: Pc) -> Flow;

    fn heap(&mut self) -> &mut Heap;

    /// Runs a helper. An argument may be the bits of a raw integer. After `None` the run halts at the calling instruction.
    fn call(&mut self, helper: HelperId, arguments: &[Value]) -> Option<Value>;

    /// Runs an instruction that rearranges the stack, and returns the anchor to go on from.
    /// After `None` the run halts at that instruction.
    fn transfer(&mut self, from: Position) -> Option<Position>;

    /// Says that all compiled code has been dropped, so that nothing relies on any assumption.
    fn forget_code(&mut self) {}

    /// Collects garbage. The machine's roots include the frames below `frame`; `others` has the rest.
    fn collect(
        &mut self,
        extent: Extent,
        frame: Frame,
        others: &mut dyn Roots,
    ) -> Result<(), HeapFull>;
}

/// The primitive operations that a step is made of.
///
/// A word is a tagged value, a raw 64-bit integer or a raw float. Fields hold only values, and so
/// do slots other than [`Program::raw_slots`]. The operations check nothing: the step establishes
/// their preconditions by tests.
pub trait Context {
    type Machine: Machine;
    type Word: Copy;
    /// Whether this context builds a trace. That may steer what a step notes, never what it computes.
    const RECORDS: bool;

    fn machine(&mut self) -> &mut Self::Machine;

    /// Runs part of a step, which must stay in the current frame. An interpreter has that part out
    /// of line, so that it takes no registers from the commoner instructions.
    #[inline(always)]
    fn apart<R>(&mut self, part: impl FnOnce(&mut Self) -> R) -> R {
        part(self)
    }

    fn value(&mut self, value: Value) -> Self::Word;
    fn int(&mut self, number: i64) -> Self::Word;
    /// The word's bits in this execution. Later executions of a trace may differ, so a step may use
    /// them only to choose which test to make.
    fn peek(&self, word: Self::Word) -> u64;
    /// The word's bits, if they are the same in every execution of the trace being recorded.
    fn known(&self, word: Self::Word) -> Option<u64>;
    /// As `peek`, for a word that is a value.
    fn actual(&self, value: Self::Word) -> Value;
    /// As `known`, for a word that is a value.
    #[inline(always)]
    fn constant(&self, value: Self::Word) -> Option<Value> {
        self.known(value).map(|_| self.actual(value))
    }

    fn get(&mut self, slot: Slot) -> Self::Word;
    fn set(&mut self, slot: Slot, value: Self::Word);

    fn unary(&mut self, op: Unary, a: Self::Word) -> Self::Word;
    fn binary(&mut self, op: Binary, a: Self::Word, b: Self::Word) -> Self::Word;
    /// `None` on overflow, which the trace does not remember: what follows must work either way.
    fn checked(&mut self, op: Checked, a: Self::Word, b: Self::Word) -> Option<Self::Word>;

    /// Makes the test. A trace is guarded to see the same outcome.
    fn holds(&mut self, test: Test<Self::Word>) -> bool;
    /// As `holds`, but a trace is guarded only if the test passes: what follows a failure must work
    /// either way.
    fn speculate(&mut self, test: Test<Self::Word>) -> bool;
    /// The boolean value that says whether the test's outcome is `expected`.
    fn flag(&mut self, test: Test<Self::Word>, expected: bool) -> Self::Word;
    /// How many side traces in a row have started at this instruction. A step that specialises
    /// on a value must turn to a general path once this is large.
    fn misses(&self) -> u8;
    /// How many side traces have started at this instruction, in all copies of it together.
    fn total_misses(&self) -> u32;
    /// Whether the trace knows the value's shape without a guard.
    fn knows_shape(&self, value: Self::Word) -> bool;

    /// Whether the trace knows the value to be a 64-bit integer, but not whether it is a fixnum.
    fn is_wide(&self, _value: Self::Word) -> bool {
        false
    }

    /// Says that the tests so far imply that the object has at least this many elements. Loads of
    /// those can then stay in registers around a loop.
    fn know_length(&mut self, _object: Self::Word, _least: u16) {}

    /// Whether the trace has allocated the object and shown it to nothing yet.
    fn is_new(&self, value: Self::Word) -> bool;

    /// Makes the trace remember that the object has passed a check. The outcome of that check must
    /// not change while native code runs, and must be the same for all objects that it allocates.
    fn mark(&mut self, _object: Self::Word) {}
    fn is_marked(&self, _object: Self::Word) -> bool {
        false
    }

    /// Says that the step relies on something that it does not test. If that stops being true, the
    /// machine must halt before it goes on, and have the assumption [retired](crate::Jit::retire).
    fn assume(&mut self, _assumption: Assumption) {}

    /// Applies to the next instruction. A header's `label` must have been tested against a constant.
    fn hint(&mut self, hint: Hint, label: Self::Word);
    /// Whether the trace has passed a loop header of a guest.
    fn follows_guest(&self) -> bool;
    /// Goes on at `next`. A trace takes the result of the current procedure for a constant, and
    /// leaves out how it is computed.
    fn elide(&mut self, next: Pc) -> Flow;

    fn load(&mut self, place: Place<Self::Word>) -> Self::Word;
    fn store(&mut self, place: Place<Self::Word>, word: Self::Word);
    /// A new pair or object. The step must `initialise` every field.
    fn allocate(&mut self, form: Form) -> Self::Word;
    fn initialise(&mut self, object: Self::Word, form: Form, index: usize, value: Self::Word);

    /// Calls a helper on the values of `count` slots from `first`.
    fn call_on_slots(
        &mut self,
        helper: HelperId,
        effect: Effect,
        first: Slot,
        count: u16,
    ) -> Option<Self::Word>;
    fn call(
        &mut self,
        helper: HelperId,
        effect: Effect,
        arguments: &[Self::Word],
    ) -> Option<Self::Word>;

    /// Gives a trace a safe point where it would have none.
    #[cfg(test)]
    fn poll(&mut self) {}

    /// Whether the stack has room for a frame at `offset`.
    fn has_room(&self, offset: Slot) -> bool;
    /// Pushes a frame at `offset`, which must be the one registered for `return_pc`.
    fn enter(&mut self, offset: Slot, return_pc: Pc);
    /// A live slot this far below the current frame. It must not lie below a frame whose return
    /// position is not `known`.
    fn get_below(&mut self, distance: usize) -> Self::Word;
    /// Makes current the outermost frame that `get_below` can reach, which is this far below. Only
    /// its return position is kept.
    fn drop_frames(&mut self, distance: usize);
    /// Pops the frame and returns the position to go on from.
    fn leave(&mut self, result: Self::Word) -> Pc;
    /// Goes to the anchor that `target` holds, without specialising on it. The current
    /// frame has `slots` slots in use.
    fn dispatch(&mut self, target: Self::Word, slots: u16) -> Pc;
    /// Hands the instruction at `pc` to [`Machine::transfer`].
    fn transfer(&mut self, pc: Pc) -> Flow;
}

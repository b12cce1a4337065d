//! The trace IR. It stands alone: it knows no pass, no policy, no cache and no processor.
//!
//! A [`Trace`] is a straight line of instructions in SSA form. Each computes at most one *word*: a
//! tagged value, a raw integer or a raw float. This one counts a slot down to zero:
//!
//! ```text
//! root:
//!     poll  {@3}
//!     v0 = slot[1]
//!     guard v0 is fixnum  {@3}
//!     jump version0(v0)
//! version0(v1)  {@4, 1: v1 is fixnum}:
//!     guard less '0, v1  {@4, 1: v1 is fixnum}
//!     v2 = add v1, '-1
//!     poll  {@4, 1: v2 is fixnum}
//!     jump version0(v2)
//! ```
//!
//! - A *state*, in braces, describes the interpreter's frames: the position, and for each slot the
//!   word or constant that belongs there, with what is known about it. See [`State`].
//! - An instruction that can leave the trace has an *exit* with such a state. Other JITs call that a
//!   snapshot. Leaving writes the state into the frames, and the interpreter goes on at its position.
//! - A *version* is a label with a state, as in basic-block versioning. Any later trace may jump to
//!   it, and passes one word for each *leaf* of the state. No other word lives across a label.
//! - A *section* is the code from a trace's start or from a shared label to the next such label. It
//!   is the unit of invalidation: see [`Op::Assume`].
//! - *Debt* bounds what has been allocated or logged since the last poll. See [`Debt`].
//!
//! `'1` is a tagged fixnum, `1` a raw integer and `1.0` a raw float; floats count as bit patterns.
//! `$0` is an object, which is named by its index among the [`Objects`] because it may move.
//!
//! `print` and `parse` define the text, and `verify` lists the rules that every trace keeps.

mod chain;
mod facts;
mod names;
mod ops;
#[cfg(test)]
mod parse;
mod print;
mod state;
#[cfg(test)]
mod tests;
mod trace;
mod verify;

pub(crate) use chain::Chain;
pub(crate) use facts::{Known, Range};
pub use names::{Assumption, Effect, HelperId, Pc, Slot};
pub(crate) use names::{Constant, Objects};
pub(crate) use ops::Ty;
pub use ops::{Access, Binary, Cell, Checked, Cmp, FloatCmp, Place, Region, Test, Unary, probe};
#[cfg(test)]
pub(crate) use parse::parse;
pub(crate) use print::{Detail, Printer, show_bits, show_place, show_test, snake_case};
pub(crate) use state::{Debt, LeafId, LoadEntry, Node, NodeId, SlotEntry, State};
pub(crate) use trace::{
    CallOffset, Departure, ExitRole, Instr, Leaf, Note, Op, Operand, Reach, Ref, Snapshot, Start,
    Trace, Version, VersionId, Word,
};
pub(crate) use verify::verify;

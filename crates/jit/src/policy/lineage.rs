//! What a side trace inherits from its parent besides the state.

use rustc_hash::FxHashMap;

use crate::interface::Hint;
use crate::ir::{Constant, Note};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Lineage {
    /// How many side traces in a row have started at this instruction.
    pub misses: u8,
    /// Whether the merge point at this instruction, if any, has been dealt with.
    pub arrived: bool,
    /// Whether a loop header or a tail call was passed since the last poll.
    pub cycled: bool,
    /// Whether this is the *trunk*: the first path from a loop's or procedure's label. That is likely
    /// to be the hottest, so it passes joins freely.
    pub trunk: bool,
    /// Whether values that a loop keeps in registers are still there.
    pub in_loop: bool,
    pub guest: Option<Guest>,
}

/// For a trace that follows a guest program through its interpreter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Guest {
    /// Of the latest loop header.
    pub label: Constant,
    /// The hint that applies to this instruction.
    pub pending: Option<Hint>,
    /// Whether the paths have been said to part, and not yet to meet.
    pub is_split: bool,
    pub fuel: u16,
    /// The innermost inlined guest procedure.
    pub call: Option<GuestCallId>,
}

impl Guest {
    pub fn is_at_header(self) -> bool {
        self.pending == Some(Hint::LoopHeader)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct GuestCallId(u32);

/// A call of a guest procedure that a trace has followed into it.
#[derive(Clone, Copy, Debug)]
pub(super) struct GuestCall {
    /// Where the frame of its header starts.
    pub base: usize,
    pub caller: Guest,
}

/// About how many of the machine's instructions native code has run if it takes an exit: those that
/// were recorded on the way there. Each label takes off an eighth, since other paths come in at it.
pub(crate) fn steps_before(Note(note): Note) -> u32 {
    (note >> 32) as u32
}

/// The lineages that exits refer to by the low half of their notes.
#[derive(Default)]
pub(super) struct Lineages {
    all: Vec<Lineage>,
    notes: FxHashMap<Lineage, u32>,
    calls: Vec<GuestCall>,
}

impl Lineages {
    pub fn note(&mut self, lineage: Lineage, steps: u32) -> Note {
        let index = *self.notes.entry(lineage).or_insert_with(|| {
            self.all.push(lineage);
            self.all.len() as u32 - 1
        });
        Note(u64::from(steps) << 32 | u64::from(index))
    }

    pub fn get(&self, Note(note): Note) -> Lineage {
        self.all[note as u32 as usize]
    }

    pub fn add_call(&mut self, call: GuestCall) -> GuestCallId {
        self.calls.push(call);
        GuestCallId(self.calls.len() as u32 - 1)
    }

    /// The guests that have called this one, from the innermost outwards.
    pub fn calls(&self, guest: Option<Guest>) -> impl Iterator<Item = GuestCall> {
        let call = |guest: Guest| Some(self.calls[guest.call?.0 as usize]);
        std::iter::successors(guest.and_then(call), move |inner| call(inner.caller))
    }
}

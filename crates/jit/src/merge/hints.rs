//! Following a guest program through its interpreter.
//!
//! After a hint, the constants in the slots stand for a place in the guest program. They become
//! part of each merge point's identity, its *flavour*, so one dispatch loop has a separate point
//! for each guest instruction, and a trace goes through them as it would through straight code.
//!
//! A loop or recursion counts as interpreting only while it keeps folding data that the trace has
//! not read before. Otherwise it is the guest's own work, and is compiled as usual.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use tenter_heap::Kinds;

use crate::cache::Flavour;
use crate::ir::{Ref, Ty};
use crate::machine::Hint;
use crate::opt::{Optimiser, SlotState};
use crate::state::Guest;

/// After this many loop headers and entries without a hint, a trace stops following the guest.
const FUEL: u16 = 1000;

/// Notes a hint for the next instruction. `bits` is the label's value in this execution.
pub(crate) fn take(opt: &mut Optimiser, hint: Hint, label: Ref, bits: u64) {
    let meeting = |guest: Guest| Guest { pending: Some(Hint::Merge), is_split: false, ..guest };
    opt.lineage.guest = match (hint, opt.lineage.guest) {
        (Hint::LoopHeader, _) => {
            let label = opt.cache.pool.intern(Ty::Value, bits);
            Some(Guest { label, pending: Some(hint), is_split: false, fuel: FUEL })
        }
        (Hint::Merge, Some(guest)) => Some(meeting(guest)),
        (Hint::LoopEnd, Some(guest))
            if opt.bits(label) == Some(opt.cache.pool.read(guest.label)) =>
        {
            Some(meeting(guest))
        }
        (Hint::Split, Some(guest)) => Some(Guest { is_split: true, ..guest }),
        (_, guest) => guest,
    };
}

/// Whether the word is a constant that belongs to the current flavour, which every version keeps.
pub(super) fn is_pinned(opt: &Optimiser, word: Ref) -> bool {
    const PLACES: Kinds = Kinds::FIXNUM.or(Kinds::INT32).or(Kinds::OBJECT).or(Kinds::PAIR);
    match (opt.lineage.guest, opt.bits(word)) {
        (Some(guest), Some(bits)) if guest.pending == Some(Hint::LoopHeader) => {
            bits == opt.cache.pool.read(guest.label)
        }
        (Some(_), Some(_)) => opt.info(word).known.kinds.within(PLACES),
        _ => false,
    }
}

pub(super) fn flavour(opt: &mut Optimiser) -> Flavour {
    let Some(guest) = opt.lineage.guest else { return Flavour::PLAIN };
    let mut hasher = FxHasher::default();
    if guest.pending == Some(Hint::LoopHeader) {
        guest.label.hash(&mut hasher);
        return Flavour(hasher.finish() | 1);
    }
    for slot in 0..opt.slots.len() {
        if let SlotState::Held { value, .. } = opt.slots[slot]
            && let Some(bits) = opt.bits(value).filter(|_| is_pinned(opt, value))
        {
            (slot, opt.cache.pool.intern(Ty::Value, bits)).hash(&mut hasher);
        }
    }
    Flavour(hasher.finish() << 2 | 2)
}

/// Stops taking the slots that differ from the previous turn for constants, so that a loop that
/// counts from a constant is not unrolled.
pub(super) fn forget_changing_constants(opt: &mut Optimiser, previous_turn: &[u64]) {
    for (slot, &before) in previous_turn.iter().enumerate().skip(opt.base() + 1) {
        if let SlotState::Held { value, .. } = opt.slot_state(slot)
            && is_pinned(opt, value)
            && opt.bits(value) != Some(before)
        {
            opt.save(slot);
            opt.slots[slot] = SlotState::Home(opt.info(value).known.widened());
            // Only this turn has it in the frame as well.
            let reloaded = opt.get(slot);
            opt.slots[slot] = SlotState::Held { value: reloaded, saved: false };
        }
    }
}

//! Slots and frames. A trace keeps slots in words, and writes them to the stack only where
//! something else must find them there.

use std::ops::Range;

use super::builder::Builder;
use super::words::Words;
use crate::ir::{Chain, Known, Op, Pc, Ref, Slot, Ty};

const MAX_INHERITED_SLOTS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SlotState {
    /// Only in the frame, or dead.
    Home(Known),
    Held {
        value: Ref,
        /// Whether the frame holds the value too.
        saved: bool,
    },
}

impl SlotState {
    pub const UNKNOWN: SlotState = SlotState::Home(Known::NOTHING);
}

pub(super) struct Frames {
    /// Counted from the trace's own frame.
    slots: Vec<SlotState>,
    chain: Chain,
    raw_slots: Range<usize>,
    /// Once a native call has begun, `slots` counts from the callee's frame, which is this far up.
    /// Native code moves there only with the call itself.
    shift: usize,
}

impl Frames {
    pub fn new(raw_slots: Range<usize>) -> Frames {
        Frames { slots: Vec::with_capacity(64), chain: Chain::default(), raw_slots, shift: 0 }
    }

    pub fn slots(&self) -> &[SlotState] {
        &self.slots
    }

    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    pub fn raw_slots(&self) -> Range<usize> {
        self.raw_slots.clone()
    }

    pub fn state(&self, slot: usize) -> SlotState {
        self.slots.get(slot).copied().unwrap_or(SlotState::UNKNOWN)
    }

    pub fn put(&mut self, slot: usize, state: SlotState) {
        if self.slots.len() <= slot {
            self.slots.resize(slot + 1, SlotState::UNKNOWN);
        }
        self.slots[slot] = state;
    }

    pub fn get(&mut self, builder: &mut Builder, slot: usize) -> Ref {
        match self.state(slot) {
            SlotState::Held { value, .. } => builder.resolve(value),
            SlotState::Home(known) => {
                let ty = if self.raw_slots.contains(&slot) { Ty::Int } else { Ty::Value };
                let value = builder.opaque(ty, known);
                builder.emit(Op::LoadSlot(self.shift + slot), Some(value), None);
                self.put(slot, SlotState::Held { value, saved: true });
                value
            }
        }
    }

    pub fn set(&mut self, slot: usize, value: Ref) {
        if !matches!(self.state(slot), SlotState::Held { value: held, .. } if held == value) {
            self.put(slot, SlotState::Held { value, saved: false });
        }
    }

    /// Writes the slot's value, which must be real, to the frame.
    pub fn write(&mut self, builder: &mut Builder, slot: usize, value: Ref) {
        builder.emit(Op::StoreSlot(self.shift + slot, value), None, None);
        self.slots[slot] = SlotState::Held { value, saved: true };
    }

    /// Forgets the current frame's slots below `end` that are not in `live`.
    pub fn forget_dead(&mut self, live: &[Slot], end: usize) {
        let frame = self.slots.get_mut(self.chain.base()..).unwrap_or_default();
        let (end, mut next) = (end.min(frame.len()), 1);
        for slot in live.iter().map(|slot| usize::from(slot.0)).take_while(|&slot| slot < end) {
            frame[next.min(slot)..slot].fill(SlotState::UNKNOWN);
            next = slot + 1;
        }
        frame[next.min(end)..end].fill(SlotState::UNKNOWN);
        while self.slots.pop_if(|state| *state == SlotState::UNKNOWN).is_some() {}
    }

    pub fn forget_from(&mut self, slot: usize) {
        self.slots.truncate(slot);
    }

    /// Forgets the slots that are in the frame too, if they have piled up along a chain of side
    /// traces. Every exit would have to describe them all.
    pub fn shed_saved(&mut self) {
        let described = self.slots.iter().filter(|&&state| state != SlotState::UNKNOWN).count();
        if described > MAX_INHERITED_SLOTS && self.chain.is_empty() {
            (self.slots.iter_mut())
                .filter(|state| !matches!(state, SlotState::Held { saved: false, .. }))
                .for_each(|state| *state = SlotState::UNKNOWN);
        }
    }

    /// Inlines a call. `live` has the caller's slots that are live at `return_pc`.
    pub fn push(&mut self, words: &mut Words, offset: Slot, return_pc: Pc, live: &[Slot]) {
        self.forget_dead(live, offset.0.into());
        self.chain = self.chain.extended(offset, return_pc);
        self.set(self.chain.base(), words.value(return_pc.to_value()));
    }

    /// Returns from an inlined call, if there is one.
    pub fn pop(&mut self, result: Ref) -> bool {
        let Some(link) = self.chain.innermost() else { return false };
        let (base, caller) = (link.base, link.caller.clone());
        self.slots.truncate(base);
        self.set(base, result);
        self.chain = caller;
        true
    }

    /// Forgets all inlined calls, and all slots but the return position.
    pub fn drop_all(&mut self) {
        self.slots.truncate(1);
        self.chain = Chain::default();
    }

    /// Splits at the innermost inlined call, whose callers have been saved. These become the frames
    /// as they are when it has returned `result` natively. Gives the callee's.
    pub fn split_call(&mut self, words: &Words, result: Ref) -> Frames {
        let shift = self.chain.base();
        self.slots.resize(self.slots.len().max(shift + 1), SlotState::UNKNOWN);
        let mut slots = self.slots.split_off(shift);
        slots[0] = SlotState::UNKNOWN;
        // No register survives the call.
        for state in &mut self.slots {
            if let SlotState::Held { value, .. } = *state
                && words.bits(value).is_none()
            {
                *state = SlotState::Home(words.known(value));
            }
        }
        self.pop(result);
        Frames { slots, chain: Chain::default(), raw_slots: self.raw_slots(), shift }
    }

    /// Starts over, with every slot in the frame.
    pub fn restart(&mut self, chain: Chain) {
        self.slots.clear();
        (self.chain, self.shift) = (chain, 0);
    }
}

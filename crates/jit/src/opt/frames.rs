//! Slots and frames. A trace keeps slots in words, and writes them to the stack only where
//! something else must find them there.

use super::{Def, Optimiser};
use crate::cache::VersionId;
use crate::chain::{ChainId, Link};
use crate::facts::{Known, Range};
use crate::ir::{CallOffset, Op, Ref, Snapshot, Ty};
use crate::machine::{Pc, Slot};
use crate::state::{ExitRole, Lineage};

const MAX_INHERITED_SLOTS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SlotState {
    /// Only in the frame, or dead.
    Home(Known),
    Held {
        value: Ref,
        saved: bool,
    },
}

impl SlotState {
    pub const UNKNOWN: SlotState = SlotState::Home(Known::NOTHING);
}

impl Optimiser<'_> {
    /// Where the current frame starts in `slots`.
    pub fn base(&self) -> usize {
        self.cache.chains.base(self.chain)
    }

    pub fn slot_state(&self, slot: usize) -> SlotState {
        self.slots.get(slot).copied().unwrap_or(SlotState::UNKNOWN)
    }

    pub(super) fn put(&mut self, slot: usize, state: SlotState) {
        if self.slots.len() <= slot {
            self.slots.resize(slot + 1, SlotState::UNKNOWN);
        }
        self.slots[slot] = state;
    }

    /// Once a call has begun, `slots` counts from the callee's frame, but native code does not yet.
    fn native_slot(&self, slot: usize) -> usize {
        slot + self.call.as_ref().map_or(0, |(offset, _)| *offset)
    }

    pub fn get(&mut self, slot: usize) -> Ref {
        match self.slot_state(slot) {
            SlotState::Held { value, .. } => self.resolve(value),
            SlotState::Home(known) => {
                let ty = if self.raw_slots.contains(&slot) { Ty::Int } else { Ty::Value };
                let value = self.word(ty, Def::Opaque, known, Range::FULL);
                self.emit(Op::LoadSlot(self.native_slot(slot)), Some(value), None);
                self.put(slot, SlotState::Held { value, saved: true });
                value
            }
        }
    }

    pub fn set(&mut self, slot: usize, value: Ref) {
        if !matches!(self.slot_state(slot), SlotState::Held { value: held, .. } if held == value) {
            self.put(slot, SlotState::Held { value, saved: false });
        }
    }

    /// Makes sure that the frame holds the slot's value.
    pub fn save(&mut self, slot: usize) {
        if let SlotState::Held { value, saved: false } = self.slot_state(slot) {
            let value = self.operand(value);
            self.emit(Op::StoreSlot(self.native_slot(slot), value), None, None);
            self.slots[slot] = SlotState::Held { value, saved: true };
        }
    }

    /// Leaves nothing that only the trace knows.
    pub fn save_all(&mut self) {
        self.settle_all_stores();
        (0..self.slots.len()).for_each(|slot| self.save(slot));
    }

    /// Forgets the current frame's slots below `end` that are not in `live`.
    pub fn forget_dead(&mut self, live: &[Slot], end: usize) {
        let base = self.base();
        let frame = self.slots.get_mut(base..).unwrap_or_default();
        let (end, mut next) = (end.min(frame.len()), 1);
        for slot in live.iter().map(|slot| usize::from(slot.0)).take_while(|&slot| slot < end) {
            frame[next.min(slot)..slot].fill(SlotState::UNKNOWN);
            next = slot + 1;
        }
        frame[next.min(end)..end].fill(SlotState::UNKNOWN);
        while self.slots.pop_if(|state| *state == SlotState::UNKNOWN).is_some() {}
    }

    /// Forgets the slots that are in the frame too, if they have piled up along a chain of side
    /// traces. Every exit would have to describe them all.
    pub fn shed_saved_slots(&mut self) {
        let described = self.slots.iter().filter(|&&state| state != SlotState::UNKNOWN).count();
        if described > MAX_INHERITED_SLOTS && self.chain == ChainId::ROOT {
            (self.slots.iter_mut())
                .filter(|state| !matches!(state, SlotState::Held { saved: false, .. }))
                .for_each(|state| *state = SlotState::UNKNOWN);
        }
    }

    /// Inlines a call. `live` has the caller's slots that are live at `return_pc`.
    pub fn push_frame(&mut self, offset: Slot, return_pc: Pc, live: &[Slot]) {
        self.forget_dead(live, offset.0.into());
        self.chain = self.cache.chains.extend(self.chain, offset, return_pc);
        let return_word = self.value(return_pc.to_value());
        self.set(self.base(), return_word);
    }

    /// Returns from an inlined call, if there is one.
    pub fn pop_frame(&mut self, result: Ref) -> bool {
        let Some(link) = self.cache.chains.innermost(self.chain) else { return false };
        self.slots.truncate(link.base);
        self.set(link.base, result);
        self.chain = link.caller;
        true
    }

    /// Forgets all inlined calls and all slots.
    pub fn drop_frames(&mut self) {
        self.slots.truncate(1);
        self.chain = ChainId::ROOT;
        // What follows may be a return to somewhere that the trace has been before.
        self.lineage.cycled = true;
    }

    /// Writes out everything below the current frame's arguments.
    pub fn save_callers(&mut self) {
        self.settle_all_stores();
        (0..=self.base()).for_each(|slot| self.save(slot));
    }

    /// Turns the innermost inlined call into a native one, which the next jump makes. The callers
    /// must have been saved, and no exit may come before that jump.
    pub fn begin_call(&mut self, Link { caller, return_pc, base }: Link) {
        self.slots.resize(self.slots.len().max(base + 1), SlotState::UNKNOWN);
        let mut callee = self.slots.split_off(base);
        callee[0] = SlotState::UNKNOWN;
        let (pinned, mut positions) = (self.pinned_loads(), 0..);
        let mut pins = std::mem::take(&mut self.loads);
        pins.retain(|_| {
            self.is_at_guest_header() && positions.next().is_some_and(|at| pinned.contains(at))
        });
        for slot in 0..base {
            if let SlotState::Held { value, .. } = self.slots[slot]
                && self.bits(value).is_none()
            {
                self.slots[slot] = SlotState::Home(self.info(value).known);
            }
        }
        let result = self.opaque(Known::NOTHING);
        self.set(base, result);
        let entry = std::mem::replace(&mut self.pc, return_pc);
        self.chain = caller;
        self.lineage =
            Lineage { misses: 0, arrived: false, allocated: false, in_loop: false, ..self.lineage };
        if self.is_at_guest_header() {
            self.lineage.guest = self.outer_guest;
        }
        self.lineage.guest.iter_mut().for_each(|guest| guest.pending = None);
        let mut continuation = self.snapshot(ExitRole::Continuation);
        // The result is not computed by this trace; the back end knows where it arrives.
        continuation.leaves[0].needed = false;
        (self.call, self.loads) = (Some((base, continuation)), pins);
        (self.pc, self.chain, self.slots, self.lineage) =
            (entry, ChainId::ROOT, callee, Lineage::default());
    }

    pub fn is_calling(&self) -> bool {
        self.call.is_some()
    }

    fn take_call(&mut self) -> (CallOffset, Option<Snapshot>) {
        self.call.take().unzip()
    }

    pub fn jump(&mut self, version: VersionId, arguments: Vec<Ref>) {
        let (call, exit) = self.take_call();
        self.emit(Op::Jump { version, arguments, call }, None, exit);
    }

    pub fn dispatch(&mut self, target: Ref) {
        let (call, exit) = self.take_call();
        self.emit(Op::Dispatch { target: self.resolve(target), call }, None, exit);
    }

    /// Starts a version, and from there on knows only what its state says.
    pub fn label(&mut self, version: VersionId, arguments: Vec<Ref>) {
        let (call, exit) = self.take_call();
        let at = self.code.len();
        let state = self.cache.version(version).state.clone();
        let parameters =
            self.import(&state, &vec![true; arguments.len()], None).into_iter().flatten().collect();
        self.emit(Op::Label { version, arguments, parameters, call }, None, exit);
        // The import has emitted instructions that use the parameters.
        self.code[at..].rotate_right(1);
        self.lineage.stack_checked = false;
    }
}

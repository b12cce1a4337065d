//! Slots, calls, polls, and the ways to end a trace other than by a jump to a version.

use std::rc::Rc;

use super::Optimiser;
use crate::ir::{CallOffset, Debt, ExitRole, Known, Op, Pc, Ref, Slot, Snapshot, Ty};
use crate::opt::advisor::Advisor;
use crate::opt::frames::SlotState;
use crate::opt::loads::LoadSet;

impl Optimiser<'_> {
    /// Slots are counted from the trace's own frame.
    pub fn get(&mut self, slot: usize) -> Ref {
        self.frames.get(&mut self.builder, slot)
    }

    pub fn set(&mut self, slot: usize, value: Ref) {
        self.frames.set(slot, value);
    }

    /// Makes sure that the frame holds the slot's value.
    pub(super) fn save(&mut self, slot: usize) {
        if let SlotState::Held { value, saved: false } = self.frames.state(slot) {
            let value = self.make_real(value);
            self.frames.write(&mut self.builder, slot, value);
        }
    }

    /// Leaves nothing that only the trace knows.
    pub fn save_all(&mut self) {
        self.settle_all_stores();
        (0..self.slots().len()).for_each(|slot| self.save(slot));
    }

    /// Forgets which constant the slot holds, by passing it through the frame.
    pub fn generalise(&mut self, slot: usize) {
        let value = self.get(slot);
        self.save(slot);
        self.frames.put(slot, SlotState::Home(self.builder.known(value).widened()));
        // Only this turn has it in the frame as well.
        let reloaded = self.get(slot);
        self.frames.put(slot, SlotState::Held { value: reloaded, saved: false });
    }

    /// Forgets the current frame's slots that are not in `live`.
    pub fn forget_dead(&mut self, live: &[Slot]) {
        self.frames.forget_dead(live, usize::MAX);
    }

    /// Inlines a call. `live` has the caller's slots that are live at `return_pc`.
    pub fn push_frame(&mut self, offset: Slot, return_pc: Pc, live: &[Slot]) {
        self.frames.push(&mut self.builder, offset, return_pc, live);
    }

    /// Forgets all inlined calls and all slots.
    pub fn drop_frames(&mut self) {
        self.frames.drop_all();
    }

    /// Returns from the current frame. Says whether that ends the trace, as it does unless the call
    /// was inlined.
    pub fn leave(&mut self, result: Ref, advisor: &mut dyn Advisor) -> bool {
        if self.frames.pop(result) {
            return false;
        }
        self.settle_all_stores();
        let result = self.make_real(result);
        self.poll_if_owing(advisor);
        self.builder.emit(Op::Return(result), None, None);
        true
    }

    /// The current instruction must have had no effects so far.
    pub fn poll(&mut self, advisor: &mut dyn Advisor) {
        let exit = self.snapshot(ExitRole::Limit, None, advisor);
        self.builder.emit(Op::Poll, None, Some(exit));
    }

    fn poll_if_owing(&mut self, advisor: &mut dyn Advisor) -> bool {
        let owes = self.builder.polls().owes_more_than(Debt::NONE);
        if owes {
            self.poll(advisor);
        }
        owes
    }

    /// To be called between steps, so that even a straight path has only a bounded debt.
    pub fn bound_debt(&mut self, advisor: &mut dyn Advisor) {
        if self.builder.polls().owes_much() {
            self.poll(advisor);
        }
    }

    pub fn check_stack(&mut self, advisor: &mut dyn Advisor) {
        if !self.builder.polls().is_stack_checked() {
            let exit = self.snapshot(ExitRole::Limit, None, advisor);
            self.builder.emit(Op::CheckStack, None, Some(exit));
        }
    }

    /// Ends the trace at the start of the current instruction.
    pub fn exit(&mut self, role: ExitRole, advisor: &mut dyn Advisor) {
        let exit = self.snapshot(role, None, advisor);
        self.builder.emit(Op::Exit, None, Some(exit));
    }

    /// Ends the trace by handing the current instruction to the machine.
    pub fn transfer(&mut self) {
        self.save_all();
        self.builder.emit(Op::Transfer(self.base()), None, None);
    }

    /// Does all that can exit before the innermost inlined call becomes a native call of a version.
    /// Says whether that included a poll.
    pub fn prepare_call(&mut self, keeps_virtuals: bool, advisor: &mut dyn Advisor) -> bool {
        self.check_stack(advisor);
        self.settle_all_stores();
        (0..=self.base()).for_each(|slot| self.save(slot));
        for slot in self.base()..self.slots().len() {
            if let SlotState::Held { value, .. } = self.frames.state(slot)
                && !keeps_virtuals
                && self.as_virtual(value).is_some()
            {
                self.make_real(value);
            }
        }
        self.poll_if_owing(advisor)
    }

    /// Does the same for a call by dispatch, whose frame has this many slots in use.
    pub fn prepare_dispatch(&mut self, slots: usize) {
        self.frames.forget_from(self.base() + slots);
        self.save_all();
    }

    /// Turns the innermost inlined call, which has been prepared, into a native one. The next jump
    /// makes it, and no exit may come before that. Of the known loads, the callee gets `passed`.
    pub fn begin_call(&mut self, passed: LoadSet, advisor: &mut dyn Advisor) {
        let link = self.chain().innermost().expect("a call is inlined");
        let (offset, return_pc, entry) = (link.base, link.return_pc, self.pc());
        let result = self.builder.opaque(Ty::Value, Known::NOTHING);
        let callee = (self.frames.split_call(&self.builder, result), self.loads.split_off(passed));
        self.set_pc(return_pc);
        let mut continuation = self.snapshot(ExitRole::Continuation, None, advisor);
        // The callee computes the result, and returns with no debt.
        continuation.leaves[0].needed = false;
        Rc::make_mut(&mut continuation.departure.state).debt = Debt::NONE;
        self.set_pc(entry);
        ((self.frames, self.loads), self.call) = (callee, Some((offset, continuation)));
    }

    pub(super) fn take_call(&mut self) -> (CallOffset, Option<Snapshot>) {
        self.call.take().unzip()
    }

    /// Ends the trace by going to the position in `target`.
    pub fn dispatch(&mut self, target: Ref) {
        let (target, (call, exit)) = (self.builder.resolve(target), self.take_call());
        self.builder.emit(Op::Dispatch { target, call }, None, exit);
    }
}

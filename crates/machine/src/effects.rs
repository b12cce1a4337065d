//! The second phase of a step, in which it writes and moves on.

use std::marker::PhantomData;

use tenter_jit::{Context as _, Flow, Pc, Point, Unary};

use crate::state::to_pc;
use crate::word::raw;
use crate::{Address, Context, Integer, IntegerRegister, Operand, Register, Target};

const SHORT_STEP: usize = 16;

/// One instruction, once it has made its decisions. The panics of [`Step`](crate::Step) apply.
#[must_use = "a step ends with `next`, `jump` or `jump_to`"]
pub struct Effects<C: Context> {
    pub(crate) cx: C,
    pub(crate) pc: usize,
}

/// Proof that a step has said where to go on.
#[must_use = "a step must return this"]
pub struct Next<C: Context> {
    pub(crate) flow: Flow,
    context: PhantomData<C>,
}

impl<C: Context> Next<C> {
    #[inline(always)]
    pub(crate) fn new(flow: Flow) -> Next<C> {
        Next { flow, context: PhantomData }
    }
}

impl<C: Context> Effects<C> {
    /// Writes a register.
    #[inline(always)]
    pub fn set(self, register: Register, word: impl Operand<C>) -> Effects<C> {
        let (slot, word) = (self.cx.layout().word_slot(register), raw(self.cx, word));
        self.make(|inner| inner.set(slot, word))
    }

    /// Writes an integer register.
    #[inline(always)]
    pub fn set_integer(self, register: IntegerRegister, integer: Integer<C>) -> Effects<C> {
        let slot = self.cx.layout().integer_slot(register);
        self.make(|inner| inner.set(slot, integer.0))
    }

    /// Writes memory.
    #[inline(always)]
    pub fn store(self, address: Address<C>, word: impl Operand<C>) -> Effects<C> {
        let (place, word) = (self.cx.in_memory(address.0), raw(self.cx, word));
        self.make(|inner| inner.store(place, word))
    }

    #[inline(always)]
    fn make(self, effect: impl FnOnce(&mut C::Inner)) -> Effects<C> {
        self.cx.count();
        if !self.cx.has_failed() {
            self.cx.inner(effect);
        }
        self
    }

    /// Goes on at `position`, without a hint. If that is not further on, this is a
    /// [`jump`](Effects::jump), so that no loop goes unnoticed.
    #[inline(always)]
    pub fn next(self, position: usize) -> Next<C> {
        match position.checked_sub(self.pc) {
            None | Some(0) => self.jump(position),
            // Only jump targets index the JIT's tables, so the usual short step needs no check.
            Some(1..=SHORT_STEP) => self.uncounted(Pc(position as u32)),
            Some(_) => self.uncounted(to_pc(position)),
        }
    }

    /// Goes to `position`, and hints that paths meet there.
    ///
    /// The target of a backward jump is a loop header: it is counted, and a trace starts there once
    /// it is hot. The target of a forward jump is a merge point, where traces join, so that code grows
    /// with the guest's branches and not with its paths.
    #[inline(always)]
    pub fn jump(self, position: usize) -> Next<C> {
        if !self.cx.state(|_, state| state.is_profiled) {
            self.uncounted(to_pc(position))
        } else if position <= self.pc {
            let pc = self.mark(position, Point::Loop);
            self.end(Flow::Anchor(pc))
        } else {
            let pc = self.mark(position, Point::Join);
            self.uncounted(pc)
        }
    }

    /// As [`jump`](Effects::jump), to a position that the guest has computed.
    #[inline(always)]
    pub fn jump_to(self, target: Target<C>) -> Next<C> {
        let position = self.cx.peek(target.position) as usize;
        if target.is_promoted || self.cx.has_failed() {
            return self.jump(position);
        }
        let is_backward = position <= self.pc;
        self.mark(position, if is_backward { Point::Loop } else { Point::Join });
        let layout = self.cx.layout();
        let slots = (1 + layout.registers + layout.integer_registers) as u16;
        let pc = self.cx.inner(|inner| {
            let target = inner.unary(Unary::TagFixnum, target.position);
            inner.dispatch(target, slots)
        });
        // The table leads only to traces that start there, so even a forward target is counted.
        self.end(Flow::Anchor(pc))
    }

    #[inline(always)]
    fn mark(&self, position: usize, point: Point) -> Pc {
        self.cx.state(|_, state| state.mark(position, point))
    }

    #[inline(always)]
    fn uncounted(self, pc: Pc) -> Next<C> {
        let has_allocated = self.cx.progress().has_allocated.get();
        self.end(if has_allocated { Flow::Allocated(pc) } else { Flow::Next(pc) })
    }

    #[inline(always)]
    fn end(self, flow: Flow) -> Next<C> {
        if self.cx.has_failed() {
            return Next::new(Flow::Stop);
        }
        if self.cx.progress().has_allocated.get() {
            self.cx.state(|_, state| state.has_retried = false);
        }
        Next::new(flow)
    }
}

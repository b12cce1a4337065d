//! Keeps count of what the trace has allocated or logged since its last poll. Every instruction is
//! shown here as it is emitted, so no pass can allocate unnoticed.

use crate::ir::{Debt, Op, State, Unary};

/// A trace that owes more polls between two steps.
const LARGE: Debt = Debt(64 << 10);
/// What a version declares at least, if it is made with any debt. Its code has to poll anyway, so
/// other paths with a little debt may as well come in without a poll of their own.
const ALLOWANCE: Debt = Debt(512);

pub(super) struct Polls {
    debt: Debt,
    is_stack_checked: bool,
    count: u32,
}

impl Polls {
    /// As at the start of a root.
    pub fn new() -> Polls {
        Polls { debt: Debt::MAX, is_stack_checked: false, count: 0 }
    }

    pub fn note(&mut self, op: &Op) {
        match *op {
            Op::Allocate(form) => self.debt += Debt::of_form(form),
            Op::Unary(Unary::BoxFloat, _) => self.debt += Debt::BOXED_FLOAT,
            Op::Unary(Unary::BoxInt64, _) => self.debt += Debt::BOXED_INT64,
            Op::Store { barrier: true, .. } => self.debt += Debt::LOGGED_STORE,
            Op::Call(..) => self.debt += Debt::HELPER,
            Op::Poll => (self.debt, self.count) = (Debt::NONE, self.count + 1),
            Op::CheckStack => self.is_stack_checked = true,
            _ => {}
        }
    }

    pub fn count(&self) -> u32 {
        self.count
    }

    pub fn is_stack_checked(&self) -> bool {
        self.is_stack_checked
    }

    pub fn owes_more_than(&self, allowed: Debt) -> bool {
        self.debt > allowed
    }

    pub fn owes_much(&self) -> bool {
        self.owes_more_than(LARGE)
    }

    pub fn declare_for_exit(&self, state: &mut State) {
        (state.debt, state.is_stack_checked) = (self.debt, self.is_stack_checked);
    }

    pub fn declare_for_version(&self, state: &mut State) {
        state.debt = if self.debt == Debt::NONE { Debt::NONE } else { self.debt.max(ALLOWANCE) };
    }

    pub fn resume(&mut self, state: &State) {
        (self.debt, self.is_stack_checked) = (state.debt, state.is_stack_checked);
    }
}

//! Faults, continuations and loading.

use tenter_vm::Instr;

use super::General::Total;
use super::{Gives, Operator, helper, instr, text_maker};
use crate::open::primitives::system;

pub(super) static ALL: &[Operator] = &[
    instr("offer", 1, |it| Instr::Throw { from: it.regs[0] }, Total).giving(Gives::Nothing),
    instr("tail-apply", 2, |it| Instr::TailApply { callee: it.regs[0], list: it.regs[1] }, Total)
        .giving(Gives::Never),
    instr("continuation", 0, |it| Instr::Capture { to: it.to }, Total),
    instr("resume", 2, |it| Instr::Resume { continuation: it.regs[0], from: it.regs[1] }, Total)
        .giving(Gives::Never),
    instr("reinstate", 1, |it| Instr::Reinstate { continuation: it.regs[0] }, Total)
        .giving(Gives::Nothing),
    helper(system::FAULT).giving(Gives::Never),
    helper(system::FAIL).giving(Gives::Never),
    helper(system::EXIT).giving(Gives::Never),
    text_maker(system::STACK_TRACE),
    helper(system::LOAD_TEXT),
    helper(system::LOAD_FILE),
];

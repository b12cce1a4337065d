//! Faults, continuations, loading and several results.

use tenter_heap::{Kinds, Value};
use tenter_vm::{Condition, Instr, Side};

use super::General::Total;
use super::{Gives, Operator, helper, instr, is, text_maker};
use crate::open::primitives::{loading, system};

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
    helper(loading::LOAD_TEXT),
    helper(loading::CHECK_TEXT),
    helper(loading::LOAD_FILE),
    helper(loading::LOAD_OWN),
    text_maker(loading::SOURCE_TEXT),
    instr("no-values", 0, |it| Instr::Immediate { to: it.to, value: Value::VOID }, Total),
    is("is-absent", |it| Condition::Is(it.regs[0], Kinds::SPECIAL | Kinds::NIL)),
    is("is-no-values", |it| Condition::Is(it.regs[0], Kinds::SPECIAL)),
    instr(
        "first-value",
        1,
        |it| Instr::PartOfSeveral { side: Side::First, to: it.to, from: it.regs[0] },
        Total,
    ),
    instr(
        "other-values",
        1,
        |it| Instr::PartOfSeveral { side: Side::Second, to: it.to, from: it.regs[0] },
        Total,
    ),
];

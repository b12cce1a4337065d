//! Tests of kind and identity, hints, and weak references.

use tenter_heap::{Class, Kinds};
use tenter_objects::arrays::GROWABLE;
use tenter_objects::shaped::Shaped;
use tenter_objects::tables::Table;
use tenter_vm::{Advice, Condition, Instr};

use super::General::{Completion, Total};
use super::{Gives, How, Operator, helper, instr, is, text_maker};
use crate::open::emit::FALSY;
use crate::open::primitives::{data, text};

pub(super) static ALL: &[Operator] = &[
    is("not", |it| Condition::Is(it.regs[0], FALSY)),
    is("is-null", |it| Condition::Is(it.regs[0], Kinds::NIL)),
    is("is-boolean", |it| Condition::Is(it.regs[0], Kinds::BOOLEAN)),
    is("is-integer", |it| Condition::IsInt64(it.regs[0])),
    is("is-float", |it| Condition::Is(it.regs[0], Kinds::FLOAT)),
    is("is-number", |it| Condition::IsNumber64(it.regs[0])),
    is("is-text", |it| Condition::HasShape(it.regs[0], it.sort.shape())),
    is("is-array", |it| Condition::HasShape(it.regs[0], GROWABLE)),
    is("is-table", |it| Condition::HasShape(it.regs[0], Table::SHAPE)),
    is("is-object", |it| Condition::HasShape(it.regs[0], Shaped::SHAPE)),
    is("is-pair", |it| Condition::Is(it.regs[0], Kinds::PAIR)),
    is("is-function", |it| Condition::HasClass(it.regs[0], Class::Closure)),
    Operator::new("identical", 2, How::Test(|it| Condition::Same(it.regs[0], it.regs[1]), Total)),
    Operator::new(
        "alike",
        2,
        How::Test(
            |it| Condition::SameOrEqualTexts(it.sort, it.regs[0], it.regs[1]),
            Completion(text::EQUAL),
        ),
    ),
    instr("promote", 1, |it| Instr::Advise { advice: Advice::Promote, value: it.regs[0] }, Total)
        .giving(Gives::Nothing),
    instr("elide", 2, |it| Instr::Elide { callee: it.regs[0], list: it.regs[1] }, Total)
        .giving(Gives::Nothing),
    helper(data::IDENTITY_NUMBER),
    helper(data::WEAK_REFERENCE),
    helper(data::WEAK_TARGET),
    helper(data::COLLECT_GARBAGE).giving(Gives::Nothing),
    text_maker(text::DESCRIBE),
];

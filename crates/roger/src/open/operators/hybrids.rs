//! Tables that are arrays, records and dictionaries at once.

use tenter_objects::Operation::{GetMeta, SetMeta};
use tenter_objects::shaped::Hybrid;
use tenter_vm::{Condition, Instr};

use super::General::Complaint;
use super::{Access, Gives, How, Operator, helper, instr, is, text_maker};
use crate::open::primitives::{complaints, hybrids};

const fn access(name: &'static str, operands: usize, access: Access) -> Operator {
    Operator::new(name, operands, How::Access(access))
}

pub(super) static ALL: &[Operator] = &[
    is("is-hybrid", |it| Condition::HasShape(it.regs[0], Hybrid::SHAPE)),
    Operator::new("new-hybrid", 1, How::NewHybrid).with_further(),
    access("fetch", 3, Access::Fetch),
    access("put", 4, Access::Put).giving(Gives::Nothing),
    access("border", 2, Access::Border),
    instr(
        "meta",
        1,
        |it| Instr::operate(GetMeta, it.to, &it.regs[..1]),
        Complaint(complaints::HYBRID),
    ),
    instr(
        "set-meta",
        2,
        |it| Instr::operate(SetMeta, it.to, &it.regs[..2]),
        Complaint(complaints::HYBRID),
    )
    .giving(Gives::Nothing),
    Operator::new(
        "equal-values",
        2,
        How::Test(
            |it| Condition::Equal(it.sort, it.regs[0], it.regs[1]),
            Complaint(complaints::COMPARABLE),
        ),
    ),
    helper(hybrids::CURSOR_AFTER),
    helper(hybrids::PUT_LIST).giving(Gives::Truth),
    helper(hybrids::ELEMENTS_LIST),
    helper(hybrids::MOVE_ELEMENTS).giving(Gives::Truth),
    text_maker(hybrids::JOIN_ELEMENTS),
    helper(hybrids::WEAKEN).giving(Gives::Nothing),
];

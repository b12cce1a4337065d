//! Pairs, arrays, tables and objects.

use tenter_objects::Operation::{self, *};
use tenter_objects::arrays::GROWABLE;
use tenter_objects::shaped::Origin;
use tenter_objects::tables::Sameness;
use tenter_vm::{Instr, Side};

use super::General::{Complaint, Total};
use super::{Gives, How, KIND, Operator, Site, helper, instr};
use crate::open::primitives::{complaints, data};

macro_rules! operation {
    ($name:literal, $operands:literal, $operation:expr, $complaint:ident) => {
        instr($name, $operands, |it| operate($operation, it), Complaint(complaints::$complaint))
    };
}

fn operate(operation: Operation, site: Site) -> Instr {
    Instr::operate(operation, site.to, &site.regs[..operation.operands()])
}

pub(super) static ALL: &[Operator] = &[
    instr("pair", 2, |it| Instr::Pair { to: it.to, first: it.regs[0], second: it.regs[1] }, Total),
    instr(
        "head",
        1,
        |it| Instr::GetPart { side: Side::First, to: it.to, pair: it.regs[0] },
        Complaint(complaints::PAIR),
    ),
    instr(
        "tail",
        1,
        |it| Instr::GetPart { side: Side::Second, to: it.to, pair: it.regs[0] },
        Complaint(complaints::PAIR),
    ),
    Operator::new("array", 0, How::Row(|to, first, count| Instr::NewGrowable { to, first, count }))
        .with_further(),
    instr(
        "new-array",
        2,
        |Site { to, regs: [length, fill, _], .. }| Instr::NewArray {
            to,
            length,
            fill,
            shape: GROWABLE,
            kind: KIND,
            may_adapt: true,
        },
        Complaint(complaints::LENGTH),
    ),
    instr(
        "array-length",
        1,
        |it| Instr::Length { to: it.to, array: it.regs[0], shape: GROWABLE, kind: KIND },
        Complaint(complaints::ARRAY),
    ),
    instr(
        "element",
        2,
        |Site { to, regs: [array, index, _], .. }| Instr::GetElement {
            to,
            array,
            index,
            shape: GROWABLE,
            kind: KIND,
        },
        Complaint(complaints::ARRAY),
    ),
    instr(
        "set-element",
        3,
        |Site { regs: [array, index, from], .. }| Instr::SetElement {
            array,
            index,
            from,
            shape: GROWABLE,
            kind: KIND,
        },
        Complaint(complaints::ARRAY),
    )
    .giving(Gives::Nothing),
    instr(
        "push",
        2,
        |it| Instr::Push { array: it.regs[0], from: it.regs[1] },
        Complaint(complaints::ARRAY),
    )
    .giving(Gives::Nothing),
    instr("pop", 1, |it| Instr::Pop { to: it.to, array: it.regs[0] }, Complaint(complaints::ARRAY)),
    helper(data::RESIZE_ARRAY).giving(Gives::Nothing),
    helper(data::COPY_ELEMENTS).giving(Gives::Nothing),
    instr("new-table", 0, |it| operate(NewTable(Sameness::Content), it), Total),
    operation!("table-size", 1, TableLength, TABLE),
    operation!("entry", 3, TableGet, TABLE),
    operation!("set-entry", 3, TableSet, TABLE).giving(Gives::Nothing),
    operation!("remove-entry", 2, TableRemove, TABLE).giving(Gives::Truth),
    Operator::new("new-object", 2, How::NewObject),
    operation!("property", 3, GetProperty, OBJECT),
    operation!("own-property", 3, GetOwnProperty, OBJECT),
    instr(
        "set-property",
        3,
        |it| operate(SetProperty(if it.is_named { Origin::Program } else { Origin::Data }), it),
        Complaint(complaints::OBJECT),
    )
    .giving(Gives::Nothing),
    operation!("remove-property", 2, RemoveProperty, OBJECT).giving(Gives::Truth),
    operation!("prototype", 1, GetPrototype, OBJECT),
    operation!("set-prototype", 2, SetPrototype, OBJECT).giving(Gives::Nothing),
    operation!("new-cursor", 1, NewCursor, WALKABLE),
    operation!("advance", 1, Advance, CURSOR).giving(Gives::Truth),
    operation!("cursor-key", 1, CursorKey, CURSOR),
    operation!("cursor-value", 1, CursorValue, CURSOR),
];

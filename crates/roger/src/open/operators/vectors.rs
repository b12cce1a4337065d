//! Arrays of a fixed length.

use tenter_vm::{Condition, IndexKind, Instr};

use super::General::Complaint;
use super::{Gives, How, KIND, Operator, Site, instr, is};
use crate::open::primitives::vectors::{self, VECTOR};

fn get(Site { to, regs: [array, index, _], .. }: Site, kind: IndexKind) -> Instr {
    Instr::GetElement { to, array, index, shape: VECTOR, kind }
}

fn set(Site { regs: [array, index, from], .. }: Site, kind: IndexKind) -> Instr {
    Instr::SetElement { array, index, from, shape: VECTOR, kind }
}

pub(super) static ALL: &[Operator] = &[
    is("is-vector", |it| Condition::IsArray(it.regs[0], VECTOR)),
    Operator::new(
        "vector",
        0,
        How::Row(|to, first, count| Instr::New { to, shape: VECTOR, first, count }),
    )
    .with_further(),
    instr(
        "new-vector",
        2,
        |Site { to, regs: [length, fill, _], .. }| Instr::NewArray {
            to,
            length,
            fill,
            shape: VECTOR,
            kind: KIND,
            may_adapt: true,
        },
        Complaint(vectors::BAD_LENGTH),
    ),
    instr(
        "vector-length",
        1,
        |it| Instr::Length { to: it.to, array: it.regs[0], shape: VECTOR, kind: KIND },
        Complaint(vectors::NO_VECTOR),
    ),
    instr("vector-at", 2, |it| get(it, KIND), Complaint(vectors::BAD_INDEX)),
    instr("set-vector-at", 3, |it| set(it, KIND), Complaint(vectors::BAD_INDEX))
        .giving(Gives::Nothing),
    instr("vector-at32", 2, |it| get(it, IndexKind::Int32), Complaint(vectors::BAD_INDEX32)),
    instr("set-vector-at32", 3, |it| set(it, IndexKind::Int32), Complaint(vectors::BAD_INDEX32))
        .giving(Gives::Nothing),
];

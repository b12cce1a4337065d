//! The faults of vectors and records.

use tenter_heap::{Shape, Value};
use tenter_objects::Role;
use tenter_objects::arrays::Array;
use tenter_vm::{ErrorKind, Fault, Primitive};

use super::complaints::complaint;
use super::integers::int32;
use super::{Outcome, expected, integer};

pub const VECTOR: Shape = Role::Sequence.shape();

fn without_parts(wanted: &str, found: Value) -> Fault {
    match found {
        Value::NIL => {
            Fault::new(ErrorKind::Operand, "this is null, so it has no fields or elements", &[])
        }
        _ => expected(wanted, found),
    }
}

fn outside(vector: Value, index: Result<i64, Fault>) -> Outcome {
    let size = Array::of(vector, VECTOR).ok_or_else(|| without_parts("a vector", vector))?.len();
    let message = format!("index {} is out of range: the size is {size}", index?);
    Err(Fault::new(ErrorKind::Index, message, &[]))
}

pub const BAD_LENGTH: Primitive =
    complaint("not a size", |_, all| Err(expected("a size of 0 or more", all[0])));
pub const NO_VECTOR: Primitive =
    complaint("not a vector", |_, all| Err(without_parts("a vector", all[0])));
pub const BAD_INDEX: Primitive =
    complaint("not in a vector", |_, all| outside(all[0], integer(all[1])));
pub const BAD_INDEX32: Primitive = complaint("not in a vector, by 32 bits", |_, all| {
    outside(all[0], int32(all[1]).map(i64::from))
});
pub const NO_RECORD: Primitive =
    complaint("not that record", |_, all| Err(without_parts("another kind of value", all[0])));

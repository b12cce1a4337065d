//! The faults of operators that have been given the wrong operands.

use tenter_heap::Value;
use tenter_objects::arrays::Growable;
use tenter_objects::numbers::Integer;
use tenter_objects::text::Text;
use tenter_vm::{ErrorKind, Fault, Primitive, PrimitiveFn};

use super::{Outcome, expected, integer, outside, reading};

pub(super) const fn complaint(name: &'static str, run: PrimitiveFn) -> Primitive {
    Primitive { most_arguments: None, ..reading(name, 1, run) }
}

pub(super) fn require_numbers(operands: &[Value]) -> Result<(), Fault> {
    let is_number = |it: Value| it.as_float().is_some() || Integer::of(it).is_some();
    let other = operands.iter().find(|&&operand| !is_number(operand));
    other.map_or(Ok(()), |&other| Err(expected("a number", other)))
}

fn refuse_large(operands: &[Value]) -> Result<(), Fault> {
    let large =
        operands.iter().find(|&&it| Integer::of(it).is_some_and(|it| it.to_i64().is_none()));
    large.map_or(Ok(()), |&large| Err(expected("a number that a 64-bit integer can hold", large)))
}

fn bad_index(length: usize, operands: &[Value]) -> Outcome {
    match operands.get(1) {
        Some(&index) => Err(outside(integer(index)?, length)),
        None => Err(Fault::new(ErrorKind::Index, "the array is empty", &[])),
    }
}

pub const NUMBERS: Primitive = complaint("not numbers", |_, operands| {
    require_numbers(operands)?;
    refuse_large(operands)?;
    Err(Fault::new(ErrorKind::ZeroDivisor, "division by zero", &[]))
});

pub const INTEGERS: Primitive = complaint("not integers", |_, operands| {
    require_numbers(operands)?;
    refuse_large(operands)?;
    let is_whole = |float: f64| float as i64 as f64 == float && float < i64::MAX as f64;
    let culprit = operands.iter().find(|it| it.as_float().is_some_and(|it| !is_whole(it)));
    Err(expected("a number that a 64-bit integer can hold", *culprit.unwrap_or(&operands[0])))
});

pub const TEXT: Primitive = complaint("not in a text", |_, operands| {
    let text = Text::of_any_sort(operands[0]).ok_or_else(|| expected("a text", operands[0]))?;
    bad_index(text.len(), operands)
});

pub const ARRAY: Primitive = complaint("not in an array", |_, operands| {
    let array = Growable::of(operands[0]).ok_or_else(|| expected("an array", operands[0]))?;
    bad_index(array.array().len(), operands)
});

macro_rules! first_operand {
    ($($constant:ident $what:literal,)*) => {
        $(pub const $constant: Primitive =
            complaint(concat!("not ", $what), |_, operands| Err(expected($what, operands[0])));)*
    };
}

first_operand! {
    LENGTH "a length",
    PAIR "a pair",
    TABLE "a table",
    OBJECT "an object",
    WALKABLE "a table or an object",
    HYBRID "a hybrid that takes this without a hook",
    COMPARABLE "something other than two hybrids with a meta",
    CURSOR "a cursor",
}

//! What instructions leave undone of arithmetic on 32-bit and on exact integers.

use std::cmp::Ordering;

use tenter_heap::Value;
use tenter_objects::numbers::{Bitwise, Division, Integer};
use tenter_vm::{ErrorKind, Fault, Primitive, Runtime};

use super::complaints::{complaint, require_numbers};
use super::{Outcome, expected, reading};
use crate::primitives::numbers as unbounded;

pub fn int32(value: Value) -> Result<i32, Fault> {
    value.as_int32().ok_or_else(|| expected("a 32-bit integer", value))
}

#[inline(always)]
fn exact(value: Value) -> Result<Integer, Fault> {
    Integer::of(value).ok_or_else(|| expected("an integer", value))
}

#[cold]
fn zero_divisor() -> Fault {
    Fault::new(ErrorKind::ZeroDivisor, "division by zero", &[])
}

pub const NOT_INT32: Primitive = complaint("not 32-bit integers", |_, all| {
    let culprit = all.iter().find(|it| it.as_int32().is_none());
    Err(expected("a 32-bit integer", *culprit.unwrap_or(&all[0])))
});

pub const TO_INT32: Primitive =
    reading("to-int32", 1, |_, all| Ok(Value::int32(exact(all[0])?.wrapped() as i32)));

fn divide32(all: &[Value], divide: fn(i32, i32) -> i32) -> Outcome {
    match (int32(all[0])?, int32(all[1])?) {
        (_, 0) => Err(zero_divisor()),
        (a, b) => Ok(Value::int32(divide(a, b))),
    }
}

pub const QUOTIENT32: Primitive =
    reading("quotient32", 2, |_, all| divide32(all, i32::wrapping_div));
pub const REMAINDER32: Primitive =
    reading("remainder32", 2, |_, all| divide32(all, i32::wrapping_rem));

macro_rules! arithmetic {
    ($($constant:ident $name:literal $method:ident $sign:tt,)*) => {
        $(pub const $constant: Primitive = reading($name, 2, |runtime, all| {
            require_numbers(all)?;
            unbounded::arithmetic(runtime, all, Integer::$method, |a, b| a $sign b)
        });)*
    };
}

arithmetic! {
    ADD "exact-add" plus +,
    SUBTRACT "exact-subtract" minus -,
    MULTIPLY "exact-multiply" times *,
}

#[inline(always)]
fn divide(runtime: &mut Runtime, all: &[Value], part: Division) -> Outcome {
    let result = exact(all[0])?.divide(part, exact(all[1])?, &mut runtime.heap);
    Ok(result.ok_or_else(zero_divisor)??.value())
}

pub const QUOTIENT: Primitive =
    reading("exact-quotient", 2, |runtime, all| divide(runtime, all, Division::Quotient));
pub const REMAINDER: Primitive =
    reading("exact-remainder", 2, |runtime, all| divide(runtime, all, Division::Remainder));
pub const MODULO: Primitive =
    reading("exact-modulo", 2, |runtime, all| divide(runtime, all, Division::Modulo));

#[inline(always)]
fn bits(runtime: &mut Runtime, all: &[Value], operation: Bitwise) -> Outcome {
    Ok(exact(all[0])?.bitwise(operation, exact(all[1])?, &mut runtime.heap)?.value())
}

pub const AND: Primitive = reading("exact-and", 2, |runtime, all| bits(runtime, all, Bitwise::And));
pub const OR: Primitive = reading("exact-or", 2, |runtime, all| bits(runtime, all, Bitwise::Or));
pub const XOR: Primitive = reading("exact-xor", 2, |runtime, all| bits(runtime, all, Bitwise::Xor));

pub const SHIFT: Primitive = reading("exact-shift", 2, |runtime, all| {
    exact(all[0]).and(exact(all[1]))?;
    unbounded::shift(runtime, all)
});

fn compare(all: &[Value], holds: fn(Ordering) -> bool) -> Outcome {
    require_numbers(all)?;
    unbounded::compare(all, holds)
}

pub const EQUAL: Primitive = reading("exact-equal", 2, |_, all| compare(all, Ordering::is_eq));
pub const LESS: Primitive = reading("exact-less", 2, |_, all| compare(all, Ordering::is_lt));
pub const LESS_OR_EQUAL: Primitive =
    reading("exact-less-or-equal", 2, |_, all| compare(all, Ordering::is_le));

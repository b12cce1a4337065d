//! Integers of 32 bits, which are computed with 64 and then cut, and exact ones of any size.

use std::cmp::Ordering::{self, Equal, Less};

use dashu_int::IBig;
use dashu_int::ops::RemEuclid;

use super::{Family, truth};
use crate::Stop;
use crate::open::values::{Object, Value};
use crate::open::{Attempt, Machine, fault};

const FIXNUMS: std::ops::Range<i64> = -(1 << 60)..1 << 60;
const MAX_SHIFT: usize = 1 << 20;

macro_rules! narrow {
    ($function:expr) => {
        |machine, all| {
            let result: Option<i64> = $function(int32(machine, all[0])?, int32(machine, all[1])?);
            result.map_or_else(zero_divisor, |result| Ok(Value::Int32(result as i32)))
        }
    };
}

macro_rules! narrow_comparison {
    ($sign:tt) => {
        |machine, all| truth(int32(machine, all[0])? $sign int32(machine, all[1])?)
    };
}

pub const ALL: Family = &[
    ("is-int32", |_, all| truth(matches!(all[0], Value::Int32(_)))),
    ("to-int32", |machine, all| {
        let low = u32::try_from(exact(machine, all[0])? & IBig::from(u32::MAX));
        Ok(Value::Int32(low.unwrap_or_default() as i32))
    }),
    ("from-int32", |machine, all| int32(machine, all[0]).map(Value::Integer)),
    ("add32", narrow!(|a, b| Some(a + b))),
    ("subtract32", narrow!(|a, b| Some(a - b))),
    ("multiply32", narrow!(|a, b| Some(a * b))),
    ("quotient32", narrow!(i64::checked_div)),
    ("remainder32", narrow!(i64::checked_rem)),
    ("bit-and32", narrow!(|a, b| Some(a & b))),
    ("bit-or32", narrow!(|a, b| Some(a | b))),
    ("bit-xor32", narrow!(|a, b| Some(a ^ b))),
    ("shift-left32", narrow!(|a, b| Some(a << (b & 31)))),
    ("shift-right32", narrow!(|a, b| Some(a >> (b & 31)))),
    ("equal32", narrow_comparison!(==)),
    ("less32", narrow_comparison!(<)),
    ("less-or-equal32", narrow_comparison!(<=)),
    ("greater32", narrow_comparison!(>)),
    ("greater-or-equal32", narrow_comparison!(>=)),
    ("is-fixnum", |_, all| truth(is_fixnum(all[0]))),
    ("is-bignum", |machine, all| truth(exact(machine, all[0]).is_ok() && !is_fixnum(all[0]))),
    ("exact-add", |machine, all| arithmetic(machine, all, |a, b| a + b, |x, y| x + y)),
    ("exact-subtract", |machine, all| arithmetic(machine, all, |a, b| a - b, |x, y| x - y)),
    ("exact-multiply", |machine, all| arithmetic(machine, all, |a, b| a * b, |x, y| x * y)),
    ("exact-quotient", |machine, all| division(machine, all, |a, b| a / b)),
    ("exact-remainder", |machine, all| division(machine, all, |a, b| a % b)),
    ("exact-modulo", |machine, all| {
        division(machine, all, |a, b| match b < IBig::ZERO {
            true => -IBig::from((-a).rem_euclid(b)),
            false => a.rem_euclid(b).into(),
        })
    }),
    ("exact-and", |machine, all| combined(machine, all, |a, b| a & b)),
    ("exact-or", |machine, all| combined(machine, all, |a, b| a | b)),
    ("exact-xor", |machine, all| combined(machine, all, |a, b| a ^ b)),
    ("exact-shift", |machine, all| {
        let (number, count) = (exact(machine, all[0])?, exact(machine, all[1])?);
        let shifted = match usize::try_from(&count) {
            _ if count < IBig::ZERO => number >> usize::try_from(-count).unwrap_or(usize::MAX / 2),
            Ok(left @ ..=MAX_SHIFT) => number << left,
            _ => return Err(Stop::Beyond("this shift is too far".to_owned()).into()),
        };
        Ok(machine.exact(shifted)?)
    }),
    ("exact-equal", |machine, all| truth(order(machine, all)? == Some(Equal))),
    ("exact-less", |machine, all| truth(order(machine, all)? == Some(Less))),
    ("exact-less-or-equal", |machine, all| {
        truth(matches!(order(machine, all)?, Some(Less | Equal)))
    }),
];

impl Machine<'_, '_, '_> {
    pub fn exact(&mut self, number: IBig) -> crate::Outcome<Value> {
        match i64::try_from(&number) {
            Ok(small) => Ok(Value::Integer(small)),
            Err(_) => self.console.number(number).and_then(|it| self.add(Object::Large(it))),
        }
    }
}

pub fn int32(machine: &Machine, value: Value) -> Attempt<i64> {
    match value {
        Value::Int32(number) => Ok(number.into()),
        _ => machine.expected("a 32-bit integer", value),
    }
}

fn zero_divisor() -> Attempt {
    fault("zero-divisor", "division by zero")
}

fn is_fixnum(value: Value) -> bool {
    matches!(value, Value::Integer(number) if FIXNUMS.contains(&number))
}

fn exact(machine: &Machine, value: Value) -> Attempt<IBig> {
    match machine.object(value) {
        Some(Object::Large(number)) => Ok(number.clone()),
        _ => machine.integer(value).map(IBig::from),
    }
}

fn combined(machine: &mut Machine, all: &[Value], combine: fn(IBig, IBig) -> IBig) -> Attempt {
    let result = combine(exact(machine, all[0])?, exact(machine, all[1])?);
    Ok(machine.exact(result)?)
}

fn division(machine: &mut Machine, all: &[Value], divide: fn(IBig, IBig) -> IBig) -> Attempt {
    exact(machine, all[0])?;
    if all[1] == Value::Integer(0) { zero_divisor() } else { combined(machine, all, divide) }
}

fn arithmetic(
    machine: &mut Machine,
    all: &[Value],
    exactly: fn(IBig, IBig) -> IBig,
    roughly: fn(f64, f64) -> f64,
) -> Attempt {
    let (x, y) = (machine.float(all[0])?, machine.float(all[1])?);
    match all.iter().any(|operand| matches!(operand, Value::Float(_))) {
        true => Ok(Value::Float(roughly(x, y))),
        false => combined(machine, all, exactly),
    }
}

/// Where the nearest floats are equal and finite, they are whole or both operands are floats.
fn order(machine: &Machine, all: &[Value]) -> Attempt<Option<Ordering>> {
    let (x, y) = (machine.float(all[0])?, machine.float(all[1])?);
    let whole = |value: Value| match value {
        Value::Float(number) => format!("{number:.0}").parse().ok(),
        _ => exact(machine, value).ok(),
    };
    Ok(match (whole(all[0]), whole(all[1])) {
        (Some(a), Some(b)) if x == y => Some(IBig::cmp(&a, &b)),
        _ => x.partial_cmp(&y),
    })
}

//! Ints, integers and floats.

use std::cmp::Ordering;

use dashu_int::IBig;
use tenter_heap::Value;
use tenter_vm::{Fault, Runtime};

use super::faults::expected;
use super::{Outcome, int};
use crate::value::{BIG_INTEGER, as_integer, integer, is_code};

const DIVISION_BY_ZERO: &str = "division by zero";
const MAX_SHIFT_LEFT: usize = 1 << 30;

pub enum Number {
    Integer(IBig),
    Float(f64),
}

impl Number {
    fn of(value: Value) -> Result<Number, Fault> {
        let number = value.as_float().map(Number::Float).or(as_integer(value).map(Number::Integer));
        number.ok_or_else(|| expected("an integer or a float", value))
    }

    pub fn of_any(value: Value) -> Result<Number, Fault> {
        let number = value.as_int32().map(|int| Number::Integer(int.into()));
        number.or(Number::of(value).ok()).ok_or_else(|| expected("an int or a number", value))
    }

    pub fn float(&self) -> f64 {
        match self {
            Number::Integer(number) => number.to_f64().value(),
            Number::Float(number) => *number,
        }
    }

    fn truncated(self) -> Result<IBig, Fault> {
        match self {
            Number::Integer(number) => Ok(number),
            Number::Float(number) => whole_part(number)
                .ok_or_else(|| Fault::error(format!("the float {number:?} has no whole part"))),
        }
    }
}

fn whole_part(number: f64) -> Option<IBig> {
    IBig::try_from(number.trunc()).ok()
}

pub fn ints(all: &[Value], operation: fn(i32, i32) -> i32) -> Outcome {
    Ok(Value::int32(operation(int(all[0])?, int(all[1])?)))
}

pub fn divide_ints(all: &[Value], operation: fn(i32, i32) -> i32) -> Outcome {
    match (int(all[0])?, int(all[1])?) {
        (_, 0) => Err(Fault::error(DIVISION_BY_ZERO)),
        (a, b) => Ok(Value::int32(operation(a, b))),
    }
}

pub fn compare_ints(all: &[Value], holds: fn(&i32, &i32) -> bool) -> Outcome {
    Ok(Value::boolean(holds(&int(all[0])?, &int(all[1])?)))
}

pub fn same(_: &mut Runtime, all: &[Value]) -> Outcome {
    let [a, b] = [all[0], all[1]];
    let floats = a.as_float().zip(b.as_float()).map(|(a, b)| a.to_bits() == b.to_bits());
    let integers = a.with_shape(BIG_INTEGER).zip(b.with_shape(BIG_INTEGER));
    let by_value = floats.or(integers.map(|(a, b)| a.bytes() == b.bytes()));
    Ok(Value::boolean(by_value.unwrap_or(a == b && !is_code(a))))
}

pub fn arithmetic(
    runtime: &mut Runtime,
    all: &[Value],
    exact: fn(IBig, IBig) -> IBig,
    inexact: fn(f64, f64) -> f64,
) -> Outcome {
    match (Number::of(all[0])?, Number::of(all[1])?) {
        (Number::Integer(a), Number::Integer(b)) => Ok(integer(&mut runtime.heap, &exact(a, b))?),
        (a, b) => Ok(runtime.heap.float(inexact(a.float(), b.float()))),
    }
}

pub fn divide(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    Ok(runtime.heap.float(Number::of(all[0])?.float() / Number::of(all[1])?.float()))
}

fn exact(value: Value) -> Result<IBig, Fault> {
    as_integer(value).ok_or_else(|| expected("an integer", value))
}

pub fn bits(
    runtime: &mut Runtime,
    all: &[Value],
    small: fn(i64, i64) -> i64,
    large: fn(IBig, IBig) -> IBig,
) -> Outcome {
    let fixnums = all[0].as_fixnum().zip(all[1].as_fixnum());
    match fixnums.and_then(|(a, b)| Value::fixnum(small(a, b))) {
        Some(result) => Ok(result),
        None => Ok(integer(&mut runtime.heap, &large(exact(all[0])?, exact(all[1])?))?),
    }
}

pub fn shift(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let (number, count) = (exact(all[0])?, exact(all[1])?);
    let shifted = match usize::try_from(&count) {
        Ok(left @ ..=MAX_SHIFT_LEFT) => number << left,
        _ if count < IBig::ZERO => number >> usize::try_from(-count).unwrap_or(usize::MAX),
        _ => return Err(Fault::error("the shifted integer would be too large")),
    };
    Ok(integer(&mut runtime.heap, &shifted)?)
}

pub fn division(runtime: &mut Runtime, all: &[Value], part: fn(IBig, IBig) -> IBig) -> Outcome {
    match (exact(all[0])?, exact(all[1])?) {
        (_, divisor) if divisor.is_zero() => Err(Fault::error(DIVISION_BY_ZERO)),
        (dividend, divisor) => Ok(integer(&mut runtime.heap, &part(dividend, divisor))?),
    }
}

pub fn square_root(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    Ok(runtime.heap.float(Number::of(all[0])?.float().sqrt()))
}

/// Exact, so that an integer is never rounded to the float beside it.
fn order_beside_float(exact: &IBig, float: f64) -> Option<Ordering> {
    match whole_part(float) {
        Some(whole) => Some(exact.cmp(&whole).then(0.0.partial_cmp(&float.fract())?)),
        None => 0.0.partial_cmp(&float),
    }
}

pub fn compare(all: &[Value], holds: fn(Ordering) -> bool) -> Outcome {
    let order = match (Number::of(all[0])?, Number::of(all[1])?) {
        (Number::Integer(a), Number::Integer(b)) => Some(a.cmp(&b)),
        (Number::Integer(a), Number::Float(b)) => order_beside_float(&a, b),
        (Number::Float(a), Number::Integer(b)) => order_beside_float(&b, a).map(Ordering::reverse),
        (Number::Float(a), Number::Float(b)) => a.partial_cmp(&b),
    };
    Ok(Value::boolean(order.is_some_and(holds)))
}

pub fn to_int(_: &mut Runtime, all: &[Value]) -> Outcome {
    if let Some(small) = all[0].as_float().filter(|float| float.abs() < i64::MAX as f64) {
        return Ok(Value::int32(small as i64 as i32));
    }
    let low = Number::of_any(all[0])?.truncated()? & IBig::from(u32::MAX);
    Ok(Value::int32(u32::try_from(low).expect("it has been masked") as i32))
}

pub fn to_integer(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    Ok(integer(&mut runtime.heap, &Number::of_any(all[0])?.truncated()?)?)
}

pub fn to_float(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    Ok(runtime.heap.float(Number::of_any(all[0])?.float()))
}

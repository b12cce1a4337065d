//! Ints, integers and floats.

use std::cmp::Ordering;

use tenter_heap::{Heap, HeapFull, Value};
use tenter_objects::numbers::{Bitwise, Division, Integer};
use tenter_vm::{Fault, Runtime};

use super::faults::expected;
use super::{Outcome, int};
use crate::value::is_code;

const DIVISION_BY_ZERO: &str = "division by zero";
const MAX_SHIFT_LEFT: i64 = 1 << 30;

pub enum Number {
    Integer(Integer),
    Float(f64),
}

impl Number {
    fn of(value: Value) -> Result<Number, Fault> {
        let number =
            value.as_float().map(Number::Float).or(Integer::of(value).map(Number::Integer));
        number.ok_or_else(|| expected("an integer or a float", value))
    }

    pub fn of_any(value: Value) -> Result<Number, Fault> {
        let number = value.as_int32().map(|int| Number::Integer(int.into()));
        number
            .or_else(|| Number::of(value).ok())
            .ok_or_else(|| expected("an int or a number", value))
    }

    pub fn float(&self) -> f64 {
        match self {
            Number::Integer(number) => number.to_float(),
            Number::Float(number) => *number,
        }
    }

    fn truncated(self, heap: &mut Heap) -> Result<Integer, Fault> {
        match self {
            Number::Integer(number) => Ok(number),
            Number::Float(number) => Ok(Integer::from_float(heap, number).ok_or_else(|| {
                Fault::error(format!("the float {number:?} has no whole part"))
            })??),
        }
    }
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
    let by_value = floats.or(Integer::of(a).zip(Integer::of(b)).map(|(a, b)| a == b));
    Ok(Value::boolean(by_value.unwrap_or(a == b && !is_code(a))))
}

pub fn arithmetic(
    runtime: &mut Runtime,
    all: &[Value],
    exact: impl Fn(Integer, Integer, &mut Heap) -> Result<Integer, HeapFull>,
    inexact: fn(f64, f64) -> f64,
) -> Outcome {
    match (Number::of(all[0])?, Number::of(all[1])?) {
        (Number::Integer(a), Number::Integer(b)) => Ok(exact(a, b, &mut runtime.heap)?.value()),
        (a, b) => Ok(runtime.heap.float(inexact(a.float(), b.float()))),
    }
}

pub fn divide(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    Ok(runtime.heap.float(Number::of(all[0])?.float() / Number::of(all[1])?.float()))
}

fn exact(value: Value) -> Result<Integer, Fault> {
    Integer::of(value).ok_or_else(|| expected("an integer", value))
}

#[inline(always)]
pub fn bits(runtime: &mut Runtime, all: &[Value], operation: Bitwise) -> Outcome {
    Ok(exact(all[0])?.bitwise(operation, exact(all[1])?, &mut runtime.heap)?.value())
}

pub fn shift(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let (number, count, heap) = (exact(all[0])?, exact(all[1])?, &mut runtime.heap);
    let shifted = match count.to_i64() {
        Some(left @ 0..=MAX_SHIFT_LEFT) => number.shifted_left(left as usize, heap),
        right if count.is_negative() => {
            number.shifted_right(right.map_or(usize::MAX, |it| it.unsigned_abs() as usize), heap)
        }
        _ => return Err(Fault::error("the shifted integer would be too large")),
    };
    Ok(shifted?.value())
}

#[inline(always)]
pub fn division(runtime: &mut Runtime, all: &[Value], part: Division) -> Outcome {
    let result = exact(all[0])?.divide(part, exact(all[1])?, &mut runtime.heap);
    Ok(result.ok_or_else(|| Fault::error(DIVISION_BY_ZERO))??.value())
}

pub fn square_root(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    Ok(runtime.heap.float(Number::of(all[0])?.float().sqrt()))
}

pub fn compare(all: &[Value], holds: fn(Ordering) -> bool) -> Outcome {
    let order = match (Number::of(all[0])?, Number::of(all[1])?) {
        (Number::Integer(a), Number::Integer(b)) => Some(a.cmp(&b)),
        (Number::Integer(a), Number::Float(b)) => a.compare_with_float(b),
        (Number::Float(a), Number::Integer(b)) => b.compare_with_float(a).map(Ordering::reverse),
        (Number::Float(a), Number::Float(b)) => a.partial_cmp(&b),
    };
    Ok(Value::boolean(order.is_some_and(holds)))
}

pub fn to_int(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    if let Some(small) = all[0].as_float().filter(|float| float.abs() < i64::MAX as f64) {
        return Ok(Value::int32(small as i64 as i32));
    }
    Ok(Value::int32(Number::of_any(all[0])?.truncated(&mut runtime.heap)?.wrapped() as i32))
}

pub fn to_integer(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    Ok(Number::of_any(all[0])?.truncated(&mut runtime.heap)?.value())
}

pub fn to_float(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    Ok(runtime.heap.float(Number::of_any(all[0])?.float()))
}

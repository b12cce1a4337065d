//! Numbers: types, order, the four operations, division of integers and exactness.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, Gcd, SquareRoot};
use tenter_heap::{Kinds, Value};
use tenter_objects::numbers::{Digits, Division, Integer, parse_integer};
use tenter_vm::{Fault, Primitive};

use super::call::{Call, Outcome, truth};
use crate::number::short::{self, Short};
use crate::number::{
    self, MAX_INTEGER_BITS, Number, NumberError, Operation, Rounding, Sort, sign_of,
    simplest_between,
};

pub const PRIMITIVES: &[Primitive] = &[
    primitive!(Reads, "+", 0.., |call| fold(call, Operation::Add)),
    primitive!(Reads, "-", 1.., |call| fold(call, Operation::Subtract)),
    primitive!(Reads, "*", 0.., |call| fold(call, Operation::Multiply)),
    primitive!(Reads, "/", 1.., |call| fold(call, Operation::Divide)),
    primitive!(Reads, "=", 1.., |call| call.is_chain(Call::number_value, compare, Ordering::is_eq)),
    primitive!(Reads, "<", 1.., |call| is_ordered(call, Ordering::is_lt)),
    primitive!(Reads, ">", 1.., |call| is_ordered(call, Ordering::is_gt)),
    primitive!(Reads, "<=", 1.., |call| is_ordered(call, Ordering::is_le)),
    primitive!(Reads, ">=", 1.., |call| is_ordered(call, Ordering::is_ge)),
    predicate!("number?", is_number),
    predicate!("complex?", is_number),
    predicate!("real?", |value| Sort::of(value).is_some_and(Sort::is_real)),
    predicate!("rational?", |value| {
        matches!(Sort::of(value), Some(Sort::Integer | Sort::Ratio))
            || value.as_float().is_some_and(f64::is_finite)
    }),
    predicate!("integer?", |value| {
        is_exact_integer(value) || value.as_float().is_some_and(|float| float.fract() == 0.0)
    }),
    predicate!("exact-integer?", is_exact_integer),
    primitive!(Reads, "exact?", 1, |call| truth(call.sort(0)?.is_exact())),
    primitive!(Reads, "inexact?", 1, |call| truth(!call.sort(0)?.is_exact())),
    primitive!(Reads, "nan?", 1, |call| has_inexact_part(call, f64::is_nan).map(Value::boolean)),
    primitive!(Reads, "infinite?", 1, |call| truth(has_inexact_part(call, f64::is_infinite)?)),
    primitive!(Reads, "finite?", 1, |call| truth(!has_inexact_part(call, |x| !x.is_finite())?)),
    primitive!(Reads, "zero?", 1, |call| has_sign(call.number_value(0)?, Ordering::Equal)),
    primitive!(Reads, "positive?", 1, |call| has_sign(call.real_value(0)?, Ordering::Greater)),
    primitive!(Reads, "negative?", 1, |call| has_sign(call.real_value(0)?, Ordering::Less)),
    primitive!(Reads, "odd?", 1, |call| truth(is_odd(call)?)),
    primitive!(Reads, "even?", 1, |call| truth(!is_odd(call)?)),
    primitive!(Reads, "max", 1.., |call| extreme(call, Ordering::Greater)),
    primitive!(Reads, "min", 1.., |call| extreme(call, Ordering::Less)),
    primitive!(Reads, "abs", 1, |call| match Integer::of(call.arguments[0]) {
        Some(integer) => Ok(integer.absolute(call.heap())?.value()),
        None => call.give(call.real(0)?.magnitude()),
    }),
    primitive!(Reads, "square", 1, |call| {
        combine(call, Operation::Multiply, call.arguments[0], call.arguments[0])
    }),
    primitive!(Reads, "quotient", 2, |call| divide(call, Division::Quotient)),
    primitive!(Reads, "remainder", 2, |call| divide(call, Division::Remainder)),
    primitive!(Reads, "modulo", 2, |call| divide(call, Division::Modulo)),
    primitive!(Reads, "truncate-quotient", 2, |call| divide(call, Division::Quotient)),
    primitive!(Reads, "truncate-remainder", 2, |call| divide(call, Division::Remainder)),
    primitive!(Reads, "floor-quotient", 2, |call| divide(call, Division::FloorQuotient)),
    primitive!(Reads, "floor-remainder", 2, |call| divide(call, Division::Modulo)),
    primitive!(Reads, "gcd", 0.., |call| {
        let step =
            |total: u64, next: &Value| Some(short::gcd(total, next.as_fixnum()?.unsigned_abs()));
        match call.arguments.iter().try_fold(0, step) {
            Some(common) => call.give_short(i128::from(common)),
            None => fold_integers(call, IBig::ZERO, gcd),
        }
    }),
    primitive!(Reads, "lcm", 0.., |call| fold_integers(call, IBig::ONE, lcm)),
    primitive!(Reads, "exact-integer-sqrt", 1, integer_root),
    primitive!(Reads, "numerator", 1, |call| fraction_part(call, |numerator, _| numerator)),
    primitive!(Reads, "denominator", 1, |call| fraction_part(call, |_, denominator| denominator)),
    primitive!(Reads, "floor", 1, |call| round(call, Rounding::Floor)),
    primitive!(Reads, "ceiling", 1, |call| round(call, Rounding::Ceiling)),
    primitive!(Reads, "truncate", 1, |call| round(call, Rounding::Truncate)),
    primitive!(Reads, "round", 1, |call| round(call, Rounding::Nearest)),
    primitive!(Reads, "rationalize", 2, rationalize),
    primitive!(Reads, "exact", 1, exact),
    primitive!(Reads, "inexact->exact", 1, exact),
    primitive!(Reads, "inexact", 1, inexact),
    primitive!(Reads, "exact->inexact", 1, inexact),
    primitive!(Reads, "number->string", 1..=2, |call| {
        match (call.arguments, Integer::of(call.arguments[0])) {
            ([_], Some(integer)) => call.give_text(Digits::default().of_integer(integer)),
            _ => call.give_text(&call.number(0)?.to_text(radix(call)?)),
        }
    }),
    primitive!(Reads, "string->number", 1..=2, |call| {
        let (text, radix) = (call.text(0)?, radix(call)?);
        if let Some(integer) = parse_integer(&text, radix) {
            return Ok(Integer::from_big(call.heap(), &integer)?.value());
        }
        number::parse(&text, radix).map_or(Ok(Value::FALSE), |number| call.give(number))
    }),
];

fn is_number(value: Value) -> bool {
    Sort::of(value).is_some()
}

fn is_exact_integer(value: Value) -> bool {
    Integer::of(value).is_some()
}

fn is_ordered(call: &Call, is_wanted: fn(Ordering) -> bool) -> Outcome {
    if let &[a, b] = call.arguments
        && let (Some(a), Some(b)) = (Integer::of(a), Integer::of(b))
    {
        return truth(is_wanted(a.cmp(&b)));
    }
    call.is_chain(Call::real_value, compare, is_wanted)
}

/// As [`Number::compare`], but it copies no integer.
fn compare(&a: &Value, &b: &Value) -> Option<Ordering> {
    match (Integer::of(a), a.as_float(), Integer::of(b), b.as_float()) {
        (Some(a), _, Some(b), _) => Some(a.cmp(&b)),
        (Some(a), _, _, Some(b)) => a.compare_with_float(b),
        (_, Some(a), Some(b), _) => b.compare_with_float(a).map(Ordering::reverse),
        (_, _, Some(b), _) if b.is_zero() => sign_of(a),
        _ => (Short::of(a).zip(Short::of(b)).and_then(|(a, b)| a.compare(b)))
            .or_else(|| Number::of(a)?.compare(&Number::of(b)?)),
    }
}

fn has_sign(number: Value, sign: Ordering) -> Outcome {
    truth(sign_of(number) == Some(sign))
}

fn is_odd(call: &Call) -> Result<bool, Fault> {
    match Integer::of(call.arguments[0]) {
        Some(exact) => Ok(exact.is_odd()),
        None => Ok(integer(call, 0)?.bit(0)),
    }
}

fn has_inexact_part(call: &Call, test: fn(f64) -> bool) -> Result<bool, Fault> {
    if call.sort(0)?.is_exact() {
        return Ok(false);
    }
    let number = call.number(0)?.to_complex();
    Ok(test(number.re) || test(number.im))
}

#[inline(always)]
fn fold(call: &mut Call, operation: Operation) -> Outcome {
    match (call.arguments, operation) {
        (&[a, b], _) => combine(call, operation, a, b),
        ([], _) => Ok(Value::index((operation == Operation::Multiply).into())),
        (&[only], Operation::Subtract) => match Integer::of(only) {
            Some(integer) => Ok(integer.negated(call.heap())?.value()),
            None => call.give(call.number(0)?.negated()),
        },
        (&[only], Operation::Divide) => combine(call, operation, Value::index(1), only),
        ([_], _) => call.number_value(0),
        ([first, rest @ ..], _) => {
            rest.iter().try_fold(*first, |total, &next| combine(call, operation, total, next))
        }
    }
}

#[inline(always)]
fn combine(call: &mut Call, operation: Operation, a: Value, b: Value) -> Outcome {
    if let (Some(a), Some(b)) = (Number::complex_in(a), Number::complex_in(b)) {
        return Ok(Number::box_complex(call.heap(), operation.on_complex(a, b))?);
    } else if let (Some(a), Some(b)) = (Integer::of(a), Integer::of(b)) {
        match operation {
            Operation::Add => return Ok(a.plus(b, call.heap())?.value()),
            Operation::Subtract => return Ok(a.minus(b, call.heap())?.value()),
            Operation::Multiply if a.bits() + b.bits() > MAX_INTEGER_BITS => {
                return Err(call.number_fault(NumberError::TooLarge));
            }
            Operation::Multiply => return Ok(a.times(b, call.heap())?.value()),
            Operation::Divide => {}
        }
    }
    if let (Some(a), Some(b)) = (Short::of(a), Short::of(b))
        && let Some(result) = a.apply(operation, b)
    {
        return call.give_short(result);
    } else if let (Some(a), Some(b)) = (a.as_float(), b.as_float()) {
        return Ok(call.heap().checked_float(operation.on_floats(a, b))?);
    }
    combine_any(call, operation, a, b)
}

fn combine_any(call: &mut Call, operation: Operation, a: Value, b: Value) -> Outcome {
    let number = |value| Number::of(value).ok_or_else(|| call.expected("a number", value));
    let result = operation.apply(number(a)?, number(b)?);
    call.give(result.map_err(|error| call.number_fault(error))?)
}

/// Gives the number, made inexact if any argument is.
fn give_like_arguments(call: &mut Call, number: Number) -> Outcome {
    let is_inexact = call.arguments.iter().any(|argument| argument.is(Kinds::FLOAT));
    call.give(if is_inexact { number.to_inexact() } else { number })
}

fn extreme(call: &mut Call, wanted: Ordering) -> Outcome {
    let of_one_kind = call.arguments[1..].iter().try_fold(call.arguments[0], |best, &next| {
        let order = match (Integer::of(next), Integer::of(best)) {
            (Some(next), Some(best)) => next.cmp(&best),
            _ => next.as_float()?.partial_cmp(&best.as_float()?)?,
        };
        Some(if order == wanted { next } else { best })
    });
    if let Some(best) = of_one_kind.filter(|best| is_exact_integer(*best) || best.is(Kinds::FLOAT))
    {
        return Ok(best);
    }
    let mut best = call.real(0)?;
    for index in 1..call.arguments.len() {
        let next = call.real(index)?;
        match next.compare(&best) {
            None => best = Number::Float(f64::NAN),
            Some(order) if order == wanted => best = next,
            Some(_) => {}
        }
    }
    give_like_arguments(call, best)
}

/// An integer, exact or not.
fn integer(call: &Call, index: usize) -> Result<IBig, Fault> {
    call.argument(index, "an integer", |value| match Number::of(value)?.into_exact()? {
        Number::Integer(integer) if Number::complex_in(value).is_none() => Some(integer),
        _ => None,
    })
}

#[inline(always)]
fn divide(call: &mut Call, division: Division) -> Outcome {
    let both = Integer::of(call.arguments[0]).zip(Integer::of(call.arguments[1]));
    match both.and_then(|(dividend, divisor)| dividend.divide(division, divisor, call.heap())) {
        Some(result) => Ok(result?.value()),
        None => divide_any(call, division),
    }
}

fn divide_any(call: &mut Call, division: Division) -> Outcome {
    let (dividend, divisor) = (integer(call, 0)?, integer(call, 1)?);
    if divisor.is_zero() {
        return Err(call.number_fault(NumberError::DivisionByZero));
    }
    give_like_arguments(call, Number::Integer(division.on_big(dividend, divisor)))
}

fn gcd(a: IBig, b: IBig) -> IBig {
    if a.is_zero() { b.abs() } else { a.gcd(b).into() }
}

fn lcm(a: IBig, b: IBig) -> IBig {
    if a.is_zero() { a } else { (&a / gcd(a.clone(), b.clone()) * b).abs() }
}

fn fold_integers(call: &mut Call, mut total: IBig, combine: fn(IBig, IBig) -> IBig) -> Outcome {
    for index in 0..call.arguments.len() {
        total = combine(total, integer(call, index)?);
    }
    give_like_arguments(call, Number::Integer(total))
}

/// Only the root. The prelude adds the remainder as a second value.
fn integer_root(call: &mut Call) -> Outcome {
    if let Some(root) = call.arguments[0].as_fixnum().and_then(i64::checked_isqrt) {
        return Ok(Value::index(root as usize));
    }
    let what = "an exact integer that is not negative";
    let root = call.argument(0, what, |value| match Number::of(value)? {
        Number::Integer(integer) => Some(integer.as_ubig()?.sqrt()),
        _ => None,
    })?;
    call.give(Number::Integer(root.into()))
}

fn fraction_part(call: &mut Call, choose: fn(IBig, IBig) -> IBig) -> Outcome {
    let rational = |value| Number::of(value).filter(Number::is_rational);
    let (ratio, _) = call.argument(0, "a rational number", rational)?.into_exact_parts();
    let (numerator, denominator) = ratio.into_parts();
    give_like_arguments(call, Number::Integer(choose(numerator, denominator.into())))
}

#[inline(always)]
fn round(call: &mut Call, rounding: Rounding) -> Outcome {
    match call.arguments[0].as_float() {
        Some(float) => Ok(call.heap().float(rounding.on_float(float))),
        None if is_exact_integer(call.arguments[0]) => Ok(call.arguments[0]),
        None => call.give(call.real(0)?.round(rounding)),
    }
}

fn rationalize(call: &mut Call) -> Outcome {
    let (number, tolerance) = (call.real(0)?, call.real(1)?.magnitude());
    let simplest = match (number.is_rational(), tolerance.is_rational()) {
        (true, true) => {
            let (middle, reach) = (number.into_exact_parts().0, tolerance.into_exact_parts().0);
            simplest_between(&middle - &reach, middle + reach).into()
        }
        (false, true) => number,
        (true, false) if tolerance.to_float().is_infinite() => Number::ZERO,
        _ => Number::Float(f64::NAN),
    };
    give_like_arguments(call, simplest)
}

fn inexact(call: &mut Call) -> Outcome {
    match Integer::of(call.arguments[0]) {
        Some(integer) => Ok(call.heap().float(integer.to_float())),
        None => call.give(call.number(0)?.to_inexact()),
    }
}

fn exact(call: &mut Call) -> Outcome {
    if Sort::of(call.arguments[0]).is_some_and(Sort::is_exact) {
        return Ok(call.arguments[0]);
    }
    call.give(call.argument(0, "a finite number", |value| Number::of(value)?.into_exact())?)
}

fn radix(call: &Call) -> Result<u32, Fault> {
    if call.arguments.len() == 1 {
        return Ok(10);
    }
    let radix = |value: Value| value.as_fixnum().filter(|radix| (2..=36).contains(radix));
    Ok(call.argument(1, "a radix from 2 to 36", radix)? as u32)
}

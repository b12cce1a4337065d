//! Arithmetic. Integers are computed with 128 bits, and then cut to 64.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::{Family, truth};
use crate::open::values::{Object, Value};
use crate::open::{Attempt, Machine, fault};

macro_rules! on_floats {
    ($function:expr) => {
        |machine, all| Ok(Value::Float($function(machine.float(all[0])?)))
    };
    ($function:expr, 2) => {
        |machine, all| Ok(Value::Float($function(machine.float(all[0])?, machine.float(all[1])?)))
    };
}

macro_rules! comparison {
    ($pattern:pat) => {
        |machine, all| truth(matches!(order(machine, all[0], all[1])?, Some($pattern)))
    };
}

pub const ALL: Family = &[
    ("add", |machine, all| arithmetic(machine, all, |a, b| Some(a + b), |x, y| x + y)),
    ("subtract", |machine, all| arithmetic(machine, all, |a, b| Some(a - b), |x, y| x - y)),
    ("multiply", |machine, all| arithmetic(machine, all, |a, b| Some(a * b), |x, y| x * y)),
    ("quotient", |machine, all| {
        arithmetic(machine, all, i128::checked_div, |x, y| (x / y).trunc())
    }),
    ("remainder", |machine, all| arithmetic(machine, all, i128::checked_rem, |x, y| x % y)),
    ("floor-divide", |machine, all| arithmetic(machine, all, floor_divide, |x, y| (x / y).floor())),
    ("modulo", |machine, all| {
        arithmetic(machine, all, |a, b| Some(a - b * floor_divide(a, b)?), float_modulo)
    }),
    ("divide", |machine, all| inexact(machine, all, |it| it[0] / it[1])),
    ("power", |machine, all| inexact(machine, all, |it| it[0].powf(it[1]))),
    ("negate", |machine, all| match all[0] {
        Value::Integer(number) => Ok(Value::Integer(number.wrapping_neg())),
        _ => inexact(machine, all, |it| -it[0]),
    }),
    ("bit-and", |machine, all| bitwise(machine, all, |a, b| a & b)),
    ("bit-or", |machine, all| bitwise(machine, all, |a, b| a | b)),
    ("bit-xor", |machine, all| bitwise(machine, all, |a, b| a ^ b)),
    ("bit-not", |machine, all| Ok(Value::Integer(!whole(machine, all[0], |x| x)?))),
    ("shift-left", |machine, all| bitwise(machine, all, |a, by| shifted(unsigned(a), by))),
    ("shift-right", |machine, all| bitwise(machine, all, |a, by| shifted(unsigned(a), -by))),
    ("shift-right-signed", |machine, all| bitwise(machine, all, |a, by| shifted(a, -by))),
    ("unsigned-less", |machine, all| {
        let less = bitwise(machine, all, |a, b| (unsigned(a) < unsigned(b)).into())?;
        truth(less == Value::Integer(1))
    }),
    ("equal-numbers", comparison!(Equal)),
    ("less", comparison!(Less)),
    ("less-or-equal", comparison!(Less | Equal)),
    ("greater", comparison!(Greater)),
    ("greater-or-equal", comparison!(Greater | Equal)),
    ("to-float", |machine, all| inexact(machine, all, |it| it[0])),
    ("to-integer", |machine, all| whole(machine, all[0], |x| x).map(Value::Integer)),
    ("floor", |machine, all| whole(machine, all[0], f64::floor).map(Value::Integer)),
    ("ceiling", |machine, all| whole(machine, all[0], f64::ceil).map(Value::Integer)),
    ("sqrt", on_floats!(f64::sqrt)),
    ("sin", on_floats!(f64::sin)),
    ("cos", on_floats!(f64::cos)),
    ("tan", on_floats!(f64::tan)),
    ("asin", on_floats!(f64::asin)),
    ("acos", on_floats!(f64::acos)),
    ("atan2", on_floats!(f64::atan2, 2)),
    ("exp", on_floats!(f64::exp)),
    ("log", on_floats!(f64::ln)),
    ("log2", on_floats!(f64::log2)),
    ("log10", on_floats!(f64::log10)),
];

/// `exact` gives `None` for a zero divisor.
fn arithmetic(
    machine: &Machine,
    all: &[Value],
    exact: fn(i128, i128) -> Option<i128>,
    rounded: fn(f64, f64) -> f64,
) -> Attempt {
    require_plain_numbers(machine, all)?;
    match *all {
        [Value::Integer(a), Value::Integer(b)] => match exact(a.into(), b.into()) {
            Some(result) => Ok(Value::Integer(result as i64)),
            None => fault("zero-divisor", "division by zero"),
        },
        _ => inexact(machine, all, |it| rounded(it[0], it[1])),
    }
}

fn inexact(machine: &Machine, all: &[Value], compute: impl Fn(&[f64]) -> f64) -> Attempt {
    require_plain_numbers(machine, all)?;
    let floats = all.iter().map(|&operand| machine.float(operand));
    Ok(Value::Float(compute(&floats.collect::<Attempt<Vec<f64>>>()?)))
}

/// Only the exact operators compute with more than 64 bits.
fn require_plain_numbers(machine: &Machine, all: &[Value]) -> Attempt<()> {
    all.iter().try_for_each(|&operand| machine.float(operand).map(drop))?;
    let large = all.iter().find(|&&it| matches!(machine.object(it), Some(Object::Large(_))));
    large
        .map_or(Ok(()), |&large| machine.expected("a number that a 64-bit integer can hold", large))
}

fn floor_divide(a: i128, b: i128) -> Option<i128> {
    (a * b.signum()).checked_div_euclid(b.abs())
}

fn float_modulo(x: f64, y: f64) -> f64 {
    let rest = x % y;
    if rest != 0.0 && (rest < 0.0) != (y < 0.0) { rest + y } else { rest }
}

/// An integer, or a float that is one once it has been rounded.
fn whole(machine: &Machine, value: Value, round: fn(f64) -> f64) -> Attempt<i64> {
    if let Value::Integer(number) = value {
        return Ok(number);
    }
    require_plain_numbers(machine, &[value])?;
    let rounded = round(machine.float(value)?);
    match i64::try_from(rounded as i128) {
        Ok(number) if rounded.fract() == 0.0 => Ok(number),
        _ => machine.expected("a number that a 64-bit integer can hold", value),
    }
}

fn bitwise(machine: &Machine, all: &[Value], combine: fn(i128, i128) -> i128) -> Attempt {
    require_plain_numbers(machine, all)?;
    let (a, b) = (whole(machine, all[0], |x| x)?, whole(machine, all[1], |x| x)?);
    Ok(Value::Integer(combine(a.into(), b.into()) as i64))
}

fn unsigned(number: i128) -> i128 {
    (number as u64).into()
}

fn shifted(number: i128, left: i128) -> i128 {
    if left < 0 { number >> (-left).min(64) } else { number << left.min(64) }
}

/// Exact, also between an integer and a float.
fn order(machine: &Machine, a: Value, b: Value) -> Attempt<Option<Ordering>> {
    require_plain_numbers(machine, &[a, b])?;
    let (x, y) = (machine.float(a)?, machine.float(b)?);
    Ok(match (a, b) {
        (Value::Integer(a), Value::Integer(b)) => Some(a.cmp(&b)),
        (Value::Integer(a), _) if x == y => Some(i128::from(a).cmp(&(y as i128))),
        (_, Value::Integer(b)) if x == y => Some((x as i128).cmp(&b.into())),
        _ => x.partial_cmp(&y),
    })
}

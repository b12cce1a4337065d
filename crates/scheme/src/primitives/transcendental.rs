//! Powers, logarithms, trigonometry and the parts of complex numbers.

use num_complex::Complex64;
use tenter_heap::Value;
use tenter_vm::Primitive;

use super::call::{Call, Outcome};
use crate::number::{Number, Operation};

const ANY_REAL: f64 = f64::INFINITY;

pub const PRIMITIVES: &[Primitive] = &[
    primitive!(Reads, "sqrt", 1, sqrt),
    primitive!(Reads, "expt", 2, expt),
    primitive!(Reads, "exp", 1, |call| function(call, ANY_REAL, f64::exp, Complex64::exp)),
    primitive!(Reads, "log", 1..=2, log),
    primitive!(Reads, "sin", 1, |call| function(call, ANY_REAL, f64::sin, Complex64::sin)),
    primitive!(Reads, "cos", 1, |call| function(call, ANY_REAL, f64::cos, Complex64::cos)),
    primitive!(Reads, "tan", 1, |call| function(call, ANY_REAL, f64::tan, Complex64::tan)),
    primitive!(Reads, "asin", 1, |call| function(call, 1.0, f64::asin, Complex64::asin)),
    primitive!(Reads, "acos", 1, |call| function(call, 1.0, f64::acos, Complex64::acos)),
    primitive!(Reads, "atan", 1..=2, |call| match call.arguments {
        [_] => function(call, ANY_REAL, f64::atan, Complex64::atan),
        _ => call.give(Number::Float(call.real(0)?.to_float().atan2(call.real(1)?.to_float()))),
    }),
    primitive!(Reads, "make-rectangular", 2, |call| {
        match (call.arguments[0].as_float(), call.arguments[1].as_float()) {
            (Some(re), Some(im)) => Ok(Number::box_complex(call.heap(), Complex64 { re, im })?),
            _ => call.give(Number::rectangular(call.real(0)?, call.real(1)?)),
        }
    }),
    primitive!(Reads, "make-polar", 2, |call| call
        .give(Number::polar(call.real(0)?, call.real(1)?))),
    primitive!(Reads, "real-part", 1, |call| match Number::complex_in(call.arguments[0]) {
        Some(complex) => Ok(call.heap().float(complex.re)),
        None => call.give(call.number(0)?.into_parts().0),
    }),
    primitive!(Reads, "imag-part", 1, |call| match Number::complex_in(call.arguments[0]) {
        Some(complex) => Ok(call.heap().float(complex.im)),
        None => call.give(call.number(0)?.into_parts().1),
    }),
    primitive!(Reads, "magnitude", 1, |call| call.give(call.number(0)?.magnitude())),
    primitive!(Reads, "angle", 1, |call| call.give(call.number(0)?.angle())),
];

fn sqrt(call: &mut Call) -> Outcome {
    let Some(natural @ 0..) = call.arguments[0].as_fixnum() else {
        return call.give(call.number(0)?.sqrt());
    };
    let root = (natural as f64).sqrt();
    let whole = (root + 0.5) as i64;
    Ok(if whole * whole == natural {
        Value::index(whole as usize)
    } else {
        call.heap().float(root)
    })
}

fn expt(call: &mut Call) -> Outcome {
    let (base, exponent) = (call.arguments[0], call.arguments[1]);
    let count = exponent.as_fixnum().and_then(|count| u32::try_from(count).ok());
    if let Some(power) = base.as_fixnum().and_then(|base| i128::from(base).checked_pow(count?)) {
        return call.give_short(power);
    } else if let (Some(base), Some(exponent)) =
        (base.as_float(), count.map(f64::from).or(exponent.as_float()))
        && (base > 0.0 || count.is_some())
    {
        return Ok(call.heap().float(base.powf(exponent)));
    }
    let power = call.number(0)?.expt(call.number(1)?);
    call.give(power.map_err(|error| call.number_fault(error))?)
}

/// A function whose result is real for real arguments up to the magnitude `reach`.
#[inline(always)]
fn function(
    call: &mut Call,
    reach: f64,
    on_real: fn(f64) -> f64,
    on_complex: fn(Complex64) -> Complex64,
) -> Outcome {
    if let Some(float) = call.arguments[0].as_float().filter(|float| float.abs() <= reach) {
        return Ok(call.heap().float(on_real(float)));
    }
    let number = call.number(0)?;
    call.give(if !number.is_real() || number.to_float().abs() > reach {
        Number::Complex(on_complex(number.to_complex()))
    } else {
        Number::Float(on_real(number.to_float()))
    })
}

fn log(call: &mut Call) -> Outcome {
    if let [only] = call.arguments
        && let Some(positive) = only.as_float().filter(|&float| float > 0.0)
    {
        return Ok(call.heap().float(positive.ln()));
    }
    let natural = call.number(0)?.log();
    if call.arguments.len() == 1 {
        return call.give(natural);
    }
    let quotient = Operation::Divide.apply(natural, call.number(1)?.log());
    call.give(quotient.map_err(|error| call.number_fault(error))?)
}

//! The host functions that are always there.

use tenter_heap::Value;
use tenter_vm::{Primitive, Runtime};

use super::numbers::Number;
use super::{Outcome, reading};

fn unary(runtime: &mut Runtime, all: &[Value], function: fn(f64) -> f64) -> Outcome {
    Ok(runtime.heap.float(function(Number::of_any(all[0])?.float())))
}

fn binary(runtime: &mut Runtime, all: &[Value], function: fn(f64, f64) -> f64) -> Outcome {
    let (a, b) = (Number::of_any(all[0])?, Number::of_any(all[1])?);
    Ok(runtime.heap.float(function(a.float(), b.float())))
}

pub const BUILT_IN: [Primitive; 8] = [
    reading("sin", 1, |runtime, all| unary(runtime, all, f64::sin)),
    reading("cos", 1, |runtime, all| unary(runtime, all, f64::cos)),
    reading("tan", 1, |runtime, all| unary(runtime, all, f64::tan)),
    reading("exp", 1, |runtime, all| unary(runtime, all, f64::exp)),
    reading("log", 1, |runtime, all| unary(runtime, all, f64::ln)),
    reading("floor", 1, |runtime, all| unary(runtime, all, f64::floor)),
    reading("atan2", 2, |runtime, all| binary(runtime, all, f64::atan2)),
    reading("pow", 2, |runtime, all| binary(runtime, all, f64::powf)),
];

//! Numbers as C writes, reads and stores them.

use tenter_heap::Value;
use tenter_objects::numbers::{Conversion, Numeral};
use tenter_vm::Primitive;

use super::numbers::{float, give_integer};
use super::text::text;
use super::{expected, integer, new_text, reading, sort_of};

pub const PARSE_NUMBER: Primitive =
    reading("parse-number", 1, |runtime, all| {
        match Numeral::parse(&text(all[0])?.chars(&runtime.heap).to_str()) {
            Some(Numeral::Integer(number)) => give_integer(runtime, number),
            Some(Numeral::Float(number)) => Ok(runtime.heap.checked_float(number)?),
            None => Ok(Value::NIL),
        }
    });

pub const FORMAT_NUMBER: Primitive = reading("format-number", 3, |runtime, all| {
    let conversion = Conversion::parse(&text(all[2])?.chars(&runtime.heap).to_str());
    let conversion =
        conversion.ok_or_else(|| expected("a conversion such as \"%5.2f\"", all[2]))?;
    let digits = match conversion.is_for_integers() {
        true => conversion.of_integer(integer(all[1])?),
        false => conversion.of_float(float(all[1])?),
    };
    Ok(new_text(runtime, sort_of(all[0]), &digits)?)
});

pub const FLOAT_BITS: Primitive = reading("float-bits", 2, |runtime, all| {
    let (number, is_short) = (float(all[0])?, integer(all[1])? == 32);
    give_integer(
        runtime,
        if is_short { (number as f32).to_bits().into() } else { number.to_bits() as i64 },
    )
});

pub const BITS_FLOAT: Primitive = reading("bits-float", 2, |runtime, all| {
    let (bits, is_short) = (integer(all[0])?, integer(all[1])? == 32);
    let number =
        if is_short { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits as u64) };
    // Only the usual NaN, since arrays give others a meaning.
    Ok(runtime.heap.checked_float(if number.is_nan() {
        f64::NAN.copysign(number)
    } else {
        number
    })?)
});

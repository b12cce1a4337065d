//! Mathematics, random numbers, and numbers as text.

use tenter_heap::Value;
use tenter_objects::numbers::{Conversion, Digits, Integer, integer_text, parse_float};
use tenter_vm::{Fault, Primitive, Runtime};

use super::text::text;
use super::{Outcome, State, expected, integer, new_text, reading, sort_of};

#[inline(always)]
pub(super) fn float(value: Value) -> Result<f64, Fault> {
    let float = value.as_float().or_else(|| Integer::of(value).map(Integer::to_float));
    float.ok_or_else(|| expected("a number", value))
}

pub(super) fn give_integer(runtime: &mut Runtime, number: i64) -> Outcome {
    Ok(Integer::from_i128(&mut runtime.heap, number.into())?.value())
}

fn base(value: Value) -> Result<u32, Fault> {
    let base = value.as_fixnum().filter(|base| (2..=36).contains(base));
    Ok(base.ok_or_else(|| expected("a base from 2 to 36", value))? as u32)
}

macro_rules! functions {
    ($($constant:ident $name:literal $method:ident,)*) => {
        $(pub const $constant: Primitive = reading($name, 1, |runtime, all| {
            Ok(runtime.heap.checked_float(float(all[0])?.$method())?)
        });)*
    };
}

functions! {
    SQRT "sqrt" sqrt,
    SIN "sin" sin,
    COS "cos" cos,
    TAN "tan" tan,
    ASIN "asin" asin,
    ACOS "acos" acos,
    EXP "exp" exp,
    LOG "log" ln,
    LOG2 "log2" log2,
    LOG10 "log10" log10,
}

pub const ATAN2: Primitive = reading("atan2", 2, |runtime, all| {
    Ok(runtime.heap.checked_float(float(all[0])?.atan2(float(all[1])?))?)
});

pub const RANDOM_FLOAT: Primitive = reading("random-float", 0, |runtime, _| {
    let (state, heap, _) = runtime.state_mut::<State>();
    Ok(heap.checked_float(state.random.f64())?)
});

pub const RANDOM_INTEGER: Primitive = reading("random-integer", 2, |runtime, all| {
    let range = integer(all[0])?..=integer(all[1])?;
    if range.is_empty() {
        return Err(expected(&format!("at least {}", range.start()), all[1]));
    }
    let number = runtime.state_mut::<State>().0.random.i64(range);
    give_integer(runtime, number)
});

pub const SEED_RANDOM: Primitive = reading("seed-random", 1, |runtime, all| {
    runtime.state_mut::<State>().0.random.seed(integer(all[0])? as u64);
    Ok(Value::NIL)
});

pub const TO_TEXT: Primitive = reading("to-text", 2, |runtime, all| {
    let mut room = Digits::default();
    let digits = match Integer::of(all[1]) {
        Some(integer) => room.of_integer(integer),
        None => room.of_float(float(all[1])?),
    };
    Ok(new_text(runtime, sort_of(all[0]), digits)?)
});

pub const FORMAT_INTEGER: Primitive = reading("format-integer", 3, |runtime, all| {
    let digits = integer_text(&integer(all[1])?.into(), base(all[2])?);
    Ok(new_text(runtime, sort_of(all[0]), &digits)?)
});

pub const FORMAT_FLOAT: Primitive = reading("format-float", 4, |runtime, all| {
    let (number, style) = (float(all[1])?, text(all[2])?);
    let letter = style.get(0).filter(|letter| style.len() == 1 && "feg".contains(*letter));
    let letter = letter.ok_or_else(|| expected(r#""f", "e" or "g""#, all[2]))?;
    let conversion =
        all[3].as_fixnum().and_then(|it| Conversion::plain(letter, it.try_into().ok()?));
    let conversion = conversion.ok_or_else(|| expected("a number of digits", all[3]))?;
    let digits = conversion.of_float(if number.is_nan() { f64::NAN } else { number });
    Ok(new_text(runtime, sort_of(all[0]), &digits)?)
});

pub const PARSE_FLOAT: Primitive = reading("parse-float", 1, |runtime, all| {
    let number = parse_float(&text(all[0])?.chars(&runtime.heap).to_str());
    Ok(number.map_or(Ok(Value::NIL), |number| runtime.heap.checked_float(number))?)
});

pub const PARSE_INTEGER: Primitive = reading("parse-integer", 2, |runtime, all| {
    let number = i64::from_str_radix(&text(all[0])?.chars(&runtime.heap).to_str(), base(all[1])?);
    number.map_or(Ok(Value::NIL), |number| give_integer(runtime, number))
});

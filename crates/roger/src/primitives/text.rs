//! Texts.

use tenter_heap::{HeapFull, Object, Value};
use tenter_objects::numbers::{Digits, parse_float, parse_integer};
use tenter_vm::{Fault, Primitive, Runtime};

use super::faults::expected;
use super::numbers::Number;
use super::{Outcome, State, int, reading};
use crate::value::{TEXT, TEXTS, integer, text};

const SHARED_CHARACTERS: u8 = 128;

pub fn text_object(value: Value) -> Result<Object, Fault> {
    value.with_shape(TEXT).ok_or_else(|| expected("a text", value))
}

pub fn character(code: Value) -> Result<char, Fault> {
    char::from_u32(int(code)? as u32).ok_or_else(|| expected("a character's code", code))
}

/// An array of the one-character texts with the lowest codes. They are never made again.
pub fn single_characters(runtime: &mut Runtime) -> Result<Value, HeapFull> {
    let (state, heap, _) = runtime.state_mut::<State>();
    if state.single_characters == Value::NIL {
        let texts =
            (0..SHARED_CHARACTERS).map(|code| text(heap, char::from(code).encode_utf8(&mut [0])));
        let texts: Vec<Value> = texts.collect::<Result<_, _>>()?;
        state.single_characters = heap.with_values(TEXTS, &texts)?.value();
    }
    Ok(state.single_characters)
}

#[inline(always)]
fn joined(runtime: &mut Runtime, first: &[char], second: &[char]) -> Outcome {
    if let (&[only], []) | ([], &[only]) = (first, second)
        && only < char::from(SHARED_CHARACTERS)
        && let Some(texts) = single_characters(runtime)?.as_object()
    {
        return Ok(texts.get(only as usize));
    }
    let length = first.len() + second.len();
    i32::try_from(length).map_err(|_| Fault::error("the text would be too long"))?;
    Ok(runtime.heap.with_chars(TEXT, first, second)?.value())
}

/// The fallback of the instruction that reads the character for a slice of length 1.
pub const SLICE_OF_ONE: Primitive = reading("textslice of one", 2, |runtime, all| {
    slice(runtime, &[all[0], all[1], Value::int32(1)])
});
/// The fallback of the instruction that looks a code up in the single characters.
pub const UNSHARED_CHARACTER: Primitive =
    reading("chartext, not shared", 2, |runtime, all| of_char(runtime, &all[1..]));

pub fn size(_: &mut Runtime, all: &[Value]) -> Outcome {
    Ok(Value::int32(text_object(all[0])?.len() as i32))
}

pub fn at(_: &mut Runtime, all: &[Value]) -> Outcome {
    let (text, index) = (text_object(all[0])?, int(all[1])?);
    let outside = || format!("index {index} is out of range: the size is {}", text.len());
    let found = text.chars().get(index as usize).ok_or_else(|| Fault::error(outside()))?;
    Ok(Value::int32(*found as i32))
}

pub fn join(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    joined(runtime, text_object(all[0])?.chars(), text_object(all[1])?.chars())
}

pub fn slice(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let (text, start, count) = (text_object(all[0])?, int(all[1])?, int(all[2])?);
    let part = text.chars().get(start as usize..).and_then(|rest| rest.get(..count as usize));
    let size = text.len();
    let outside = || format!("a text of size {size} has no {count} characters from index {start}");
    joined(runtime, part.ok_or_else(|| Fault::error(outside()))?, &[])
}

pub fn compare(_: &mut Runtime, all: &[Value]) -> Outcome {
    Ok(Value::int32(text_object(all[0])?.chars().cmp(text_object(all[1])?.chars()) as i32))
}

pub fn of_char(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    joined(runtime, &[character(all[0])?], &[])
}

pub fn of_number(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let mut room = Digits::default();
    let digits = match Number::of_any(all[0])? {
        Number::Integer(number) => room.of_integer(number),
        Number::Float(number) => room.of_float(number),
    };
    let mut object = runtime.heap.zeroed(TEXT, digits.len())?;
    object.chars_mut().iter_mut().zip(digits.bytes()).for_each(|(to, digit)| *to = digit.into());
    Ok(object.value())
}

pub fn parse_number(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let content: String = text_object(all[0])?.chars().iter().collect();
    if let Some(number) = parse_integer(&content, 10) {
        return Ok(integer(&mut runtime.heap, &number)?);
    }
    Ok(parse_float(&content).map_or(Value::NIL, |number| runtime.heap.float(number)))
}

pub fn intern(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let text = text_object(all[0])?;
    Ok(runtime.state_mut::<State>().0.interned.intern(text.char_bytes(), || Ok(text))?)
}

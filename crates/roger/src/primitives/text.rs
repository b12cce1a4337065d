//! Texts.

use tenter_heap::{HeapFull, Value};
use tenter_objects::numbers::{Digits, parse_float, parse_integer};
use tenter_objects::text::{Chars, Text};
use tenter_vm::{Fault, Primitive, Runtime};

use super::faults::expected;
use super::numbers::Number;
use super::{Outcome, State, int, reading};
use crate::value::{TEXT, TEXTS, integer, text};

const SHARED_CHARACTERS: u8 = 128;

#[inline(always)]
pub fn text_of(value: Value) -> Result<Text, Fault> {
    Text::of(value, TEXT).ok_or_else(|| expected("a text", value))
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

/// The shared text, if the character has one.
#[inline(always)]
fn single(runtime: &mut Runtime, character: Option<char>) -> Result<Option<Value>, HeapFull> {
    match character.filter(|&it| it < char::from(SHARED_CHARACTERS)) {
        Some(it) => Ok(single_characters(runtime)?.as_object().map(|all| all.get(it as usize))),
        None => Ok(None),
    }
}

/// The fallback of the instruction that reads the character for a slice of length 1.
pub const SLICE_OF_ONE: Primitive = reading("textslice of one", 2, |runtime, all| {
    slice(runtime, &[all[0], all[1], Value::int32(1)])
});
/// The fallback of the instruction that looks a code up in the single characters.
pub const UNSHARED_CHARACTER: Primitive =
    reading("chartext, not shared", 2, |runtime, all| of_char(runtime, &all[1..]));

pub fn size(_: &mut Runtime, all: &[Value]) -> Outcome {
    Ok(Value::int32(text_of(all[0])?.len() as i32))
}

pub fn at(_: &mut Runtime, all: &[Value]) -> Outcome {
    let (text, index) = (text_of(all[0])?, int(all[1])?);
    let outside = || format!("index {index} is out of range: the size is {}", text.len());
    let found = text.get(index as usize).ok_or_else(|| Fault::error(outside()))?;
    Ok(Value::int32(found as i32))
}

pub fn join(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let (first, second) = (text_of(all[0])?, text_of(all[1])?);
    match first.len() + second.len() {
        1 => {
            slice(runtime, &[all[usize::from(first.is_empty())], Value::int32(0), Value::int32(1)])
        }
        length if i32::try_from(length).is_err() => Err(Fault::error("the text would be too long")),
        _ => Ok(first.append(&mut runtime.heap, second)?),
    }
}

pub fn slice(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let (text, start, count) = (text_of(all[0])?, int(all[1])?, int(all[2])?);
    let (range, size) = (start as usize..(start as usize).wrapping_add(count as usize), text.len());
    if start < 0 || count < 0 || range.end > size {
        let message = format!("a text of size {size} has no {count} characters from index {start}");
        return Err(Fault::error(message));
    }
    if count == 1
        && let Some(shared) = single(runtime, text.get(range.start))?
    {
        return Ok(shared);
    }
    Ok(text.slice(&mut runtime.heap, range)?.value())
}

pub fn compare(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let (a, b, heap) = (text_of(all[0])?, text_of(all[1])?, &runtime.heap);
    Ok(Value::int32(a.chars(heap).cmp(&b.chars(heap)) as i32))
}

pub fn of_char(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let character = character(all[0])?;
    match single(runtime, Some(character))? {
        Some(shared) => Ok(shared),
        None => Ok(Text::repeated(&mut runtime.heap, TEXT, character, 1)?.value()),
    }
}

pub fn of_number(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let mut room = Digits::default();
    let digits = match Number::of_any(all[0])? {
        Number::Integer(number) => room.of_integer(number),
        Number::Float(number) => room.of_float(number),
    };
    Ok(Text::new(&mut runtime.heap, TEXT, Chars::Narrow(digits.as_bytes()))?.value())
}

pub fn parse_number(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let text = text_of(all[0])?;
    let content = text.chars(&runtime.heap).to_str();
    if let Some(number) = parse_integer(&content, 10) {
        return Ok(integer(&mut runtime.heap, &number)?);
    }
    Ok(parse_float(&content).map_or(Value::NIL, |number| runtime.heap.float(number)))
}

pub fn intern(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let text = text_of(all[0])?;
    let (state, heap, _) = runtime.state_mut::<State>();
    Ok(state.interned.intern_text(heap, text)?)
}

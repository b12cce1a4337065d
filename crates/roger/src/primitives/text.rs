//! Texts.

use dashu_int::IBig;
use tenter_heap::{Object, Value};
use tenter_vm::{Fault, Runtime};

use super::faults::expected;
use super::numbers::Number;
use super::{Outcome, State, int};
use crate::value::{TEXT, integer, text};

pub fn text_object(value: Value) -> Result<Object, Fault> {
    value.with_shape(TEXT).ok_or_else(|| expected("a text", value))
}

pub fn character(code: Value) -> Result<char, Fault> {
    char::from_u32(int(code)? as u32).ok_or_else(|| expected("a character's code", code))
}

fn joined(runtime: &mut Runtime, first: &[char], second: &[char]) -> Outcome {
    let length = first.len() + second.len();
    i32::try_from(length).map_err(|_| Fault::error("the text would be too long"))?;
    let mut object = runtime.heap.zeroed(TEXT, length)?;
    let (start, end) = object.chars_mut().split_at_mut(first.len());
    start.copy_from_slice(first);
    end.copy_from_slice(second);
    Ok(object.value())
}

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
    let digits = match Number::of_any(all[0])? {
        Number::Integer(number) => number.to_string(),
        Number::Float(number) => format!("{number:?}"),
    };
    Ok(text(&mut runtime.heap, &digits)?)
}

pub fn parse_number(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let content: String = text_object(all[0])?.chars().iter().collect();
    let unsigned = content.strip_prefix(['-', '+']).unwrap_or(&content);
    if unsigned.bytes().all(|byte| byte.is_ascii_digit())
        && let Ok(number) = content.parse::<IBig>()
    {
        return Ok(integer(&mut runtime.heap, &number)?);
    }
    // Rust also reads words such as `inf`.
    let has_digit = unsigned.bytes().any(|byte| byte.is_ascii_digit());
    let float = content.parse().ok().filter(|_| has_digit);
    Ok(float.map_or(Value::NIL, |number| runtime.heap.float(number)))
}

pub fn intern(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let content = text_object(all[0])?.chars().iter().collect();
    Ok(*runtime.state_mut::<State>().0.interned.entry(content).or_insert(all[0]))
}

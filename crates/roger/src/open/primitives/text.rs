//! Texts.

use tenter_heap::Value;
use tenter_objects::text::{Chars, Sort, Text};
use tenter_vm::{Fault, Primitive};

use super::data::array;
use super::{describe, expected, integer, intern, new_text, position, range, reading, sort_of};

#[inline(always)]
pub fn text(value: Value) -> Result<Text, Fault> {
    Text::of_any_sort(value).ok_or_else(|| expected("a text", value))
}

pub const EQUAL: Primitive =
    reading("equal texts", 2, |_, all| Ok(Value::boolean(text(all[0])? == text(all[1])?)));

pub const COMPARE: Primitive = reading("compare-texts", 2, |runtime, all| {
    let (a, b, heap) = (text(all[0])?, text(all[1])?, &runtime.heap);
    Ok(Value::int32(a.chars(heap).cmp(&b.chars(heap)) as i32))
});

pub const JOIN: Primitive = reading("join-texts", 2, |runtime, all| {
    Ok(text(all[0])?.append(&mut runtime.heap, text(all[1])?)?)
});

pub const JOIN_ALL: Primitive = reading("join-all", 2, |runtime, all| {
    let (parts, separator) = (array(all[0])?.array(), text(all[1])?);
    let mut texts = Vec::with_capacity(2 * parts.len());
    for part in parts.elements(0..parts.len()) {
        texts.extend((!texts.is_empty() && !separator.is_empty()).then_some(separator));
        texts.push(text(part.to_value(&mut runtime.heap)?)?);
    }
    let empty = Text::new(&mut runtime.heap, separator.sort(), Chars::Narrow(&[]))?;
    Ok(empty.join(&mut runtime.heap, texts.iter().copied())?.value())
});

pub const SLICE: Primitive = reading("slice-text", 3, |runtime, all| {
    let text = text(all[0])?;
    let range = range(all[1], all[2], text.len())?;
    Ok(text.slice(&mut runtime.heap, range)?.value())
});

pub const FIND: Primitive = reading("find-text", 3, |runtime, all| {
    let (whole, part) = (text(all[0])?, text(all[1])?);
    let start = position(all[2], whole.len())?;
    let heap = &runtime.heap;
    let found = whole.chars(heap).slice(start..whole.len()).find(part.chars(heap));
    Ok(found.map_or(Value::NIL, |offset| Value::index(start + offset)))
});

pub const INTERN: Primitive =
    reading("intern", 1, |runtime, all| Ok(intern(runtime, text(all[0])?)?));

pub const OF_CHARACTER: Primitive = reading("char-text", 2, |runtime, all| {
    let (sort, code, heap) = (sort_of(all[0]), integer(all[1])?, &mut runtime.heap);
    if let Ok(byte) = u8::try_from(code) {
        return Ok(Text::new(heap, sort, Chars::Narrow(&[byte]))?.value());
    }
    let character = code.try_into().ok().and_then(char::from_u32).filter(|_| sort != Sort::Bytes);
    let character = character.ok_or_else(|| expected("a character's code", all[1]))?;
    Ok(Text::repeated(heap, sort, character, 1)?.value())
});

pub const DESCRIBE: Primitive = reading("describe", 2, |runtime, all| {
    let description = describe(runtime, all[1]);
    Ok(new_text(runtime, sort_of(all[0]), &description)?)
});

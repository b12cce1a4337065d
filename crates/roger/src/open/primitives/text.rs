//! Texts.

use smallvec::SmallVec;
use tenter_heap::{Shape, Value};
use tenter_objects::numbers::Digits;
use tenter_objects::text::{Chars, Sort, Text};
use tenter_vm::{Fault, Primitive, Runtime};

use super::data::array;
use super::{
    Outcome, describe, expected, integer, intern, new_text, position, range, reading, sort_of,
};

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

/// Of texts and integers, or nil if there is anything else.
pub fn joined(
    runtime: &mut Runtime,
    sort: Sort,
    parts: impl Iterator<Item = Value>,
    separator: Option<Text>,
) -> Outcome {
    let (mut texts, separator) =
        (SmallVec::<[Text; 8]>::new(), separator.filter(|it| !it.is_empty()));
    for part in parts {
        texts.extend(separator.filter(|_| !texts.is_empty()));
        texts.push(match (Text::of(part, sort), part.as_int64()) {
            (Some(text), _) => text,
            (_, Some(number)) => Text::from_utf8(
                &mut runtime.heap,
                sort,
                Digits::default().of_i64(number).as_bytes(),
            )?,
            _ => return Ok(Value::NIL),
        });
    }
    Ok(match texts[..] {
        [] => new_text(runtime, sort, "")?,
        [only] => only.value(),
        [first, second] => first.append(&mut runtime.heap, second)?,
        [first, ref others @ ..] => first.join(&mut runtime.heap, others.iter().copied())?.value(),
    })
}

pub const JOIN_VALUES: Primitive = Primitive {
    most_arguments: None,
    ..reading("join-values", 1, |runtime, all| {
        let sort = sort_of(all[0]);
        if let &[_, first, second] = all
            && let (Some(first), Some(second)) = (Text::of(first, sort), Text::of(second, sort))
        {
            return Ok(first.append(&mut runtime.heap, second)?);
        }
        joined(runtime, sort, all[1..].iter().copied(), None)
    })
};

pub const REPEAT: Primitive = reading("repeat-text", 2, |runtime, all| {
    let (part, count) = (text(all[0])?, usize::try_from(integer(all[1])?).unwrap_or(0));
    let count = if part.is_empty() { 0 } else { count };
    count
        .checked_mul(part.len())
        .filter(|&it| it <= Shape::MAX_LENGTH as usize)
        .ok_or(Fault::HeapFull)?;
    if let (Some(only), 1) = (part.get(0), part.len()) {
        return Ok(Text::repeated(&mut runtime.heap, part.sort(), only, count)?.value());
    }
    let empty = Text::new(&mut runtime.heap, part.sort(), Chars::Narrow(&[]))?;
    Ok(empty.join(&mut runtime.heap, std::iter::repeat_n(part, count))?.value())
});

pub const REVERSE: Primitive = reading("reverse-text", 1, |runtime, all| {
    let text = text(all[0])?;
    Ok(Text::collect(&mut runtime.heap, text.sort(), || text.iter(0..text.len()).rev())?.value())
});

/// Only the letters of ASCII change.
#[inline(always)]
fn with_case(runtime: &mut Runtime, text: Text, change: fn(&char) -> char) -> Outcome {
    let changed = || text.iter(0..text.len()).map(|it| change(&it));
    Ok(Text::collect(&mut runtime.heap, text.sort(), changed)?.value())
}

pub const UPPER: Primitive = reading("upper-case", 1, |runtime, all| {
    with_case(runtime, text(all[0])?, char::to_ascii_uppercase)
});

pub const LOWER: Primitive = reading("lower-case", 1, |runtime, all| {
    with_case(runtime, text(all[0])?, char::to_ascii_lowercase)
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

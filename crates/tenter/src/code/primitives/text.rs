//! Operations on texts, and the cases of them that the VM's own instructions leave out.

use tenter_heap::Value as Word;
use tenter_objects::numbers::Digits;
use tenter_objects::text::Text;
use tenter_vm::{Fault, Primitive};

use super::numbers::number;
use super::{TEXT, index_fault, reading};

/// For a length too, which fails only for what is no text.
pub const BAD_INDEX: Primitive = reading("text index", |_, operands| {
    let length = text(operands[0])?.len();
    Err(index_fault(length, operands[1]))
});

pub const EQUAL: Primitive = reading("equal texts", |_, operands| {
    Ok(Word::boolean(text(operands[0])? == text(operands[1])?))
});

/// Gives a 32-bit integer, as the instruction does.
pub const COMPARE: Primitive = reading("compare texts", |runtime, operands| {
    let (a, b, heap) = (text(operands[0])?, text(operands[1])?, &runtime.heap);
    Ok(Word::int32(a.chars(heap).cmp(&b.chars(heap)) as i32))
});

pub const OF_CHARACTER: Primitive = reading("character to text", |runtime, operands| {
    let character = operands[0].as_fixnum().and_then(|code| char::from_u32(code.try_into().ok()?));
    let character =
        character.ok_or_else(|| Fault::about("expected a character's code, but got", operands))?;
    let mut bytes = [0; 4];
    Ok(Text::from_utf8(&mut runtime.heap, TEXT, character.encode_utf8(&mut bytes).as_bytes())?
        .value())
});

pub const OF_NUMBER: Primitive = reading("number to text", |runtime, operands| {
    let mut buffer = Digits::default();
    let digits = match operands[0].as_int64() {
        Some(integer) => buffer.of_i64(integer),
        None => buffer.of_float(number(operands[0])?),
    };
    Ok(Text::from_utf8(&mut runtime.heap, TEXT, digits.as_bytes())?.value())
});

pub const CONCATENATE: Primitive = reading("concatenate", |runtime, operands| {
    Ok(text(operands[0])?.append(&mut runtime.heap, text(operands[1])?)?)
});

pub const SLICE: Primitive = reading("slice text", |runtime, operands| {
    let whole = text(operands[0])?;
    let start = position(operands[1], 0, whole.len())?;
    let end = position(operands[2], start, whole.len())?;
    Ok(whole.slice(&mut runtime.heap, start..end)?.value())
});

pub const FIND: Primitive = reading("find text", |runtime, operands| {
    let (whole, pattern) = (text(operands[0])?, text(operands[1])?);
    let start = position(operands[2], 0, whole.len())?;
    let heap = &runtime.heap;
    let offset = whole.chars(heap).slice(start..whole.len()).find(pattern.chars(heap));
    Ok(offset.map_or(Word::NIL, |offset| Word::index(start + offset)))
});

fn text(word: Word) -> Result<Text, Fault> {
    Text::of(word, TEXT).ok_or_else(|| Fault::about("expected a text, but got", &[word]))
}

fn position(word: Word, least: usize, most: usize) -> Result<usize, Fault> {
    let index = word.as_fixnum().and_then(|index| usize::try_from(index).ok());
    index.filter(|index| (least..=most).contains(index)).ok_or_else(|| {
        Fault::about(format!("expected an index from {least} to {most}, but got"), &[word])
    })
}

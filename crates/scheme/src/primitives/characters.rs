//! Characters.

use std::cmp::Ordering;

use tenter_heap::{Kinds, Value};
use tenter_vm::Primitive;

use super::call::{Call, Outcome, truth};

/// The zero of each run of ten decimal digits in Unicode 14.0.0.
const DIGIT_ZEROS: &[u32] = &[
    0x30, 0x660, 0x6F0, 0x7C0, 0x966, 0x9E6, 0xA66, 0xAE6, 0xB66, 0xBE6, 0xC66, 0xCE6, 0xD66,
    0xDE6, 0xE50, 0xED0, 0xF20, 0x1040, 0x1090, 0x17E0, 0x1810, 0x1946, 0x19D0, 0x1A80, 0x1A90,
    0x1B50, 0x1BB0, 0x1C40, 0x1C50, 0xA620, 0xA8D0, 0xA900, 0xA9D0, 0xA9F0, 0xAA50, 0xABF0, 0xFF10,
    0x104A0, 0x10D30, 0x11066, 0x110F0, 0x11136, 0x111D0, 0x112F0, 0x11450, 0x114D0, 0x11650,
    0x116C0, 0x11730, 0x118E0, 0x11950, 0x11C50, 0x11D50, 0x11DA0, 0x16A60, 0x16AC0, 0x16B50,
    0x1D7CE, 0x1D7D8, 0x1D7E2, 0x1D7EC, 0x1D7F6, 0x1E140, 0x1E2F0, 0x1E950, 0x1FBF0,
];

pub const PRIMITIVES: &[Primitive] = &[
    predicate!("char?", |value| value.is(Kinds::CHAR)),
    primitive!(Reads, "char->integer", 1, |call| Ok(Value::index(call.character(0)? as usize))),
    primitive!(Reads, "integer->char", 1, |call| {
        let character = |value: Value| char::from_u32(value.as_fixnum()?.try_into().ok()?);
        call.argument(0, "a Unicode scalar value", character).map(Value::char)
    }),
    primitive!(Reads, "char=?", 1.., |call| is_ordered(call, |c| c, Ordering::is_eq)),
    primitive!(Reads, "char<?", 1.., |call| is_ordered(call, |c| c, Ordering::is_lt)),
    primitive!(Reads, "char>?", 1.., |call| is_ordered(call, |c| c, Ordering::is_gt)),
    primitive!(Reads, "char<=?", 1.., |call| is_ordered(call, |c| c, Ordering::is_le)),
    primitive!(Reads, "char>=?", 1.., |call| is_ordered(call, |c| c, Ordering::is_ge)),
    primitive!(Reads, "char-ci=?", 1.., |call| is_ordered(call, fold, Ordering::is_eq)),
    primitive!(Reads, "char-ci<?", 1.., |call| is_ordered(call, fold, Ordering::is_lt)),
    primitive!(Reads, "char-ci>?", 1.., |call| is_ordered(call, fold, Ordering::is_gt)),
    primitive!(Reads, "char-ci<=?", 1.., |call| is_ordered(call, fold, Ordering::is_le)),
    primitive!(Reads, "char-ci>=?", 1.., |call| is_ordered(call, fold, Ordering::is_ge)),
    primitive!(Reads, "char-alphabetic?", 1, |call| truth(call.character(0)?.is_alphabetic())),
    primitive!(Reads, "char-numeric?", 1, |call| truth(digit_value(call.character(0)?).is_some())),
    primitive!(Reads, "char-whitespace?", 1, |call| truth(call.character(0)?.is_whitespace())),
    primitive!(Reads, "char-upper-case?", 1, |call| truth(call.character(0)?.is_uppercase())),
    primitive!(Reads, "char-lower-case?", 1, |call| truth(call.character(0)?.is_lowercase())),
    primitive!(Reads, "digit-value", 1, |call| {
        Ok(digit_value(call.character(0)?).map_or(Value::FALSE, Value::index))
    }),
    primitive!(Reads, "char-upcase", 1, |call| Ok(Value::char(upcase(call.character(0)?)))),
    primitive!(Reads, "char-downcase", 1, |call| Ok(Value::char(downcase(call.character(0)?)))),
    primitive!(Reads, "char-foldcase", 1, |call| Ok(Value::char(fold(call.character(0)?)))),
];

#[inline(always)]
fn is_ordered(call: &Call, key: fn(char) -> char, is_wanted: fn(Ordering) -> bool) -> Outcome {
    call.is_chain(|call, index| call.character(index).map(key), char::partial_cmp, is_wanted)
}

fn digit_value(character: char) -> Option<usize> {
    let code = u32::from(character);
    let zero = DIGIT_ZEROS.iter().take_while(|&&zero| zero <= code).last()?;
    Some((code - zero) as usize).filter(|&digit| digit < 10)
}

/// A character whose other case is several characters stays as it is.
fn single(original: char, mut mapped: impl ExactSizeIterator<Item = char>) -> char {
    if mapped.len() == 1 { mapped.next().unwrap_or(original) } else { original }
}

fn upcase(character: char) -> char {
    if character.is_ascii() {
        return character.to_ascii_uppercase();
    }
    single(character, character.to_uppercase())
}

fn downcase(character: char) -> char {
    if character.is_ascii() {
        return character.to_ascii_lowercase();
    }
    single(character, character.to_lowercase())
}

fn fold(character: char) -> char {
    if character == 'ı' { character } else { downcase(upcase(character)) }
}

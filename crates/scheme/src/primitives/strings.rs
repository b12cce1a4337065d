//! Strings as text: order, case and encoding.

use std::cmp::Ordering;

use tenter_heap::Object;
use tenter_vm::Primitive;

use super::call::{Call, Outcome};
use crate::data::{self, BYTEVECTOR, STRING};
use crate::reader::fold_case;

pub const PRIMITIVES: &[Primitive] = &[
    primitive!(Reads, "string=?", 1.., |call| is_ordered(call, Ordering::is_eq)),
    primitive!(Reads, "string<?", 1.., |call| is_ordered(call, Ordering::is_lt)),
    primitive!(Reads, "string>?", 1.., |call| is_ordered(call, Ordering::is_gt)),
    primitive!(Reads, "string<=?", 1.., |call| is_ordered(call, Ordering::is_le)),
    primitive!(Reads, "string>=?", 1.., |call| is_ordered(call, Ordering::is_ge)),
    primitive!(Reads, "string-ci=?", 1.., |call| is_ordered_folded(call, Ordering::is_eq)),
    primitive!(Reads, "string-ci<?", 1.., |call| is_ordered_folded(call, Ordering::is_lt)),
    primitive!(Reads, "string-ci>?", 1.., |call| is_ordered_folded(call, Ordering::is_gt)),
    primitive!(Reads, "string-ci<=?", 1.., |call| is_ordered_folded(call, Ordering::is_le)),
    primitive!(Reads, "string-ci>=?", 1.., |call| is_ordered_folded(call, Ordering::is_ge)),
    primitive!(Reads, "string-upcase", 1, |call| call.give_text(&call.text(0)?.to_uppercase())),
    primitive!(Reads, "string-downcase", 1, |call| call.give_text(&call.text(0)?.to_lowercase())),
    primitive!(Reads, "string-foldcase", 1, |call| {
        call.give_text(&fold_case(call.text(0)?.chars()).collect::<String>())
    }),
    primitive!(Reads, "string->utf8", 1..=3, encode),
    primitive!(Reads, "utf8->string", 1..=3, |call| {
        let bytevector = call.sequence(0, BYTEVECTOR)?;
        let bytes = &bytevector.bytes()[call.range(1, bytevector)?];
        Ok(data::decoded_string(call.heap(), bytes)?)
    }),
];

fn is_ordered(call: &Call, is_wanted: fn(Ordering) -> bool) -> Outcome {
    let compare = |a: &Object, b: &Object| Some(a.chars().cmp(b.chars()));
    call.is_chain(|call, index| call.sequence(index, STRING), compare, is_wanted)
}

fn is_ordered_folded(call: &Call, is_wanted: fn(Ordering) -> bool) -> Outcome {
    let compare = |a: &Object, b: &Object| {
        let (a, b) = (a.chars(), b.chars());
        Some(if a.iter().chain(b).all(char::is_ascii) {
            a.iter().map(char::to_ascii_lowercase).cmp(b.iter().map(char::to_ascii_lowercase))
        } else {
            fold_case(a.iter().copied()).cmp(fold_case(b.iter().copied()))
        })
    };
    call.is_chain(|call, index| call.sequence(index, STRING), compare, is_wanted)
}

fn encode(call: &mut Call) -> Outcome {
    let string = call.sequence(0, STRING)?;
    let characters = &string.chars()[call.range(1, string)?];
    let length = characters.iter().map(|character| character.len_utf8()).sum();
    let mut encoded = call.heap().zeroed(BYTEVECTOR, length)?;
    let bytes = encoded.bytes_mut();
    if length == characters.len() {
        bytes.iter_mut().zip(characters).for_each(|(byte, &ascii)| *byte = ascii as u8);
    } else {
        characters
            .iter()
            .fold(0, |at, character| at + character.encode_utf8(&mut bytes[at..]).len());
    }
    Ok(encoded.value())
}

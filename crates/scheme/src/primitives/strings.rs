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
    primitive!(Reads, "string-upcase", 1, |call| change_case(call, Case::Upper)),
    primitive!(Reads, "string-downcase", 1, |call| change_case(call, Case::Lower)),
    primitive!(Reads, "string-foldcase", 1, |call| change_case(call, Case::Folded)),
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
    Ok(data::encoded(call.heap(), characters)?.value())
}

#[derive(Clone, Copy)]
enum Case {
    Upper,
    Lower,
    Folded,
}

fn change_case(call: &mut Call, case: Case) -> Outcome {
    let string = call.sequence(0, STRING)?;
    let (characters, heap) = (|| string.chars().iter().copied(), &mut call.runtime.heap);
    let is_ascii = characters().all(|character| character.is_ascii());
    Ok(match case {
        Case::Upper if is_ascii => {
            data::string_of(heap, || string.chars().iter().map(char::to_ascii_uppercase))
        }
        _ if is_ascii => {
            data::string_of(heap, || string.chars().iter().map(char::to_ascii_lowercase))
        }
        Case::Upper => data::string_of(heap, || characters().flat_map(char::to_uppercase)),
        // Only `str` knows where a word ends, and so which small sigma to take.
        Case::Lower if string.chars().contains(&'Σ') => {
            data::string(heap, &String::from_iter(characters()).to_lowercase())
        }
        Case::Lower => data::string_of(heap, || characters().flat_map(char::to_lowercase)),
        Case::Folded => data::string_of(heap, || fold_case(characters())),
    }?)
}

//! Strings as text: order, case and encoding.

use std::cmp::Ordering;

use tenter_heap::Allocate;
use tenter_objects::text::{Chars, Text};
use tenter_vm::Primitive;

use super::call::{Call, Outcome};
use crate::data::{self, Bytes, STRING};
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
        let bytevector = call.bytevector(0)?;
        let bytes = Bytes::Inside(&bytevector.cells()[call.range(1, bytevector)?]);
        Ok(data::decoded_string(call.heap(), bytes)?)
    }),
];

fn is_ordered(call: &Call, is_wanted: fn(Ordering) -> bool) -> Outcome {
    let heap = &call.runtime.heap;
    let compare = |a: &Text, b: &Text| Some(a.chars(heap).cmp(&b.chars(heap)));
    call.is_chain(|call, index| call.string(index), compare, is_wanted)
}

fn is_ordered_folded(call: &Call, is_wanted: fn(Ordering) -> bool) -> Outcome {
    let heap = &call.runtime.heap;
    let compare = |a: &Text, b: &Text| {
        let (a, b) = (a.chars(heap), b.chars(heap));
        Some(if a.is_ascii() && b.is_ascii() {
            let lowered = |it: char| it.to_ascii_lowercase();
            a.iter().map(lowered).cmp(b.iter().map(lowered))
        } else {
            fold_case(a.iter()).cmp(fold_case(b.iter()))
        })
    };
    call.is_chain(|call, index| call.string(index), compare, is_wanted)
}

fn encode(call: &mut Call) -> Outcome {
    let string = call.string(0)?;
    let range = call.range(1, string)?;
    Ok(data::encoded(call.heap(), string, range)?.value())
}

#[derive(Clone, Copy)]
enum Case {
    Upper,
    Lower,
    Folded,
}

fn change_case(call: &mut Call, case: Case) -> Outcome {
    let string = call.string(0)?;
    let heap = &mut call.runtime.heap.allocator();
    let chars = string.chars_beside(heap);
    let characters = || chars.iter();
    let is_ascii = chars.is_ascii();
    Ok(match case {
        Case::Upper if is_ascii => {
            Text::collect(heap, STRING, || characters().map(|it| it.to_ascii_uppercase()))
        }
        _ if is_ascii => {
            Text::collect(heap, STRING, || characters().map(|it| it.to_ascii_lowercase()))
        }
        Case::Upper => Text::collect(heap, STRING, || characters().flat_map(char::to_uppercase)),
        // Only `str` knows where a word ends, and so which small sigma to take.
        Case::Lower if chars.find(Chars::Wide(&['Σ'])).is_some() => {
            Text::from_utf8(heap, STRING, chars.to_str().to_lowercase().as_bytes())
        }
        Case::Lower => Text::collect(heap, STRING, || characters().flat_map(char::to_lowercase)),
        Case::Folded => Text::collect(heap, STRING, || fold_case(characters())),
    }?
    .value())
}

//! The values of public core code, and the work that its instructions leave to Rust.

pub(super) mod numbers;
pub(super) mod text;

use tenter_heap::{Shape, Value as Word};
use tenter_objects::arrays::Array;
use tenter_objects::text::{Sort, Text};
use tenter_objects::{Role, describe_shape};
use tenter_vm::{Fault, Primitive, PrimitiveEffect, PrimitiveFn, ProcId, Runtime};

pub const ARRAY: Shape = Role::Sequence.shape();
pub const TEXT: Sort = Sort::Unicode;
/// Longer text is cut short in messages.
const SHOWN_CHARACTERS: usize = 80;

pub(super) const LANGUAGE: tenter_vm::Language = tenter_vm::Language::new("core code", describe);

pub(super) const BAD_LENGTH: Primitive = reading("new array", |_, operands| {
    Err(Fault::about("expected an array's length, but got", &operands[..1]))
});

pub(super) const BAD_INDEX: Primitive = reading("index", |_, operands| {
    Err(match Array::of(operands[0], ARRAY) {
        None => Fault::about("expected an array, but got", &operands[..1]),
        Some(array) => index_fault(array.len(), operands[1]),
    })
});

pub(super) const BAD_RECORD: Primitive = reading("field", |_, operands| {
    Err(Fault::about("expected another kind of record, but got", &operands[..1]))
});

pub(super) const BAD_TABLE: Primitive =
    reading("table", |_, operands| Err(Fault::about("expected a table, but got", &operands[..1])));

pub(super) const BAD_OBJECT: Primitive = reading("object", |_, operands| {
    Err(Fault::about("expected an object, but got", &operands[..1]))
});

pub(super) const BAD_SUBJECT: Primitive = reading("new cursor", |_, operands| {
    Err(Fault::about("expected a table or an object, but got", &operands[..1]))
});

pub(super) const BAD_CURSOR: Primitive = reading("cursor", |_, operands| {
    Err(Fault::about("expected a cursor, but got", &operands[..1]))
});

pub(super) const FAIL: Primitive = reading("fail", |runtime, parts| {
    let show = |&part: &Word| match Text::of(part, TEXT) {
        Some(text) => text.into(),
        None => describe(runtime, part),
    };
    Err(Fault::error(parts.iter().map(show).collect::<String>()))
});

/// Only the lowering calls it, so the number of operands needs no check.
const fn reading(name: &'static str, run: PrimitiveFn) -> Primitive {
    let effect = PrimitiveEffect::Reads;
    Primitive { name, least_arguments: 0, most_arguments: None, effect, run }
}

fn index_fault(length: usize, index: Word) -> Fault {
    Fault::about(format!("expected an index below {length}, but got"), &[index])
}

fn describe(runtime: &Runtime, word: Word) -> String {
    let Some(object) = word.as_object().filter(|_| word.as_int64().is_none()) else {
        return match (word.as_int64(), word.as_float()) {
            (Some(integer), _) => integer.to_string(),
            (_, Some(float)) => format!("{float:?}"),
            _ if word == Word::NIL => "null".to_owned(),
            _ => (word == Word::TRUE).to_string(),
        };
    };
    if let Some(text) = Text::of(word, TEXT) {
        let shown: String = text.iter(0..text.len()).take(SHOWN_CHARACTERS).collect();
        return format!("{shown:?}{}", if text.len() > SHOWN_CHARACTERS { "..." } else { "" });
    }
    if let Some(name) = describe_shape(object.shape()) {
        return format!("<{}>", name.rsplit(' ').next().unwrap_or(name));
    }
    match (ProcId::of_closure(word), runtime.record_type(object.shape())) {
        (Some(procedure), _) => format!("<closure {}>", runtime.signature(procedure).name),
        (_, Some(record)) => format!("<{}>", record.name),
        _ => format!("<array of {}>", Array::of_any_shape(word).map_or(0, Array::len)),
    }
}

//! The values of public core code, and what its instructions do with unusual operands.

use std::cmp::Ordering;

use tenter_heap::{Class, Shape, Value as Word};
use tenter_objects::text::{Sort, Text};
use tenter_vm::PrimitiveEffect::Reads;
use tenter_vm::{Fault, Primitive, PrimitiveFn, PrimitiveId, ProcId, Runtime};

pub const ARRAY: Shape = Shape::new(Class::Array, 1);
pub const TEXT: Sort = Sort::Unicode;
/// Longer text is cut short in messages.
const SHOWN_CHARACTERS: usize = 80;

pub(super) struct Primitives {
    pub arithmetic: PrimitiveId,
    pub quotient: PrimitiveId,
    pub remainder: PrimitiveId,
    pub equal: PrimitiveId,
    pub less: PrimitiveId,
    pub less_or_equal: PrimitiveId,
    pub bad_length: PrimitiveId,
    pub bad_index: PrimitiveId,
    pub bad_record: PrimitiveId,
    pub fail: PrimitiveId,
}

pub(super) const LANGUAGE: tenter_vm::Language = tenter_vm::Language::new("core code", describe);

impl Primitives {
    pub fn install(runtime: &mut Runtime) -> Primitives {
        runtime.use_language(&LANGUAGE);
        let mut add = |name: &'static str, run: PrimitiveFn| {
            runtime.add_primitive(Primitive {
                name,
                least_arguments: 0,
                most_arguments: None,
                effect: Reads,
                run,
            })
        };
        Primitives {
            arithmetic: add("arithmetic", |_, operands| {
                operands.iter().try_for_each(|&operand| number(operand).map(drop))?;
                Err(overflow())
            }),
            quotient: add("quotient", |_, operands| divide(operands, i64::checked_div)),
            remainder: add("remainder", |_, operands| divide(operands, i64::checked_rem)),
            equal: add("equal", |_, operands| compare(operands, Ordering::is_eq)),
            less: add("less", |_, operands| compare(operands, Ordering::is_lt)),
            less_or_equal: add("less or equal", |_, operands| compare(operands, Ordering::is_le)),
            bad_length: add("new array", |_, operands| {
                Err(Fault::about("expected an array's length, but got", &operands[..1]))
            }),
            bad_index: add("index", |_, operands| {
                Err(match operands[0].with_shape(ARRAY) {
                    None => Fault::about("expected an array, but got", &operands[..1]),
                    Some(array) => Fault::about(
                        format!("expected an index below {}, but got", array.len()),
                        &operands[1..2],
                    ),
                })
            }),
            bad_record: add("field", |_, operands| {
                Err(Fault::about("expected another kind of record, but got", &operands[..1]))
            }),
            fail: add("fail", |runtime, parts| {
                let show = |&part: &Word| match Text::of(part, TEXT) {
                    Some(text) => text.chars().into(),
                    None => describe(runtime, part),
                };
                Err(Fault::error(parts.iter().map(show).collect::<String>()))
            }),
        }
    }
}

fn overflow() -> Fault {
    Fault::error("the result does not fit in 61 bits")
}

fn number(word: Word) -> Result<f64, Fault> {
    let number = word.as_float().or(word.as_fixnum().map(|integer| integer as f64));
    number.ok_or_else(|| Fault::about("expected a number, but got", &[word]))
}

fn compare(operands: &[Word], holds: fn(Ordering) -> bool) -> Result<Word, Fault> {
    Ok(Word::boolean(number(operands[0])?.partial_cmp(&number(operands[1])?).is_some_and(holds)))
}

fn divide(operands: &[Word], operation: fn(i64, i64) -> Option<i64>) -> Result<Word, Fault> {
    let integer = |word: Word| {
        word.as_fixnum().ok_or_else(|| Fault::about("expected an integer, but got", &[word]))
    };
    let result = operation(integer(operands[0])?, integer(operands[1])?);
    Word::fixnum(result.ok_or_else(|| Fault::error("division by zero"))?).ok_or_else(overflow)
}

fn describe(runtime: &Runtime, word: Word) -> String {
    let Some(object) = word.as_object() else {
        return match (word.as_fixnum(), word.as_float()) {
            (Some(integer), _) => integer.to_string(),
            (_, Some(float)) => format!("{float:?}"),
            _ if word == Word::NIL => "null".to_owned(),
            _ => (word == Word::TRUE).to_string(),
        };
    };
    if let Some(text) = Text::of(word, TEXT) {
        let shown: String = text.chars().iter().take(SHOWN_CHARACTERS).collect();
        return format!("{shown:?}{}", if text.len() > SHOWN_CHARACTERS { "..." } else { "" });
    }
    match (ProcId::of_closure(word), runtime.record_type(object.shape())) {
        (Some(procedure), _) => format!("<closure {}>", runtime.signature(procedure).name),
        (_, Some(record)) => format!("<{}>", record.name),
        _ => format!("<array of {}>", object.len()),
    }
}

//! Roger's values on the heap, for primitives and for hosts.

use tenter_heap::{Class, Heap, HeapFull, Kinds, Object, Shape, Value};
use tenter_objects::Role;
use tenter_objects::numbers::{Digits, IBig, Integer};
use tenter_objects::text::{Sort, Text};

pub const TEXT: Sort = Sort::Unicode;
/// Element 0 is the closure that goes on from there, or an [`End`](crate::primitives::End).
pub(crate) const CONTINUATION: Shape = Role::Continuation.shape();
pub(crate) const CONTROL_FRAME: Shape = Role::ControlFrame.shape();
pub(crate) const REGISTERS: Shape = Role::RegisterTable.shape();
pub(crate) const TEXTS: Shape = Role::TextCache.shape();

/// A description shows this many characters of a text or a number.
const CHARACTERS_SHOWN: usize = 40;

/// A value that can pass between a program and its host.
#[derive(Clone, Debug, PartialEq)]
pub enum Plain {
    Null,
    Int(i32),
    Integer(IBig),
    Float(f64),
    Text(String),
}

impl Plain {
    /// `None` for frames, continuations and code.
    pub fn of(value: Value) -> Option<Plain> {
        (value == Value::NIL)
            .then_some(Plain::Null)
            .or_else(|| value.as_int32().map(Plain::Int))
            .or_else(|| as_integer(value).map(Plain::Integer))
            .or_else(|| value.as_float().map(Plain::Float))
            .or_else(|| as_text(value).map(Plain::Text))
    }

    pub fn to_value(&self, heap: &mut Heap) -> Result<Value, HeapFull> {
        match self {
            Plain::Null => Ok(Value::NIL),
            Plain::Int(number) => Ok(Value::int32(*number)),
            Plain::Integer(number) => integer(heap, number),
            Plain::Float(number) => heap.checked_float(*number),
            Plain::Text(content) => text(heap, content),
        }
    }
}

pub fn as_integer(value: Value) -> Option<IBig> {
    Integer::of(value).map(Integer::to_big)
}

pub fn integer(heap: &mut Heap, number: &IBig) -> Result<Value, HeapFull> {
    Integer::from_big(heap, number).map(Integer::value)
}

pub fn as_text(value: Value) -> Option<String> {
    Text::of(value, TEXT).map(String::from)
}

pub fn text(heap: &mut Heap, content: &str) -> Result<Value, HeapFull> {
    Text::from_utf8(heap, TEXT, content.as_bytes()).map(Text::value)
}

/// A data frame's shape depends on how the program uses it.
pub(crate) fn as_frame(value: Value) -> Option<Object> {
    value.as_object().filter(|object| {
        matches!(object.shape().class(), Class::Record | Class::Array)
            && ![CONTINUATION, CONTROL_FRAME, REGISTERS, TEXT.shape()].contains(&object.shape())
    })
}

pub(crate) fn is_code(value: Value) -> bool {
    value.as_object().is_some_and(|object| object.shape().class() == Class::Closure)
}

/// For messages, such as "the int 5" or "a frame".
pub fn describe(value: Value) -> String {
    let brief = |text: String| match text.char_indices().nth(CHARACTERS_SHOWN) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    };
    if Integer::of(value).is_some_and(|integer| integer.bits() >= 8 * CHARACTERS_SHOWN) {
        return "a very large integer".to_owned();
    }
    if let Some(text) = Text::of(value, TEXT) {
        let start = text.iter(0..text.len()).take(CHARACTERS_SHOWN + 1).collect();
        return format!("the text {:?}", brief(start));
    }
    match Plain::of(value) {
        Some(Plain::Null) => "null".to_owned(),
        Some(Plain::Int(number)) => format!("the int {number}"),
        Some(Plain::Integer(number)) => format!("the integer {}", brief(number.to_string())),
        Some(Plain::Float(number)) => format!("the float {}", Digits::default().of_float(number)),
        _ if value.with_shape(CONTINUATION).is_some() => "a continuation".to_owned(),
        _ if value.with_shape(CONTROL_FRAME).is_some() => "a control frame".to_owned(),
        _ if is_code(value) => "code".to_owned(),
        _ if value.is(Kinds::OBJECT) => "a frame".to_owned(),
        _ => format!("{value:?}"),
    }
}

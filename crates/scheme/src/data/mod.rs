//! How Scheme's data lie in the heap, and the state that its primitives share.
//!
//! The empty list is [`Value::NIL`] and the unspecified value is [`Value::VOID`].

mod bytes;
mod equality;
pub(crate) mod hash;

use std::ops::Range;

use tenter_heap::{Allocate, Heap, HeapFull, Kinds, Object, Pair, Shape, Value};
use tenter_objects::Role;
use tenter_objects::arrays::Array;
use tenter_objects::text::{Sort, Text};
use tenter_vm::{LanguageState, Owner, Runtime};

use crate::ports::Files;
pub(crate) use bytes::Bytes;
pub use equality::is_equal;
pub use tenter_objects::tables::is_identical as is_eqv;
pub use tenter_objects::{Symbol, Symbols};

/// A long vector may have this shape's adaptive twin instead.
pub const VECTOR: Shape = Role::Sequence.shape();
pub const STRING: Sort = Sort::Mutable;
pub const BYTEVECTOR: Shape = Role::Buffer.shape();
pub const SYMBOL: Shape = Symbol::SHAPE;
/// Every number that is neither a fixnum nor a float. So `eqv?` differs from `eq?` only on floats
/// and on objects of this shape.
pub const BOXED_NUMBER: Shape = tenter_objects::numbers::BOXED_NUMBER;
pub const PORT: Shape = Role::Port.shape();

pub const EOF: Value = Value::special(2);

pub struct State {
    pub symbols: Symbols,
    /// What `command-line` returns: the program's name, then its arguments.
    pub command_line: Vec<String>,
    pub checks_hints: bool,
    pub(crate) files: Files,
}

impl LanguageState for State {
    fn finalise(&mut self, heap: &mut Heap) -> bool {
        self.files.close_unreachable(heap)
    }
}

/// Readies a runtime for Scheme's data and primitives.
pub fn install(runtime: &mut Runtime) {
    let (symbols, files) = (Symbols::new(&mut runtime.heap), Files::new(&mut runtime.heap));
    runtime.add_state(State { symbols, command_line: Vec::new(), checks_hints: false, files });
    runtime.use_language(&LANGUAGE);
}

pub const LANGUAGE: tenter_vm::Language =
    tenter_vm::Language { name: "Scheme", describe: crate::printer::describe, name_sort };

fn name_sort(sort: Owner) -> Option<&'static str> {
    Some(match sort {
        Owner::Kinds(Kinds::NIL) => "the empty list",
        Owner::Shape(VECTOR) => "a vector",
        Owner::Shape(shape) if shape == STRING.shape() => "a string",
        Owner::Shape(BYTEVECTOR) => "a bytevector",
        Owner::Shape(SYMBOL) => "a symbol",
        Owner::Shape(BOXED_NUMBER) => "a big integer, fraction or complex number",
        Owner::Shape(PORT) => "a port",
        _ => return None,
    })
}

/// The symbol of this name.
pub fn intern(runtime: &mut Runtime, name: &str) -> Result<Value, HeapFull> {
    let (state, heap, _) = runtime.state_mut::<State>();
    state.symbols.intern(heap, name)
}

pub fn string(heap: &mut Heap, text: &str) -> Result<Value, HeapFull> {
    decoded_string(heap, Bytes::Outside(text.as_bytes()))
}

/// A bytevector of the characters in UTF-8.
pub(crate) fn encoded(
    heap: &mut Heap,
    string: Text,
    range: Range<usize>,
) -> Result<Object, HeapFull> {
    let mut allocator = heap.allocator();
    let characters = string.chars_beside(&allocator).slice(range);
    allocator.with_units(BYTEVECTOR, characters.utf8_len(), |bytes| characters.encode_utf8(bytes))
}

/// Bytes that are not UTF-8 become U+FFFD.
pub(crate) fn decoded_string(heap: &mut Heap, bytes: Bytes) -> Result<Value, HeapFull> {
    let mut allocator = heap.allocator();
    let bytes = bytes.read_beside(&allocator);
    Text::from_utf8(&mut allocator, STRING, bytes).map(Text::value)
}

#[inline(always)]
pub(crate) fn as_string(value: Value) -> Option<Text> {
    Text::of(value, STRING)
}

#[inline(always)]
pub(crate) fn as_vector(value: Value) -> Option<Array> {
    Array::of(value, VECTOR)
}

/// The text of a string, or `None` for any other value.
pub fn string_text(value: Value) -> Option<String> {
    as_string(value).map(String::from)
}

pub fn bytevector(heap: &mut Heap, bytes: &[u8]) -> Result<Value, HeapFull> {
    copied_bytevector(heap, Bytes::Outside(bytes)).map(Object::value)
}

pub(crate) fn copied_bytevector(heap: &mut Heap, bytes: Bytes) -> Result<Object, HeapFull> {
    let copy = heap.zeroed(BYTEVECTOR, bytes.len())?;
    bytes.write_to(heap, copy, 0);
    Ok(copy)
}

#[inline]
pub fn list(heap: &mut Heap, elements: &[Value]) -> Result<Value, HeapFull> {
    list_onto(heap, elements, Value::NIL)
}

/// The elements, followed by `tail`.
#[inline]
pub fn list_onto(heap: &mut Heap, elements: &[Value], tail: Value) -> Result<Value, HeapFull> {
    elements.iter().try_rfold(tail, |rest, &element| heap.pair(element, rest))
}

/// The pairs of a list. It stops early in a cycle, but not before it has given every pair.
pub(crate) struct Pairs {
    /// What follows the pairs given so far. At the end, this is nil only for a proper list.
    pub rest: Value,
    landmark: Value,
    count: usize,
}

impl Pairs {
    pub fn of(list: Value) -> Pairs {
        Pairs { rest: list, landmark: Value::NIL, count: 0 }
    }
}

impl Iterator for Pairs {
    type Item = Pair;

    #[inline]
    fn next(&mut self) -> Option<Pair> {
        // Brent's cycle test.
        let pair = self.rest.as_pair().filter(|_| self.rest != self.landmark)?;
        if self.count & self.count.wrapping_sub(1) == 0 {
            self.landmark = self.rest;
        }
        (self.rest, self.count) = (pair.second(), self.count + 1);
        Some(pair)
    }
}

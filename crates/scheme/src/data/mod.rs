//! How Scheme's data lie in the heap, and the state that its primitives share.
//!
//! The empty list is [`Value::NIL`] and the unspecified value is [`Value::VOID`].

mod symbol;

use tenter_heap::{Class, Extent, Heap, HeapFull, Shape, Value};
use tenter_vm::{LanguageState, Runtime};

pub use symbol::{Symbol, Symbols};

pub const VECTOR: Shape = Shape::new(Class::Array, 1);
pub const STRING: Shape = Shape::new(Class::Text, 2);
pub const BYTEVECTOR: Shape = Shape::new(Class::Bytes, 3);
pub const SYMBOL: Shape = Shape::new(Class::Bytes, 4);
/// Every number that is neither a fixnum nor a float. So `eqv?` differs from `eq?` only on floats
/// and on objects of this shape.
pub const BOXED_NUMBER: Shape = Shape::new(Class::Bytes, 5);
pub const PORT: Shape = Shape::new(Class::Array, 6);

pub const EOF: Value = Value::special(2);

#[derive(Default)]
pub struct State {
    pub symbols: Symbols,
    /// What `command-line` returns: the program's name, then its arguments.
    pub command_line: Vec<String>,
}

impl LanguageState for State {
    fn visit_roots(&mut self, extent: Extent, visitor: &mut dyn FnMut(&mut Value)) {
        self.symbols.visit_roots(extent, visitor);
    }
}

/// Readies a runtime for Scheme's data and primitives.
pub fn install(runtime: &mut Runtime) {
    runtime.add_state(State::default());
}

/// The symbol of this name.
pub fn intern(runtime: &mut Runtime, name: &str) -> Result<Value, HeapFull> {
    let (state, heap, _) = runtime.state_mut::<State>();
    state.symbols.intern(heap, name)
}

pub fn string(heap: &mut Heap, text: &str) -> Result<Value, HeapFull> {
    let mut string = heap.zeroed(STRING, text.chars().count())?;
    string.chars_mut().iter_mut().zip(text.chars()).for_each(|(slot, char)| *slot = char);
    Ok(string.value())
}

/// The text of a string, or `None` for any other value.
pub fn string_text(value: Value) -> Option<String> {
    Some(value.with_shape(STRING)?.chars().iter().collect())
}

pub fn bytevector(heap: &mut Heap, bytes: &[u8]) -> Result<Value, HeapFull> {
    let mut bytevector = heap.zeroed(BYTEVECTOR, bytes.len())?;
    bytevector.bytes_mut().copy_from_slice(bytes);
    Ok(bytevector.value())
}

pub fn list(heap: &mut Heap, elements: &[Value]) -> Result<Value, HeapFull> {
    list_onto(heap, elements, Value::NIL)
}

/// The elements, followed by `tail`.
pub fn list_onto(heap: &mut Heap, elements: &[Value], tail: Value) -> Result<Value, HeapFull> {
    elements.iter().try_rfold(tail, |rest, &element| heap.pair(element, rest))
}

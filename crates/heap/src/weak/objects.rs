//! Weak references and ephemerons. Immediates and floats have no identity, so they never die.

use crate::{Class, Heap, HeapFull, Object, Shape, Value};

/// A reference's target, or an ephemeron's key.
pub(super) const KEY: usize = 0;
pub(super) const VALUE: usize = 1;
/// What the fields hold once the key has died.
pub(super) const BROKEN: Value = Value::UNSET;

/// Refers to its target until nothing else does. It breaks before the target is finalised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WeakRef(Object);

/// Keeps its value alive for as long as something else keeps its key alive, even if the value refers
/// to the key. It is still whole while the key is being finalised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ephemeron(Object);

impl WeakRef {
    pub const SHAPE: Shape = Shape::new(Class::Weak, 0);

    pub fn new(heap: &mut Heap, target: Value) -> Result<WeakRef, HeapFull> {
        heap.with_values(WeakRef::SHAPE, &[target]).map(WeakRef)
    }

    pub fn of(value: Value) -> Option<WeakRef> {
        value.with_shape(WeakRef::SHAPE).map(WeakRef)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    pub fn target(self) -> Option<Value> {
        Some(self.0.get(KEY)).filter(|&target| target != BROKEN)
    }
}

impl Ephemeron {
    pub const SHAPE: Shape = Shape::new(Class::Weak, 1);

    pub fn new(heap: &mut Heap, key: Value, value: Value) -> Result<Ephemeron, HeapFull> {
        heap.with_values(Ephemeron::SHAPE, &[key, value]).map(Ephemeron)
    }

    pub fn of(value: Value) -> Option<Ephemeron> {
        value.with_shape(Ephemeron::SHAPE).map(Ephemeron)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    /// The key and its value.
    pub fn entry(self) -> Option<(Value, Value)> {
        Some((self.0.get(KEY), self.0.get(VALUE))).filter(|&(key, _)| key != BROKEN)
    }

    /// Gives the key another value. A broken ephemeron stays as it is.
    pub fn replace(self, heap: &mut Heap, value: Value) {
        if self.entry().is_some() {
            heap.set(self.0, VALUE, value);
        }
    }
}

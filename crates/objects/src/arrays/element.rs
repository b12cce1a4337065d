//! What reading an array gives without allocating.

use tenter_heap::{Heap, HeapFull, Value};

#[derive(Clone, Copy, Debug)]
pub enum Element {
    Value(Value),
    /// A float that needs a box, and has none.
    Unboxed(f64),
}

impl Element {
    #[inline(always)]
    pub(super) fn of_float(number: f64) -> Element {
        Value::small_float(number).map_or(Element::Unboxed(number), Element::Value)
    }

    #[inline(always)]
    pub fn as_value(self) -> Option<Value> {
        if let Element::Value(value) = self { Some(value) } else { None }
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        match self {
            Element::Value(value) => value.as_float(),
            Element::Unboxed(number) => Some(number),
        }
    }

    #[inline(always)]
    pub fn to_value(self, heap: &mut Heap) -> Result<Value, HeapFull> {
        match self {
            Element::Value(value) => Ok(value),
            Element::Unboxed(number) => heap.checked_float(number),
        }
    }
}

impl From<Value> for Element {
    #[inline(always)]
    fn from(value: Value) -> Element {
        Element::Value(value)
    }
}

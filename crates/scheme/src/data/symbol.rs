//! A symbol is an object of bytes: its number, then its name in UTF-8.

use rustc_hash::FxHashMap;
use tenter_heap::{Extent, Heap, HeapFull, Object, Value};

use super::SYMBOL;

const NUMBER_BYTES: usize = size_of::<u32>();

/// Names a symbol for good, also across collections.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

impl Symbol {
    #[inline]
    pub fn of(value: Value) -> Option<Symbol> {
        Some(Symbol(u32::from_le_bytes(*value.with_shape(SYMBOL)?.bytes().first_chunk()?)))
    }

    /// The name in an object of the shape [`SYMBOL`].
    pub fn name_in(object: &Object) -> &str {
        str::from_utf8(Symbol::utf8_in(object)).unwrap_or_default()
    }

    /// The same as bytes, which is quicker.
    pub fn utf8_in(object: &Object) -> &[u8] {
        &object.bytes()[NUMBER_BYTES..]
    }

    /// Symbols are numbered from 0 in the order in which they were first met.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub struct Symbols {
    by_name: FxHashMap<Box<str>, Symbol>,
    values: Vec<Value>,
    /// The symbols before this one have been through a collection, and so are old.
    first_young: usize,
}

impl Symbols {
    pub fn intern(&mut self, heap: &mut Heap, name: &str) -> Result<Value, HeapFull> {
        if let Some(&symbol) = self.by_name.get(name) {
            return Ok(self.value(symbol));
        }
        let symbol = Symbol(u32::try_from(self.values.len()).map_err(|_| HeapFull)?);
        let mut object = heap.zeroed(SYMBOL, NUMBER_BYTES + name.len())?;
        let (number, text) = object.bytes_mut().split_at_mut(NUMBER_BYTES);
        number.copy_from_slice(&symbol.0.to_le_bytes());
        text.copy_from_slice(name.as_bytes());
        self.by_name.insert(name.into(), symbol);
        self.values.push(object.value());
        Ok(object.value())
    }

    pub fn value(&self, symbol: Symbol) -> Value {
        self.values[symbol.index()]
    }

    pub(super) fn visit_roots(&mut self, extent: Extent, visitor: &mut dyn FnMut(&mut Value)) {
        let first = if extent == Extent::Young { self.first_young } else { 0 };
        self.values[first..].iter_mut().for_each(visitor);
        self.first_young = self.values.len();
    }
}

//! A symbol is an object of bytes: four of its name's seeded hash, then that name in UTF-8.

use tenter_heap::{Allocate, Class, Heap, HeapFull, Object, Shape, UnitCell, Value};

use crate::Interner;
use crate::hash::seeded_hash;
use crate::shapes::Shared;

const HASH_BYTES: usize = size_of::<u32>();

/// Reads objects of the shape [`Symbol::SHAPE`].
pub struct Symbol;

impl Symbol {
    pub const SHAPE: Shape = Shared::Symbol.shape(Class::Bytes);

    #[inline]
    pub(crate) fn hash_in(object: &Object) -> u32 {
        object.cells().first().map_or(0, UnitCell::get)
    }

    pub fn name_in<'a>(object: &'a Object, heap: &'a Heap) -> &'a str {
        str::from_utf8(heap.read(Symbol::utf8_in(object))).unwrap_or_default()
    }

    /// The same as bytes, which is quicker.
    pub fn utf8_in(object: &Object) -> &[UnitCell<u8>] {
        &object.cells()[HASH_BYTES..]
    }
}

/// The symbols that something still holds.
pub struct Symbols(Interner);

impl Symbols {
    pub fn new(heap: &mut Heap) -> Symbols {
        Symbols(Interner::new(heap))
    }

    pub fn intern(&mut self, heap: &mut impl Allocate, name: &str) -> Result<Value, HeapFull> {
        let has_name = |object: Object| UnitCell::hold(Symbol::utf8_in(&object), name.as_bytes());
        let hash = seeded_hash(name.as_bytes());
        self.0.intern(hash, has_name, || {
            let object =
                heap.allocator().with_units(Symbol::SHAPE, HASH_BYTES + name.len(), |bytes| {
                    let (prefix, text) = bytes.split_at_mut(HASH_BYTES);
                    prefix.copy_from_slice(&(hash.get() as u32).to_ne_bytes());
                    text.copy_from_slice(name.as_bytes());
                })?;
            Ok(object.value())
        })
    }
}

//! A symbol is an object of bytes: a hash of its name, then that name in UTF-8.

use tenter_heap::{Heap, HeapFull, Object, Value};
use tenter_objects::Interner;
use tenter_objects::text::{lasting_hash, seeded_hash};

use super::SYMBOL;

const HASH_BYTES: usize = size_of::<u32>();

/// Reads objects of the shape [`SYMBOL`].
pub struct Symbol;

impl Symbol {
    /// It depends on the name alone, so no program can tell that a symbol was freed and made again.
    #[inline]
    pub fn hash_in(object: &Object) -> u32 {
        object.bytes().first_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes))
    }

    pub fn name_in(object: &Object) -> &str {
        str::from_utf8(Symbol::utf8_in(object)).unwrap_or_default()
    }

    /// The same as bytes, which is quicker.
    pub fn utf8_in(object: &Object) -> &[u8] {
        &object.bytes()[HASH_BYTES..]
    }
}

/// The symbols that something still holds.
pub struct Symbols(Interner);

impl Symbols {
    pub fn new(heap: &mut Heap) -> Symbols {
        Symbols(Interner::new(heap))
    }

    pub fn intern(&mut self, heap: &mut Heap, name: &str) -> Result<Value, HeapFull> {
        let has_name = |object: Object| Symbol::utf8_in(&object) == name.as_bytes();
        self.0.intern(seeded_hash(name.as_bytes()), has_name, || {
            let mut object = heap.zeroed(SYMBOL, HASH_BYTES + name.len())?;
            let (hash, text) = object.bytes_mut().split_at_mut(HASH_BYTES);
            hash.copy_from_slice(&(lasting_hash(name.as_bytes()) as u32).to_le_bytes());
            text.copy_from_slice(name.as_bytes());
            Ok(object.value())
        })
    }
}

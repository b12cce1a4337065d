//! One object for each content, for as long as something else holds it.

use std::cell::RefCell;
use std::num::NonZeroU64;
use std::rc::Rc;

use hashbrown::HashTable;
use tenter_heap::{Extent, Heap, HeapFull, Object, Survivor, Value, WeakTable};

use crate::hash::scramble;
use crate::text::Text;

/// The contents stay in the heap, and the index takes 17 bytes a slot outside it.
pub struct Interner {
    index: Rc<RefCell<Index>>,
}

struct Entry {
    hash: u64,
    object: Value,
}

#[derive(Default)]
struct Index {
    /// Added since the last collection. A minor one looks at no others.
    recent: HashTable<Entry>,
    old: HashTable<Entry>,
}

impl Interner {
    pub fn new(heap: &mut Heap) -> Interner {
        Interner { index: heap.weak_table(Index::default()) }
    }

    /// The first text with this content. It must be of a sort that never changes.
    #[inline]
    pub fn intern_text(&mut self, heap: &mut Heap, text: Text) -> Result<Value, HeapFull> {
        let is_equal = |object: Object| Text::of_any_sort(object.value()) == Some(text);
        let hash = u64::from(scramble(text.digest(heap).get() as i64)) << 1;
        self.intern(NonZeroU64::MIN | hash, is_equal, || Ok(text.value()))
    }

    /// The object with some content, which must never change, and whose
    /// [`seeded_hash`](crate::hash::seeded_hash) this is. If there is none, `make` gives it.
    #[inline]
    pub fn intern(
        &mut self,
        hash: NonZeroU64,
        has_content: impl Fn(Object) -> bool,
        make: impl FnOnce() -> Result<Value, HeapFull>,
    ) -> Result<Value, HeapFull> {
        // The index also looks at the top bits, which a fixnum leaves empty.
        let hash = hash.get() ^ hash.get() << 32;
        let is_it = |entry: &Entry| {
            entry.hash == hash && entry.object.as_object().is_some_and(&has_content)
        };
        let Index { recent, old } = &mut *self.index.borrow_mut();
        if let Some(entry) = old.find(hash, is_it).or_else(|| recent.find(hash, is_it)) {
            return Ok(entry.object);
        }
        let made = make()?;
        debug_assert!(made.as_object().is_some_and(&has_content));
        recent.insert_unique(hash, Entry { hash, object: made }, |entry| entry.hash);
        Ok(made)
    }

    /// How many objects it has room for.
    pub fn capacity(&self) -> usize {
        let Index { recent, old } = &*self.index.borrow();
        recent.capacity() + old.capacity()
    }
}

impl WeakTable for Index {
    fn sweep(&mut self, extent: Extent, survivor: Survivor) {
        let hash_of = |entry: &Entry| entry.hash;
        if extent == Extent::Everything {
            self.old.retain(|entry| survivor(entry.object).map(|it| entry.object = it).is_some());
            self.old.shrink_to(2 * self.old.len(), hash_of);
        }
        let added = self.recent.len();
        for Entry { hash, object } in self.recent.drain() {
            if let Some(object) = survivor(object) {
                self.old.insert_unique(hash, Entry { hash, object }, hash_of);
            }
        }
        // Emptying it takes time for each slot.
        self.recent.shrink_to(2 * added, hash_of);
    }
}

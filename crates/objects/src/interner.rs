//! One object for each content, for as long as something else holds it.

use std::cell::RefCell;
use std::hash::{BuildHasher, Hasher, RandomState};
use std::rc::Rc;

use hashbrown::HashTable;
use tenter_heap::{Extent, Heap, HeapFull, Object, Survivor, Value, WeakTable};

/// The part of an object that makes it the same as another. It must never change.
pub type ContentOf = fn(&Object) -> &[u8];

/// The contents stay in the heap, and the index takes 17 bytes a slot outside it.
pub struct Interner {
    content_of: ContentOf,
    /// SipHash with a random key, so that nobody can choose contents that collide.
    hasher: RandomState,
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
    pub fn new(heap: &mut Heap, content_of: ContentOf) -> Interner {
        let index = heap.weak_table(Index::default());
        Interner { content_of, hasher: RandomState::new(), index }
    }

    /// The object with this content. If there is none, `make` gives it.
    #[inline]
    pub fn intern(
        &mut self,
        content: &[u8],
        make: impl FnOnce() -> Result<Object, HeapFull>,
    ) -> Result<Value, HeapFull> {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(content);
        let hash = hasher.finish();
        let has_content = |object: Object| (self.content_of)(&object) == content;
        let is_it =
            |entry: &Entry| entry.hash == hash && entry.object.as_object().is_some_and(has_content);
        let Index { recent, old } = &mut *self.index.borrow_mut();
        if let Some(entry) = old.find(hash, is_it).or_else(|| recent.find(hash, is_it)) {
            return Ok(entry.object);
        }
        let made = make()?;
        debug_assert!(has_content(made));
        recent.insert_unique(hash, Entry { hash, object: made.value() }, |entry| entry.hash);
        Ok(made.value())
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

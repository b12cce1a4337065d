//! Hash tables of entries, which are pairs of a key and a value.
//!
//! Some keys can be hashed only by address. After a minor collection just those that were young
//! are filed again; after a major one, all of them. Programs never see buckets or nodes.

use tenter_heap::{Extent, Heap, HeapFull, Object, Pair, Value};

use super::hash::mix;
use super::{TABLE, TABLE_NODE, VECTOR, content_hash, identity_hash, is_equal, is_eqv};

const FIRST_BUCKETS: usize = 8;

const BUCKETS: usize = 0;
const COUNT: usize = 1;
const BY_CONTENT: usize = 2;
/// The epochs in which the addresses were taken. Both are false until a key is hashed by address.
const MINOR_EPOCH: usize = 3;
const MAJOR_EPOCH: usize = 4;
/// The first of the nodes that are filed under a young address.
const YOUNG: usize = 5;

/// A node's entry, or false once it is removed.
const ENTRY: usize = 0;
const HASH: usize = 1;
const NEXT: usize = 2;
const NEXT_YOUNG: usize = 3;
const BY_ADDRESS: usize = 4;

#[derive(Clone, Copy)]
pub struct Table(Object);

fn number(value: Value) -> usize {
    value.as_fixnum().unwrap_or_default() as usize
}

fn epoch(heap: &Heap, extent: Extent) -> Value {
    Value::index(heap.epoch(extent) as usize)
}

fn chain(first: Value, link: usize) -> impl Iterator<Item = Object> {
    std::iter::successors(first.as_object(), move |node| node.get(link).as_object())
}

impl Table {
    /// Keys are compared by `equal?` if `by_content`, and else by `eqv?`.
    pub fn create(heap: &mut Heap, by_content: bool) -> Result<Value, HeapFull> {
        let buckets = heap.filled(VECTOR, FIRST_BUCKETS, Value::FALSE)?.value();
        let (empty, none) = (Value::index(0), Value::FALSE);
        let fields = [buckets, empty, Value::boolean(by_content), none, none, none];
        Ok(heap.with_values(TABLE, &fields)?.value())
    }

    pub fn of(value: Value) -> Option<Table> {
        value.with_shape(TABLE).map(Table)
    }

    fn count(self) -> usize {
        number(self.0.get(COUNT))
    }

    pub fn entries(self) -> impl Iterator<Item = Value> {
        self.nodes().map(|node| node.get(ENTRY))
    }

    #[inline]
    pub fn find(self, heap: &mut Heap, key: Value) -> Option<Value> {
        self.find_node(heap, key).map(|node| node.get(ENTRY))
    }

    /// The table must not have the entry's key yet.
    pub fn add(self, heap: &mut Heap, entry: Pair) -> Result<(), HeapFull> {
        self.catch_up(heap);
        let (key, none) = (entry.first(), Value::FALSE);
        let stable_hash = self.stable_hash(key);
        let hash = Value::index(stable_hash.unwrap_or_else(|| mix(key.bits())));
        let by_address = Value::boolean(stable_hash.is_none());
        let node = heap.with_values(TABLE_NODE, &[entry.value(), hash, none, none, by_address])?;
        if self.count() >= self.buckets().len() {
            let larger = heap.filled(VECTOR, 2 * self.count(), none)?;
            let smaller = self.buckets();
            heap.set(self.0, BUCKETS, larger.value());
            // A chain has read each node's successor before it gives the node.
            let nodes = smaller.values().iter().flat_map(|&first| chain(first, NEXT));
            nodes.for_each(|node| self.link(heap, node));
        }
        self.link(heap, node);
        heap.set(self.0, COUNT, Value::index(self.count() + 1));
        if stable_hash.is_none() {
            self.note_epochs(heap);
            if heap.is_young(key) {
                heap.set(node, NEXT_YOUNG, self.0.get(YOUNG));
                heap.set(self.0, YOUNG, node.value());
            }
        }
        Ok(())
    }

    pub fn remove(self, heap: &mut Heap, key: Value) {
        if let Some(node) = self.find_node(heap, key) {
            self.unlink(heap, node);
            heap.set(node, ENTRY, Value::FALSE);
            heap.set(self.0, COUNT, Value::index(self.count() - 1));
        }
    }

    fn buckets(self) -> Object {
        self.0.get(BUCKETS).as_object().expect("a table has buckets")
    }

    fn bucket_index(self, hash: Value) -> usize {
        number(hash) & (self.buckets().len() - 1)
    }

    fn nodes(self) -> impl Iterator<Item = Object> {
        let buckets = self.buckets();
        (0..buckets.len()).flat_map(move |index| chain(buckets.get(index), NEXT))
    }

    #[inline]
    fn stable_hash(self, key: Value) -> Option<usize> {
        if self.0.get(BY_CONTENT) == Value::TRUE { content_hash(key) } else { identity_hash(key) }
    }

    #[inline]
    fn find_node(self, heap: &mut Heap, key: Value) -> Option<Object> {
        let hash = Value::index(self.stable_hash(key).unwrap_or_else(|| {
            self.catch_up(heap);
            mix(key.bits())
        }));
        let is_same = if self.0.get(BY_CONTENT) == Value::TRUE { is_equal } else { is_eqv };
        let has_key = |entry: Pair| entry.first() == key || is_same(entry.first(), key);
        chain(self.buckets().get(self.bucket_index(hash)), NEXT)
            .find(|node| node.get(HASH) == hash && node.get(ENTRY).as_pair().is_some_and(has_key))
    }

    fn link(self, heap: &mut Heap, node: Object) {
        let index = self.bucket_index(node.get(HASH));
        heap.set(node, NEXT, self.buckets().get(index));
        heap.set(self.buckets(), index, node.value());
    }

    fn unlink(self, heap: &mut Heap, node: Object) {
        let index = self.bucket_index(node.get(HASH));
        match chain(self.buckets().get(index), NEXT).find(|other| other.get(NEXT) == node.value()) {
            Some(previous) => heap.set(previous, NEXT, node.get(NEXT)),
            None => heap.set(self.buckets(), index, node.get(NEXT)),
        }
    }

    fn note_epochs(self, heap: &mut Heap) {
        heap.set(self.0, MINOR_EPOCH, epoch(heap, Extent::Young));
        heap.set(self.0, MAJOR_EPOCH, epoch(heap, Extent::Everything));
    }

    /// Files again the keys that may have moved. Every survivor of a collection is old.
    fn catch_up(self, heap: &mut Heap) {
        let minor_epoch = self.0.get(MINOR_EPOCH);
        if minor_epoch == Value::FALSE || minor_epoch == epoch(heap, Extent::Young) {
            return;
        }
        let moved: Vec<Object> = if self.0.get(MAJOR_EPOCH) == epoch(heap, Extent::Everything) {
            chain(self.0.get(YOUNG), NEXT_YOUNG).collect()
        } else {
            self.nodes().filter(|node| node.get(BY_ADDRESS) == Value::TRUE).collect()
        };
        for node in moved {
            heap.set(node, NEXT_YOUNG, Value::FALSE);
            if let Some(entry) = node.get(ENTRY).as_pair() {
                self.unlink(heap, node);
                heap.set(node, HASH, Value::index(mix(entry.first().bits())));
                self.link(heap, node);
            }
        }
        heap.set(self.0, YOUNG, Value::FALSE);
        self.note_epochs(heap);
    }
}

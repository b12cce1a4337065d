//! Finding what is reachable without moving or freeing anything, for an owner that keeps things
//! outside the heap on behalf of objects. No collector knows of it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::{Class, Ephemeron, Heap, Kinds, Object, Value};

const BLOCK_WORDS: usize = u64::BITS as usize;

/// A walk that gives each reachable object once. More roots may be added at any time.
///
/// It reaches all that would survive a collection with the same roots. So it does not follow weak
/// references, but it does start from the objects that have a finaliser.
pub struct Reach {
    space: Range<usize>,
    marks: Vec<u64>,
    unscanned: Vec<Value>,
    /// The values of ephemerons, by their unreached keys.
    waiting: FxHashMap<Value, Vec<Value>>,
    bytes: usize,
}

impl Reach {
    /// Nothing may have been allocated since the last collection. The walk is valid until the next.
    pub fn new(heap: &Heap) -> Reach {
        let space = heap.settled_space();
        let marks = vec![0; space.len() / 8 / BLOCK_WORDS + 1];
        let mut reach =
            Reach { space, marks, unscanned: Vec::new(), waiting: FxHashMap::default(), bytes: 0 };
        heap.weak.queues.iter().flat_map(|queue| queue.all()).for_each(|it| reach.add(it));
        reach
    }

    #[inline]
    pub fn add(&mut self, value: Value) {
        if !self.has(value) {
            let (block, bit) = self.mark_of(value);
            self.marks[block] |= bit;
            self.unscanned.push(value);
        }
    }

    /// The size of what has been walked so far.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// What has no identity counts as reached.
    #[inline]
    fn has(&self, value: Value) -> bool {
        !value.is(Kinds::PAIR | Kinds::OBJECT) || {
            let (block, bit) = self.mark_of(value);
            self.marks[block] & bit != 0
        }
    }

    #[inline]
    fn mark_of(&self, value: Value) -> (usize, u64) {
        let word = (value.address() as usize - self.space.start) / 8;
        (word / BLOCK_WORDS, 1 << (word % BLOCK_WORDS))
    }

    fn scan(&mut self, object: Object) {
        self.bytes += 8 * object.shape().words(object.len());
        if object.shape().is_traced() {
            object.values().iter().for_each(|cell| self.add(cell.get()));
        } else if object.shape().class() == Class::Weak
            && let Some((key, value)) = Ephemeron::of(object.value()).and_then(Ephemeron::entry)
        {
            match self.has(key) {
                true => self.add(value),
                false => self.waiting.entry(key).or_default().push(value),
            }
        }
    }
}

impl Iterator for Reach {
    type Item = Object;

    fn next(&mut self) -> Option<Object> {
        loop {
            let value = self.unscanned.pop()?;
            if !self.waiting.is_empty() {
                self.waiting.remove(&value).into_iter().flatten().for_each(|it| self.add(it));
            }
            if let Some(pair) = value.as_pair() {
                self.bytes += 16;
                // The first is scanned first, so that a long list leaves nothing waiting.
                self.add(pair.second());
                self.add(pair.first());
            } else if let Some(object) = value.as_object() {
                self.scan(object);
                return Some(object);
            }
        }
    }
}

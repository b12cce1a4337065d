//! Constants that native code loads from the arena: objects, which the collector moves, and wide
//! numbers.

use rustc_hash::FxHashMap;
use tenter_heap::{Extent, Value};

use super::arena::{Arena, NUMBERS_OFFSET, OBJECTS_OFFSET, POOL_WORDS};
use crate::ir::{Constant, Objects};

pub(crate) struct Pool {
    arena: Arena,
    object_count: usize,
    /// The objects before this one have survived a collection, and so are old.
    first_young: usize,
    /// Covers the objects before `indexed`; collections lower that.
    objects: FxHashMap<u64, u32>,
    indexed: usize,
    numbers: FxHashMap<u64, u32>,
}

impl Pool {
    pub fn new(arena: Arena) -> Pool {
        let (objects, numbers) = Default::default();
        Pool { arena, object_count: 0, first_young: 0, objects, indexed: 0, numbers }
    }

    /// Whether any one trace is still sure to fit.
    pub fn has_room(&self) -> bool {
        self.object_count.max(self.numbers.len()) < POOL_WORDS / 2
    }

    /// The offset in the arena of a word that holds this constant.
    pub fn offset_of(&mut self, constant: Constant) -> usize {
        match constant {
            Constant::Object(index) => OBJECTS_OFFSET + 8 * index as usize,
            Constant::Bits(bits) => {
                let next = self.numbers.len() as u32;
                let index = *self.numbers.entry(bits).or_insert(next);
                self.write(NUMBERS_OFFSET, index, bits);
                NUMBERS_OFFSET + 8 * index as usize
            }
        }
    }

    pub fn objects(&self) -> impl Iterator<Item = Value> {
        (0..self.object_count as u32).map(|index| self.get(index))
    }

    fn write(&mut self, offset: usize, index: u32, bits: u64) {
        assert!((index as usize) < POOL_WORDS);
        // SAFETY: the index is within the pool.
        unsafe { self.arena.at::<u64>(offset).add(index as usize).write(bits) }
    }

    pub fn visit(&mut self, extent: Extent, visitor: &mut dyn FnMut(&mut Value)) {
        let first = if extent == Extent::Young { self.first_young } else { 0 };
        if first == 0 {
            self.objects.clear();
        }
        // SAFETY: this many entries have been written, and no native code runs meanwhile.
        let objects = unsafe {
            std::slice::from_raw_parts_mut(
                self.arena.at::<Value>(OBJECTS_OFFSET),
                self.object_count,
            )
        };
        for object in &mut objects[first..] {
            self.objects.remove(&object.bits());
            visitor(object);
        }
        self.indexed = self.indexed.min(first);
        self.first_young = self.object_count;
    }
}

impl Objects for Pool {
    fn index_of(&mut self, object: Value) -> u32 {
        for index in self.indexed as u32..self.object_count as u32 {
            self.objects.insert(self.get(index).bits(), index);
        }
        let next = self.object_count as u32;
        let index = *self.objects.entry(object.bits()).or_insert(next);
        if index == next {
            self.write(OBJECTS_OFFSET, index, object.bits());
            self.object_count += 1;
        }
        self.indexed = self.object_count;
        index
    }

    #[inline]
    fn get(&self, index: u32) -> Value {
        assert!((index as usize) < self.object_count);
        // SAFETY: this many entries have been written.
        unsafe { *self.arena.at::<Value>(OBJECTS_OFFSET).add(index as usize) }
    }
}

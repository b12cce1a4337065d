//! Datum labels. A reference to a datum that is still being read is a placeholder at first.

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::{Heap, Value};

use crate::data::VECTOR;

/// Placeholders are 32-bit integers, which Scheme has no other use for.
#[derive(Default)]
pub(super) struct Labels {
    indices: FxHashMap<u64, usize>,
    /// For each label its datum, or its placeholder until that is complete.
    data: Vec<Value>,
    /// The labels whose data are being read, innermost last.
    unfinished: Vec<usize>,
    has_placeholders: bool,
}

impl Labels {
    pub fn begin(&mut self, label: u64) {
        self.indices.insert(label, self.data.len());
        self.unfinished.push(self.data.len());
        self.data.push(Value::int32(self.data.len() as i32));
    }

    pub fn refer(&mut self, label: u64) -> Option<Value> {
        let datum = self.data[*self.indices.get(&label)?];
        self.has_placeholders |= datum.as_int32().is_some();
        Some(datum)
    }

    /// Completes the innermost label. Fails if the datum is a reference to that label itself.
    pub fn finish(&mut self, datum: Value) -> bool {
        let index = self.unfinished.pop();
        index.is_some_and(|index| std::mem::replace(&mut self.data[index], datum) != datum)
    }

    pub fn patch(&self, heap: &mut Heap, root: Value) {
        if !self.has_placeholders {
            return;
        }
        let (mut pending, mut seen) = (vec![root], FxHashSet::default());
        while let Some(value) = pending.pop() {
            if !value.is_pointer() || !seen.insert(value) {
                continue;
            }
            let mut resolve = |mut part: Value| {
                while let Some(index) = part.as_int32() {
                    part = self.data[index as usize];
                }
                pending.push(part);
                part
            };
            if let Some(pair) = value.as_pair() {
                heap.set_first(pair, resolve(pair.first()));
                heap.set_second(pair, resolve(pair.second()));
            } else if let Some(vector) = value.with_shape(VECTOR) {
                for index in 0..vector.len() {
                    heap.set(vector, index, resolve(vector.get(index)));
                }
            }
        }
    }
}

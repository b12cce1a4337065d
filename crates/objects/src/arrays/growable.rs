//! Arrays whose length changes. The storage doubles when it is full, and is cut down when less than
//! a quarter of it is in use.

use tenter_heap::{Class, Heap, HeapFull, Object, Value};

use super::storage::Storage;
use super::{Array, ElementKind, GROWABLE, LENGTH, STORAGE};

const FIRST_CAPACITY: usize = 4;
/// Storage with no more room than this is never cut down.
pub(super) const KEPT_CAPACITY: usize = 64;
/// Other storage is cut down once it has this many times the room that is in use.
pub(super) const SPARSENESS: usize = 4;

/// After a failure its elements are as they were.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Growable(Array);

impl Growable {
    pub fn new(heap: &mut Heap) -> Result<Growable, HeapFull> {
        let fields = Growable::empty_fields(heap)?;
        Ok(Growable::in_record(heap.record(GROWABLE, fields)?.object()))
    }

    /// The first two fields of a new record that has an array in it. Any number of records may
    /// start with the same two values.
    pub fn empty_fields(heap: &mut Heap) -> Result<[Value; 2], HeapFull> {
        Ok([Storage::new(heap, ElementKind::Values, 0)?.value(), Value::index(0)])
    }

    #[inline]
    pub fn of(value: Value) -> Option<Growable> {
        value.with_shape(GROWABLE).map(Growable::in_record)
    }

    /// The array in the first two fields of this object, whose class must be that of records.
    #[inline(always)]
    pub fn in_record(record: Object) -> Growable {
        debug_assert_eq!(record.shape().class(), Class::Record);
        Growable(Array(record))
    }

    #[inline(always)]
    pub fn array(self) -> Array {
        self.0
    }

    pub fn capacity(self) -> usize {
        self.0.storage().capacity()
    }

    pub fn push(self, heap: &mut Heap, value: Value) -> Result<(), HeapFull> {
        self.resize(heap, self.0.len() + 1, value)
    }

    pub fn pop(self, heap: &mut Heap) -> Result<Option<Value>, HeapFull> {
        let Some(index) = self.0.len().checked_sub(1) else { return Ok(None) };
        let last = self.0.storage().get(index).to_value(heap)?;
        self.truncate(heap, index);
        Ok(Some(last))
    }

    /// New elements are `fill`.
    pub fn resize(self, heap: &mut Heap, length: usize, fill: Value) -> Result<(), HeapFull> {
        let (old_length, capacity) = (self.0.len(), self.capacity());
        if length <= old_length {
            self.truncate(heap, length);
            return Ok(());
        }
        if length > capacity {
            let kind = match capacity {
                0 => ElementKind::of(fill.into()),
                _ => self.0.storage_for(heap, fill.into())?.kind(),
            };
            self.move_to(heap, kind, length.max(2 * capacity).max(FIRST_CAPACITY))?;
        }
        self.0.storage_for(heap, fill.into())?.fill(heap, old_length..length, fill.into())?;
        heap.set(self.0.0, LENGTH, Value::index(length));
        Ok(())
    }

    /// Does nothing to an array that is no longer than this.
    pub fn truncate(self, heap: &mut Heap, length: usize) {
        let (storage, old_length) = (self.0.storage(), self.0.len());
        if length >= old_length {
            return;
        }
        heap.set(self.0.0, LENGTH, Value::index(length));
        let is_sparse = storage.capacity() > KEPT_CAPACITY.max(SPARSENESS * length);
        let smaller = KEPT_CAPACITY.max(2 * length);
        // With no room for a smaller storage, the large one serves.
        let has_moved = is_sparse && self.move_to(heap, storage.kind(), smaller).is_ok();
        if !has_moved {
            storage.release(heap, length..old_length);
        }
    }

    fn move_to(self, heap: &mut Heap, kind: ElementKind, capacity: usize) -> Result<(), HeapFull> {
        let storage = Storage::new(heap, kind, capacity)?;
        storage.copy(heap, 0, self.0.storage(), 0..self.0.len())?;
        heap.set(self.0.0, STORAGE, storage.value());
        Ok(())
    }
}

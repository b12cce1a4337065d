//! The array for the keys from 0 up.
//!
//! The last element in use is not nil, unless it is element 0, and all after it are. The table has no
//! key from 0 to the last in use, and no value for the next. So the last index in use is a border.

use std::ops::Range;

use tenter_heap::{Class, Heap, HeapFull, Object, Shape, Value};

use super::{ELEMENTS, Hybrid, USED};
use crate::library::Library;
use crate::shapes::Shared;
use crate::steps::count_in;
use crate::tables::Key;

pub(super) const ELEMENTS_SHAPE: Shape = Shared::HybridElements.shape(Class::Array);
pub(super) const FIRST_CAPACITY: usize = 5;
/// A key this far past the end may still become an element. Removing it again scans the gap.
pub(super) const MAX_GAP: usize = 32;
/// With fewer in use, a key becomes an element only if it is the next.
const LEAST_WITH_GAPS: usize = 8;
/// Growing first checks that a longer array than this is not mostly nil, as a queue's comes to be.
const LEAST_SPARSE: usize = 256;

/// What all hybrids without elements share. It is never written.
pub(crate) fn no_elements(heap: &mut Heap) -> Result<Value, HeapFull> {
    heap.with_values(ELEMENTS_SHAPE, &[Value::NIL]).map(Object::value)
}

impl Hybrid {
    #[inline(always)]
    pub(super) fn used(self) -> usize {
        count_in(self.0.get(USED))
    }

    #[inline(always)]
    pub(super) fn set_used(self, heap: &mut Heap, used: usize) {
        heap.set(self.0, USED, Value::index(used));
    }

    #[inline(always)]
    pub(super) fn elements(self) -> Object {
        self.0.get(ELEMENTS).as_object().expect("a hybrid has elements")
    }

    /// It may be nil.
    #[inline(always)]
    pub fn element(self, key: Value) -> Option<Value> {
        let index = key.as_fixnum()? as usize;
        (index < self.used()).then(|| self.elements().get(index))
    }

    /// The commonest cases of `put` with an index. It allocates nothing.
    #[inline(always)]
    pub fn try_put_element(self, heap: &mut Heap, key: Value, value: Value) -> bool {
        let Some(index) = key.as_fixnum().filter(|_| value != Value::NIL) else { return false };
        let (index, used, elements) = (index as usize, self.used(), self.elements());
        if index >= used || elements.get(index) == Value::NIL {
            let is_next = index == used && (1..elements.len()).contains(&index);
            if !is_next || self.meta().is_some() || self.shaped().class().table_slot().is_some() {
                return false;
            }
            self.set_used(heap, used + 1);
        }
        heap.set(elements, index, value);
        true
    }

    pub(super) fn set_numbered(
        self,
        library: &mut Library,
        heap: &mut Heap,
        key: Value,
        value: Value,
    ) -> Result<(), HeapFull> {
        let (index, used) = (key.as_fixnum().unwrap_or(-1) as usize, self.used());
        if index < used {
            if value != Value::NIL || self.elements().len() > 1 {
                let elements = self.reserve(heap, 2)?;
                heap.set(elements, index, value);
                self.trim(heap, used);
            }
            return Ok(());
        }
        let is_near = used >= LEAST_WITH_GAPS && index - used <= MAX_GAP;
        let is_element = value != Value::NIL
            && (index == used || is_near && self.position_in_table(library, heap, key).is_none());
        if !is_element {
            return self.set_entry(library, heap, key, value);
        } else if index >= self.elements().len() && self.is_sparse() {
            self.evict(library, heap)?;
            return self.set_numbered(library, heap, key, value);
        }
        let elements = self.extend(heap, index + 1)?;
        heap.set(elements, index, value);
        Ok(())
    }

    /// Lowers `used` from this to what it should be.
    #[inline]
    fn trim(self, heap: &mut Heap, used: usize) {
        let elements = self.elements();
        let last = (1..used).rev().find(|&index| elements.get(index) != Value::NIL);
        self.set_used(heap, last.unwrap_or(0) + 1);
    }

    #[inline]
    fn reserve(self, heap: &mut Heap, capacity: usize) -> Result<Object, HeapFull> {
        let old = self.elements();
        if capacity <= old.len() {
            return Ok(old);
        }
        let capacity = capacity.max(2 * old.len() - 1).max(FIRST_CAPACITY);
        if old.len() > 1 && heap.lengthen(old, capacity, Value::NIL) {
            return Ok(old);
        }
        let elements = heap.filled(ELEMENTS_SHAPE, capacity, Value::NIL)?;
        heap.copy(elements, 0, old, 0..self.used());
        heap.set(self.0, ELEMENTS, elements.value());
        Ok(elements)
    }

    /// Makes elements of the keys below `end` and of those that follow without a gap. The caller
    /// sees to it that the last of them is not nil.
    pub(super) fn extend(self, heap: &mut Heap, mut end: usize) -> Result<Object, HeapFull> {
        let (start, table) = (self.used(), self.shaped().table());
        let key = |index: usize| Key::of_immediate(Value::index(index));
        while table.and_then(|table| table.get(key(end))).is_some_and(|it| it != Value::NIL) {
            end += 1;
        }
        let elements = self.reserve(heap, end)?;
        if let Some(table) = table {
            for index in start..end {
                table
                    .remove(heap, key(index))
                    .into_iter()
                    .for_each(|it| heap.set(elements, index, it));
            }
        }
        self.set_used(heap, end);
        Ok(elements)
    }

    fn is_sparse(self) -> bool {
        let (used, elements) = (self.used(), self.elements());
        let values = || elements.values()[..used].iter().filter(|it| it.get() != Value::NIL);
        used >= LEAST_SPARSE && values().nth(used / 8).is_none()
    }

    /// Moves the elements after the first nil to the table.
    #[cold]
    fn evict(self, library: &mut Library, heap: &mut Heap) -> Result<(), HeapFull> {
        let (used, old) = (self.used(), self.elements());
        let kept = (1..used).find(|&index| old.get(index) == Value::NIL).unwrap_or(used);
        let elements = heap.filled(ELEMENTS_SHAPE, FIRST_CAPACITY.max(kept), Value::NIL)?;
        heap.copy(elements, 0, old, 0..kept);
        let evicted = (kept..used).map(|index| (Value::index(index), old.get(index)));
        self.rebuild_table(library, heap, evicted.filter(|it| it.1 != Value::NIL))?;
        heap.set(self.0, ELEMENTS, elements.value());
        self.set_used(heap, kept);
        Ok(())
    }

    /// Stores a list of pairs from index `first` on, as elements even where some are nil. It tells
    /// whether it could, which needs a hybrid without a table.
    pub fn put_list(self, heap: &mut Heap, first: usize, list: Value) -> Result<bool, HeapFull> {
        if first == 0 || self.used() == 0 || self.shaped().table().is_some() {
            return Ok(false);
        }
        let pairs = || std::iter::successors(list.as_pair(), |pair| pair.second().as_pair());
        // The bound keeps a cyclic list from being counted for ever.
        let count = pairs().take(heap.capacity() / size_of::<Value>()).count();
        let elements = self.reserve(heap, first + count)?;
        (first..).zip(pairs()).for_each(|(index, pair)| heap.set(elements, index, pair.first()));
        self.trim(heap, self.used().max(first + count));
        Ok(true)
    }

    /// The values of these indices, if all are elements. Any may be nil.
    pub fn elements_in(
        self,
        range: Range<usize>,
    ) -> Option<impl DoubleEndedIterator<Item = Value> + Clone> {
        let elements = self.elements();
        (range.end <= self.used()).then(|| range.map(move |index| elements.get(index)))
    }

    /// Copies elements within the hybrid, if both ranges are among them. They may overlap.
    pub fn copy_within(self, heap: &mut Heap, range: Range<usize>, to: usize) -> bool {
        let (used, elements) = (self.used(), self.elements());
        let fits = range.end <= used && to.saturating_add(range.len()) <= used && used > 1;
        if fits && !range.is_empty() {
            heap.copy(elements, to, elements, range);
            self.trim(heap, used);
        }
        fits
    }
}

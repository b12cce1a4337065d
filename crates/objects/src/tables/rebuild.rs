//! Growing, shrinking and closing up holes.
//!
//! A table that has been walked has a *numbering*. A rebuild that changes positions gives it a new
//! one, and notes in the old one which positions were holes. So a cursor can catch up, and the notes
//! are freed when no cursor needs them.

use tenter_heap::{Class, Heap, HeapFull, Object, Record, Shape, Value};

use super::index::Index;
use super::*;

const LEAST_CAPACITY: usize = 4;
/// A shorter dense part only costs a test, once there are other keys.
const LEAST_DENSE: usize = 8;
/// A table shrinks when it has room for this many times its entries.
const MOST_ROOM: usize = 8;

const NUMBERING_SHAPE: Shape = Shared::Numbering.shape(Class::Record);
const HOLES_SHAPE: Shape = Shared::Holes.shape(Class::Bytes);
/// Both are nil in a table's current numbering.
const SUCCESSOR: usize = 0;
const HOLES: usize = 1;

fn new_numbering(heap: &mut Heap) -> Result<Value, HeapFull> {
    Ok(heap.record(NUMBERING_SHAPE, [Value::NIL; 2])?.object().value())
}

fn numbering(value: Value) -> Option<Record<2>> {
    Record::of(value, NUMBERING_SHAPE)
}

impl Table {
    #[inline]
    pub(super) fn dense_with_room(self, heap: &mut Heap) -> Result<Object, HeapFull> {
        let (old, length) = (self.part(DENSE), self.number(DENSE_LENGTH));
        if let Some(dense) = old.filter(|dense| length < dense.len()) {
            return Ok(dense);
        }
        let dense = heap.filled(DENSE_SHAPE, LEAST_CAPACITY.max(2 * length), HOLE)?;
        old.into_iter().for_each(|old| heap.copy(dense, 0, old, 0..length));
        heap.set_field(self.0, DENSE, dense.value());
        Ok(dense)
    }

    #[inline]
    pub(super) fn entries_with_room(self, heap: &mut Heap) -> Result<(Object, Index), HeapFull> {
        if 2 * self.number(USED) == self.length_of(ENTRIES) {
            self.rebuild(heap, 1)?;
        }
        Ok(self.part(ENTRIES).zip(self.index()).expect("room has been made"))
    }

    #[inline]
    pub(super) fn shrink_if_sparse(self, heap: &mut Heap) {
        if self.capacity() > MOST_ROOM * self.len().max(LEAST_CAPACITY) {
            // In a full heap it can stay as it is.
            let _ = self.rebuild(heap, 0);
        }
    }

    /// Leaves room for at least `extra` more entries. It changes nothing until all is allocated.
    #[cold]
    fn rebuild(self, heap: &mut Heap, extra: usize) -> Result<(), HeapFull> {
        let (dense_length, end) = (self.number(DENSE_LENGTH), self.end());
        let hashed = (dense_length..end).filter(|&it| self.entry(it).is_some()).count();
        let dense = self.len() - hashed;
        let keeps_dense = dense >= LEAST_DENSE && MOST_ROOM / 2 * dense >= self.length_of(DENSE);
        let (first, count) = if keeps_dense { (dense_length, hashed) } else { (0, self.len()) };
        let holes: Vec<u64> = match end - first == count {
            true => Vec::new(),
            false => {
                (first..end).filter(|&it| self.entry(it).is_none()).map(|it| it as _).collect()
            }
        };
        let parts = match count + extra {
            0 => [Value::NIL; 2],
            _ => self.compacted(heap, first, count, holes.is_empty())?,
        };
        if let Some(old) = numbering(self.0.get(NUMBERING)).filter(|_| !holes.is_empty()) {
            let (new, holes) = (new_numbering(heap)?, heap.with_words(HOLES_SHAPE, &holes)?);
            heap.set_field(old, SUCCESSOR, new);
            heap.set_field(old, HOLES, holes.value());
            heap.set_field(self.0, NUMBERING, new);
        }
        heap.set_field(self.0, ENTRIES, parts[0]);
        heap.set_field(self.0, INDEX, parts[1]);
        self.set_number(heap, USED, count);
        if !keeps_dense {
            heap.set_field(self.0, DENSE, Value::NIL);
            self.set_number(heap, DENSE_LENGTH, 0);
        }
        Ok(())
    }

    /// New entries and their index, for the `count` entries from the position `first` on.
    fn compacted(
        self,
        heap: &mut Heap,
        first: usize,
        count: usize,
        is_whole: bool,
    ) -> Result<[Value; 2], HeapFull> {
        let capacity = (count + count / 2 + 1).next_power_of_two().max(LEAST_CAPACITY);
        let entries = heap.filled(ENTRIES_SHAPE, 2 * capacity, HOLE)?;
        let (dense_length, hashed) = (self.number(DENSE_LENGTH), self.index().map(Index::content));
        let hashed = hashed.into_iter().flatten();
        if is_whole && first == dense_length {
            self.part(ENTRIES).into_iter().for_each(|old| heap.copy(entries, 0, old, 0..2 * count));
            return Ok([entries.value(), Index::new(heap, capacity, hashed)?.value()]);
        }
        // The new place of the value at each old position.
        let (mut places, mut next) = (Vec::with_capacity(self.end() - first), 1);
        for position in first..self.end() {
            places.push(next as u32);
            if let Some((key, value)) = self.entry(position) {
                heap.set(entries, next - 1, key);
                heap.set(entries, next, value);
                next += 2;
            }
        }
        let place = |position: usize| places[position - first] as usize;
        let dense = (first..dense_length)
            .filter_map(|at| Some((Key::of_immediate(self.entry(at)?.0).hash, place(at))));
        let hashed = hashed.map(|(hash, old)| (hash, place(dense_length + old / 2)));
        Ok([entries.value(), Index::new(heap, capacity, dense.chain(hashed))?.value()])
    }

    /// Files every key again as `key_of` gives it, for a greater effort of [`Sameness::Structure`].
    pub fn rehash(
        self,
        heap: &mut Heap,
        effort: u8,
        mut key_of: impl FnMut(&mut Heap, Value) -> Key,
    ) -> Result<(), HeapFull> {
        if let Some((entries, old)) = self.part(ENTRIES).zip(self.index()) {
            let hashed =
                |(_, place): (u32, usize)| (key_of(heap, entries.get(place - 1)).hash, place);
            let content: Vec<(u32, usize)> = old.content().map(hashed).collect();
            let index = Index::new(heap, entries.len() / 2, content.into_iter())?;
            heap.set_field(self.0, INDEX, index.value());
        }
        heap.set_field(self.0, SAMENESS, Sameness::Structure { effort }.value());
        Ok(())
    }

    /// The first position that is no hole, from one that was taken under some numbering on. Afterwards
    /// the table has a numbering, and the result is in that.
    pub(crate) fn resume(
        self,
        heap: &mut Heap,
        mut taken_under: Value,
        mut position: usize,
    ) -> Result<usize, HeapFull> {
        if self.0.get(NUMBERING) == Value::NIL {
            let first = new_numbering(heap)?;
            heap.set_field(self.0, NUMBERING, first);
        }
        while let Some(old) = numbering(taken_under)
            && let Some(holes) = old.get(HOLES).as_object()
        {
            position -= holes.cells::<u64>().partition_point(|hole| hole.get() < position as u64);
            taken_under = old.get(SUCCESSOR);
        }
        Ok((position..self.end()).find(|&it| self.entry(it).is_some()).unwrap_or(self.end()))
    }
}

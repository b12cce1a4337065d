//! Hash tables that keep their entries in the order of insertion.
//!
//! ```text
//! dense     [a b _ d]               the values of the keys first, first + 1, ...
//! entries   [k v | _ _ | k v | ]    the other keys with their values, in the order they came
//! index     [0 | h,5 | 0 | h,1 ]    open addressing: a key's hash, and where its value is
//! ```
//!
//! The dense part takes a run of consecutive fixnums, as long as no other key has come, so its keys
//! are the oldest. An entry's *position* counts through the dense part and then the entries. Removing
//! leaves a *hole*, and positions change only when the table is rebuilt, which
//! [cursors](crate::cursor) allow for.

mod index;
mod keys;
mod rebuild;
pub(crate) mod traced;

use tenter_heap::{Class, Heap, HeapFull, Object, Record, Shape, Value};

use crate::shapes::Shared;
use crate::steps::count_in;
use index::Index;
pub use keys::{Key, Sameness, hash_part, is_identical};

/// Stands for a key or value that has been removed.
pub(crate) const HOLE: Value = Value::UNSET;

const DENSE_SHAPE: Shape = Shared::DenseValues.shape(Class::Array);
const ENTRIES_SHAPE: Shape = Shared::Entries.shape(Class::Array);

const SAMENESS: usize = 0;
const COUNT: usize = 1;
const DENSE_FIRST: usize = 2;
/// This and `USED` count holes too.
const DENSE_LENGTH: usize = 3;
const USED: usize = 4;
/// Each of the last four is nil until it is needed.
const DENSE: usize = 5;
const ENTRIES: usize = 6;
const INDEX: usize = 7;
/// What cursors know the current positions by.
const NUMBERING: usize = 8;
const FIELDS: usize = 9;

/// No key or value may be [`Value::UNSET`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Table(Record<FIELDS>);

impl Table {
    pub const SHAPE: Shape = Shared::Table.shape(Class::Record);

    pub fn new(heap: &mut Heap, sameness: Sameness) -> Result<Table, HeapFull> {
        let mut fields = [Value::NIL; FIELDS];
        fields[..DENSE].copy_from_slice(&Table::first_fields(sameness));
        heap.record(Table::SHAPE, fields).map(Table)
    }

    const fn first_fields(sameness: Sameness) -> [Value; DENSE] {
        let zero = Value::index(0);
        [sameness.value(), zero, zero, zero, zero]
    }

    #[inline(always)]
    pub fn of(value: Value) -> Option<Table> {
        Record::of(value, Table::SHAPE).map(Table)
    }

    pub fn value(self) -> Value {
        self.0.object().value()
    }

    #[inline(always)]
    pub fn sameness(self) -> Sameness {
        Sameness::of(self.0.get(SAMENESS))
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.number(COUNT)
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// How many entries it has room for.
    pub fn capacity(self) -> usize {
        self.length_of(DENSE) + self.length_of(ENTRIES) / 2
    }

    #[inline]
    pub fn get(self, key: Key) -> Option<Value> {
        self.find(key).map(|(holder, at)| holder.get(at))
    }

    /// If this fails, the table has the same entries as before.
    #[inline]
    pub fn set(self, heap: &mut Heap, key: Key, value: Value) -> Result<(), HeapFull> {
        match self.find(key) {
            Some((holder, at)) => heap.set(holder, at, value),
            None => self.add(heap, key, value)?,
        }
        Ok(())
    }

    /// Gives the value that the key had.
    pub fn remove(self, heap: &mut Heap, key: Key) -> Option<Value> {
        let (holder, at) = self.find(key)?;
        let value = holder.get(at);
        heap.set(holder, at, HOLE);
        if let Some(index) = self.index().filter(|_| holder.shape() == ENTRIES_SHAPE) {
            heap.set(holder, at - 1, HOLE);
            index.remove(heap, key.hash, at);
        }
        self.set_number(heap, COUNT, self.len() - 1);
        self.shrink_if_sparse(heap);
        Some(value)
    }

    /// The keys with their values, oldest first.
    pub fn entries(self) -> impl DoubleEndedIterator<Item = (Value, Value)> {
        (0..self.end()).filter_map(move |position| self.entry(position))
    }

    /// How many keys have the same hash as this one. With more than a few, the language should look at
    /// more of each key, and [`rehash`](Table::rehash).
    pub fn collisions(self, key: Key) -> usize {
        self.index().map_or(0, |index| index.candidates(key.hash).count())
    }

    /// The position after the last.
    pub(crate) fn end(self) -> usize {
        self.number(DENSE_LENGTH) + self.number(USED)
    }

    /// `None` for a hole.
    #[inline]
    pub(crate) fn entry(self, position: usize) -> Option<(Value, Value)> {
        let (key, value) = match position.checked_sub(self.number(DENSE_LENGTH)) {
            None => (self.dense_key(position)?, self.part(DENSE)?.get(position)),
            Some(at) => self.part(ENTRIES).map(|it| (it.get(2 * at), it.get(2 * at + 1)))?,
        };
        (value != HOLE).then_some((key, value))
    }

    /// Where in the entries the key's value is.
    #[inline(always)]
    pub(crate) fn find_hashed(self, key: Key) -> Option<usize> {
        let entries = self.part(ENTRIES)?;
        self.index()?.find(key.hash, |at| key.matches(entries.get(at - 1)))
    }

    #[inline(always)]
    fn find(self, key: Key) -> Option<(Object, usize)> {
        if let Some(offset) =
            self.dense_offset(key.value).filter(|&it| it < self.number(DENSE_LENGTH))
            && let Some(dense) = self.part(DENSE).filter(|dense| dense.get(offset) != HOLE)
        {
            return Some((dense, offset));
        }
        Some((self.part(ENTRIES)?, self.find_hashed(key)?))
    }

    #[inline]
    pub(crate) fn position(self, key: Key) -> Option<usize> {
        let (holder, at) = self.find(key)?;
        Some(if holder.shape() == DENSE_SHAPE { at } else { self.number(DENSE_LENGTH) + at / 2 })
    }

    /// Changes an entry's value, and what it holds for its key.
    #[inline]
    pub(crate) fn replace(self, heap: &mut Heap, position: usize, key: Value, value: Value) {
        let part = |field: usize| self.part(field).expect("the entry exists");
        match position.checked_sub(self.number(DENSE_LENGTH)) {
            None => heap.set(part(DENSE), position, value),
            Some(at) => {
                heap.set(part(ENTRIES), 2 * at, key);
                heap.set(part(ENTRIES), 2 * at + 1, value);
            }
        }
    }

    /// Whether this missing key would join the dense part.
    #[inline]
    fn is_next(self, key: Value) -> bool {
        let length = self.number(DENSE_LENGTH);
        self.index().is_none()
            && (key.as_fixnum().is_some() && length == 0 || self.dense_offset(key) == Some(length))
    }

    /// Whether this missing key can be added with no growing.
    #[inline]
    pub(crate) fn has_room_for(self, key: Value) -> bool {
        match self.is_next(key) {
            true => self.number(DENSE_LENGTH) < self.length_of(DENSE),
            false => 2 * self.number(USED) < self.length_of(ENTRIES),
        }
    }

    /// The key must be missing.
    pub(crate) fn add(self, heap: &mut Heap, key: Key, value: Value) -> Result<(), HeapFull> {
        let length = self.number(DENSE_LENGTH);
        if self.is_next(key.value) {
            let dense = self.dense_with_room(heap)?;
            heap.set(dense, length, value);
            self.set_number(heap, DENSE_LENGTH, length + 1);
            if length == 0 {
                heap.set_field(self.0, DENSE_FIRST, key.value);
            }
        } else {
            let ((entries, index), used) = (self.entries_with_room(heap)?, self.number(USED));
            heap.set(entries, 2 * used, key.value);
            heap.set(entries, 2 * used + 1, value);
            index.insert(heap, key.hash, 2 * used + 1);
            self.set_number(heap, USED, used + 1);
        }
        self.set_number(heap, COUNT, self.len() + 1);
        Ok(())
    }

    #[inline(always)]
    fn dense_offset(self, key: Value) -> Option<usize> {
        (key.as_fixnum()? - self.0.get(DENSE_FIRST).as_fixnum()?).try_into().ok()
    }

    fn dense_key(self, offset: usize) -> Option<Value> {
        Value::fixnum(self.0.get(DENSE_FIRST).as_fixnum()? + offset as i64)
    }

    #[inline(always)]
    fn part(self, field: usize) -> Option<Object> {
        self.0.get(field).as_object()
    }

    #[inline(always)]
    fn index(self) -> Option<Index> {
        self.part(INDEX).map(Index::of)
    }

    fn length_of(self, field: usize) -> usize {
        self.part(field).map_or(0, Object::len)
    }

    #[inline(always)]
    fn number(self, field: usize) -> usize {
        count_in(self.0.get(field))
    }

    #[inline(always)]
    fn set_number(self, heap: &mut Heap, field: usize, number: usize) {
        heap.set_field(self.0, field, Value::index(number));
    }
}

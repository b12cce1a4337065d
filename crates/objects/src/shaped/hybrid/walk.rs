//! The order of a walk: the elements from 1 up, element 0, the slots, and then the table. Removing a
//! key or changing a value moves nothing, so a walk may do both.

use tenter_heap::{Heap, Value};

use super::{Hybrid, normalised, weak};
use crate::library::Library;
use crate::shaped::is_name;

/// A *position* below this is an element's index.
pub(super) const ZERO: usize = 1 << 32;
pub(super) const SLOTS: usize = ZERO + 1;
pub(super) const ENTRIES: usize = 2 * ZERO;

impl Hybrid {
    pub const FIRST_POSITION: usize = 1;

    /// The key and the value at a position that `next_position` has given.
    pub(crate) fn entry_at(self, position: usize) -> Option<(Value, Value)> {
        let element = |index| Some((Value::index(index), self.element(Value::index(index))?));
        match position {
            ..ZERO => element(position),
            ZERO => element(0),
            SLOTS..ENTRIES => self.shaped().entry(position - SLOTS),
            ENTRIES.. => weak::entry(self.shaped().table()?, position - ENTRIES),
        }
        .filter(|&(_, value)| value != Value::NIL)
    }

    /// The first position from this one on that has a value.
    pub(crate) fn next_position(self, from: usize) -> Option<usize> {
        let shaped = self.shaped();
        let parts = [
            1..self.used(),
            ZERO..SLOTS + shaped.class().count(),
            ENTRIES..ENTRIES + shaped.table().map_or(0, |table| table.end()),
        ];
        let mut positions = parts.into_iter().flat_map(|part| part.start.max(from)..part.end);
        positions.find(|&position| self.entry_at(position).is_some())
    }

    /// Where a walk goes on that has just met this key, if it can have.
    pub fn position_after(
        self,
        library: &mut Library,
        heap: &mut Heap,
        key: Value,
    ) -> Option<usize> {
        let key = normalised(heap, key)?;
        let (index, class) = (key.as_fixnum().map(|index| index as usize), self.shaped().class());
        let position = if self.element(key).is_some() {
            index.filter(|&index| index > 0).unwrap_or(ZERO)
        } else if is_name(key)
            && self.weakness().is_none()
            && let Some((slot, _)) = class.find(heap, key)
        {
            SLOTS + slot
        } else if let Some((_, position)) = self.position_in_table(library, heap, key) {
            ENTRIES + position
        } else {
            // It was the last element, and has been removed.
            index.filter(|&index| index < self.elements().len())?
        };
        Some(position + 1)
    }

    pub fn entries(self) -> impl Iterator<Item = (Value, Value)> {
        let first = self.next_position(Hybrid::FIRST_POSITION);
        let positions = std::iter::successors(first, move |&at| self.next_position(at + 1));
        positions.filter_map(move |position| self.entry_at(position))
    }
}

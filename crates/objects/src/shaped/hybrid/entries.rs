//! The table for the keys that are neither elements nor slots.
//!
//! Removing a key only makes its value nil, so that a walk can go on from that key. Such entries are
//! dropped when the table is full.

use tenter_heap::{Heap, HeapFull, Value};

use super::Hybrid;
use super::weak::{self, has_identity};
use crate::library::Library;
use crate::shaped::table_key;
use crate::tables::{Key, Sameness, Table};

/// It also finds a key that is held weakly.
#[inline]
pub(super) fn key_of(library: &mut Library, heap: &mut Heap, key: Value) -> Key {
    table_key(library, heap, key).compared_by(weak::is_held_by)
}

impl Hybrid {
    /// Where the key is, even if it has been removed.
    #[inline]
    pub(super) fn position_in_table(
        self,
        library: &mut Library,
        heap: &mut Heap,
        key: Value,
    ) -> Option<(Table, usize)> {
        let table = self.shaped().table()?;
        Some((table, table.position(key_of(library, heap, key))?))
    }

    #[inline(never)]
    pub(super) fn get_entry(self, library: &mut Library, heap: &mut Heap, key: Value) -> Value {
        let Some(table) = self.shaped().table() else { return Value::NIL };
        let key = key_of(library, heap, key);
        if self.used() > 0 {
            return table.get(key).unwrap_or(Value::NIL);
        }
        let entry = table.position(key).and_then(|position| weak::entry(table, position));
        entry.map_or(Value::NIL, |(_, value)| value)
    }

    pub(super) fn set_entry(
        self,
        library: &mut Library,
        heap: &mut Heap,
        key: Value,
        value: Value,
    ) -> Result<(), HeapFull> {
        let is_removal = value == Value::NIL;
        if let Some((table, position)) = self.position_in_table(library, heap, key) {
            let held =
                if is_removal && has_identity(key) { weak::loosely(heap, key)? } else { key };
            table.replace(heap, position, held, value);
        } else if is_removal {
        } else if self.is_full_for(key) && self.absorb_indices(heap, key)? {
            self.set_numbered_or_entry(library, heap, key, value)?;
        } else {
            self.add_entry(library, heap, key, (key, value))?;
        }
        Ok(())
    }

    fn set_numbered_or_entry(
        self,
        library: &mut Library,
        heap: &mut Heap,
        key: Value,
        value: Value,
    ) -> Result<(), HeapFull> {
        match key.as_fixnum() {
            Some(_) => self.set_numbered(library, heap, key, value),
            None => self.set_entry(library, heap, key, value),
        }
    }

    fn is_full_for(self, key: Value) -> bool {
        self.shaped().table().is_some_and(|table| !table.has_room_for(key))
    }

    /// Adds a key that is missing. The entry holds it and its value as `held` has them.
    pub(super) fn add_entry(
        self,
        library: &mut Library,
        heap: &mut Heap,
        key: Value,
        held: (Value, Value),
    ) -> Result<(), HeapFull> {
        let mut table = self.shaped().table().map_or_else(|| self.shaped().add_table(heap), Ok)?;
        let is_dead = |&position: &usize| weak::entry(table, position).is_none();
        if !table.has_room_for(key) && (0..table.end()).filter(is_dead).count() > table.end() / 4 {
            table = self.rebuild_table(library, heap, std::iter::empty())?;
        }
        let key = key_of(library, heap, key).standing_for(held.0);
        table.add(heap, key, held.1)
    }

    /// Replaces the table by one with its live entries and these further ones.
    pub(super) fn rebuild_table(
        self,
        library: &mut Library,
        heap: &mut Heap,
        further: impl Iterator<Item = (Value, Value)>,
    ) -> Result<Table, HeapFull> {
        let old = self.shaped().table().map_or_else(|| self.shaped().add_table(heap), Ok)?;
        let live = (0..old.end()).filter_map(|at| Some((weak::entry(old, at)?.0, old.entry(at)?)));
        let table = Table::new(heap, Sameness::Content)?;
        for (key, held) in live.chain(further.map(|entry| (entry.0, entry))) {
            let key = key_of(library, heap, key).standing_for(held.0);
            table.add(heap, key, held.1)?;
        }
        let slot = self.shaped().class().table_slot().expect("it has a table");
        self.shaped().set_slot(heap, slot, table.value());
        Ok(table)
    }

    /// Makes elements of the indices in the table, as far as they would fill more than half of what
    /// that adds. It is tried only for a new key that is an index, and tells whether there were any.
    fn absorb_indices(self, heap: &mut Heap, new_key: Value) -> Result<bool, HeapFull> {
        let (Some(table), Some(0..)) = (self.shaped().table(), new_key.as_fixnum()) else {
            return Ok(false);
        };
        let used = self.used();
        let live = table.entries().filter(|&(_, value)| value != Value::NIL);
        let offsets = live.filter_map(|(key, _)| usize::try_from(key.as_fixnum()?).ok());
        let offsets = offsets.filter_map(|index| index.checked_sub(used));
        let mut offsets: Vec<usize> = offsets.filter(|&it| it < 2 * table.len()).collect();
        offsets.sort_unstable();
        let last = offsets.iter().enumerate().rev().find(|&(before, &it)| 2 * before + 1 > it);
        last.map(|(_, &offset)| self.extend(heap, used + offset + 1))
            .transpose()
            .map(|it| it.is_some())
    }
}

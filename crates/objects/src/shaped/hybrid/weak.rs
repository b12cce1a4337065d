//! Hybrids that do not keep their keys or their values alive.
//!
//! A weak hybrid has all its keys in its table, and a class that sends traces to a routine. What must
//! not be kept alive is behind a *hold*: a record with a weak reference or an ephemeron.

use tenter_heap::{Class, Ephemeron, Heap, HeapFull, Kinds, Record, Shape, Value, WeakRef};

use super::{ELEMENTS, Hybrid};
use crate::library::{Library, Setback};
use crate::numbers::BOXED_NUMBER;
use crate::shaped::class::WEAKNESS_NAME;
use crate::shaped::is_name;
use crate::shaped::property::Stage;
use crate::shapes::Shared;
use crate::steps::count_in;
use crate::tables::{Sameness, Table, is_identical};
use crate::text::Text;

const HOLD_SHAPE: Shape = Shared::Hold.shape(Class::Record);
const LINK: usize = 0;
/// Whether the link is an ephemeron from the entry's value to its key.
const IS_REVERSED: usize = 1;
/// A longer text is let go together with the value that it is the key of.
const LONG_TEXT: usize = 256;

/// Texts and numbers have no identity, and so are always kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weakness {
    pub keys: bool,
    pub values: bool,
}

pub(super) fn has_identity(value: Value) -> bool {
    value.is(Kinds::OBJECT | Kinds::PAIR)
        && !is_name(value)
        && value.with_shape(BOXED_NUMBER).is_none()
}

fn hold(heap: &mut Heap, link: Value, is_reversed: bool) -> Result<Value, HeapFull> {
    Ok(heap.record(HOLD_SHAPE, [link, Value::boolean(is_reversed)])?.object().value())
}

pub(super) fn loosely(heap: &mut Heap, value: Value) -> Result<Value, HeapFull> {
    let link = WeakRef::new(heap, value)?;
    hold(heap, link.value(), false)
}

/// What a cell holds, unless that has died, and the value that comes with it.
#[inline]
fn content(cell: Value) -> Option<(Value, Option<Value>)> {
    let Some(hold) = Record::<2>::of(cell, HOLD_SHAPE) else { return Some((cell, None)) };
    match Ephemeron::of(hold.get(LINK)) {
        None => Some((WeakRef::of(hold.get(LINK))?.target()?, None)),
        Some(link) if hold.get(IS_REVERSED) == Value::TRUE => Some((link.entry()?.1, None)),
        Some(link) => link.entry().map(|(key, value)| (key, Some(value))),
    }
}

pub(super) fn is_held_by(key: Value, cell: Value) -> bool {
    content(cell).is_some_and(|(held, _)| match Text::of_any_sort(key) {
        Some(text) => Text::of_any_sort(held) == Some(text),
        None => is_identical(key, held),
    })
}

/// The key and the value at a position, unless the entry has been removed or has died.
#[inline]
pub(super) fn entry(table: Table, position: usize) -> Option<(Value, Value)> {
    let (key, value) = table.entry(position).filter(|&(_, value)| value != Value::NIL)?;
    let (key, own) = content(key)?;
    Some((key, content(own.unwrap_or(value))?.0))
}

impl Weakness {
    fn value(self) -> Value {
        Value::index(usize::from(self.keys) | usize::from(self.values) << 1)
    }

    /// The two cells of an entry.
    fn cells(self, heap: &mut Heap, key: Value, value: Value) -> Result<(Value, Value), HeapFull> {
        let is_long = Text::of_any_sort(key).is_some_and(|text| text.len() > LONG_TEXT);
        if value == Value::NIL {
            return Ok((
                if is_long || has_identity(key) { loosely(heap, key)? } else { key },
                value,
            ));
        }
        let is_loose = self.values && has_identity(value);
        let held = if is_loose { loosely(heap, value)? } else { value };
        if self.keys && has_identity(key) {
            let link = Ephemeron::new(heap, key, held)?;
            Ok((hold(heap, link.value(), false)?, Value::TRUE))
        } else if is_loose && is_long {
            let link = Ephemeron::new(heap, value, key)?;
            Ok((hold(heap, link.value(), true)?, held))
        } else {
            Ok((key, held))
        }
    }
}

impl Hybrid {
    /// `None` unless it has ever been weak.
    #[inline]
    pub fn weakness(self) -> Option<Weakness> {
        let bits = count_in(self.shaped().slot(self.shaped().class().weakness_slot()?)?);
        Some(Weakness { keys: bits & 1 != 0, values: bits & 2 != 0 })
    }

    pub fn set_weakness(
        self,
        library: &mut Library,
        heap: &mut Heap,
        weakness: Weakness,
    ) -> Result<(), Setback> {
        if self.weakness().unwrap_or(Weakness { keys: false, values: false }) == weakness {
            return Ok(());
        }
        let (shaped, table) = (self.shaped(), Table::new(heap, Sameness::Content)?);
        for (key, value) in self.entries() {
            let (held, value) = weakness.cells(heap, key, value)?;
            let key = super::entries::key_of(library, heap, key).standing_for(held);
            table.add(heap, key, value)?;
        }
        let names = (0..shaped.class().count()).filter_map(|slot| shaped.class().name(slot));
        let mut slots = Vec::new();
        for name in names {
            if let Some((slot, property)) = shaped.class().find(heap, name) {
                property.reach(heap, Stage::Removable)?;
                slots.push(slot);
            }
        }
        let elements = library.no_elements(heap)?;
        shaped.table().map_or_else(|| shaped.add_table(heap), Ok)?;
        match shaped.class().weakness_slot() {
            Some(slot) => shaped.set_slot(heap, slot, weakness.value()),
            None => shaped.add_slot(heap, WEAKNESS_NAME, weakness.value())?,
        }
        slots.into_iter().for_each(|slot| shaped.set_slot(heap, slot, Value::NIL));
        shaped.set_slot(heap, shaped.class().table_slot().expect("it has a table"), table.value());
        heap.set(self.0, ELEMENTS, elements);
        self.set_used(heap, 0);
        Ok(())
    }

    pub(super) fn set_weakly(
        self,
        library: &mut Library,
        heap: &mut Heap,
        weakness: Weakness,
        key: Value,
        value: Value,
    ) -> Result<(), HeapFull> {
        let found = self.position_in_table(library, heap, key);
        if found.is_some() || value != Value::NIL {
            let held = weakness.cells(heap, key, value)?;
            match found {
                Some((table, position)) => table.replace(heap, position, held.0, held.1),
                None => self.add_entry(library, heap, key, held)?,
            }
        }
        Ok(())
    }

    /// By doubling and then halving.
    #[cold]
    pub(super) fn search_border(self, library: &mut Library, heap: &mut Heap) -> usize {
        let mut has = |index: usize| self.get(library, heap, Value::index(index)) != Value::NIL;
        let (mut present, mut absent) = (0, 1);
        while has(absent) {
            if absent > Shape::MAX_LENGTH as usize {
                return (1..).take_while(|&index| has(index)).count();
            }
            (present, absent) = (absent, 2 * absent);
        }
        while absent - present > 1 {
            let middle = present.midpoint(absent);
            *(if has(middle) { &mut present } else { &mut absent }) = middle;
        }
        present
    }
}

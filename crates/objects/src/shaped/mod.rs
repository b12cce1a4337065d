//! Objects whose properties are added and removed as the program runs.
//!
//! ```text
//! header | class | prototype | spill | slot 0 | slot 1        header | slot 2 | slot 3 | ...
//!                                └─────────────────────────────→
//! ```
//!
//! A property whose name stands in the program gets a *slot*, and the object's [hidden class](class)
//! says which. Any other key goes to a [`Table`], which has a slot of its own. So keys that come from
//! data make no classes. A slot never moves, and removing a property leaves a hole in it. That lets a
//! trace use a constant object's slots with no guard, and take their values for constants until a
//! [property](property) is first overwritten.

mod class;
pub(crate) mod hybrid;
mod property;
pub(crate) mod traced;

use tenter_heap::{Class, Heap, HeapFull, Object, Shape, Value};

use crate::Symbol;
use crate::library::{Library, Setback};
use crate::shapes::Shared;
use crate::tables::{HOLE, Key, Sameness, Table};
use crate::text::Sort;
pub(crate) use class::HiddenClass;
use class::TABLE_NAME;
pub use hybrid::traced::HybridWord;
pub use hybrid::{Hybrid, Weakness};
use property::Stage;

const SPILL_SHAPE: Shape = Shared::Spill.shape(Class::Array);

const CLASS: usize = 0;
const PROTOTYPE: usize = 1;
/// Nil, or the slots that do not fit in the object.
const SPILL: usize = 2;
const FIRST_SLOT: usize = 3;

/// With more, the optimiser would not remove the object's allocation.
pub const MAX_INLINE_SLOTS: usize = 20;
/// Further names go to the table.
const MAX_SLOTS: usize = 1024;

/// Where a new property's key comes from. It changes only the speed, and the order of a walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It is written in the program, as in `point.x`.
    Program,
    Data,
}

/// Keys are compared by [`Sameness::Content`]. No key or value may be [`Value::UNSET`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shaped(Object);

/// Whether a key can have a slot.
#[inline(always)]
fn is_name(key: Value) -> bool {
    let names = [Symbol::SHAPE, Sort::Unicode.shape(), Sort::Bytes.shape()];
    key.as_object().is_some_and(|key| names.contains(&key.shape()))
}

/// The length of a spill array with this many slots in use.
fn spill_capacity(used: usize) -> usize {
    if used == 0 { 0 } else { used.next_power_of_two().max(4) }
}

#[inline]
fn table_key(library: &mut Library, heap: &mut Heap, key: Value) -> Key {
    Key::new(key, Sameness::Content, heap, &mut library.identities).expect("it takes any key")
}

impl Shaped {
    pub const SHAPE: Shape = Shared::Shaped.shape(Class::Array);

    /// It has room in itself for `slots` properties, up to [`MAX_INLINE_SLOTS`].
    pub fn new(
        library: &mut Library,
        heap: &mut Heap,
        slots: usize,
        prototype: Value,
    ) -> Result<Shaped, HeapFull> {
        let slots = slots.min(MAX_INLINE_SLOTS);
        let class = library.root_class(heap, slots)?;
        let object = heap.filled(Shaped::SHAPE, FIRST_SLOT + slots, Value::NIL)?;
        heap.set(object, CLASS, class);
        heap.set(object, PROTOTYPE, prototype);
        Ok(Shaped(object))
    }

    #[inline(always)]
    pub fn of(value: Value) -> Option<Shaped> {
        value.with_shape(Shaped::SHAPE).map(Shaped)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    /// It may be any value. Lookups go on in it if it is a shaped object.
    pub fn prototype(self) -> Value {
        self.0.get(PROTOTYPE)
    }

    pub fn set_prototype(self, heap: &mut Heap, prototype: Value) {
        heap.set(self.0, PROTOTYPE, prototype);
    }

    pub fn get_own(self, library: &mut Library, heap: &mut Heap, key: Value) -> Option<Value> {
        match self.class().find(heap, key) {
            Some((slot, _)) => self.slot(slot),
            None => self.table()?.get(table_key(library, heap, key)),
        }
    }

    /// Looks in the object and then along its prototypes, which may form a cycle.
    pub fn get(self, library: &mut Library, heap: &mut Heap, key: Value) -> Option<Value> {
        let (mut holder, mut landmark) = (self, self);
        for passed in 1_usize.. {
            if let found @ Some(_) = holder.get_own(library, heap, key) {
                return found;
            }
            // Brent's cycle test.
            holder = Shaped::of(holder.prototype()).filter(|&next| next != landmark)?;
            if passed.is_power_of_two() {
                landmark = holder;
            }
        }
        None
    }

    /// After a setback the object has the same properties as before.
    pub fn set(
        self,
        library: &mut Library,
        heap: &mut Heap,
        (key, origin): (Value, Origin),
        value: Value,
    ) -> Result<(), Setback> {
        if let Some((slot, property)) = self.class().find(heap, key) {
            property.reach(heap, Stage::Variable)?;
            self.set_slot(heap, slot, value);
            return Ok(());
        }
        let in_table = table_key(library, heap, key);
        if origin == Origin::Program
            && is_name(key)
            && self.class().has_room()
            && self.table().is_none_or(|table| table.get(in_table).is_none())
        {
            return Ok(self.add_slot(heap, key, value)?);
        }
        let table = self.table().map_or_else(|| self.add_table(heap), Ok)?;
        Ok(table.set(heap, in_table, value)?)
    }

    /// Tells whether the object itself had the property.
    pub fn remove(
        self,
        library: &mut Library,
        heap: &mut Heap,
        key: Value,
    ) -> Result<bool, Setback> {
        let Some((slot, property)) = self.class().find(heap, key) else {
            let key = table_key(library, heap, key);
            return Ok(self.table().and_then(|table| table.remove(heap, key)).is_some());
        };
        property.reach(heap, Stage::Removable)?;
        let had = self.slot(slot).is_some();
        self.set_slot(heap, slot, HOLE);
        Ok(had)
    }

    /// Its own keys with their values: those in slots, and then those in its table.
    pub fn entries(self) -> impl Iterator<Item = (Value, Value)> {
        let named = (0..self.class().count()).filter_map(move |slot| self.entry(slot));
        named.chain(self.table().into_iter().flat_map(Table::entries))
    }

    /// The first slot from this one on that holds a property, or else the number of slots.
    pub(crate) fn next_slot(self, from: usize) -> usize {
        let count = self.class().count();
        (from..count).find(|&slot| self.entry(slot).is_some()).unwrap_or(count)
    }

    fn entry(self, slot: usize) -> Option<(Value, Value)> {
        self.class().name(slot).zip(self.slot(slot))
    }

    #[inline(always)]
    fn class(self) -> HiddenClass {
        HiddenClass::of(self.0.get(CLASS)).expect("an object has a class")
    }

    #[inline]
    fn table(self) -> Option<Table> {
        Table::of(self.slot(self.class().table_slot()?)?)
    }

    #[inline]
    fn place(self, slot: usize) -> (Object, usize) {
        let first = if self.0.shape() == Shaped::SHAPE { FIRST_SLOT } else { hybrid::FIRST_SLOT };
        match (first + slot).checked_sub(self.0.len()) {
            None => (self.0, first + slot),
            Some(spilled) => (self.0.get(SPILL).as_object().expect("the slot exists"), spilled),
        }
    }

    fn slot(self, slot: usize) -> Option<Value> {
        let (holder, at) = self.place(slot);
        Some(holder.get(at)).filter(|&value| value != HOLE)
    }

    fn set_slot(self, heap: &mut Heap, slot: usize, value: Value) {
        let (holder, at) = self.place(slot);
        heap.set(holder, at, value);
    }

    fn add_table(self, heap: &mut Heap) -> Result<Table, HeapFull> {
        let table = Table::new(heap, Sameness::Content)?;
        self.add_slot(heap, TABLE_NAME, table.value()).map(|()| table)
    }

    fn add_slot(self, heap: &mut Heap, name: Value, value: Value) -> Result<(), HeapFull> {
        let (class, slot) = (self.class().child(heap, name)?, self.class().count());
        if let Some(spilled) = slot.checked_sub(class.inline())
            && spilled == spill_capacity(spilled)
        {
            let spill = heap.filled(SPILL_SHAPE, spill_capacity(spilled + 1), Value::NIL)?;
            let old = self.0.get(SPILL).as_object();
            old.into_iter().for_each(|old| heap.copy(spill, 0, old, 0..spilled));
            heap.set(self.0, SPILL, spill.value());
        }
        heap.set(self.0, CLASS, class.value());
        self.set_slot(heap, slot, value);
        Ok(())
    }
}

//! Hidden classes: which name has which slot.
//!
//! Classes form a tree, in which each has one more name than its parent. A table gives the names, and
//! a name's position there is its slot. A class shares that table with its first child, so a class
//! with `count` slots has only the first `count` of its table's names.

use tenter_heap::{Class, Heap, HeapFull, Record, Shape, Value, WeakRef};

use super::property::Property;
use crate::shapes::Shared;
use crate::steps::count_in;
use crate::tables::{Key, Sameness, Table};

pub(super) const CLASS_SHAPE: Shape = Shared::HiddenClass.shape(Class::Record);
/// The name of the slot that holds an object's table. No property has it.
pub(super) const TABLE_NAME: Value = Value::VOID;
/// Nor has any this one, whose slot says how a hybrid is weak.
pub(super) const WEAKNESS_NAME: Value = Value::FALSE;

/// From each name to its [`Property`].
pub(super) const NAMES: usize = 0;
pub(super) const COUNT: usize = 1;
/// How many slots are in the object itself.
pub(super) const INLINE: usize = 2;
/// A fixnum, or nil.
pub(super) const TABLE_SLOT: usize = 3;
/// Whether there is any slot but that.
pub(super) const HAS_NAMES: usize = 4;
/// Keeps the way to this class alive.
const PARENT: usize = 5;
/// The only field that changes: nil, or a table from names to weak references.
const CHILDREN: usize = 6;
/// A fixnum, or nil.
pub(super) const WEAKNESS_SLOT: usize = 7;
const FIELDS: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct HiddenClass(Record<FIELDS>);

fn name_key(heap: &mut Heap, name: Value) -> Key {
    Key::of_name(name, heap, true).unwrap_or_else(|| Key::of_immediate(name))
}

impl HiddenClass {
    pub fn root(heap: &mut Heap, inline: usize) -> Result<HiddenClass, HeapFull> {
        let mut fields = [Value::NIL; FIELDS];
        fields[NAMES] = Table::new(heap, Sameness::Content)?.value();
        (fields[COUNT], fields[INLINE]) = (Value::index(0), Value::index(inline));
        fields[HAS_NAMES] = Value::FALSE;
        heap.record(CLASS_SHAPE, fields).map(HiddenClass)
    }

    #[inline(always)]
    pub(super) fn of(value: Value) -> Option<HiddenClass> {
        Record::of(value, CLASS_SHAPE).map(HiddenClass)
    }

    pub fn value(self) -> Value {
        self.0.object().value()
    }

    pub(super) fn count(self) -> usize {
        count_in(self.0.get(COUNT))
    }

    pub(super) fn inline(self) -> usize {
        count_in(self.0.get(INLINE))
    }

    #[inline]
    pub(super) fn table_slot(self) -> Option<usize> {
        Some(self.0.get(TABLE_SLOT).as_fixnum()? as usize)
    }

    #[inline]
    pub(super) fn weakness_slot(self) -> Option<usize> {
        Some(self.0.get(WEAKNESS_SLOT).as_fixnum()? as usize)
    }

    #[inline]
    pub(super) fn has_names(self) -> bool {
        self.0.get(HAS_NAMES) == Value::TRUE
    }

    /// Whether one more name may get a slot.
    pub(super) fn has_room(self) -> bool {
        self.count() < super::MAX_SLOTS
    }

    fn names(self) -> Table {
        Table::of(self.0.get(NAMES)).expect("a class has names")
    }

    pub(super) fn name(self, slot: usize) -> Option<Value> {
        Some(self.names().entry(slot)?.0).filter(|name| name.is_pointer())
    }

    #[inline]
    pub(super) fn find(self, heap: &mut Heap, name: Value) -> Option<(usize, Property)> {
        let slot = self.names().find_hashed(Key::of_name(name, heap, true)?)? / 2;
        (slot < self.count()).then_some(())?;
        Some((slot, Property::of(self.names().entry(slot)?.1)?))
    }

    /// The class that has a slot for this name as well.
    #[inline]
    pub(super) fn child(self, heap: &mut Heap, name: Value) -> Result<HiddenClass, HeapFull> {
        let key = name_key(heap, name);
        let known = Table::of(self.0.get(CHILDREN)).and_then(|children| children.get(key));
        let living = known.and_then(|child| HiddenClass::of(WeakRef::of(child)?.target()?));
        living.map_or_else(|| self.add_child(heap, name), Ok)
    }

    #[cold]
    fn add_child(self, heap: &mut Heap, name: Value) -> Result<HiddenClass, HeapFull> {
        let (key, count) = (name_key(heap, name), self.count());
        let names = if self.names().len() == count { self.names() } else { self.copy_names(heap)? };
        let property = Property::new(heap)?;
        names.set(heap, key, property.value())?;

        let mut fields: [Value; FIELDS] = std::array::from_fn(|field| self.0.get(field));
        (fields[NAMES], fields[COUNT]) = (names.value(), Value::index(count + 1));
        (fields[PARENT], fields[CHILDREN]) = (self.value(), Value::NIL);
        match name {
            TABLE_NAME => fields[TABLE_SLOT] = Value::index(count),
            WEAKNESS_NAME => fields[WEAKNESS_SLOT] = Value::index(count),
            _ => fields[HAS_NAMES] = Value::TRUE,
        }
        let child = HiddenClass(heap.record(CLASS_SHAPE, fields)?);
        let (children, link) = (self.children(heap)?, WeakRef::new(heap, child.value())?);
        children.set(heap, key, link.value())?;
        Ok(child)
    }

    fn copy_names(self, heap: &mut Heap) -> Result<Table, HeapFull> {
        let copy = Table::new(heap, Sameness::Content)?;
        for (name, property) in self.names().entries().take(self.count()) {
            let key = name_key(heap, name);
            copy.set(heap, key, property)?;
        }
        Ok(copy)
    }

    /// Forgets the dead ones before the table would grow.
    fn children(self, heap: &mut Heap) -> Result<Table, HeapFull> {
        let Some(children) = Table::of(self.0.get(CHILDREN)) else {
            let children = Table::new(heap, Sameness::Content)?;
            heap.set_field(self.0, CHILDREN, children.value());
            return Ok(children);
        };
        if children.end() == children.capacity() {
            let is_dead = |link: Value| WeakRef::of(link).and_then(WeakRef::target).is_none();
            for (name, _) in children.entries().filter(|it| is_dead(it.1)).collect::<Vec<_>>() {
                let key = name_key(heap, name);
                children.remove(heap, key);
            }
        }
        Ok(children)
    }
}

//! Tables that serve as arrays, records and dictionaries at once, as in Lua and PHP.
//!
//! ```text
//! header | class | meta | spill | elements | used | identity | slot 0 | slot 1
//! ```
//!
//! A *hybrid* is a [shaped object](super) with an array of *elements* for the keys from 0 up. Names
//! that stand in the program get slots, and all other keys go to its table. Nil is no value: storing it
//! removes a key. A float that is a whole number is the same key as that integer.
//!
//! A hybrid may have another as its *meta*. An access can name a *hook*, which is looked up in the meta
//! if the key is missing. A read goes on in a hook that is a hybrid; any other is left to the language.

mod cache;
mod elements;
mod entries;
pub(crate) mod traced;
mod walk;
mod weak;

use tenter_heap::{Class, Heap, HeapFull, Kinds, Object, Shape, Value};

use super::property::Stage;
use super::{CLASS, MAX_INLINE_SLOTS, Origin, PROTOTYPE, SPILL, Shaped, is_name};
use crate::Identities;
use crate::library::{Library, Setback};
use crate::shapes::Shared;
pub(crate) use cache::Cache;
use cache::Whereabouts;
pub(crate) use elements::no_elements;
pub use weak::Weakness;

const META: usize = PROTOTYPE;
const ELEMENTS: usize = 3;
/// One more than the highest index in use, and at least 1. A weak hybrid has 0.
const USED: usize = 4;
/// Nil until the hybrid has been hashed.
pub(crate) const IDENTITY: usize = 5;
pub(super) const FIRST_SLOT: usize = 6;

/// A read follows this many hooks, and leaves a longer chain to the language.
const MAX_HOOKS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hybrid(Object);

/// The key that stands for this one. Nil and NaN are no keys.
#[inline]
fn normalised(heap: &mut Heap, key: Value) -> Option<Value> {
    match key.as_float() {
        Some(float) if float as i64 as f64 == float && float < i64::MAX as f64 => {
            Some(heap.int64(float as i64))
        }
        Some(float) if float.is_nan() => None,
        _ => (key != Value::NIL).then_some(key),
    }
}

impl Hybrid {
    pub const SHAPE: Shape = Shared::Hybrid.shape(Class::Array);

    /// It has room in itself for `slots` names, up to [`MAX_INLINE_SLOTS`].
    pub fn new(library: &mut Library, heap: &mut Heap, slots: usize) -> Result<Hybrid, HeapFull> {
        let slots = slots.min(MAX_INLINE_SLOTS);
        let (class, elements) = (library.root_class(heap, slots)?, library.no_elements(heap)?);
        let hybrid = Hybrid(heap.filled(Hybrid::SHAPE, FIRST_SLOT + slots, Value::NIL)?);
        heap.set(hybrid.0, CLASS, class);
        heap.set(hybrid.0, ELEMENTS, elements);
        hybrid.set_used(heap, 1);
        Ok(hybrid)
    }

    #[inline(always)]
    pub fn of(value: Value) -> Option<Hybrid> {
        value.with_shape(Hybrid::SHAPE).map(Hybrid)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    #[inline(always)]
    fn shaped(self) -> Shaped {
        Shaped(self.0)
    }

    #[inline(always)]
    pub fn meta(self) -> Option<Hybrid> {
        self.0.get(META).as_object().map(Hybrid)
    }

    pub fn set_meta(self, heap: &mut Heap, meta: Option<Hybrid>) {
        heap.set(self.0, META, meta.map_or(Value::NIL, Hybrid::value));
    }

    /// As [`Identities::of`], but kept in the hybrid, where a trace can hash it.
    #[inline]
    pub fn identity(self, heap: &mut Heap, identities: &mut Identities) -> i64 {
        self.0.get(IDENTITY).as_fixnum().unwrap_or_else(|| {
            let number = identities.fresh();
            heap.set(self.0, IDENTITY, Value::index(number as usize));
            number as i64
        })
    }

    /// Its own value for the key, or nil.
    #[inline(always)]
    pub fn get(self, library: &mut Library, heap: &mut Heap, key: Value) -> Value {
        self.element(key).unwrap_or_else(|| self.get_other(library, heap, key))
    }

    /// As `get`, for a text or a symbol.
    #[inline(always)]
    pub fn get_named(self, library: &mut Library, heap: &mut Heap, name: Value) -> Value {
        match library.cache.find(heap, self.0.get(CLASS), name).whereabouts {
            Whereabouts::Inline(at) => self.0.get(at.into()),
            Whereabouts::Spilled(at) => self.spill().get(at.into()),
            Whereabouts::Nowhere => Value::NIL,
            Whereabouts::Elsewhere => self.get_entry(library, heap, name),
        }
    }

    #[inline(never)]
    fn get_other(self, library: &mut Library, heap: &mut Heap, key: Value) -> Value {
        if is_name(key) && self.shaped().class().has_names() {
            return self.get_named(library, heap, key);
        }
        let Some(key) = normalised(heap, key) else { return Value::NIL };
        self.element(key).unwrap_or_else(|| self.get_entry(library, heap, key))
    }

    #[inline(always)]
    fn spill(self) -> Object {
        self.0.get(SPILL).as_object().expect("the slot exists")
    }

    /// What its meta has under this name, if that is not nil.
    #[inline(always)]
    fn hook(self, library: &mut Library, heap: &mut Heap, name: Value) -> Option<Value> {
        let meta = self.meta().filter(|_| name != Value::NIL)?;
        Some(meta.get_named(library, heap, name)).filter(|&hook| hook != Value::NIL)
    }

    /// The value for the key, with the hook of this name. `None` leaves the read to the language.
    #[inline(always)]
    pub fn fetch(
        self,
        library: &mut Library,
        heap: &mut Heap,
        key: Value,
        hook: Value,
    ) -> Option<Value> {
        match self.get(library, heap, key) {
            Value::NIL if self.meta().is_some() => self.inherited(library, heap, key, hook),
            value => Some(value),
        }
    }

    /// As `fetch`, for a key that the hybrid itself lacks.
    #[inline(never)]
    pub fn inherited(
        mut self,
        library: &mut Library,
        heap: &mut Heap,
        key: Value,
        hook: Value,
    ) -> Option<Value> {
        let is_name = is_name(key);
        for _ in 0..MAX_HOOKS {
            let Some(next) = self.hook(library, heap, hook) else { return Some(Value::NIL) };
            self = Hybrid::of(next)?;
            let value = match is_name {
                true => self.get_named(library, heap, key),
                false => self.get(library, heap, key),
            };
            if value != Value::NIL {
                return Some(value);
            }
        }
        None
    }

    /// An index that has a value, or 0, after which there is none. `None` if it has the hook.
    #[inline(always)]
    pub fn border(self, library: &mut Library, heap: &mut Heap, hook: Value) -> Option<usize> {
        self.hook(library, heap, hook).is_none().then(|| {
            self.used().checked_sub(1).unwrap_or_else(|| self.search_border(library, heap))
        })
    }

    /// Stores the value, unless the key is none, or is missing and the hybrid has the hook. After a
    /// setback, it has the same keys and values as before.
    pub fn put(
        self,
        library: &mut Library,
        heap: &mut Heap,
        (key, origin): (Value, Origin),
        value: Value,
        hook: Value,
    ) -> Result<bool, Setback> {
        let Some(key) = self.key_to_put(library, heap, key, hook) else { return Ok(false) };
        if let Some(weakness) = self.weakness() {
            self.set_weakly(library, heap, weakness, key, value)?;
        } else if key.is(Kinds::FIXNUM) {
            self.set_numbered(library, heap, key, value)?;
        } else if !is_name(key) || !self.set_slot(library, heap, (key, origin), value)? {
            self.set_entry(library, heap, key, value)?;
        }
        Ok(true)
    }

    /// The key as `put` would store it, if it would.
    #[inline]
    pub(crate) fn key_to_put(
        self,
        library: &mut Library,
        heap: &mut Heap,
        key: Value,
        hook: Value,
    ) -> Option<Value> {
        normalised(heap, key).filter(|&key| {
            self.hook(library, heap, hook).is_none() || self.get(library, heap, key) != Value::NIL
        })
    }

    /// Tells whether the name has a slot now.
    fn set_slot(
        self,
        library: &mut Library,
        heap: &mut Heap,
        (name, origin): (Value, Origin),
        value: Value,
    ) -> Result<bool, Setback> {
        let (class, is_removal) = (self.shaped().class(), value == Value::NIL);
        if let Some((slot, property)) = class.has_names().then(|| class.find(heap, name)).flatten()
        {
            property.reach(heap, if is_removal { Stage::Removable } else { Stage::Variable })?;
            self.shaped().set_slot(heap, slot, value);
            library.cache.forget(class.value(), name);
            return Ok(true);
        }
        if origin == Origin::Data
            || !class.has_room()
            || self.position_in_table(library, heap, name).is_some()
        {
            return Ok(false);
        }
        // A name that starts as nil gets its slot too, so that like objects have one class.
        let child = class.child(heap, name)?;
        if let Some((_, property)) = child.find(heap, name).filter(|_| is_removal) {
            property.reach(heap, Stage::Removable)?;
        }
        self.shaped().add_slot(heap, name, value)?;
        library.cache.note_addition(heap, class, name, child);
        Ok(true)
    }

    /// The commonest cases of `put` with a name from the program. It allocates nothing.
    #[inline(always)]
    pub fn try_put_named(
        self,
        library: &mut Library,
        heap: &mut Heap,
        name: Value,
        value: Value,
        hook: Value,
    ) -> bool {
        let found = *library.cache.find(heap, self.0.get(CLASS), name);
        let is_addition = found.whereabouts == Whereabouts::Nowhere;
        let (holder, at) = match if is_addition { found.addition } else { found.whereabouts } {
            Whereabouts::Inline(at) => (self.0, at.into()),
            Whereabouts::Spilled(at) => (self.spill(), at.into()),
            Whereabouts::Nowhere | Whereabouts::Elsewhere => return false,
        };
        let suits = match found.stage {
            Stage::Constant => is_addition && value != Value::NIL,
            Stage::Variable => value != Value::NIL,
            Stage::Removable => true,
        };
        if !suits || holder.get(at) == Value::NIL && self.hook(library, heap, hook).is_some() {
            return false;
        }
        if is_addition {
            heap.set(self.0, CLASS, found.child);
        }
        heap.set(holder, at, value);
        true
    }
}

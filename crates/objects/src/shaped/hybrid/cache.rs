//! Remembers where classes have names, for the interpreter and for sites that see many classes.
//! It goes by addresses, so each collection empties it.

use tenter_heap::{Heap, Value};

use super::FIRST_SLOT;
use crate::shaped::property::Stage;
use crate::shaped::{HiddenClass, spill_capacity};

const BITS: u32 = 11;
const SIZE: usize = 1 << BITS;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Whereabouts {
    Inline(u16),
    Spilled(u16),
    Nowhere,
    /// It has no slot, but there is a table to ask.
    Elsewhere,
}

#[derive(Clone, Copy)]
pub(super) struct Lookup {
    class: Value,
    name: Value,
    /// The class that has the name as well, and where, once an addition has been seen to need no room.
    pub child: Value,
    pub addition: Whereabouts,
    pub whereabouts: Whereabouts,
    /// The property has reached at least this.
    pub stage: Stage,
}

impl Lookup {
    const NONE: Lookup = Lookup {
        class: Value::NIL,
        name: Value::NIL,
        child: Value::NIL,
        addition: Whereabouts::Nowhere,
        whereabouts: Whereabouts::Nowhere,
        stage: Stage::Constant,
    };
}

#[derive(Default)]
pub(crate) struct Cache {
    /// Empty until it is needed.
    lookups: Vec<Lookup>,
    /// The indices of those that are not `Lookup::NONE`.
    filled: Vec<u16>,
}

#[inline(always)]
fn index(class: Value, name: Value) -> usize {
    let mixed = class.bits() ^ name.bits().rotate_left(13);
    (mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - BITS)) as usize
}

fn whereabouts(class: HiddenClass, slot: usize) -> Whereabouts {
    match slot.checked_sub(class.inline()) {
        None => Whereabouts::Inline((FIRST_SLOT + slot) as u16),
        Some(spilled) => Whereabouts::Spilled(spilled as u16),
    }
}

impl Cache {
    #[inline(always)]
    pub(super) fn find(&mut self, heap: &mut Heap, class: Value, name: Value) -> &mut Lookup {
        let at = index(class, name);
        if !self.lookups.get(at).is_some_and(|it| it.class == class && it.name == name) {
            return self.fill(heap, class, name);
        }
        &mut self.lookups[at]
    }

    #[cold]
    #[inline(never)]
    fn fill(&mut self, heap: &mut Heap, class: Value, name: Value) -> &mut Lookup {
        self.lookups.resize(SIZE, Lookup::NONE);
        let (at, hidden) = (index(class, name), HiddenClass::of(class).expect("it is a class"));
        let (whereabouts, stage) = match hidden.find(heap, name) {
            _ if hidden.weakness_slot().is_some() => (Whereabouts::Elsewhere, Stage::Constant),
            Some((slot, property)) => (whereabouts(hidden, slot), property.stage()),
            None if hidden.table_slot().is_some() => (Whereabouts::Elsewhere, Stage::Constant),
            None => (Whereabouts::Nowhere, Stage::Constant),
        };
        self.filled.extend((self.lookups[at].class == Value::NIL).then_some(at as u16));
        self.lookups[at] = Lookup { class, name, whereabouts, stage, ..Lookup::NONE };
        &mut self.lookups[at]
    }

    pub(super) fn note_addition(
        &mut self,
        heap: &mut Heap,
        class: HiddenClass,
        name: Value,
        child: HiddenClass,
    ) {
        let needs_room = |spilled: usize| spilled == spill_capacity(spilled);
        if !class.count().checked_sub(class.inline()).is_some_and(needs_room)
            && let Some((slot, property)) = child.find(heap, name)
        {
            let lookup = self.find(heap, class.value(), name);
            (lookup.child, lookup.addition) = (child.value(), whereabouts(child, slot));
            lookup.stage = property.stage();
        }
    }

    /// So that the next lookup sees the stage that the property has now.
    pub(super) fn forget(&mut self, class: Value, name: Value) {
        self.lookups.get_mut(index(class, name)).into_iter().for_each(|it| it.name = Value::NIL);
    }

    pub fn clear(&mut self) {
        self.filled.drain(..).for_each(|at| self.lookups[usize::from(at)] = Lookup::NONE);
    }
}

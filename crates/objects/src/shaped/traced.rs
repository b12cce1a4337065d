//! The hot paths, written against a [`Context`] so that traces see through them.
//!
//! A trace that knows the name guards on the class, and looks the name up as it is recorded. The
//! interpreter, and a trace at a site that has seen many classes, search the class's names as they run.

use tenter_heap::Kinds;
use tenter_jit::{Binary, Cmp, Context, Place, Region, Test, Unary};

use super::class::{CLASS_SHAPE, COUNT, HAS_NAMES, INLINE, NAMES, TABLE_SLOT};
use super::property::{Property, STAGE};
use super::*;
use crate::library::{Host, Hosted, Outcome, Refusal};
use crate::routine::Routine;
use crate::steps::{Steps, element, region_of};
use crate::tables::traced::{KeyWord, Role, Search, TableWord};

/// One copy of an instruction specialises on this many classes and prototypes.
const MAX_SPECIALISATIONS: u8 = 8;
/// A longer chain of prototypes is followed by a routine.
const MAX_TRACED_PROTOTYPES: usize = 8;
/// So is a longer spill array made.
const MAX_TRACED_SPILL: usize = 16;

pub(super) const HEAD: Region = region_of(Shaped::SHAPE);
/// Apart from the fields before them, which a store to a slot that is not constant would seem to hit.
const SLOTS: Region = Region(HEAD.0 + 1);
const SPILLED: Region = region_of(SPILL_SHAPE);

/// A word that has been tested to be a shaped object.
#[derive(Clone, Copy)]
pub(crate) struct ShapedWord<W> {
    pub(super) word: W,
    pub(super) first_slot: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Own<W> {
    /// The trace has looked it up once and for all.
    Known(Place<W>, Property),
    /// With the word of its property.
    Searched(Place<W>, W),
    /// With the word of the class, which has no slot for it.
    Elsewhere(W),
}

/// The value as a constant, if the trace may still specialise here.
#[inline(always)]
pub(super) fn promote<C: Context>(cx: &mut C, value: C::Word) -> C::Word {
    if !C::RECORDS || cx.misses() >= MAX_SPECIALISATIONS || cx.is_new(value) {
        return value;
    }
    let constant = cx.value(cx.actual(value));
    cx.are_same(value, constant);
    constant
}

#[inline(always)]
pub(super) fn class_field<C: Context>(cx: &mut C, class: C::Word, field: usize) -> C::Word {
    let mut place = cx.field_place(class, field, region_of(CLASS_SHAPE));
    place.access.mutable = false;
    cx.load(place)
}

#[inline(always)]
fn class_number<C: Context>(cx: &mut C, class: C::Word, field: usize) -> C::Word {
    let number = class_field(cx, class, field);
    cx.unary(Unary::Untag, number)
}

/// Makes the trace rely on the property's not passing this stage, if it has not.
pub(super) fn assume<C: Hosted>(cx: &mut C, property: Property, stage: Stage) -> bool {
    let holds = property.stage() <= stage;
    if holds {
        let new = cx.machine().new_assumption();
        let assumption = property.assumption(cx.machine().library().1, stage, new);
        cx.assume(assumption);
    }
    holds
}

impl<W: Copy> ShapedWord<W> {
    #[inline(always)]
    pub fn create<C: Hosted<Word = W>>(cx: &mut C, slots: u8, prototype: W) -> Outcome<W> {
        let (slots, (library, heap)) = (MAX_INLINE_SLOTS.min(slots.into()), cx.machine().library());
        let Ok(class) = library.root_class(heap, slots) else {
            let slots = cx.value(Value::index(slots));
            return Routine::NewObject.call(cx, [slots, prototype]);
        };
        let class = cx.value(class);
        Ok(cx.new_object(Shaped::SHAPE, FIRST_SLOT + slots, &[class, prototype]))
    }

    #[inline(always)]
    pub fn of<C: Context<Word = W>>(cx: &mut C, word: W) -> Result<Self, Refusal> {
        cx.has_shape(word, Shaped::SHAPE).then_some(()).ok_or(Refusal::Unsuited)?;
        cx.know_length(word, FIRST_SLOT as u16);
        Ok(ShapedWord { word, first_slot: FIRST_SLOT })
    }

    #[inline(always)]
    pub fn prototype<C: Context<Word = W>>(self, cx: &mut C) -> W {
        cx.field(self.word, PROTOTYPE, HEAD)
    }

    #[inline(always)]
    pub fn set_prototype<C: Context<Word = W>>(self, cx: &mut C, prototype: W) {
        cx.set_field(self.word, PROTOTYPE, HEAD, prototype);
    }

    #[inline(always)]
    pub(super) fn class<C: Context<Word = W>>(self, cx: &mut C) -> W {
        let class = cx.field(self.word, CLASS, HEAD);
        promote(cx, class)
    }

    /// The slot is a raw integer, and the class has it.
    #[inline(always)]
    fn place<C: Context<Word = W>>(self, cx: &mut C, class: W, slot: W) -> Place<W> {
        let inline = class_number(cx, class, INLINE);
        if cx.is_below(slot, inline) {
            let index = cx.with(Binary::Add, slot, self.first_slot as i64);
            cx.known(index).inspect(|&index| cx.know_length(self.word, index as u16 + 1));
            return element(self.word, index, SLOTS);
        }
        element(cx.field(self.word, SPILL, HEAD), cx.binary(Binary::Sub, slot, inline), SPILLED)
    }

    /// A slot of the class that this object has now, and has in every run of the trace.
    pub(super) fn known_slot<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        class: Value,
        key: W,
    ) -> Option<Own<W>> {
        let name = cx.constant(key).filter(|&key| is_name(key))?;
        let found = HiddenClass::of(class)?.find(cx.machine().library().1, name);
        let class = cx.value(class);
        Some(found.map_or(Own::Elsewhere(class), |(slot, property)| {
            let slot = cx.int(slot as i64);
            Own::Known(self.place(cx, class, slot), property)
        }))
    }

    #[inline(always)]
    fn find<C: Hosted<Word = W>>(self, cx: &mut C, key: KeyWord<W>) -> Result<Own<W>, Refusal> {
        // An object keeps every slot that it has, whatever becomes of its class.
        if let Some(object) = cx.constant(self.word).and_then(Shaped::of)
            && let Some(own @ Own::Known(..)) =
                self.known_slot(cx, object.class().value(), key.word)
        {
            return Ok(own);
        }
        let class = self.class(cx);
        self.find_in(cx, class, key)
    }

    #[inline(always)]
    pub(super) fn find_in<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        class: W,
        key: KeyWord<W>,
    ) -> Result<Own<W>, Refusal> {
        if let Some(own) = cx.constant(class).and_then(|it| self.known_slot(cx, it, key.word)) {
            return Ok(own);
        }
        let has_names = class_field(cx, class, HAS_NAMES);
        if key.may_be_name() && !cx.is(has_names, Kinds::FALSE) {
            let names = TableWord::in_role(class_field(cx, class, NAMES), Role::Names);
            if let Search::Found(property) = names.search(cx, key)? {
                let slot = cx.with(Binary::ShiftRight, property.index, 1);
                let count = class_number(cx, class, COUNT);
                if cx.is_below(slot, count) {
                    return Ok(Own::Searched(self.place(cx, class, slot), cx.load(property)));
                }
            }
        }
        Ok(Own::Elsewhere(class))
    }

    #[inline(always)]
    pub(super) fn table<C: Context<Word = W>>(self, cx: &mut C, class: W) -> Option<TableWord<W>> {
        let slot = class_field(cx, class, TABLE_SLOT);
        let slot = cx.is(slot, Kinds::FIXNUM).then(|| cx.unary(Unary::Untag, slot))?;
        let place = self.place(cx, class, slot);
        Some(TableWord::in_role(cx.load(place), Role::Properties))
    }

    #[inline(always)]
    pub fn get_own<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        key: KeyWord<W>,
    ) -> Result<Option<W>, Refusal> {
        let place = match self.find(cx, key)? {
            Own::Known(place, property) => {
                if let Some(value) = self.folded(cx, place, property) {
                    return Ok(Some(value));
                } else if assume(cx, property, Stage::Variable) {
                    return Ok(Some(cx.load(place)));
                }
                place
            }
            Own::Searched(place, _) => place,
            Own::Elsewhere(class) => {
                return self.table(cx, class).map_or(Ok(None), |table| table.get(cx, key));
            }
        };
        let value = cx.load(place);
        Ok((!cx.equals(value, HOLE)).then_some(value))
    }

    pub(super) fn folded<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        place: Place<W>,
        property: Property,
    ) -> Option<W> {
        cx.constant(self.word)?;
        let value = cx.actual(place.object).as_object()?.get(cx.peek(place.index) as usize);
        assume(cx, property, Stage::Constant).then(|| cx.value(value))
    }

    #[inline(always)]
    pub fn get<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        key: KeyWord<W>,
    ) -> Result<Option<W>, Refusal> {
        let mut holder = self;
        for _ in 0..MAX_TRACED_PROTOTYPES {
            if let found @ Some(_) = holder.get_own(cx, key)? {
                return Ok(found);
            }
            let mut prototype = holder.prototype(cx);
            if cx.actual(prototype).is(Kinds::OBJECT) {
                prototype = promote(cx, prototype);
            }
            let Ok(next) = ShapedWord::of(cx, prototype) else { return Ok(None) };
            holder = next;
        }
        let value = Routine::GetProperty.call(cx, [holder.word, key.word])?;
        Ok((!cx.equals(value, HOLE)).then_some(value))
    }

    /// The slot's place, if its property has reached this stage or can do so unnoticed.
    #[inline(always)]
    pub(super) fn writable<C: Hosted<Word = W>>(
        cx: &mut C,
        own: &Own<W>,
        stage: Stage,
    ) -> Option<Place<W>> {
        match *own {
            Own::Known(place, property) => (property.is_free_to_reach(stage)
                && property.reach(cx.machine().library().1, stage).is_ok())
            .then_some(place),
            Own::Searched(place, property) => {
                let reached = cx.number_field(property, STAGE, Region::VOLATILE);
                let wanted = cx.int(stage as i64);
                (!cx.is_below(reached, wanted)).then_some(place)
            }
            Own::Elsewhere(_) => None,
        }
    }

    #[inline(always)]
    pub fn set<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        (key, origin): (KeyWord<W>, Origin),
        value: W,
    ) -> Outcome<W> {
        let own = self.find(cx, key)?;
        if let Some(place) = ShapedWord::writable(cx, &own, Stage::Variable) {
            cx.store(place, value);
            return Ok(value);
        }
        if let Own::Elsewhere(class) = own {
            match self.table(cx, class) {
                Some(table) if origin == Origin::Data => return table.set(cx, key, value),
                Some(table) => {
                    if let Search::Found(place) = table.search(cx, key)? {
                        cx.store(place, value);
                        return Ok(value);
                    }
                }
                None => {}
            }
            if origin == Origin::Program && self.add_slot(cx, class, key.word, value).is_some() {
                return Ok(value);
            }
        }
        let routine = match origin {
            Origin::Program => Routine::SetNamedProperty,
            Origin::Data => Routine::SetProperty,
        };
        routine.call(cx, [self.word, key.word, value]).map(|_| value)
    }

    /// It does nothing unless the class and the name are constants.
    #[inline(always)]
    pub(super) fn add_slot<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        class: W,
        key: W,
        value: W,
    ) -> Option<()> {
        let class = HiddenClass::of(cx.constant(class)?).filter(|it| it.has_room())?;
        let name = cx.constant(key).filter(|&key| is_name(key))?;
        let child = class.child(cx.machine().library().1, name).ok()?;
        if let Some(spilled) = class.count().checked_sub(class.inline())
            && spilled == spill_capacity(spilled)
        {
            let capacity =
                Some(spill_capacity(spilled + 1)).filter(|&it| it <= MAX_TRACED_SPILL)?;
            let old = cx.field(self.word, SPILL, HEAD);
            let kept: Vec<W> = (0..spilled).map(|at| cx.field(old, at, SPILLED)).collect();
            let spill = cx.new_object(SPILL_SHAPE, capacity, &kept);
            cx.set_field(self.word, SPILL, HEAD, spill);
        }
        let (child, slot) = (cx.value(child.value()), cx.int(class.count() as i64));
        let place = match class.count().checked_sub(class.inline()) {
            None => element(self.word, cx.with(Binary::Add, slot, self.first_slot as i64), SLOTS),
            Some(at) => element(cx.field(self.word, SPILL, HEAD), cx.int(at as i64), SPILLED),
        };
        cx.set_field(self.word, CLASS, HEAD, child);
        cx.store(place, value);
        Some(())
    }

    /// Gives whether the property was there.
    #[inline(always)]
    pub fn remove<C: Hosted<Word = W>>(self, cx: &mut C, key: KeyWord<W>) -> Outcome<W> {
        let own = self.find(cx, key)?;
        if let Some(place) = ShapedWord::writable(cx, &own, Stage::Removable) {
            let (old, hole) = (cx.load(place), cx.value(HOLE));
            let had = cx.flag(Test::Int(Cmp::Equal, old, hole), false);
            cx.store(place, hole);
            return Ok(had);
        }
        let Own::Elsewhere(class) = own else {
            return Routine::RemoveProperty.call(cx, [self.word, key.word]);
        };
        match self.table(cx, class) {
            Some(table) => table.remove(cx, key),
            None => Ok(cx.value(Value::FALSE)),
        }
    }

    /// The first property from this raw slot on: its slot, key and value.
    #[inline(always)]
    pub fn next_slot<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        mut slot: W,
    ) -> Result<Option<(W, W, W)>, Refusal> {
        let class = cx.field(self.word, CLASS, HEAD);
        let count = class_number(cx, class, COUNT);
        while cx.is_below(slot, count) {
            if let Some((key, value)) = self.slot_entry(cx, class, slot)
                && !cx.equals(value, HOLE)
            {
                return Ok(Some((slot, key, value)));
            }
            let from = cx.unary(Unary::TagFixnum, slot);
            let next = Routine::NextSlot.call(cx, [self.word, from])?;
            slot = cx.unary(Unary::Untag, next);
        }
        Ok(None)
    }

    /// The name and the content of a raw slot, if the class has it for a property.
    #[inline(always)]
    pub(super) fn slot_entry<C: Context<Word = W>>(
        self,
        cx: &mut C,
        class: W,
        slot: W,
    ) -> Option<(W, W)> {
        let count = class_number(cx, class, COUNT);
        cx.is_below(slot, count).then_some(())?;
        let names = TableWord::in_role(class_field(cx, class, NAMES), Role::Names);
        let (place, (key, _)) = (self.place(cx, class, slot), names.hashed_entry(cx, slot));
        cx.is(key, Kinds::OBJECT).then(|| (key, cx.load(place)))
    }

    #[inline(always)]
    pub fn own_table<C: Context<Word = W>>(self, cx: &mut C) -> Option<TableWord<W>> {
        let class = cx.field(self.word, CLASS, HEAD);
        self.table(cx, class)
    }
}

//! The hot paths, written against a [`Context`] so that traces see through them. Each does exactly
//! what [`Hybrid`] would, or calls a routine for that.

use tenter_heap::{Form, Kinds, Value};
use tenter_jit::{Binary, Cell, Context, FloatCmp, Place, Region, Test, Unary};

use super::elements::{ELEMENTS_SHAPE, FIRST_CAPACITY, MAX_GAP};
use super::walk::{ENTRIES, SLOTS};
use super::{ELEMENTS, FIRST_SLOT, Hybrid, META, USED};
use crate::library::{Host, Hosted, Outcome, Refusal};
use crate::routine::Routine;
use crate::shaped::class::{HiddenClass, WEAKNESS_SLOT};
use crate::shaped::property::{Property, Stage};
use crate::shaped::traced::{HEAD, Own, ShapedWord, assume, class_field, promote};
use crate::shaped::{MAX_INLINE_SLOTS, Origin, Shaped};
use crate::steps::{Steps, element, region_of};
use crate::tables::HOLE;
use crate::tables::traced::{KeyWord, Search};

/// After this many side traces in a row at one access, names are left to a routine, which has a cache.
const MAX_MISSES: u8 = 6;
const MAX_TRACED_HOOKS: usize = 8;

const ELEMENT: Region = region_of(ELEMENTS_SHAPE);

/// A word that has been tested to be a hybrid.
#[derive(Clone, Copy)]
pub struct HybridWord<W> {
    word: W,
}

/// Why a hot path has not been taken. It has had no effect.
enum Detour {
    ToRoutine,
    Refused(Refusal),
}

impl From<Refusal> for Detour {
    fn from(refusal: Refusal) -> Detour {
        Detour::Refused(refusal)
    }
}

type Attempt<T> = Result<T, Detour>;

#[inline(always)]
fn require(condition: bool) -> Attempt<()> {
    condition.then_some(()).ok_or(Detour::ToRoutine)
}

#[derive(Clone, Copy)]
enum Content<W> {
    Present(W),
    /// It may be nil.
    Unsure(W),
    Absent,
}

/// As [`normalised`](super::normalised).
#[inline(always)]
fn key_of<C: Context>(cx: &mut C, mut word: C::Word) -> Attempt<KeyWord<C::Word>> {
    if cx.speculate(Test::Is(word, Kinds::FLOAT)) {
        let float = cx.unary(Unary::UnboxFloat, word);
        let raw = cx.unary(Unary::FloatToInt, float);
        let (back, short) = (cx.unary(Unary::IntToFloat, raw), cx.unary(Unary::Wrap32, raw));
        require(cx.holds(Test::Float(FloatCmp::Equal, float, back)) && cx.are_same(raw, short))?;
        word = cx.unary(Unary::TagFixnum, short);
    }
    let key = KeyWord::of(cx, word);
    require(!key.is_other()).map(|()| key)
}

impl<W: Copy> HybridWord<W> {
    /// `element` gives each of the first `count` elements, from index 1.
    #[inline(always)]
    pub fn create<C: Hosted<Word = W>>(
        cx: &mut C,
        slots: u8,
        count: u16,
        element: impl Fn(&mut C, u16) -> W,
    ) -> Outcome<W> {
        let (slots, (library, heap)) = (MAX_INLINE_SLOTS.min(slots.into()), cx.machine().library());
        let (Ok(class), Ok(none)) = (library.root_class(heap, slots), library.no_elements(heap))
        else {
            let slots = cx.value(Value::index(slots));
            return Routine::PrepareHybrids.call(cx, [slots, slots]).and(Err(Refusal::Unsuited));
        };
        let mut last = count;
        while last > 0 && {
            let value = element(cx, last);
            cx.is(value, Kinds::NIL)
        } {
            last -= 1;
        }
        let (nil, mut elements) = (cx.value(Value::NIL), cx.value(none));
        if count > 0 {
            let form = Form::Object(ELEMENTS_SHAPE, count + 1);
            elements = cx.allocate(form);
            cx.initialise(elements, form, 0, nil);
            for index in 1..=count {
                let value = element(cx, index);
                cx.initialise(elements, form, index.into(), value);
            }
        }
        let (class, used) = (cx.value(class), cx.value(Value::index(usize::from(last) + 1)));
        Ok(cx.new_object(Hybrid::SHAPE, FIRST_SLOT + slots, &[class, nil, nil, elements, used]))
    }

    #[inline(always)]
    pub fn of<C: Context<Word = W>>(cx: &mut C, word: W) -> Result<Self, Refusal> {
        cx.has_shape(word, Hybrid::SHAPE).then_some(()).ok_or(Refusal::Unsuited)?;
        cx.know_length(word, FIRST_SLOT as u16);
        Ok(HybridWord { word })
    }

    #[inline(always)]
    fn shaped(self) -> ShapedWord<W> {
        ShapedWord { word: self.word, first_slot: FIRST_SLOT }
    }

    #[inline(always)]
    pub fn meta<C: Context<Word = W>>(self, cx: &mut C) -> W {
        cx.field(self.word, META, HEAD)
    }

    #[inline(always)]
    pub fn set_meta<C: Context<Word = W>>(self, cx: &mut C, meta: W) -> Result<(), Refusal> {
        if !cx.is(meta, Kinds::NIL) {
            HybridWord::of(cx, meta)?;
        }
        cx.set_field(self.word, META, HEAD, meta);
        Ok(())
    }

    /// As a fixnum. Two of those are compared as they are.
    #[inline(always)]
    fn used<C: Context<Word = W>>(self, cx: &mut C) -> W {
        cx.field(self.word, USED, HEAD)
    }

    #[inline(always)]
    fn elements<C: Context<Word = W>>(self, cx: &mut C) -> W {
        let mut place = cx.field_place(self.word, ELEMENTS, HEAD);
        place.access.cell = Cell::Object;
        cx.load(place)
    }

    #[inline(always)]
    fn element_place<C: Context<Word = W>>(self, cx: &mut C, fixnum: W) -> Place<W> {
        element(self.elements(cx), cx.unary(Unary::Untag, fixnum), ELEMENT)
    }

    /// Of a hybrid that is not weak.
    #[inline(always)]
    fn class<C: Context<Word = W>>(self, cx: &mut C) -> Attempt<W> {
        let class = self.shaped().class(cx);
        let weakness = class_field(cx, class, WEAKNESS_SLOT);
        require(cx.is(weakness, Kinds::NIL)).map(|()| class)
    }

    fn find<C: Hosted<Word = W>>(self, cx: &mut C, key: KeyWord<W>) -> Attempt<Own<W>> {
        // A hybrid that turns weak takes its properties to their last stage.
        if let Some(object) = cx.constant(self.word).and_then(Hybrid::of)
            && let Some(own @ Own::Known(_, property)) =
                self.shaped().known_slot(cx, Shaped(object.0).class().value(), key.word)
            && assume(cx, property, Stage::Variable)
        {
            return Ok(own);
        }
        let is_settled = cx.is_new(self.word) || cx.known(self.word).is_some();
        require(is_settled || cx.misses() < MAX_MISSES || !key.may_be_name())?;
        let class = self.class(cx)?;
        Ok(self.shaped().find_in(cx, class, key)?)
    }

    fn get<C: Hosted<Word = W>>(self, cx: &mut C, key: KeyWord<W>) -> Attempt<Content<W>> {
        if key.is_fixnum() {
            let used = self.used(cx);
            if cx.is_below(key.word, used) {
                let place = self.element_place(cx, key.word);
                return Ok(Content::Unsure(cx.load(place)));
            }
        }
        Ok(match self.find(cx, key)? {
            Own::Known(place, property) => match self.shaped().folded(cx, place, property) {
                Some(value) => Content::Present(value),
                None if assume(cx, property, Stage::Variable) => Content::Present(cx.load(place)),
                None => Content::Unsure(cx.load(place)),
            },
            Own::Searched(place, _) => Content::Unsure(cx.load(place)),
            Own::Elsewhere(class) => match self.shaped().table(cx, class) {
                Some(table) => table.get(cx, key)?.map_or(Content::Absent, Content::Unsure),
                None => Content::Absent,
            },
        })
    }

    fn present<C: Context<Word = W>>(cx: &mut C, content: Content<W>) -> Option<W> {
        match content {
            Content::Present(value) => Some(value),
            Content::Unsure(value) => (!cx.is(value, Kinds::NIL)).then_some(value),
            Content::Absent => None,
        }
    }

    fn hook<C: Hosted<Word = W>>(self, cx: &mut C, name: Value) -> Attempt<Option<W>> {
        let mut meta = if name == Value::NIL { return Ok(None) } else { self.meta(cx) };
        let Some(actual) = Hybrid::of(cx.actual(meta)) else {
            cx.is(meta, Kinds::NIL);
            return Ok(None);
        };
        // A meta that is its own hook is a class, and is shared. Another may be one object's alone.
        let (library, heap) = cx.machine().library();
        if actual.get_named(library, heap, name) == actual.value() {
            meta = promote(cx, meta);
        }
        let (meta, name) = (HybridWord::of(cx, meta)?, cx.value(name));
        let name = KeyWord::of(cx, name);
        meta.get(cx, name).map(|content| HybridWord::present(cx, content))
    }

    /// The guard on the meta can leave a loop, where one on each value could not.
    fn is_unhooked<C: Context<Word = W>>(self, cx: &mut C, hook: Value) -> bool {
        hook == Value::NIL || {
            let meta = self.meta(cx);
            cx.speculate(Test::Is(meta, Kinds::NIL))
        }
    }

    fn require_no_hook<C: Hosted<Word = W>>(self, cx: &mut C, hook: Value) -> Attempt<()> {
        self.hook(cx, hook)?.map_or(Ok(()), |_| Err(Detour::ToRoutine))
    }

    /// As [`Hybrid::fetch`].
    pub fn fetch<C: Hosted<Word = W>>(self, cx: &mut C, key: W, hook: Value) -> Outcome<W> {
        match self.try_fetch(cx, key, hook) {
            Ok(value) => Ok(value),
            Err(Detour::Refused(refusal)) => Err(refusal),
            Err(Detour::ToRoutine) => {
                let hook = cx.value(hook);
                let value = Routine::Fetch.call(cx, [self.word, key, hook])?;
                (!cx.equals(value, HOLE)).then_some(value).ok_or(Refusal::Unsuited)
            }
        }
    }

    fn try_fetch<C: Hosted<Word = W>>(mut self, cx: &mut C, key: W, hook: Value) -> Attempt<W> {
        let key = key_of(cx, key)?;
        for _ in 0..MAX_TRACED_HOOKS {
            let content = self.get(cx, key)?;
            if let Content::Unsure(value) = content
                && self.is_unhooked(cx, hook)
            {
                return Ok(value);
            } else if let Some(value) = HybridWord::present(cx, content) {
                return Ok(value);
            }
            let Some(mut next) = self.hook(cx, hook)? else { return Ok(cx.value(Value::NIL)) };
            if Hybrid::of(cx.actual(next)).is_some() {
                next = promote(cx, next);
            }
            self = HybridWord::of(cx, next)?;
        }
        Err(Detour::ToRoutine)
    }

    /// As [`Hybrid::border`].
    pub fn border<C: Hosted<Word = W>>(self, cx: &mut C, hook: Value) -> Outcome<W> {
        let (used, zero) = (self.used(cx), cx.value(Value::index(0)));
        match self.require_no_hook(cx, hook) {
            Ok(()) if cx.is(used, Kinds::FIXNUM) && !cx.are_same(used, zero) => {
                // The mask shows the optimiser that this is a small number.
                let used = cx.unary(Unary::Untag, used);
                let last = cx.with(Binary::Add, used, -1);
                let last = cx.with(Binary::And, last, i32::MAX.into());
                Ok(cx.unary(Unary::TagFixnum, last))
            }
            Err(Detour::Refused(refusal)) => Err(refusal),
            _ => {
                let hook = cx.value(hook);
                let border = Routine::Border.call(cx, [self.word, hook])?;
                cx.is(border, Kinds::FIXNUM).then_some(border).ok_or(Refusal::Unsuited)
            }
        }
    }

    /// As [`Hybrid::put`].
    pub fn put<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        (key, origin): (W, Origin),
        value: W,
        hook: Value,
    ) -> Outcome<()> {
        match key_of(cx, key).and_then(|key| self.try_put(cx, (key, origin), value, hook)) {
            Ok(()) => Ok(()),
            Err(Detour::Refused(refusal)) => Err(refusal),
            Err(Detour::ToRoutine) => self.put_by_routine(cx, (key, origin), value, hook),
        }
    }

    /// A trace must not leave after the store, so it first asks whether there will be one.
    #[inline(always)]
    pub fn put_by_routine<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        (key, origin): (W, Origin),
        value: W,
        hook: Value,
    ) -> Outcome<()> {
        let (routine, hook) = (Routine::put(origin), cx.value(hook));
        if C::RECORDS {
            let takes = Routine::Takes.call(cx, [self.word, key, hook])?;
            (!cx.is(takes, Kinds::FALSE)).then_some(()).ok_or(Refusal::Unsuited)?;
        }
        let is_done = routine.call(cx, [self.word, key, value, hook])?;
        (cx.actual(is_done) == Value::TRUE).then_some(()).ok_or(Refusal::Unsuited)
    }

    fn try_put<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        (key, origin): (KeyWord<W>, Origin),
        value: W,
        hook: Value,
    ) -> Attempt<()> {
        if key.is_fixnum() {
            let used = self.used(cx);
            if cx.is_below(key.word, used) {
                return self.set_element(cx, key.word, value, hook);
            } else if cx.are_same(key.word, used) {
                return self.append(cx, key.word, value, hook);
            }
        }
        let own = self.find(cx, key)?;
        let (place, is_present) = match own {
            Own::Known(place, property) => {
                HybridWord::admit(cx, property, Stage::Variable, value)?;
                (place, assume(cx, property, Stage::Variable))
            }
            Own::Searched(..) => {
                let stage =
                    if cx.is(value, Kinds::NIL) { Stage::Removable } else { Stage::Variable };
                (ShapedWord::writable(cx, &own, stage).ok_or(Detour::ToRoutine)?, false)
            }
            Own::Elsewhere(class) => {
                return self.put_elsewhere(cx, class, (key, origin), value, hook);
            }
        };
        if !is_present {
            self.require_writable(cx, place, hook)?;
        }
        cx.store(place, value);
        Ok(())
    }

    /// Takes the property as far as storing this value needs, if no assumption fails by that.
    fn admit<C: Hosted<Word = W>>(
        cx: &mut C,
        property: Property,
        least: Stage,
        value: W,
    ) -> Attempt<()> {
        let may_be_nil = property.stage() == Stage::Removable || cx.is(value, Kinds::NIL);
        let stage = if may_be_nil { Stage::Removable } else { least };
        let heap = cx.machine().library().1;
        require(property.is_free_to_reach(stage) && property.reach(heap, stage).is_ok())
    }

    /// That the place has a value, or that there is no hook.
    fn require_writable<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        place: Place<W>,
        hook: Value,
    ) -> Attempt<()> {
        let actual = Hybrid::of(cx.actual(self.word)).expect("it has been tested");
        let (library, heap) = cx.machine().library();
        if actual.hook(library, heap, hook).is_none() {
            return self.require_no_hook(cx, hook);
        }
        let old = cx.load(place);
        require(!cx.is(old, Kinds::NIL))
    }

    fn put_elsewhere<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        class: W,
        (key, origin): (KeyWord<W>, Origin),
        value: W,
        hook: Value,
    ) -> Attempt<()> {
        let table = self.shaped().table(cx, class);
        let vacancy = match table.map(|table| table.search(cx, key)).transpose()? {
            Some(Search::Found(place)) => {
                require(key.is_fixnum() || key.may_be_name() || !cx.is(value, Kinds::NIL))?;
                self.require_writable(cx, place, hook)?;
                cx.store(place, value);
                return Ok(());
            }
            Some(Search::Missing(vacancy)) => vacancy,
            None => None,
        };
        self.require_no_hook(cx, hook)?;
        if origin == Origin::Program && key.may_be_name() {
            let known = cx.constant(class).and_then(HiddenClass::of).zip(cx.constant(key.word));
            let (known, name) = known.ok_or(Detour::ToRoutine)?;
            let heap = cx.machine().library().1;
            let child = known.has_room().then(|| known.child(heap, name).ok()).flatten();
            let (_, property) =
                child.and_then(|it| it.find(heap, name)).ok_or(Detour::ToRoutine)?;
            HybridWord::admit(cx, property, Stage::Constant, value)?;
            return self.shaped().add_slot(cx, class, key.word, value).ok_or(Detour::ToRoutine);
        }
        let table = table.filter(|_| !cx.is(value, Kinds::NIL)).ok_or(Detour::ToRoutine)?;
        if key.is_fixnum() {
            let (used, index) =
                (cx.number_field(self.word, USED, HEAD), cx.unary(Unary::Untag, key.word));
            let (gap, most) = (cx.binary(Binary::Sub, index, used), cx.int(MAX_GAP as i64));
            require(cx.is_below(most, gap))?;
        }
        require(table.add(cx, vacancy, key, value))
    }

    fn set_element<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        key: W,
        value: W,
        hook: Value,
    ) -> Attempt<()> {
        let place = self.element_place(cx, key);
        let (old, one) = (cx.load(place), cx.int(1));
        if cx.is(old, Kinds::NIL) {
            self.require_no_hook(cx, hook)?;
            let capacity = cx.unary(Unary::Length, place.object);
            require(cx.is_below(one, capacity))?;
        } else if cx.is(value, Kinds::NIL) {
            let (used, next) =
                (cx.number_field(self.word, USED, HEAD), cx.binary(Binary::Add, place.index, one));
            if cx.are_same(next, used) && !cx.equals(key, Value::index(0)) {
                if !cx.equals(key, Value::index(1)) {
                    let index = cx.with(Binary::Add, place.index, -1);
                    let before = cx.load(Place { index, ..place });
                    require(!cx.is(before, Kinds::NIL))?;
                }
                cx.set_field(self.word, USED, HEAD, key);
            }
        }
        cx.store(place, value);
        Ok(())
    }

    fn append<C: Hosted<Word = W>>(self, cx: &mut C, key: W, value: W, hook: Value) -> Attempt<()> {
        let class = self.class(cx)?;
        require(!cx.is(value, Kinds::NIL) && self.shaped().table(cx, class).is_none())?;
        self.require_no_hook(cx, hook)?;
        let place = self.element_place(cx, key);
        let (capacity, one) = (cx.unary(Unary::Length, place.object), cx.int(1));
        if cx.is_below(place.index, capacity) {
            cx.store(place, value);
        } else {
            require(cx.are_same(capacity, one))?;
            let nil = cx.value(Value::NIL);
            let elements = cx.new_object(ELEMENTS_SHAPE, FIRST_CAPACITY, &[nil, value]);
            cx.set_field(self.word, ELEMENTS, HEAD, elements);
        }
        cx.set_successor(self.word, USED, HEAD, place.index);
        Ok(())
    }

    /// The first entry from this raw position on: its position, key and value.
    #[inline(always)]
    pub(crate) fn next_entry<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        position: W,
    ) -> Outcome<Option<(W, W, W)>> {
        if let Some((key, value)) = self.entry_at(cx, position) {
            return Ok(Some((position, key, value)));
        }
        let from = cx.unary(Unary::TagFixnum, position);
        let found = Routine::NextEntry.call(cx, [self.word, from])?;
        if cx.is(found, Kinds::NIL) {
            return Ok(None);
        }
        let [position, key, value] = [0, 1, 2].map(|at| cx.field(found, at, Region::VOLATILE));
        Ok(Some((cx.unary(Unary::Untag, position), key, value)))
    }

    /// `None` if there is none, or if that takes more than a glance.
    #[inline(always)]
    fn entry_at<C: Hosted<Word = W>>(self, cx: &mut C, position: W) -> Option<(W, W)> {
        let used = cx.number_field(self.word, USED, HEAD);
        let (key, value) = if cx.is_below(position, used) {
            let key = cx.unary(Unary::TagFixnum, position);
            let place = self.element_place(cx, key);
            (key, cx.load(place))
        } else {
            let (class, entries) =
                (cx.field(self.word, super::CLASS, HEAD), cx.int(ENTRIES as i64));
            if cx.is_below(position, entries) {
                let slot = cx.with(Binary::Sub, position, SLOTS as i64);
                self.shaped().slot_entry(cx, class, slot)?
            } else {
                let (zero, at) = (cx.int(0), cx.binary(Binary::Sub, position, entries));
                let table = self.shaped().table(cx, class).filter(|_| !cx.are_same(used, zero))?;
                table.entry(cx, at)?
            }
        };
        (!cx.is(value, Kinds::NIL | Kinds::SPECIAL)).then_some((key, value))
    }
}

//! The hot paths of adaptive arrays, written against a [`Context`] so that traces see through them.
//!
//! Lengths and indices are raw integers here. `None` leaves the case to [`Array`] or
//! [`Growable`](super::Growable). A helper that changes an array through those must be declared as
//! one that writes, since traces keep the storage and the length that they have loaded.

use tenter_heap::{Form, Kinds, Shape, Value, tag};
use tenter_jit::{Access, Binary, Cell, Cmp, Context, FloatCmp, Place, Region, Test, Unary};

use super::ElementKind::{self, *};
use super::growable::{KEPT_CAPACITY, SPARSENESS};
use super::kind::{BLANKS, for_each_kind};
use super::storage::Storage;
use super::{Array, LENGTH, STORAGE};

/// The shape of storage that takes any values, for an array that is made with its elements.
pub const VALUE_STORAGE: Shape = Values.shape();

/// A word that has been tested to be an adaptive array.
#[derive(Clone, Copy)]
pub struct ArrayWord<W> {
    word: W,
    shape: Shape,
    can_grow: bool,
    may_change: bool,
}

/// A place in a storage whose kind has been tested.
#[derive(Clone, Copy)]
struct Position<W> {
    place: Place<W>,
    kind: ElementKind,
}

/// A change to one element for which all tests have been made.
#[must_use]
pub struct Write<W> {
    /// Of the element.
    pub index: W,
    element: Option<(Place<W>, W)>,
    length: Option<(Place<W>, W)>,
}

impl<W: Copy> Write<W> {
    #[inline(always)]
    pub fn perform<C: Context<Word = W>>(self, cx: &mut C) {
        if let Some((place, content)) = self.element {
            cx.store(place, content);
        }
        if let Some((place, length)) = self.length {
            cx.store(place, length);
        }
    }
}

/// As [`Growable::empty_fields`](super::Growable::empty_fields).
#[inline(always)]
pub fn empty_fields<C: Context>(cx: &mut C) -> [C::Word; 2] {
    [cx.allocate(Form::Object(Values.shape(), 0)), cx.value(Value::index(0))]
}

impl<W: Copy> ArrayWord<W> {
    /// The word must have been tested to have this shape, which is an [adaptive twin](super::adaptive_twin).
    #[inline(always)]
    pub fn fixed(word: W, shape: Shape) -> Self {
        ArrayWord { word, shape, can_grow: false, may_change: true }
    }

    /// The word must have been tested to have this shape, whose records start with a growable array.
    #[inline(always)]
    pub fn growable(word: W, shape: Shape) -> Self {
        ArrayWord { word, shape, can_grow: true, may_change: true }
    }

    /// The caller has made the trace assume that neither the element that it reads next is written,
    /// nor the array given to a helper that writes.
    #[inline(always)]
    pub fn assumed_unwritten(self) -> Self {
        ArrayWord { may_change: false, ..self }
    }

    #[inline(always)]
    fn field<C: Context<Word = W>>(
        self,
        cx: &mut C,
        field: usize,
        cell: Cell,
        mutable: bool,
    ) -> Place<W> {
        let access = Access { cell, region: Region(self.shape.bits()), mutable };
        Place { object: self.word, index: cx.int(field as i64), access }
    }

    /// The array, if it is a constant and has a fixed length.
    #[inline(always)]
    fn constant<C: Context<Word = W>>(self, cx: &C) -> Option<Array> {
        cx.constant(self.word).filter(|_| !self.can_grow)?.as_object().map(Array)
    }

    #[inline(always)]
    pub fn len<C: Context<Word = W>>(self, cx: &mut C) -> W {
        if self.can_grow {
            return self.changing_len(cx);
        } else if let Some(array) = self.constant(cx) {
            return cx.int(array.len() as i64);
        }
        self.with_storage(cx, capacity)
    }

    #[inline(always)]
    fn changing_len<C: Context<Word = W>>(self, cx: &mut C) -> W {
        let place = self.field(cx, LENGTH, Cell::Field, true);
        let length = cx.load(place);
        // It always holds, but only what is known to be a number moves out of a loop.
        cx.holds(Test::Is(length, Kinds::FIXNUM));
        cx.unary(Unary::Untag, length)
    }

    /// Gives `then` the storage and its kind. With a call for each kind, an interpreter needs no
    /// second test of it.
    #[inline(always)]
    fn with_storage<C: Context<Word = W>, T>(
        self,
        cx: &mut C,
        then: impl FnOnce(&mut C, W, ElementKind) -> T,
    ) -> T {
        // Only growing replaces the widest storage.
        let is_final = self.constant(cx).is_some_and(|array| array.kind() == Values);
        let place = self.field(cx, STORAGE, Cell::Object, self.may_change && !is_final);
        let storage = cx.load(place);
        for_each_kind!(Storage::of(cx.actual(storage)).kind(), |kind| {
            cx.holds(Test::HasShape(storage, kind.shape()));
            then(cx, storage, kind)
        })
    }

    /// The index must be below the storage's capacity.
    #[inline(always)]
    fn position(self, storage: W, kind: ElementKind, index: W) -> Position<W> {
        let cell = match kind {
            Booleans | FixnumBytes | Int32Bytes => Cell::Byte,
            ShortFixnums | Int32s => Cell::Int32,
            Floats | FloatsAndBlanks => Cell::Float,
            Values => Cell::Field,
        };
        // No storage that has elements is shared, and no shape's bits end as these do.
        let region = Region(self.shape.bits() & !(tag::WIDE_MASK as u32) | kind as u32);
        let access = Access { cell, region, mutable: self.may_change };
        Position { place: Place { object: storage, index, access }, kind }
    }

    #[inline(always)]
    fn checked_position<C: Context<Word = W>>(
        self,
        cx: &mut C,
        storage: W,
        kind: ElementKind,
        index: W,
    ) -> Option<Position<W>> {
        let length = match self.constant(cx) {
            Some(array) => cx.int(array.len() as i64),
            None if self.can_grow => self.changing_len(cx),
            // This needs no test of a tag, and lets a load move out of a loop.
            None => capacity(cx, storage, kind),
        };
        cx.holds(Test::Int(Cmp::Below, index, length))
            .then_some(self.position(storage, kind, index))
    }

    /// The element, if the index is in bounds. A float may be boxed.
    #[inline(always)]
    pub fn get<C: Context<Word = W>>(self, cx: &mut C, index: W) -> Option<W> {
        self.with_storage(
            cx,
            #[inline(always)]
            |cx, storage, kind| Some(self.checked_position(cx, storage, kind, index)?.load(cx)),
        )
    }

    /// A store, if the index is in bounds and the value fits.
    #[inline(always)]
    pub fn set<C: Context<Word = W>>(self, cx: &mut C, index: W, value: W) -> Option<Write<W>> {
        self.with_storage(
            cx,
            #[inline(always)]
            |cx, storage, kind| {
                let position = self.checked_position(cx, storage, kind, index)?;
                Some(Write { index, element: Some(position.store(cx, value)?), length: None })
            },
        )
    }

    #[inline(always)]
    pub fn has_index<C: Context<Word = W>>(self, cx: &mut C, index: W) -> bool {
        let length = self.len(cx);
        cx.holds(Test::Int(Cmp::Below, index, length))
    }

    /// The store of a length that is this much greater.
    #[inline(always)]
    fn grown<C: Context<Word = W>>(self, cx: &mut C, length: W, step: i64) -> (W, (Place<W>, W)) {
        assert!(self.can_grow);
        let step = cx.int(step);
        let length = cx.binary(Binary::Add, length, step);
        let place = self.field(cx, LENGTH, Cell::Field, true);
        (length, (place, cx.unary(Unary::TagFixnum, length)))
    }

    /// An addition at the end, if there is room and the value fits.
    #[inline(always)]
    pub fn push<C: Context<Word = W>>(self, cx: &mut C, value: W) -> Option<Write<W>> {
        let index = self.changing_len(cx);
        self.with_storage(
            cx,
            #[inline(always)]
            |cx, storage, kind| {
                let capacity = capacity(cx, storage, kind);
                cx.holds(Test::Int(Cmp::Below, index, capacity)).then_some(())?;
                let element = self.position(storage, kind, index).store(cx, value)?;
                Some(Write {
                    index,
                    element: Some(element),
                    length: Some(self.grown(cx, index, 1).1),
                })
            },
        )
    }

    /// The last element and its removal, if there is one and the storage need not shrink. A float
    /// may be boxed.
    #[inline(always)]
    pub fn pop<C: Context<Word = W>>(self, cx: &mut C) -> Option<(W, Write<W>)> {
        let old_length = self.changing_len(cx);
        self.with_storage(
            cx,
            #[inline(always)]
            |cx, storage, kind| {
                let (capacity, (index, length)) =
                    (capacity(cx, storage, kind), self.grown(cx, old_length, -1));
                let (kept, sparseness) = (cx.int(KEPT_CAPACITY as i64), cx.int(SPARSENESS as i64));
                let most = cx.binary(Binary::Mul, index, sparseness);
                let stays = cx.holds(Test::Int(Cmp::Below, index, capacity))
                    && (cx.holds(Test::Int(Cmp::LessOrEqual, capacity, kept))
                        || cx.holds(Test::Int(Cmp::LessOrEqual, capacity, most)));
                let position = stays.then_some(self.position(storage, kind, index))?;
                let element = (kind == Values).then(|| (position.place, cx.value(kind.zero())));
                Some((position.load(cx), Write { index, element, length: Some(length) }))
            },
        )
    }
}

#[inline(always)]
fn capacity<C: Context>(cx: &mut C, storage: C::Word, kind: ElementKind) -> C::Word {
    let length = cx.unary(Unary::Length, storage);
    if kind == Values || kind.size_shift() == 0 {
        return length;
    }
    let shift = cx.int(kind.size_shift().into());
    cx.binary(Binary::ShiftRight, length, shift)
}

#[inline(always)]
fn nan<C: Context>(cx: &mut C, bits: u64) -> C::Word {
    cx.value(Value::small_float(f64::from_bits(bits)).expect("a NaN needs no box"))
}

impl<W: Copy> Position<W> {
    #[inline(always)]
    fn load<C: Context<Word = W>>(self, cx: &mut C) -> W {
        let content = cx.load(self.place);
        match self.kind {
            Booleans => {
                let zero = cx.int(0);
                cx.flag(Test::Int(Cmp::Equal, content, zero), false)
            }
            FixnumBytes | ShortFixnums => cx.unary(Unary::TagFixnum, content),
            Int32Bytes | Int32s => cx.unary(Unary::TagInt32, content),
            Floats => cx.unary(Unary::BoxFloat, content),
            FloatsAndBlanks => {
                let is_number = cx.holds(Test::Float(FloatCmp::Equal, content, content));
                let float = cx.unary(Unary::BoxFloat, content);
                for (blank, bits) in BLANKS.into_iter().filter(|_| !is_number) {
                    let stand_in = nan(cx, bits);
                    if cx.holds(Test::Int(Cmp::Equal, float, stand_in)) {
                        return cx.value(blank);
                    }
                }
                float
            }
            Values => content,
        }
    }

    /// The place and what to store there, if the value fits.
    #[inline(always)]
    fn store<C: Context<Word = W>>(self, cx: &mut C, value: W) -> Option<(Place<W>, W)> {
        let content = match self.kind {
            Booleans => raw(cx, value, Kinds::BOOLEAN, Unary::Untag)?,
            FixnumBytes => byte(cx, value, Kinds::FIXNUM)?,
            Int32Bytes => byte(cx, value, Kinds::INT32)?,
            ShortFixnums => {
                let number = raw(cx, value, Kinds::FIXNUM, Unary::Untag)?;
                let wrapped = cx.unary(Unary::Wrap32, number);
                cx.holds(Test::Int(Cmp::Equal, number, wrapped)).then_some(wrapped)?
            }
            Int32s => raw(cx, value, Kinds::INT32, Unary::Untag)?,
            Floats => raw(cx, value, Kinds::FLOAT, Unary::UnboxFloat)?,
            FloatsAndBlanks => float_or_blank(cx, value)?,
            Values => value,
        };
        Some((self.place, content))
    }
}

#[inline(always)]
fn raw<C: Context>(cx: &mut C, value: C::Word, kinds: Kinds, op: Unary) -> Option<C::Word> {
    cx.holds(Test::Is(value, kinds)).then_some(())?;
    Some(cx.unary(op, value))
}

#[inline(always)]
fn byte<C: Context>(cx: &mut C, value: C::Word, kinds: Kinds) -> Option<C::Word> {
    let (number, limit) = (raw(cx, value, kinds, Unary::Untag)?, cx.int(i64::from(u8::MAX) + 1));
    cx.holds(Test::Int(Cmp::Below, number, limit)).then_some(number)
}

#[inline(always)]
fn float_or_blank<C: Context>(cx: &mut C, value: C::Word) -> Option<C::Word> {
    if let Some(number) = raw(cx, value, Kinds::FLOAT, Unary::UnboxFloat) {
        let fits = cx.holds(Test::Float(FloatCmp::Equal, number, number))
            || BLANKS.into_iter().all(|(_, bits)| {
                let stand_in = nan(cx, bits);
                !cx.holds(Test::Int(Cmp::Equal, value, stand_in))
            });
        return fits.then_some(number);
    }
    for (blank, bits) in BLANKS {
        let blank = cx.value(blank);
        if cx.holds(Test::Int(Cmp::Equal, value, blank)) {
            let stand_in = nan(cx, bits);
            return Some(cx.unary(Unary::UnboxFloat, stand_in));
        }
    }
    None
}

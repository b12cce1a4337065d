//! The hot paths, written against a [`Context`] so that traces see through them.
//!
//! Lengths, indices, codes and hashes are raw integers here. `None` leaves the case to [`Text`].
//!
//! A trace keeps what it has loaded from a mutable text until a helper that writes is called. So
//! one that calls [`Text::fill`] or [`Text::overwrite`] must be declared as such.

use tenter_heap::Kinds;
use tenter_jit::{Access, Binary, Cell, Cmp, Context, Place, Region, Test, Unary};

use super::digest::FIRST_INEXACT;
use super::{LENGTH, LENGTH_BITS, LENGTH_MASK, START, STATE, STORAGE, Sort, State, Text, Width};

/// A word that has been tested to be a text of this sort.
#[derive(Clone, Copy)]
pub struct TextWord<W> {
    word: W,
    sort: Sort,
    may_change: bool,
}

/// A text, and an index that has been tested to be in it.
#[derive(Clone, Copy)]
pub struct Position<W> {
    text: TextWord<W>,
    index: W,
}

impl<W: Copy> TextWord<W> {
    #[inline(always)]
    pub fn of<C: Context<Word = W>>(cx: &mut C, word: W, sort: Sort) -> Option<Self> {
        (cx.holds(Test::Is(word, Kinds::OBJECT)) && cx.holds(Test::HasShape(word, sort.shape())))
            .then_some(TextWord { word, sort, may_change: sort == Sort::Mutable })
    }

    #[inline(always)]
    fn field<C: Context<Word = W>>(self, cx: &mut C, field: usize, mutable: bool) -> W {
        let region = match field {
            STATE => Region::VOLATILE,
            _ => Region(self.sort.shape().bits()),
        };
        let (index, access) = (cx.int(field as i64), Access { cell: Cell::Field, region, mutable });
        cx.load(Place { object: self.word, index, access })
    }

    /// Takes a constant text's number with no load. A trace that follows a guest looks for its
    /// program counter among the last few loads, and these would crowd it out.
    #[inline(always)]
    fn number<C: Context<Word = W>>(self, cx: &mut C, field: usize, mutable: bool) -> W {
        match self.constant(cx).filter(|_| !mutable) {
            Some(text) => cx.value(text.record.get(field)),
            None => self.field(cx, field, mutable),
        }
    }

    #[inline(always)]
    fn constant<C: Context<Word = W>>(self, cx: &C) -> Option<Text> {
        Text::of(cx.constant(self.word)?, self.sort)
    }

    /// The length, and above it the first character's code.
    #[inline(always)]
    fn length_field<C: Context<Word = W>>(self, cx: &mut C) -> W {
        let field = self.number(cx, LENGTH, false);
        // It always holds, but only what is known to be a number moves out of a loop.
        cx.holds(Test::Is(field, Kinds::FIXNUM));
        cx.unary(Unary::Untag, field)
    }

    #[inline(always)]
    pub fn len<C: Context<Word = W>>(self, cx: &mut C) -> W {
        let (field, mask) = (self.length_field(cx), cx.int(LENGTH_MASK as i64));
        cx.binary(Binary::And, field, mask)
    }

    #[inline(always)]
    pub fn position<C: Context<Word = W>>(self, cx: &mut C, index: W) -> Option<Position<W>> {
        let length = self.len(cx);
        cx.holds(Test::Int(Cmp::Below, index, length)).then_some(Position { text: self, index })
    }

    /// What [`Text::digest`] has given, unless the text has changed since.
    #[inline(always)]
    pub fn cached_digest<C: Context<Word = W>>(self, cx: &mut C) -> Option<W> {
        if let Some(digest) =
            self.constant(cx).filter(|_| !self.may_change).and_then(Text::cached_digest)
        {
            return Some(cx.int(digest.get() as i64));
        }
        let state = self.field(cx, STATE, true);
        let (state, shift) = (cx.unary(Unary::Untag, state), cx.int(State::DIGEST_SHIFT.into()));
        let (digest, none) = (cx.binary(Binary::ShiftRight, state, shift), cx.int(0));
        (!cx.holds(Test::Int(Cmp::Equal, digest, none))).then_some(digest)
    }

    /// A test of their equality, if the digests are at hand and this one's is exact.
    #[inline(always)]
    pub fn equality_by_digest<C: Context<Word = W>>(
        self,
        cx: &mut C,
        other: Self,
    ) -> Option<Test<W>> {
        let (own, bound) = (self.cached_digest(cx)?, cx.int(FIRST_INEXACT as i64));
        cx.holds(Test::Int(Cmp::Below, own, bound)).then_some(())?;
        Some(Test::Int(Cmp::Equal, own, other.cached_digest(cx)?))
    }

    #[inline(always)]
    pub fn sort(self) -> Sort {
        self.sort
    }

    /// The text must not be empty.
    #[inline(always)]
    fn first_code<C: Context<Word = W>>(self, cx: &mut C) -> W {
        if self.sort == Sort::Mutable {
            return Position { text: self, index: cx.int(0) }.stored_code(cx);
        }
        let (field, shift) = (self.length_field(cx), cx.int(LENGTH_BITS.into()));
        cx.binary(Binary::ShiftRight, field, shift)
    }

    /// Their order as -1, 0 or 1, if they are not mutable, and if one has at most one character or
    /// the first ones differ.
    #[inline(always)]
    pub fn compare<C: Context<Word = W>>(self, cx: &mut C, other: Self) -> Option<W> {
        if self.sort == Sort::Mutable || other.sort == Sort::Mutable {
            return None;
        }
        // A constant comes first, since it may decide with no guard.
        let (a, b) = if cx.known(other.word).is_some() { (other, self) } else { (self, other) };
        if !a.is_at_most_one_long(cx) && !b.is_at_most_one_long(cx) {
            let firsts = Test::Int(Cmp::Equal, a.first_code(cx), b.first_code(cx));
            (!cx.holds(firsts)).then_some(())?;
        }
        let (a, b, sign_bit) = (self.length_field(cx), other.length_field(cx), cx.int(63));
        let (ahead, behind) = (cx.binary(Binary::Sub, a, b), cx.binary(Binary::Sub, b, a));
        let if_less = cx.binary(Binary::ShiftRight, ahead, sign_bit);
        let if_greater = cx.binary(Binary::ShiftRight, behind, sign_bit);
        Some(cx.binary(Binary::Sub, if_less, if_greater))
    }

    #[inline(always)]
    fn is_at_most_one_long<C: Context<Word = W>>(self, cx: &mut C) -> bool {
        let (length, two) = (self.len(cx), cx.int(2));
        cx.holds(Test::Int(Cmp::Less, length, two))
    }

    /// A test that holds exactly if they are equal, where the lengths, the first characters or the
    /// digests decide.
    #[inline(always)]
    pub fn equality<C: Context<Word = W>>(self, cx: &mut C, other: Self) -> Option<Test<W>> {
        if !self.may_change && !other.may_change && self.sort != Sort::Mutable {
            let alike = Test::Int(Cmp::Equal, self.length_field(cx), other.length_field(cx));
            let is_decided = !cx.holds(alike) || self.is_at_most_one_long(cx);
            return is_decided.then_some(alike).or_else(|| self.equality_by_digest(cx, other));
        }
        let (length, zero, one) = (self.len(cx), cx.int(0), cx.int(1));
        let same_length = Test::Int(Cmp::Equal, length, other.len(cx));
        if !cx.holds(same_length) || cx.holds(Test::Int(Cmp::Equal, length, zero)) {
            return Some(same_length);
        }
        let same_first = Test::Int(Cmp::Equal, self.first_code(cx), other.first_code(cx));
        (cx.holds(Test::Int(Cmp::Equal, length, one)) || !cx.holds(same_first))
            .then_some(same_first)
            .or_else(|| self.equality_by_digest(cx, other))
    }
}

impl<W: Copy> Position<W> {
    /// The caller has made the trace assume that neither this character is written, nor the text
    /// given to a helper that writes.
    #[inline(always)]
    pub fn assumed_unwritten(self) -> Self {
        Position { text: TextWord { may_change: false, ..self.text }, ..self }
    }

    /// Gives `then` the character's place. With a call for each width, an interpreter needs no second
    /// test to choose the size of the access.
    #[inline(always)]
    fn with_place<C: Context<Word = W>, T>(
        self,
        cx: &mut C,
        then: impl FnOnce(&mut C, Place<W>) -> T,
    ) -> T {
        let Position { text, index } = self;
        let start = text.number(cx, START, text.may_change);
        let place = |cx: &mut C, cell: Cell, width: Width| {
            let start = cx.unary(Unary::Untag, start);
            let region = Region(width.shape().bits());
            Place {
                object: text.field(cx, STORAGE, text.may_change),
                index: cx.binary(Binary::Add, start, index),
                access: Access { cell, region, mutable: text.may_change },
            }
        };
        if cx.holds(Test::Is(start, Kinds::FIXNUM)) {
            let place = place(cx, Cell::Byte, Width::Narrow);
            then(cx, place)
        } else {
            // As for the length.
            cx.holds(Test::Is(start, Kinds::INT32));
            let place = place(cx, Cell::CodePoint, Width::Wide);
            then(cx, place)
        }
    }

    #[inline(always)]
    pub fn code<C: Context<Word = W>>(self, cx: &mut C) -> W {
        if self.text.sort != Sort::Mutable && cx.known(self.index) == Some(0) {
            return self.text.first_code(cx);
        }
        self.stored_code(cx)
    }

    #[inline(always)]
    fn stored_code<C: Context<Word = W>>(self, cx: &mut C) -> W {
        self.with_place(
            cx,
            #[inline(always)]
            |cx, place| cx.load(place),
        )
    }

    /// Where to store the code, if that is all it takes: the text is mutable, has no digest, and has
    /// storage of its own that is wide enough.
    #[inline(always)]
    pub fn place_for<C: Context<Word = W>>(self, cx: &mut C, code: W) -> Option<Place<W>> {
        let state = self.text.may_change.then(|| self.text.field(cx, STATE, true))?;
        let unwritable = cx.value(State::FIRST_UNWRITABLE.value());
        cx.holds(Test::Int(Cmp::Below, state, unwritable)).then_some(())?;
        self.with_place(
            cx,
            #[inline(always)]
            |cx, place| {
                let limit = cx.int(i64::from(u8::MAX) + 1);
                (place.access.cell != Cell::Byte || cx.holds(Test::Int(Cmp::Below, code, limit)))
                    .then_some(place)
            },
        )
    }
}

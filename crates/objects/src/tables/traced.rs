//! The hot paths, written against a [`Context`] so that traces see through them.
//!
//! Integers, characters, symbols and texts with a cached digest are looked up in the trace, and added
//! there while the table has room. Anything else takes a [`Routine`].

use tenter_heap::Kinds;
use tenter_jit::{Access, Binary, Cell, Cmp, Context, Place, Region, Test, Unary};

use super::index::{INDEX_SHAPE, PLACE_SHIFT};
use super::*;
use crate::Symbol;
use crate::hash::scramble_word;
use crate::library::{Hosted, Outcome, Refusal};
use crate::routine::Routine;
use crate::shaped::hybrid::{Hybrid, IDENTITY};
use crate::steps::{Steps, element, region_of};
use crate::text::Sort;
use crate::text::traced::TextWord;

/// A key, and what it has been tested to be.
#[derive(Clone, Copy)]
pub(crate) struct KeyWord<W> {
    pub word: W,
    sort: KeySort<W>,
}

#[derive(Clone, Copy)]
enum KeySort<W> {
    Fixnum,
    /// With the way to its number.
    Immediate(Unary),
    Symbol,
    Text(TextWord<W>),
    Hybrid,
    /// A pair, or an object of another kind.
    Compound,
    Other,
}

impl<W: Copy> KeyWord<W> {
    #[inline(always)]
    pub fn of<C: Context<Word = W>>(cx: &mut C, word: W) -> Self {
        KeyWord { word, sort: KeyWord::sort_of(cx, word) }
    }

    #[inline(always)]
    fn sort_of<C: Context<Word = W>>(cx: &mut C, word: W) -> KeySort<W> {
        let test = |cx: &mut C, kinds: Kinds| cx.speculate(Test::Is(word, kinds));
        if test(cx, Kinds::FIXNUM) {
            return KeySort::Fixnum;
        } else if test(cx, Kinds::OBJECT) {
            return KeyWord::sort_of_object(cx, word);
        }
        if test(cx, Kinds::INT32) {
            KeySort::Immediate(Unary::Untag)
        } else if test(cx, Kinds::CHAR) {
            KeySort::Immediate(Unary::UntagChar)
        } else if test(cx, Kinds::PAIR) {
            KeySort::Compound
        } else {
            cx.is(word, Kinds::of(cx.actual(word).kind()));
            KeySort::Other
        }
    }

    #[inline(always)]
    fn sort_of_object<C: Context<Word = W>>(cx: &mut C, word: W) -> KeySort<W> {
        if cx.speculate(Test::HasShape(word, Symbol::SHAPE)) {
            return KeySort::Symbol;
        }
        if cx.speculate(Test::HasShape(word, Hybrid::SHAPE)) {
            return KeySort::Hybrid;
        }
        let sort = cx.actual(word).as_object().and_then(|it| Sort::of_shape(it.shape()));
        if let Some(text) = sort.and_then(|sort| TextWord::of(cx, word, sort)) {
            return KeySort::Text(text);
        }
        if C::RECORDS {
            let names = [Sort::Unicode, Sort::Mutable, Sort::Bytes].map(Sort::shape);
            for shape in names.into_iter().chain([Symbol::SHAPE, Hybrid::SHAPE]) {
                cx.holds(Test::HasShape(word, shape));
            }
        }
        KeySort::Compound
    }

    /// If not, the two may still be the same key.
    #[inline(always)]
    fn is_surely<C: Context<Word = W>>(self, cx: &mut C, other: W) -> bool {
        let KeySort::Text(text) = self.sort else { return cx.are_same(other, self.word) };
        // A name from the program is likely to be the very object. Other texts are so only by chance.
        let is_name = !C::RECORDS || cx.known(self.word).is_some();
        if is_name && cx.are_same(other, self.word) {
            return true;
        }
        let equality = TextWord::of(cx, other, text.sort())
            .and_then(|other| text.equality_by_digest(cx, other));
        match equality {
            Some(equality) => cx.holds(equality),
            None => !is_name && cx.are_same(other, self.word),
        }
    }

    #[inline(always)]
    pub fn is_fixnum(self) -> bool {
        matches!(self.sort, KeySort::Fixnum)
    }

    /// Whether it is a float or a constant such as nil.
    #[inline(always)]
    pub fn is_other(self) -> bool {
        matches!(self.sort, KeySort::Other)
    }

    /// Whether it is a symbol or a text.
    #[inline(always)]
    pub fn may_be_name(self) -> bool {
        matches!(self.sort, KeySort::Symbol | KeySort::Text(_))
    }
}

/// A word that is known to be a table.
#[derive(Clone, Copy)]
pub(crate) struct TableWord<W> {
    pub word: W,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Any,
    /// It compares by [`Sameness::Content`].
    Properties,
    /// So does this one, which a step may change as it is recorded. So no load from it is kept.
    Names,
}

pub(crate) enum Search<W> {
    Found(Place<W>),
    /// With the empty cell at which the search has ended, if it was made in the trace.
    Missing(Option<Vacancy<W>>),
}

pub(crate) struct Vacancy<W> {
    cell: Place<W>,
    hash: W,
}

impl<W: Copy> TableWord<W> {
    #[inline(always)]
    pub fn create<C: Context<Word = W>>(cx: &mut C, sameness: Sameness) -> W {
        let first = Table::first_fields(sameness).map(|field| cx.value(field));
        cx.new_object(Table::SHAPE, FIELDS, &first)
    }

    #[inline(always)]
    pub fn of<C: Context<Word = W>>(cx: &mut C, word: W) -> Result<Self, Refusal> {
        let table = TableWord { word, role: Role::Any };
        cx.has_shape(word, Table::SHAPE).then_some(table).ok_or(Refusal::Unsuited)
    }

    #[inline(always)]
    pub fn in_role(word: W, role: Role) -> Self {
        TableWord { word, role }
    }

    #[inline(always)]
    fn region(self, shape: Shape) -> Region {
        if self.role == Role::Names { Region::VOLATILE } else { region_of(shape) }
    }

    #[inline(always)]
    fn field<C: Context<Word = W>>(self, cx: &mut C, field: usize) -> W {
        cx.field(self.word, field, self.region(Table::SHAPE))
    }

    #[inline(always)]
    fn number<C: Context<Word = W>>(self, cx: &mut C, field: usize) -> W {
        cx.number_field(self.word, field, self.region(Table::SHAPE))
    }

    #[inline(always)]
    fn count_up<C: Context<Word = W>>(self, cx: &mut C, field: usize) {
        let number = self.number(cx, field);
        cx.set_successor(self.word, field, self.region(Table::SHAPE), number);
    }

    #[inline(always)]
    fn element<C: Context<Word = W>>(self, cx: &mut C, part: usize, index: W) -> Place<W> {
        let shape = if part == DENSE { DENSE_SHAPE } else { ENTRIES_SHAPE };
        element(self.field(cx, part), index, self.region(shape))
    }

    /// As a fixnum.
    #[inline(always)]
    pub fn len<C: Context<Word = W>>(self, cx: &mut C) -> W {
        self.field(cx, COUNT)
    }

    #[inline(always)]
    pub fn numbering<C: Context<Word = W>>(self, cx: &mut C) -> W {
        self.field(cx, NUMBERING)
    }

    #[inline(always)]
    fn dense_offset<C: Context<Word = W>>(self, cx: &mut C, fixnum: W) -> W {
        let (number, first) = (cx.unary(Unary::Untag, fixnum), self.number(cx, DENSE_FIRST));
        cx.binary(Binary::Sub, number, first)
    }

    /// Whether the table compares by this sameness or a later one.
    #[inline(always)]
    fn reaches<C: Context<Word = W>>(self, cx: &mut C, least: Sameness) -> bool {
        if self.role != Role::Any {
            return least == Sameness::Content;
        }
        let (least, sameness) = (cx.value(least.value()), self.field(cx, SAMENESS));
        cx.holds(Test::Int(Cmp::LessOrEqual, least, sameness))
    }

    /// The key's hash in the low half of a raw integer, if the trace can get at it.
    #[inline(always)]
    fn hash<C: Context<Word = W>>(self, cx: &mut C, key: KeyWord<W>) -> Option<W> {
        let number = match key.sort {
            KeySort::Fixnum => cx.unary(Unary::Untag, key.word),
            KeySort::Immediate(untag) => cx.unary(untag, key.word),
            KeySort::Symbol => {
                let region = region_of(Symbol::SHAPE);
                let access = Access { cell: Cell::Int32, region, mutable: false };
                let place = Place { object: key.word, index: cx.int(0), access };
                return Some(cx.load(place));
            }
            KeySort::Text(text) if self.reaches(cx, Sameness::Content) => text.cached_digest(cx)?,
            KeySort::Hybrid => {
                let identity = cx.field(key.word, IDENTITY, Region::VOLATILE);
                cx.is(identity, Kinds::FIXNUM).then(|| cx.unary(Unary::Untag, identity))?
            }
            _ => return None,
        };
        Some(scramble_word(cx, number))
    }

    #[inline(always)]
    fn admit<C: Context<Word = W>>(self, cx: &mut C, key: KeyWord<W>) -> Result<(), Refusal> {
        let is_structure = matches!(key.sort, KeySort::Compound | KeySort::Hybrid)
            && self.reaches(cx, Sameness::Structure { effort: 0 });
        if is_structure { Err(Refusal::Unsuited) } else { Ok(()) }
    }

    #[inline(always)]
    pub fn search<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        key: KeyWord<W>,
    ) -> Result<Search<W>, Refusal> {
        self.admit(cx, key)?;
        if let KeySort::Fixnum = key.sort {
            let (offset, length) = (self.dense_offset(cx, key.word), self.number(cx, DENSE_LENGTH));
            if cx.is_below(offset, length) {
                let place = self.element(cx, DENSE, offset);
                let value = cx.load(place);
                if !cx.equals(value, HOLE) {
                    return Ok(Search::Found(place));
                }
            }
        }
        let index = self.field(cx, INDEX);
        if cx.is(index, Kinds::NIL) {
            return Ok(Search::Missing(None));
        }
        if let Some(hash) = self.hash(cx, key) {
            let region = self.region(INDEX_SHAPE);
            let access = |cell: Cell| Access { cell, region, mutable: true };
            let at = cx.load(Place { object: index, index: hash, access: access(Cell::Probe) });
            let cell = Place { object: index, index: at, access: access(Cell::Int64) };
            let (content, empty) = (cx.load(cell), cx.int(0));
            if cx.are_same(content, empty) {
                return Ok(Search::Missing(Some(Vacancy { cell, hash })));
            }
            let place = cx.with(Binary::ShiftRight, content, PLACE_SHIFT.into());
            let before = cx.with(Binary::Add, place, -1);
            let candidate = self.element(cx, ENTRIES, before);
            let candidate = cx.load(candidate);
            if key.is_surely(cx, candidate) {
                return Ok(Search::Found(self.element(cx, ENTRIES, place)));
            }
        }
        let place = Routine::Find.call(cx, [self.word, key.word])?;
        if !cx.is(place, Kinds::FIXNUM) {
            return Ok(Search::Missing(None));
        }
        let place = cx.unary(Unary::Untag, place);
        Ok(Search::Found(self.element(cx, ENTRIES, place)))
    }

    #[inline(always)]
    pub fn get<C: Hosted<Word = W>>(
        self,
        cx: &mut C,
        key: KeyWord<W>,
    ) -> Result<Option<W>, Refusal> {
        Ok(match self.search(cx, key)? {
            Search::Found(place) => Some(cx.load(place)),
            Search::Missing(_) => None,
        })
    }

    #[inline(always)]
    pub fn set<C: Hosted<Word = W>>(self, cx: &mut C, key: KeyWord<W>, value: W) -> Outcome<W> {
        let vacancy = match self.search(cx, key)? {
            Search::Found(place) => {
                cx.store(place, value);
                return Ok(value);
            }
            Search::Missing(vacancy) => vacancy,
        };
        if !self.add(cx, vacancy, key, value) {
            Routine::Set.call(cx, [self.word, key.word, value])?;
        }
        Ok(value)
    }

    /// Adds a missing key if there is room, and tells whether there was.
    #[inline(always)]
    pub fn add<C: Context<Word = W>>(
        self,
        cx: &mut C,
        vacancy: Option<Vacancy<W>>,
        key: KeyWord<W>,
        value: W,
    ) -> bool {
        let is_added = match (vacancy, key.sort) {
            (Some(vacancy), _) => self.add_entry(cx, vacancy, key.word, value),
            (None, KeySort::Fixnum) => self.append(cx, key.word, value),
            (None, _) => false,
        };
        if is_added {
            self.count_up(cx, COUNT);
        }
        is_added
    }

    #[inline(always)]
    fn add_entry<C: Context<Word = W>>(
        self,
        cx: &mut C,
        Vacancy { cell, hash }: Vacancy<W>,
        key: W,
        value: W,
    ) -> bool {
        let (used, entries) = (self.number(cx, USED), self.field(cx, ENTRIES));
        let (end, length) = (cx.binary(Binary::Add, used, used), cx.unary(Unary::Length, entries));
        if !cx.is_below(end, length) {
            return false;
        }
        let place = cx.with(Binary::Add, end, 1);
        for (index, word) in [(end, key), (place, value)] {
            let element = self.element(cx, ENTRIES, index);
            cx.store(element, word);
        }
        let high = cx.with(Binary::ShiftLeft, place, PLACE_SHIFT.into());
        let low = cx.with(Binary::And, hash, u32::MAX.into());
        let content = cx.binary(Binary::Or, high, low);
        cx.store(cell, content);
        self.count_up(cx, USED);
        true
    }

    /// Adds to the dense part.
    #[inline(always)]
    fn append<C: Context<Word = W>>(self, cx: &mut C, key: W, value: W) -> bool {
        let (offset, length) = (self.dense_offset(cx, key), self.number(cx, DENSE_LENGTH));
        let (dense, index) = (self.field(cx, DENSE), self.field(cx, INDEX));
        let fits = cx.is(index, Kinds::NIL)
            && cx.is(dense, Kinds::OBJECT)
            && cx.are_same(offset, length)
            && {
                let capacity = cx.unary(Unary::Length, dense);
                cx.is_below(offset, capacity)
            };
        if fits {
            let place = self.element(cx, DENSE, offset);
            cx.store(place, value);
            self.count_up(cx, DENSE_LENGTH);
        }
        fits
    }

    /// Gives whether the key was there.
    #[inline(always)]
    pub fn remove<C: Hosted<Word = W>>(self, cx: &mut C, key: KeyWord<W>) -> Outcome<W> {
        self.admit(cx, key)?;
        Routine::Remove.call(cx, [self.word, key.word])
    }

    /// The key and value at a raw position, unless that is past the end. The value may be a hole.
    #[inline(always)]
    pub fn entry<C: Context<Word = W>>(self, cx: &mut C, position: W) -> Option<(W, W)> {
        let dense_length = self.number(cx, DENSE_LENGTH);
        if cx.is_below(position, dense_length) {
            let (first, place) = (self.number(cx, DENSE_FIRST), self.element(cx, DENSE, position));
            let key = cx.binary(Binary::Add, first, position);
            return Some((cx.unary(Unary::TagFixnum, key), cx.load(place)));
        }
        let (at, used) = (cx.binary(Binary::Sub, position, dense_length), self.number(cx, USED));
        cx.is_below(at, used).then(|| self.hashed_entry(cx, at))
    }

    /// The entries must have this many and one more.
    #[inline(always)]
    pub fn hashed_entry<C: Context<Word = W>>(self, cx: &mut C, at: W) -> (W, W) {
        let key = cx.binary(Binary::Add, at, at);
        let value = cx.with(Binary::Add, key, 1);
        let (key, value) = (self.element(cx, ENTRIES, key), self.element(cx, ENTRIES, value));
        (cx.load(key), cx.load(value))
    }
}

//! The objects that hold characters.

use std::ops::Range;

use tenter_heap::{Class, Heap, HeapFull, Object, Shape, Value};

use super::Chars;
use crate::shapes::Shared;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Width {
    /// Latin-1.
    Narrow,
    Wide,
}

impl Width {
    #[inline(always)]
    pub fn of(character: char) -> Width {
        if u8::try_from(character).is_ok() { Width::Narrow } else { Width::Wide }
    }

    /// For each character.
    pub fn bytes(self) -> usize {
        match self {
            Width::Narrow => size_of::<u8>(),
            Width::Wide => size_of::<char>(),
        }
    }

    #[inline(always)]
    pub(super) const fn shape(self) -> Shape {
        match self {
            Width::Narrow => const { Shared::NarrowCharacters.shape(Class::Bytes) },
            Width::Wide => const { Shared::WideCharacters.shape(Class::Text) },
        }
    }

    /// A text's start as its record holds it.
    #[inline(always)]
    pub(super) fn tag(self, start: usize) -> Value {
        match self {
            Width::Narrow => Value::index(start),
            Width::Wide => Value::int32(start as i32),
        }
    }
}

/// A caller that writes makes sure that the storage is wide enough for the characters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Storage(Object);

impl Storage {
    #[inline(always)]
    pub fn of(value: Value) -> Option<Storage> {
        value.as_object().map(Storage)
    }

    #[inline(always)]
    pub fn blank(heap: &mut Heap, width: Width, capacity: usize) -> Result<Storage, HeapFull> {
        match width {
            Width::Narrow => heap.zeroed(Width::Narrow.shape(), capacity).map(Storage),
            Width::Wide => heap.zeroed(Width::Wide.shape(), capacity).map(Storage),
        }
    }

    /// Its capacity includes the rest of its last word.
    #[inline(always)]
    pub fn narrow(heap: &mut Heap, first: &[u8], second: &[u8]) -> Result<Storage, HeapFull> {
        heap.with_padded_bytes(Width::Narrow.shape(), first, second).map(Storage)
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        self.0.value()
    }

    #[inline(always)]
    pub fn width(self) -> Width {
        if self.0.shape() == Width::Narrow.shape() { Width::Narrow } else { Width::Wide }
    }

    #[inline(always)]
    pub fn capacity(self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub fn chars(&self, range: Range<usize>) -> Chars<'_> {
        match self.width() {
            Width::Narrow => Chars::Narrow(&self.0.bytes()[range]),
            Width::Wide => Chars::Wide(&self.0.chars()[range]),
        }
    }

    /// The characters must lie elsewhere.
    #[inline(always)]
    pub fn write(self, heap: &mut Heap, at: usize, chars: Chars) {
        match (self.width(), chars) {
            (Width::Narrow, Chars::Narrow(&[only])) => heap.set_unit(self.0, at, only),
            (Width::Narrow, Chars::Narrow(bytes)) => heap.write_units(self.0, at, bytes),
            _ => self.write_with_wide(heap, at, chars),
        }
    }

    fn write_with_wide(self, heap: &mut Heap, at: usize, chars: Chars) {
        match (self.width(), chars) {
            (Width::Wide, Chars::Wide(wide)) => heap.write_units(self.0, at, wide),
            (_, Chars::Wide(wide)) => self.write_each(heap, at, wide.iter().copied()),
            (_, Chars::Narrow(bytes)) => {
                self.write_each(heap, at, bytes.iter().map(|&it| it.into()))
            }
        }
    }

    #[inline(always)]
    pub fn write_each(self, heap: &mut Heap, at: usize, characters: impl Iterator<Item = char>) {
        match self.width() {
            Width::Narrow => heap.write_each_unit(self.0, at, characters.map(|it| it as u8)),
            Width::Wide => heap.write_each_unit(self.0, at, characters),
        }
    }

    #[inline]
    pub fn fill(self, heap: &mut Heap, range: Range<usize>, character: char) {
        match self.width() {
            Width::Narrow => heap.fill_units(self.0, range, character as u8),
            Width::Wide => heap.fill_units(self.0, range, character),
        }
    }

    /// The two may be one, and the ranges may overlap.
    #[inline(always)]
    pub fn copy(self, heap: &mut Heap, at: usize, from: Storage, range: Range<usize>) {
        match self.width() {
            _ if self != from => self.write(heap, at, from.chars(range)),
            Width::Narrow => heap.copy_units::<u8>(self.0, at, self.0, range),
            Width::Wide => heap.copy_units::<char>(self.0, at, self.0, range),
        }
    }
}

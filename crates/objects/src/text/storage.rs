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
    pub fn write(mut self, at: usize, chars: Chars) {
        match (self.width(), chars) {
            (Width::Narrow, Chars::Narrow(&[only])) => self.0.bytes_mut()[at] = only,
            (Width::Narrow, Chars::Narrow(bytes)) => {
                self.0.bytes_mut()[at..at + bytes.len()].copy_from_slice(bytes)
            }
            _ => self.write_with_wide(at, chars),
        }
    }

    fn write_with_wide(mut self, at: usize, chars: Chars) {
        match (self.width(), chars) {
            (Width::Wide, Chars::Wide(wide)) => {
                self.0.chars_mut()[at..at + wide.len()].copy_from_slice(wide)
            }
            (_, Chars::Wide(wide)) => self.write_each(at, wide.iter().copied()),
            (_, Chars::Narrow(bytes)) => self.write_each(at, bytes.iter().map(|&it| it.into())),
        }
    }

    #[inline(always)]
    pub fn write_each(mut self, at: usize, characters: impl Iterator<Item = char>) {
        match self.width() {
            Width::Narrow => {
                let slots = self.0.bytes_mut()[at..].iter_mut();
                slots.zip(characters).for_each(|(slot, character)| *slot = character as u8)
            }
            Width::Wide => {
                let slots = self.0.chars_mut()[at..].iter_mut();
                slots.zip(characters).for_each(|(slot, character)| *slot = character)
            }
        }
    }

    #[inline]
    pub fn fill(mut self, range: Range<usize>, character: char) {
        match self.width() {
            Width::Narrow => self.0.bytes_mut()[range].fill(character as u8),
            Width::Wide => self.0.chars_mut()[range].fill(character),
        }
    }

    /// The two may be one, and the ranges may overlap.
    #[inline(always)]
    pub fn copy(mut self, at: usize, from: Storage, range: Range<usize>) {
        match self.width() {
            _ if self != from => self.write(at, from.chars(range)),
            Width::Narrow => self.0.bytes_mut().copy_within(range, at),
            Width::Wide => self.0.chars_mut().copy_within(range, at),
        }
    }
}

//! The objects that hold characters.

use std::ops::Range;

use tenter_heap::{Allocate, Class, Heap, HeapFull, Object, Shape, Value};

use super::Cells;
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

    #[inline(always)]
    pub fn collected(
        heap: &mut impl Allocate,
        width: Width,
        length: usize,
        characters: impl Iterator<Item = char>,
    ) -> Result<Storage, HeapFull> {
        let mut allocator = heap.allocator();
        let object = match width {
            Width::Narrow => allocator.with_units(Width::Narrow.shape(), length, |bytes| {
                bytes.iter_mut().zip(characters).for_each(|(byte, it)| *byte = it as u8)
            }),
            Width::Wide => allocator.with_units(Width::Wide.shape(), length, |wide| {
                wide.iter_mut().zip(characters).for_each(|(place, it)| *place = it)
            }),
        };
        object.map(Storage)
    }

    /// Its capacity includes the rest of its last word.
    #[inline(always)]
    pub fn narrow(
        heap: &mut impl Allocate,
        first: &[u8],
        second: &[u8],
    ) -> Result<Storage, HeapFull> {
        heap.allocator().with_padded_bytes(Width::Narrow.shape(), first, second).map(Storage)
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
    pub fn cells(&self, range: Range<usize>) -> Cells<'_> {
        match self.width() {
            Width::Narrow => Cells::Narrow(&self.0.cells()[range]),
            Width::Wide => Cells::Wide(&self.0.cells()[range]),
        }
    }

    /// The cells may be its own, and may overlap the place.
    #[inline(always)]
    pub fn write(self, heap: &mut Heap, at: usize, cells: Cells) {
        match (self.width(), cells) {
            (Width::Narrow, Cells::Narrow([only])) => heap.set_unit(self.0, at, only.get()),
            (Width::Narrow, Cells::Narrow(bytes)) => heap.write_cells(self.0, at, bytes),
            _ => self.write_with_wide(heap, at, cells),
        }
    }

    fn write_with_wide(self, heap: &mut Heap, at: usize, cells: Cells) {
        match (self.width(), cells) {
            (Width::Wide, Cells::Wide(wide)) => heap.write_cells(self.0, at, wide),
            (Width::Narrow, Cells::Wide(wide)) => {
                heap.write_each_unit(self.0, at, wide.iter().map(|it| it.get() as u8))
            }
            (_, Cells::Narrow(bytes)) => {
                heap.write_each_unit(self.0, at, bytes.iter().map(|it| char::from(it.get())))
            }
        }
    }

    #[inline]
    pub fn fill(self, heap: &mut Heap, range: Range<usize>, character: char) {
        match self.width() {
            Width::Narrow => heap.fill_units(self.0, range, character as u8),
            Width::Wide => heap.fill_units(self.0, range, character),
        }
    }
}

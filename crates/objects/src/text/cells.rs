//! Runs of characters in the heap, which may be written to while they are borrowed.

use tenter_heap::{Allocator, Heap, UnitCell};

use super::Chars;

#[derive(Clone, Copy)]
pub(super) enum Cells<'a> {
    Narrow(&'a [UnitCell<u8>]),
    Wide(&'a [UnitCell<char>]),
}

impl<'a> Cells<'a> {
    #[inline(always)]
    pub fn read(self, heap: &'a Heap) -> Chars<'a> {
        match self {
            Cells::Narrow(bytes) => Chars::Narrow(heap.read(bytes)),
            Cells::Wide(wide) => Chars::Wide(heap.read(wide)),
        }
    }

    #[inline(always)]
    pub fn read_beside(self, allocator: &Allocator<'a>) -> Chars<'a> {
        match self {
            Cells::Narrow(bytes) => Chars::Narrow(allocator.read(bytes)),
            Cells::Wide(wide) => Chars::Wide(allocator.read(wide)),
        }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<char> {
        match self {
            Cells::Narrow(bytes) => bytes.get(index).map(|byte| byte.get().into()),
            Cells::Wide(wide) => wide.get(index).map(UnitCell::get),
        }
    }

    #[inline(always)]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = char> {
        let (bytes, wide) = match self {
            Cells::Narrow(bytes) => (bytes, &[][..]),
            Cells::Wide(wide) => (&[][..], wide),
        };
        bytes.iter().map(|byte| char::from(byte.get())).chain(wide.iter().map(UnitCell::get))
    }
}

impl PartialEq for Cells<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Cells::Narrow(a), Cells::Narrow(b)) => UnitCell::are_equal(a, b),
            (Cells::Wide(a), Cells::Wide(b)) => UnitCell::are_equal(a, b),
            (a, b) => a.iter().eq(b.iter()),
        }
    }
}

impl From<Cells<'_>> for String {
    fn from(cells: Cells) -> String {
        match cells {
            Cells::Narrow(bytes)
                if bytes.iter().fold(0_u8, |all, it| all | it.get()).is_ascii() =>
            {
                String::from_utf8(bytes.iter().map(UnitCell::get).collect()).unwrap_or_default()
            }
            _ => cells.iter().collect(),
        }
    }
}

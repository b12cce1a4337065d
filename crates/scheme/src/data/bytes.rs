//! Bytes that may lie in the heap or outside it.

use std::ops::Range;

use tenter_heap::{Allocator, Heap, Object, UnitCell};

/// Unlike a slice of an object, it does not borrow the heap.
#[derive(Clone, Copy)]
pub(crate) enum Bytes<'a> {
    Inside(&'a [UnitCell<u8>]),
    Outside(&'a [u8]),
}

impl<'a> Bytes<'a> {
    #[inline(always)]
    pub fn len(self) -> usize {
        match self {
            Bytes::Inside(cells) => cells.len(),
            Bytes::Outside(bytes) => bytes.len(),
        }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<u8> {
        match self {
            Bytes::Inside(cells) => cells.get(index).map(UnitCell::get),
            Bytes::Outside(bytes) => bytes.get(index).copied(),
        }
    }

    /// The range must be in bounds.
    #[inline(always)]
    pub fn slice(self, range: Range<usize>) -> Bytes<'a> {
        match self {
            Bytes::Inside(cells) => Bytes::Inside(&cells[range]),
            Bytes::Outside(bytes) => Bytes::Outside(&bytes[range]),
        }
    }

    #[inline(always)]
    pub fn read(self, heap: &'a Heap) -> &'a [u8] {
        match self {
            Bytes::Inside(cells) => heap.read(cells),
            Bytes::Outside(bytes) => bytes,
        }
    }

    #[inline(always)]
    pub fn read_beside(self, allocator: &Allocator<'a>) -> &'a [u8] {
        match self {
            Bytes::Inside(cells) => allocator.read(cells),
            Bytes::Outside(bytes) => bytes,
        }
    }

    #[inline(always)]
    pub fn write_to(self, heap: &mut Heap, object: Object, at: usize) {
        match self {
            Bytes::Inside(cells) => heap.write_cells(object, at, cells),
            Bytes::Outside(bytes) => heap.write_units(object, at, bytes),
        }
    }
}

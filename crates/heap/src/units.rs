//! Writing to objects that hold no values.
//!
//! Any number of copies of an [`Object`] may exist, so none of them can lend its content for
//! writing. Only a new object is lent, before anything else has seen it.

use std::ops::Range;
use std::slice;

use crate::{Allocate, Heap, HeapFull, Layout, Object, Shape, UnitCell};

mod sealed {
    pub trait Sealed {}
}

/// What an object of bytes or of code points is read and written in.
pub trait Unit: Copy + Eq + sealed::Sealed {
    const LAYOUT: Layout;
    /// How many of the object's elements make one unit.
    const ELEMENTS: usize;
}

macro_rules! units {
    ($($unit:ty: $elements:literal of $layout:ident),*) => {$(
        impl sealed::Sealed for $unit {}
        impl Unit for $unit {
            const LAYOUT: Layout = Layout::$layout;
            const ELEMENTS: usize = $elements;
        }
    )*};
}

units!(u8: 1 of Bytes, u32: 4 of Bytes, u64: 8 of Bytes, char: 1 of CodePoints);

/// The first unit. Panics for a boxed number, whose words are lent without a borrow of the heap.
#[inline(always)]
fn writable<U: Unit>(object: Object) -> *mut U {
    assert!(object.shape() != Shape::BOXED_NUMBER, "a boxed number is never written to");
    object.elements(U::LAYOUT)
}

/// The first of these units, for writing. Panics unless the object has them all.
#[inline(always)]
fn run_of<U: Unit>(object: Object, Range { start, end }: Range<usize>) -> *mut U {
    assert!(start <= end && end <= object.len() / U::ELEMENTS);
    writable::<U>(object).wrapping_add(start)
}

impl Heap {
    /// An object of bytes, which are zero when `write` gets them.
    #[inline]
    pub fn with_bytes(
        &mut self,
        shape: Shape,
        length: usize,
        write: impl FnOnce(&mut [u8]),
    ) -> Result<Object, HeapFull> {
        self.allocator().with_units(shape, length, write)
    }

    #[inline(always)]
    pub fn set_unit<U: Unit>(&mut self, object: Object, index: usize, unit: U) {
        assert!(index < object.len() / U::ELEMENTS);
        // SAFETY: the layout and the index are checked.
        unsafe { writable::<U>(object).add(index).write(unit) }
    }

    #[inline(always)]
    pub fn fill_units<U: Unit>(&mut self, object: Object, positions: Range<usize>, unit: U) {
        let (count, first) = (positions.len(), run_of(object, positions));
        // SAFETY: the layout and the positions are checked.
        unsafe { slice::from_raw_parts_mut(first, count) }.fill(unit);
    }

    /// Writes from `at` on.
    #[inline(always)]
    pub fn write_units<U: Unit>(&mut self, object: Object, at: usize, units: &[U]) {
        let first = run_of::<U>(object, at..at.wrapping_add(units.len()));
        // SAFETY: the layout and the positions are checked. The two lie apart, since no slice of a
        // writable object exists while the heap is borrowed exclusively.
        unsafe { first.copy_from_nonoverlapping(units.as_ptr(), units.len()) }
    }

    /// As `write_units`, for units that are in the heap. The two may overlap.
    #[inline(always)]
    pub fn write_cells<U: Unit>(&mut self, object: Object, at: usize, cells: &[UnitCell<U>]) {
        let first = run_of::<U>(object, at..at.wrapping_add(cells.len()));
        // SAFETY: the layout and the positions are checked, and a cell has the layout of its unit.
        unsafe { first.copy_from(cells.as_ptr().cast(), cells.len()) }
    }

    /// Writes from `at` on, until the units or the object come to an end.
    #[inline(always)]
    pub fn write_each_unit<U: Unit>(
        &mut self,
        object: Object,
        at: usize,
        units: impl Iterator<Item = U>,
    ) {
        let end = object.len() / U::ELEMENTS;
        let first = run_of::<U>(object, at..end);
        // SAFETY: the layout and the positions are checked.
        (0..end - at).zip(units).for_each(|(index, unit)| unsafe { first.add(index).write(unit) });
    }

    /// Copies the units at `positions` of `from` to `to`, from `at` on. The two may overlap.
    #[inline(always)]
    pub fn copy_units<U: Unit>(
        &mut self,
        to: Object,
        at: usize,
        from: Object,
        positions: Range<usize>,
    ) {
        self.write_cells(to, at, &from.cells::<U>()[positions]);
    }
}

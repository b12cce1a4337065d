//! Writing to objects that hold no values.
//!
//! Any number of copies of an [`Object`] may exist, so none of them can lend its content for
//! writing. Only a new object is lent, before anything else has seen it.

use std::ops::Range;
use std::slice;

use crate::{Heap, HeapFull, Layout, Object, Shape};

mod sealed {
    pub trait Sealed {}
}

/// What an object of bytes or of code points is written in.
pub trait Unit: Copy + sealed::Sealed {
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

/// The first of these units. Panics unless the object has them all.
#[inline(always)]
fn run_of<U: Unit>(object: Object, Range { start, end }: Range<usize>) -> *mut U {
    assert!(start <= end && end <= object.len() / U::ELEMENTS);
    object.elements::<U>(U::LAYOUT).wrapping_add(start)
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
        let object = self.zeroed(shape, length)?;
        // SAFETY: the object has this many bytes, and nothing else has seen it.
        write(unsafe { slice::from_raw_parts_mut(object.elements(Layout::Bytes), length) });
        Ok(object)
    }

    #[inline(always)]
    pub fn set_unit<U: Unit>(&mut self, object: Object, index: usize, unit: U) {
        assert!(index < object.len() / U::ELEMENTS);
        // SAFETY: the layout and the index are checked.
        unsafe { object.elements::<U>(U::LAYOUT).add(index).write(unit) }
    }

    #[inline(always)]
    pub fn fill_units<U: Unit>(&mut self, object: Object, positions: Range<usize>, unit: U) {
        let (count, first) = (positions.len(), run_of(object, positions));
        // SAFETY: the layout and the positions are checked.
        unsafe { slice::from_raw_parts_mut(first, count) }.fill(unit);
    }

    /// Writes from `at` on. Panics if `units` is a view of the very place.
    #[inline(always)]
    pub fn write_units<U: Unit>(&mut self, object: Object, at: usize, units: &[U]) {
        let first = run_of::<U>(object, at..at.wrapping_add(units.len()));
        assert!(first.addr().abs_diff(units.as_ptr().addr()) >= size_of_val(units));
        // SAFETY: the layout and the positions are checked, and the two lie apart.
        unsafe { first.copy_from_nonoverlapping(units.as_ptr(), units.len()) }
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
        let (count, source) = (positions.len(), run_of::<U>(from, positions));
        let first = run_of::<U>(to, at..at.wrapping_add(count));
        // SAFETY: the layouts and the positions are checked.
        unsafe { first.copy_from(source, count) }
    }
}

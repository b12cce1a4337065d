//! Reading objects that hold no values.

use std::cell::Cell;
use std::slice;

use crate::{Heap, Unit};

/// A unit in an object. The heap may write to it while it is borrowed.
#[repr(transparent)]
pub struct UnitCell<U>(Cell<U>);

impl<U: Unit> UnitCell<U> {
    #[inline(always)]
    pub fn get(&self) -> U {
        self.0.get()
    }

    /// Whether the cells hold just these units.
    #[inline(always)]
    pub fn hold(cells: &[Self], units: &[U]) -> bool {
        // SAFETY: units are primitive, so comparing them writes nothing.
        unsafe { Self::assume_unwritten(cells) == units }
    }

    #[inline(always)]
    pub fn are_equal(a: &[Self], b: &[Self]) -> bool {
        // SAFETY: as for `hold`.
        Self::hold(a, unsafe { Self::assume_unwritten(b) })
    }

    /// # Safety
    /// Nothing writes to the cells while the result is in use.
    #[inline(always)]
    pub unsafe fn assume_unwritten(cells: &[Self]) -> &[U] {
        // SAFETY: a cell has the layout of its unit, and the caller promises the rest.
        unsafe { slice::from_raw_parts(cells.as_ptr().cast(), cells.len()) }
    }
}

impl Heap {
    /// The cells' content, as a slice that keeps the heap from writing.
    #[inline(always)]
    pub fn read<'a, U: Unit>(&'a self, cells: &'a [UnitCell<U>]) -> &'a [U] {
        // SAFETY: the cells are this heap's, as `new` requires, and a write borrows it exclusively.
        unsafe { UnitCell::assume_unwritten(cells) }
    }
}

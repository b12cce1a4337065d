//! Making new objects while slices of existing ones are in use.

use std::slice;

use crate::{Heap, HeapFull, Object, Record, Shape, Unit, UnitCell, Value};

/// A heap that can allocate, but cannot write to an existing object.
///
/// What it lends keeps the heap borrowed, even once the allocator is gone:
///
/// ```compile_fail,E0499
/// use tenter_heap::{Allocate, Heap, Object};
///
/// fn stale(heap: &mut Heap, object: Object) -> u8 {
///     let bytes = heap.allocator().read(object.cells::<u8>());
///     heap.set_unit(object, 0, 1_u8);
///     bytes[0]
/// }
/// ```
pub struct Allocator<'heap>(&'heap mut Heap);

/// A [`Heap`] or an [`Allocator`], for a function that only allocates.
pub trait Allocate {
    fn allocator(&mut self) -> Allocator<'_>;
}

impl Allocate for Heap {
    #[inline(always)]
    fn allocator(&mut self) -> Allocator<'_> {
        Allocator(self)
    }
}

impl Allocate for Allocator<'_> {
    #[inline(always)]
    fn allocator(&mut self) -> Allocator<'_> {
        Allocator(self.0)
    }
}

impl<'heap> Allocator<'heap> {
    /// As [`Heap::read`], but the allocator stays free for use.
    #[inline(always)]
    pub fn read<'a, U: Unit>(&self, cells: &'a [UnitCell<U>]) -> &'a [U]
    where
        'heap: 'a,
    {
        // SAFETY: only this type can reach the heap for that long, and none of its methods writes
        // to an existing object.
        unsafe { UnitCell::assume_unwritten(cells) }
    }

    /// An object of `count` units, which are zero when `write` gets them.
    #[inline]
    pub fn with_units<U: Unit>(
        &mut self,
        shape: Shape,
        count: usize,
        write: impl FnOnce(&mut [U]),
    ) -> Result<Object, HeapFull> {
        let object = self.0.zeroed(shape, count.saturating_mul(U::ELEMENTS))?;
        // SAFETY: the object has this many units, zero is a valid one, and nothing else has seen it.
        write(unsafe { slice::from_raw_parts_mut(object.elements(U::LAYOUT), count) });
        Ok(object)
    }

    /// As [`Heap::with_padded_bytes`].
    #[inline(always)]
    pub fn with_padded_bytes(
        &mut self,
        shape: Shape,
        first: &[u8],
        second: &[u8],
    ) -> Result<Object, HeapFull> {
        self.0.with_padded_bytes(shape, first, second)
    }

    #[inline(always)]
    pub fn record<const N: usize>(
        &mut self,
        shape: Shape,
        values: [Value; N],
    ) -> Result<Record<N>, HeapFull> {
        self.0.record(shape, values)
    }
}

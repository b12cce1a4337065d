//! Checked views of what a value points to. All writes go through [`Heap`](crate::Heap).

use std::cell::Cell;
use std::slice;

use crate::{Heap, Kinds, Layout, Shape, Unit, UnitCell, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pair(pub(crate) Value);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Object(pub(crate) Value);

/// An object that is known to have `N` values, so that a constant index needs no check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record<const N: usize>(pub(crate) Object);

/// A place in an object. The heap may write to it while it is borrowed.
#[derive(Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct ValueCell(pub(crate) Cell<Value>);

impl ValueCell {
    #[inline(always)]
    pub fn get(&self) -> Value {
        self.0.get()
    }

    /// Panics unless the two are equally long.
    #[inline(always)]
    pub fn read_all(cells: &[ValueCell], values: &mut [Value]) {
        assert!(cells.len() == values.len());
        // SAFETY: a cell has the layout of a value, and `values` is borrowed exclusively.
        unsafe { values.as_mut_ptr().copy_from_nonoverlapping(cells.as_ptr().cast(), cells.len()) }
    }
}

impl<const N: usize> Record<N> {
    #[inline(always)]
    pub fn of(value: Value, shape: Shape) -> Option<Self> {
        const { assert!(N <= Shape::MAX_LENGTH as usize) };
        let is_it = |object: &Object| object.header() == shape.header(N as u32);
        value.as_object().filter(|it| shape.layout() == Layout::Values && is_it(it)).map(Record)
    }

    #[inline(always)]
    pub fn object(self) -> Object {
        self.0
    }

    #[inline(always)]
    pub(crate) fn field(self, index: usize) -> *mut Value {
        assert!(index < N);
        self.0.0.address().wrapping_add(1 + index).cast()
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Value {
        // SAFETY: the object has `N` values, and the index is checked.
        unsafe { *self.field(index) }
    }
}

impl Value {
    #[inline(always)]
    pub fn as_pair(self) -> Option<Pair> {
        self.is(Kinds::PAIR).then_some(Pair(self))
    }

    #[inline(always)]
    pub fn as_object(self) -> Option<Object> {
        self.is(Kinds::OBJECT).then_some(Object(self))
    }

    #[inline(always)]
    pub fn with_shape(self, shape: Shape) -> Option<Object> {
        self.as_object().filter(|object| object.shape() == shape)
    }
}

impl Pair {
    #[inline(always)]
    pub fn value(self) -> Value {
        self.0
    }

    #[inline(always)]
    pub fn first(self) -> Value {
        // SAFETY: a pair is two values.
        Value(unsafe { *self.0.address() })
    }

    #[inline(always)]
    pub fn second(self) -> Value {
        // SAFETY: a pair is two values.
        Value(unsafe { *self.0.address().add(1) })
    }
}

impl Object {
    #[inline(always)]
    pub fn value(self) -> Value {
        self.0
    }

    #[inline(always)]
    fn header(self) -> u64 {
        // SAFETY: an object starts with its header.
        unsafe { *self.0.address() }
    }

    #[inline(always)]
    pub fn shape(self) -> Shape {
        Shape::of_header(self.header())
    }

    /// The number of elements, whatever their layout.
    #[inline(always)]
    pub fn len(self) -> usize {
        (self.header() >> 32) as usize
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub(crate) fn elements<T>(self, layout: Layout) -> *mut T {
        // With no operands to show, the check leaves the header in a register.
        assert!(self.shape().layout() == layout, "the object has another layout");
        self.0.address().wrapping_add(1).cast()
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Value {
        self.values()[index].get()
    }

    #[inline(always)]
    pub fn values(&self) -> &[ValueCell] {
        // SAFETY: the layout is checked, and the header gives the length.
        unsafe { slice::from_raw_parts(self.elements(Layout::Values), self.len()) }
    }

    /// The whole units of an object of bytes or code points.
    #[inline(always)]
    pub fn cells<U: Unit>(&self) -> &[UnitCell<U>] {
        // SAFETY: as for `values`. Every object is aligned to a word, and only characters are ever
        // stored as code points.
        unsafe { slice::from_raw_parts(self.elements(U::LAYOUT), self.len() / U::ELEMENTS) }
    }

    #[inline(always)]
    pub fn bytes<'a>(&'a self, heap: &'a Heap) -> &'a [u8] {
        heap.read(self.cells())
    }

    /// Panics unless the shape is [`Shape::BOXED_NUMBER`].
    #[inline(always)]
    pub fn number_words(&self) -> &[u64] {
        assert!(self.shape() == Shape::BOXED_NUMBER, "the object is no boxed number");
        // SAFETY: every write refuses this shape.
        unsafe { UnitCell::assume_unwritten(self.cells()) }
    }
}

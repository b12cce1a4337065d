//! Arrays, which may learn what sort of elements they hold.
//!
//! A *direct* array is an object of values, with a shape that its language chooses. An *adaptive* one
//! is a record whose first two fields are its storage and its length. The storage's shape says how
//! the elements are stored, and a value that does not fit has it replaced by a wider one.
//!
//! Each direct shape has an adaptive twin of fixed length, and a program cannot tell the two apart.
//! Any other record that starts with those two fields can grow.

mod element;
mod growable;
mod kind;
mod storage;
pub mod traced;

use std::ops::Range;

use tenter_heap::{Class, Heap, HeapFull, Object, Shape, Value};

use crate::shapes::{ADAPTIVE_NUMBERS, FIRST_SHARED_NUMBER, Shared};
pub use element::Element;
pub use growable::Growable;
pub use kind::ElementKind;
use storage::Storage;

/// A growable array that is nothing else.
pub const GROWABLE: Shape = Shared::GrowableArray.shape(Class::Record);
/// No shorter array of fixed length is adaptive.
pub const MIN_ADAPTIVE_LENGTH: usize = 64;

const STORAGE: usize = 0;
const LENGTH: usize = 1;
/// Only in an array of fixed length.
const ORIGIN: usize = 2;

/// The shape of the adaptive arrays that stand for direct ones of this shape.
#[inline(always)]
pub const fn adaptive_twin(direct: Shape) -> Option<Shape> {
    let number = ADAPTIVE_NUMBERS.start + direct.number();
    if matches!(direct.class(), Class::Array) && number < ADAPTIVE_NUMBERS.end {
        Some(Shape::new(Class::Record, number))
    } else {
        None
    }
}

/// The reverse of [`adaptive_twin`].
#[inline(always)]
pub fn direct_twin(adaptive: Shape) -> Option<Shape> {
    (adaptive.class() == Class::Record && ADAPTIVE_NUMBERS.contains(&adaptive.number()))
        .then(|| Shape::new(Class::Array, adaptive.number() - ADAPTIVE_NUMBERS.start))
}

/// An array in any representation. Indices and ranges must be in bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Array(Object);

impl Array {
    /// An array of this shape, or of its twin.
    #[inline(always)]
    pub fn of(value: Value, shape: Shape) -> Option<Array> {
        let found = value.as_object()?;
        (found.shape() == shape || Some(found.shape()) == adaptive_twin(shape))
            .then_some(Array(found))
    }

    #[inline]
    pub fn of_any_shape(value: Value) -> Option<Array> {
        let (found, shape) = value.as_object().map(|object| (object, object.shape()))?;
        let is_direct = shape.class() == Class::Array && shape.number() < FIRST_SHARED_NUMBER;
        (is_direct || shape == GROWABLE || direct_twin(shape).is_some()).then_some(Array(found))
    }

    /// An array of fixed length. It is adaptive if that is likely to pay, and then has the `expected`
    /// kind if that holds the fill, and remembers its `origin`.
    #[inline]
    pub fn filled(
        heap: &mut Heap,
        shape: Shape,
        length: usize,
        fill: Value,
        expected: Option<ElementKind>,
        origin: Value,
    ) -> Result<Array, HeapFull> {
        let kind = ElementKind::for_fill(fill, length);
        let kind = kind.map(|own| expected.filter(|it| it.holds(fill.into())).unwrap_or(own));
        Array::allocate(heap, shape, length, kind, origin, fill)
    }

    /// It is direct if there is no kind. A kind must hold the fill.
    #[inline]
    fn allocate(
        heap: &mut Heap,
        shape: Shape,
        length: usize,
        kind: Option<ElementKind>,
        origin: Value,
        fill: Value,
    ) -> Result<Array, HeapFull> {
        // One that could never widen is refused at once, as a direct one is.
        let kind = kind.filter(|_| length < heap.capacity() / size_of::<Value>());
        let Some((kind, twin)) = kind.zip(adaptive_twin(shape)) else {
            return heap.filled(shape, length, fill).map(Array);
        };
        let storage = Storage::filled(heap, kind, length, fill.into())?;
        Ok(Array(heap.record(twin, [storage.value(), Value::index(length), origin])?.object()))
    }

    /// A new array of fixed length with the elements of these parts. It is adaptive if they all are,
    /// and have one kind.
    pub fn joined(
        heap: &mut Heap,
        shape: Shape,
        parts: impl Iterator<Item = (Array, Range<usize>)> + Clone,
    ) -> Result<Array, HeapFull> {
        let length = parts.clone().map(|(_, range)| range.len()).sum();
        let mut sources = parts.clone().filter(|part| !part.1.is_empty()).map(|part| part.0);
        let first = sources.next().filter(|first| {
            length >= MIN_ADAPTIVE_LENGTH
                && first.as_direct().is_none()
                && sources.all(|it| it.kind() == first.kind())
        });
        let (kind, origin) = (first.map(Array::kind), first.and_then(Array::origin));
        let fill = kind.unwrap_or(ElementKind::Values).zero();
        let joined =
            Array::allocate(heap, shape, length, kind, origin.unwrap_or(Value::NIL), fill)?;
        let mut at = 0;
        for (source, range) in parts {
            joined.storage().copy(heap, at, source.storage(), range.clone())?;
            at += range.len();
        }
        Ok(joined)
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        self.0.value()
    }

    /// Its object, if the elements are in that.
    #[inline(always)]
    pub fn as_direct(self) -> Option<Object> {
        (self.0.shape().class() == Class::Array).then_some(self.0)
    }

    #[inline(always)]
    fn storage(self) -> Storage {
        self.as_direct().map_or_else(|| Storage::of(self.0.get(STORAGE)), Storage::direct)
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        let recorded = || self.0.get(LENGTH).as_fixnum().unwrap_or_default() as usize;
        self.as_direct().map_or_else(recorded, Object::len)
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn kind(self) -> ElementKind {
        self.storage().kind()
    }

    /// What [`Array::filled`] was given, if the array is adaptive. A copy has its original's.
    pub fn origin(self) -> Option<Value> {
        direct_twin(self.0.shape()).map(|_| self.0.get(ORIGIN))
    }

    /// `None` past the end.
    #[inline(always)]
    pub fn element(self, index: usize) -> Option<Element> {
        (index < self.len()).then(|| self.storage().get(index))
    }

    /// The array must not be changed meanwhile.
    #[inline(always)]
    pub fn elements(self, range: Range<usize>) -> impl DoubleEndedIterator<Item = Element> + Clone {
        assert!(range.end <= self.len());
        let storage = self.storage();
        range.map(
            #[inline(always)]
            move |index| storage.get(index),
        )
    }

    /// A list of pairs.
    pub fn to_list(self, heap: &mut Heap, range: Range<usize>) -> Result<Value, HeapFull> {
        assert!(range.end <= self.len());
        self.storage().specialised(
            #[inline(always)]
            |storage| {
                let mut list = Value::NIL;
                for index in range.rev() {
                    let first = storage.get(index).to_value(heap)?;
                    list = heap.pair(first, list)?;
                }
                Ok(list)
            },
        )
    }

    /// The first index from `start` on at which the two may differ. They must be equally long.
    #[inline]
    pub fn first_difference(self, other: Array, start: usize) -> Option<usize> {
        self.storage().first_difference(other.storage(), start..self.len())
    }

    #[inline]
    pub fn set(self, heap: &mut Heap, index: usize, value: Value) -> Result<(), HeapFull> {
        assert!(index < self.len());
        self.storage_for(heap, value.into())?.set(heap, index, value.into())
    }

    #[inline]
    pub fn fill(self, heap: &mut Heap, range: Range<usize>, value: Value) -> Result<(), HeapFull> {
        assert!(range.end <= self.len());
        if range.is_empty() {
            return Ok(());
        }
        self.storage_for(heap, value.into())?.fill(heap, range, value.into())
    }

    /// Copies the range of `source` to here, from `at` on. The two may overlap. After a failure, it
    /// can be done again.
    #[inline(always)]
    pub fn copy_from(
        self,
        heap: &mut Heap,
        at: usize,
        source: Array,
        range: Range<usize>,
    ) -> Result<(), HeapFull> {
        match (self.as_direct(), source.as_direct()) {
            (Some(to), Some(from)) => {
                heap.copy(to, at, from, range);
                Ok(())
            }
            _ => self.copy_adaptively(heap, at, source, range),
        }
    }

    #[inline(never)]
    fn copy_adaptively(
        self,
        heap: &mut Heap,
        at: usize,
        source: Array,
        range: Range<usize>,
    ) -> Result<(), HeapFull> {
        assert!(at + range.len() <= self.len() && range.end <= source.len());
        let mut storage = self.storage();
        // A wider kind may not hold what the narrower one would have, so each search starts over.
        while ![ElementKind::Values, source.kind()].contains(&storage.kind())
            && let Some(misfit) =
                source.elements(range.clone()).find(|&it| !storage.kind().holds(it))
        {
            storage = self.widen(heap, misfit)?;
        }
        storage.copy(heap, at, source.storage(), range)
    }

    #[inline(always)]
    fn storage_for(self, heap: &mut Heap, element: Element) -> Result<Storage, HeapFull> {
        let storage = self.storage();
        if storage.kind().holds(element) { Ok(storage) } else { self.widen(heap, element) }
    }

    #[cold]
    fn widen(self, heap: &mut Heap, element: Element) -> Result<Storage, HeapFull> {
        let wider = self.storage().widened(heap, self.len(), element)?;
        heap.set(self.0, STORAGE, wider.value());
        Ok(wider)
    }
}

//! The object that holds an array's elements.

use std::ops::Range;

use tenter_heap::{Heap, HeapFull, Object, UnitCell, Value};

use super::kind::for_each_kind;
use super::{Element, ElementKind};

/// Widening passes over this many elements at a time if they still have their initial value.
const RUN: usize = 64;

/// What is stored must fit the kind.
#[derive(Clone, Copy)]
pub(super) struct Storage {
    object: Object,
    kind: ElementKind,
}

impl Storage {
    #[inline(always)]
    pub fn of(value: Value) -> Storage {
        let found = value.as_object().and_then(|object| {
            Some(Storage { object, kind: ElementKind::of_storage(object.shape())? })
        });
        found.expect("an adaptive array starts with its storage")
    }

    /// A direct array is its own storage.
    #[inline(always)]
    pub fn direct(object: Object) -> Storage {
        Storage { object, kind: ElementKind::Values }
    }

    /// Its elements are the kind's zero.
    pub fn new(heap: &mut Heap, kind: ElementKind, capacity: usize) -> Result<Storage, HeapFull> {
        let object = match kind {
            ElementKind::Values => heap.filled(kind.shape(), capacity, kind.zero()),
            _ => heap.zeroed(kind.shape(), capacity.saturating_mul(1 << kind.size_shift())),
        };
        Ok(Storage { object: object?, kind })
    }

    pub fn filled(
        heap: &mut Heap,
        kind: ElementKind,
        capacity: usize,
        fill: Element,
    ) -> Result<Storage, HeapFull> {
        if kind == ElementKind::Values {
            let fill = fill.to_value(heap)?;
            return Ok(Storage { object: heap.filled(kind.shape(), capacity, fill)?, kind });
        }
        let storage = Storage::new(heap, kind, capacity)?;
        if storage.encode(fill) != 0 {
            storage.fill(heap, 0..capacity, fill)?;
        }
        Ok(storage)
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        self.object.value()
    }

    #[inline(always)]
    pub fn kind(self) -> ElementKind {
        self.kind
    }

    pub fn capacity(self) -> usize {
        match self.kind {
            ElementKind::Values => self.object.len(),
            kind => self.object.len() >> kind.size_shift(),
        }
    }

    /// Has a copy of `work` for each kind, so that a loop in that does not test the kind.
    #[inline(always)]
    pub fn specialised<T>(self, work: impl FnOnce(Storage) -> T) -> T {
        for_each_kind!(self.kind, |kind| work(Storage { kind, ..self }))
    }

    #[inline(always)]
    fn in_bytes(self, range: Range<usize>) -> Range<usize> {
        range.start << self.kind.size_shift()..range.end << self.kind.size_shift()
    }

    #[inline(always)]
    fn encode(self, element: Element) -> u64 {
        self.kind.encode(element).expect("the kind holds the element")
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Element {
        if self.kind == ElementKind::Values {
            return self.object.get(index).into();
        }
        self.kind.decode(match self.kind.size_shift() {
            0 => self.object.cells::<u8>()[index].get().into(),
            2 => u32::from_le(self.object.cells()[index].get()).into(),
            _ => u64::from_le(self.object.cells()[index].get()),
        })
    }

    #[inline(always)]
    pub fn set(self, heap: &mut Heap, index: usize, element: Element) -> Result<(), HeapFull> {
        match self.kind {
            ElementKind::Values => {
                element.to_value(heap).map(|it| heap.set(self.object, index, it))
            }
            _ => self.fill(heap, index..index + 1, element),
        }
    }

    #[inline(always)]
    pub fn fill(
        self,
        heap: &mut Heap,
        range: Range<usize>,
        element: Element,
    ) -> Result<(), HeapFull> {
        if self.kind == ElementKind::Values {
            return element.to_value(heap).map(|value| heap.fill(self.object, range, value));
        }
        let bits = self.encode(element);
        match self.kind.size_shift() {
            0 => heap.fill_units(self.object, range, bits as u8),
            2 => heap.fill_units(self.object, range, (bits as u32).to_le()),
            _ => heap.fill_units(self.object, range, bits.to_le()),
        }
        Ok(())
    }

    /// Keeps these elements from holding on to objects.
    pub fn release(self, heap: &mut Heap, range: Range<usize>) {
        if self.kind == ElementKind::Values {
            heap.fill(self.object, range, self.kind.zero());
        }
    }

    /// The two may be one object, and the ranges may overlap.
    #[inline(always)]
    pub fn copy(
        self,
        heap: &mut Heap,
        at: usize,
        source: Storage,
        range: Range<usize>,
    ) -> Result<(), HeapFull> {
        if self.kind != source.kind {
            return self.convert(heap, at, source, range);
        }
        let (from, to) = (self.in_bytes(range.clone()), self.in_bytes(at..at + range.len()));
        match self.kind {
            ElementKind::Values => heap.copy(self.object, at, source.object, range),
            _ => heap.copy_units::<u8>(self.object, to.start, source.object, from),
        }
        Ok(())
    }

    fn convert(
        self,
        heap: &mut Heap,
        at: usize,
        source: Storage,
        range: Range<usize>,
    ) -> Result<(), HeapFull> {
        source.specialised(
            #[inline(always)]
            |source| {
                for (to, from) in (at..).zip(range) {
                    self.set(heap, to, source.get(from))?;
                }
                Ok(())
            },
        )
    }

    #[inline]
    pub fn first_difference(self, other: Storage, range: Range<usize>) -> Option<usize> {
        if self.kind != other.kind {
            return self.first_unlike_value(other, range);
        }
        let offset = if self.kind == ElementKind::Values {
            let [a, b] = [&self.object, &other.object].map(|it| &it.values()[range.clone()]);
            a.iter().zip(b).position(|(a, b)| a != b)?
        } else {
            let bytes = self.in_bytes(range.clone());
            let [a, b] = [&self.object, &other.object].map(|it| &it.cells::<u8>()[bytes.clone()]);
            let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
            let same = 8 * words.take_while(|&(a, b)| UnitCell::are_equal(a, b)).count();
            (same..a.len()).find(|&at| a[at].get() != b[at].get())? >> self.kind.size_shift()
        };
        Some(range.start + offset)
    }

    fn first_unlike_value(self, other: Storage, mut range: Range<usize>) -> Option<usize> {
        range.find(|&index| {
            let value = self.get(index).as_value();
            value.is_none() || value != other.get(index).as_value()
        })
    }

    /// A copy of the first `length` elements, in a kind that also holds this one.
    pub fn widened(
        self,
        heap: &mut Heap,
        length: usize,
        element: Element,
    ) -> Result<Storage, HeapFull> {
        let last = length.checked_sub(1).map_or(element, |index| self.get(index));
        let (runs, wider) = (self.runs_unlike_last(heap, length), self.kind.wider(element));
        let others = runs.iter().cloned().flatten().map(|index| self.get(index));
        // Every other wider kind holds all that the narrower one does.
        let suffices = wider != ElementKind::FloatsAndBlanks
            || [element, last].into_iter().chain(others).all(|it| wider.holds(it));
        let kind = if suffices { wider } else { ElementKind::Values };
        let fill = if length == 0 { kind.zero().into() } else { last };
        let storage = Storage::filled(heap, kind, self.capacity(), fill)?;
        runs.into_iter().try_for_each(|run| storage.convert(heap, run.start, self, run))?;
        Ok(storage)
    }

    /// Ranges that cover all of the first `length` elements that differ from the last of them.
    fn runs_unlike_last(self, heap: &Heap, length: usize) -> Vec<Range<usize>> {
        let bytes = self.object.bytes(heap);
        let pattern = bytes[self.in_bytes(length.saturating_sub(1)..length)].repeat(RUN);
        let mut runs: Vec<Range<usize>> = Vec::new();
        for run in (0..length).step_by(RUN).map(|start| start..length.min(start + RUN)) {
            match runs.last_mut() {
                _ if pattern.starts_with(&bytes[self.in_bytes(run.clone())]) => {}
                Some(previous) if previous.end == run.start => previous.end = run.end,
                _ => runs.push(run),
            }
        }
        runs
    }
}

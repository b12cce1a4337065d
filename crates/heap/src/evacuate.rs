//! Policy: copy what is reachable out of one space to the end of another (Cheney's algorithm).

use std::ops::Range;

use crate::shape::{is_header, object_words};
use crate::value::tag;
use crate::weak::{Finalising, Tracer, WeakRoots};
use crate::{Class, Extent, Object, Shape, Value};

pub(crate) struct Evacuation {
    from_start: u64,
    from_bytes: u64,
    top: *mut u64,
    /// The destination has been scanned up to here.
    scanned: *mut u64,
    weak_objects: Vec<Object>,
}

impl Evacuation {
    /// The objects in `unscanned` are roots too, and the copies go after them.
    ///
    /// # Safety
    /// Both ranges hold well-formed objects, and there is room for all of `from` after `unscanned`.
    pub unsafe fn new(from: Range<usize>, unscanned: Range<usize>) -> Evacuation {
        Evacuation {
            from_start: from.start as u64,
            from_bytes: from.len() as u64,
            top: unscanned.end as *mut u64,
            scanned: unscanned.start as *mut u64,
            weak_objects: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn visit(&mut self, slot: &mut Value) {
        self.update(slot, &mut |_| {});
    }

    /// Copies all else that survives, and returns the destination's new end.
    pub fn finish(mut self, weak: &mut WeakRoots, extent: Extent, finalising: Finalising) -> usize {
        self.scan(&mut |_| {});
        weak.settle(&mut self, extent, finalising);
        weak.sweep(extent, &|value| self.survivor(value));
        self.top as usize
    }

    /// Scans the destination until nothing more is copied.
    fn scan(&mut self, reached: &mut impl FnMut(Value)) {
        let mut next = self.scanned;
        while next < self.top {
            // SAFETY: `next` is at a header or a value, because raw payloads are skipped.
            unsafe {
                let word = *next;
                if !is_header(word) {
                    self.update(&mut *next.cast(), reached);
                } else if !Shape::of_header(word).is_traced() {
                    if Shape::of_header(word).class() == Class::Weak {
                        self.note_weak_object(next);
                    }
                    next = next.add(object_words(word) - 1);
                }
                next = next.add(1);
            }
        }
        self.scanned = next;
    }

    #[cold]
    #[inline(never)]
    fn note_weak_object(&mut self, header: *mut u64) {
        self.weak_objects.push(Object(Value(header as u64 | tag::OBJECT)));
    }

    #[inline(always)]
    fn covers(&self, value: Value) -> bool {
        // No immediate is as large as an address, so an odd word in the range is a pointer.
        value.bits() & 1 == 1 && value.bits().wrapping_sub(self.from_start) < self.from_bytes
    }

    #[inline(always)]
    fn update(&mut self, slot: &mut Value, reached: &mut impl FnMut(Value)) {
        if self.covers(*slot) {
            *slot = self.relocate(*slot, reached);
        }
    }

    #[inline(always)]
    fn relocate(&mut self, value: Value, reached: &mut impl FnMut(Value)) -> Value {
        let from = value.address();
        let moved = self.top as u64 | value.bits() & tag::MASK;
        // SAFETY: `value` points to an object in the space being emptied, and `new` promises room.
        unsafe {
            let first = *from;
            if value.bits() & tag::MASK == tag::PAIR {
                if first == tag::MOVED {
                    return Value(*from.add(1));
                }
                self.top.write(first);
                self.top.add(1).write(*from.add(1));
                self.top = self.top.add(2);
                from.write(tag::MOVED);
                from.add(1).write(moved);
            } else {
                if !is_header(first) {
                    return Value(first);
                }
                let words = object_words(first);
                // A copy of fixed size needs no call; both spaces have slack for the excess.
                if words <= 6 {
                    self.top.copy_from_nonoverlapping(from, 6);
                } else {
                    self.top.copy_from_nonoverlapping(from, words);
                }
                self.top = self.top.add(words);
                from.write(moved);
            }
        }
        reached(value);
        Value(moved)
    }
}

impl Tracer for Evacuation {
    fn survivor(&self, value: Value) -> Option<Value> {
        if !self.covers(value) {
            return Some(value);
        }
        // SAFETY: `value` points to a pair or an object in the space being emptied.
        unsafe {
            let first = *value.address();
            if value.bits() & tag::MASK == tag::PAIR {
                (first == tag::MOVED).then(|| Value(*value.address().add(1)))
            } else {
                (!is_header(first)).then_some(Value(first))
            }
        }
    }

    fn keep(&mut self, mut value: Value, reached: &mut impl FnMut(Value)) -> Value {
        self.update(&mut value, reached);
        self.scan(reached);
        value
    }

    fn next_weak_object(&mut self) -> Option<Object> {
        self.weak_objects.pop()
    }
}

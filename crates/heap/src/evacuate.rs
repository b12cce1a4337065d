//! Policy: copy what is reachable out of one space to the end of another (Cheney's algorithm).

use std::ops::Range;

use crate::Value;
use crate::shape::{is_header, object_words, raw_words_after};
use crate::value::tag;

pub(crate) struct Evacuation {
    from_start: u64,
    from_bytes: u64,
    top: *mut u64,
}

impl Evacuation {
    /// # Safety
    /// `from` holds well-formed objects, and there is room for all of them at `to`.
    pub unsafe fn new(from: Range<usize>, to: usize) -> Evacuation {
        Evacuation {
            from_start: from.start as u64,
            from_bytes: from.len() as u64,
            top: to as *mut u64,
        }
    }

    #[inline(always)]
    pub fn visit(&mut self, slot: &mut Value) {
        // No immediate is as large as an address, so an odd word in the range is a pointer.
        let bits = slot.bits();
        if bits.wrapping_sub(self.from_start) < self.from_bytes && bits & 1 == 1 {
            *slot = self.relocate(*slot);
        }
    }

    #[inline(always)]
    fn relocate(&mut self, value: Value) -> Value {
        let from = value.address();
        let moved = self.top as u64 | value.bits() & tag::MASK;
        // SAFETY: `value` points to an object in the space being emptied, and `new` promises room.
        unsafe {
            let first = *from;
            if value.bits() & tag::MASK == tag::PAIR {
                if first == tag::MOVED {
                    return Value::from_bits(*from.add(1));
                }
                self.top.write(first);
                self.top.add(1).write(*from.add(1));
                self.top = self.top.add(2);
                from.write(tag::MOVED);
                from.add(1).write(moved);
            } else {
                if !is_header(first) {
                    return Value::from_bits(first);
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
        Value::from_bits(moved)
    }

    /// Scans the destination from `start` until nothing more is copied. Returns its new end.
    ///
    /// # Safety
    /// From `start` to the end of the destination there are only well-formed objects.
    pub unsafe fn finish(mut self, start: usize) -> usize {
        let mut next = start as *mut u64;
        while next < self.top {
            // SAFETY: `next` is at a header or a value, because raw payloads are skipped.
            unsafe {
                let word = *next;
                if is_header(word) {
                    next = next.add(raw_words_after(word));
                } else {
                    self.visit(&mut *next.cast());
                }
                next = next.add(1);
            }
        }
        self.top as usize
    }
}

//! Policy: move a whole space, garbage and all, to the end of another.
//!
//! Every pointer changes by the same distance, so the source is read once, in order, and its memory
//! can be given back on the way. Evacuating a space needs its memory twice over.

use std::ops::Range;

use crate::Value;
use crate::shape::raw_words_after;

/// How many bytes are held twice at a time.
const PIECE: usize = 1 << 20;

pub(crate) struct Transplant {
    pub from: Range<usize>,
    pub to: usize,
}

impl Transplant {
    #[inline(always)]
    pub fn forward(&self, value: Value) -> Value {
        let bits = value.bits() as usize;
        if value.is_pointer() && self.from.contains(&bits) {
            Value((bits - self.from.start + self.to) as u64)
        } else {
            value
        }
    }

    /// Moves the space, and updates the destination from `start` on. Returns its new end.
    ///
    /// # Safety
    /// There are well-formed objects in `from` and from `start` to `to`, and room at `to`.
    pub unsafe fn finish(&self, start: usize, mut vacate: impl FnMut(Range<usize>)) -> usize {
        for piece in self.from.clone().step_by(PIECE) {
            let end = self.from.end.min(piece + PIECE);
            let to = (self.to + (piece - self.from.start)) as *mut u8;
            // SAFETY: the caller's promise.
            unsafe { to.copy_from_nonoverlapping(piece as *const u8, end - piece) };
            // Only whole pages are given back, so each range starts in the piece before.
            vacate(piece.saturating_sub(PIECE).max(self.from.start)..end);
        }
        let (mut next, end) = (start as *mut Value, self.to + self.from.len());
        while (next as usize) < end {
            // SAFETY: `next` is at a header or a value, because raw payloads are skipped.
            unsafe {
                *next = self.forward(*next);
                next = next.add(1 + raw_words_after((*next).bits()));
            }
        }
        end
    }
}

//! The *digest* that a text keeps. Equal texts have the same, and a table hashes that.
//!
//! A text of up to seven bytes *is* its digest: those bytes, and a one above them. So two such texts are
//! compared with no look at their storage. A longer one has its seeded hash, and a higher bit set.

use std::num::NonZeroU64;

use tenter_heap::Heap;

use super::{State, Text};
use crate::hash::seeded_hash;

pub(super) const MAX_EXACT_LENGTH: usize = 7;
/// The digests below this are those of short texts.
pub(super) const FIRST_INEXACT: u64 = 2 << (8 * MAX_EXACT_LENGTH);
const _: () = assert!(FIRST_INEXACT.ilog2() + 1 == State::DIGEST_BITS);

/// Up to eight bytes as a little-endian word, read as two runs that may overlap.
#[inline(always)]
pub(super) fn packed(bytes: &[u8]) -> u64 {
    let length = bytes.len();
    if let (Some(&low), Some(&high)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let [low, high] = [low, high].map(|half| u64::from(u32::from_le_bytes(half)));
        return low | high << (8 * (length - 4));
    }
    let byte = |at: usize| bytes.get(at).map_or(0, |&byte| u64::from(byte) << (8 * at));
    byte(0) | byte(length / 2) | byte(length.saturating_sub(1))
}

#[inline(always)]
pub(super) fn exact_digest(packed: u64, length: usize) -> NonZeroU64 {
    NonZeroU64::new(packed | 1 << (8 * length)).unwrap_or(NonZeroU64::MIN)
}

impl Text {
    #[inline]
    pub fn digest(self, heap: &mut Heap) -> NonZeroU64 {
        self.cached_digest().unwrap_or_else(|| {
            let digest = self.fresh_digest(heap);
            self.set_state(heap, self.state().with_digest(Some(digest)));
            digest
        })
    }

    #[inline(always)]
    pub fn cached_digest(self) -> Option<NonZeroU64> {
        self.state().digest()
    }

    #[inline]
    fn fresh_digest(self, heap: &Heap) -> NonZeroU64 {
        match self.chars(heap).as_bytes() {
            Some(short) if short.len() <= MAX_EXACT_LENGTH => {
                exact_digest(packed(&short), short.len())
            }
            Some(bytes) => seeded_hash(&bytes) | FIRST_INEXACT,
            None => seeded_hash(self.chars(heap).to_str().as_bytes()) | FIRST_INEXACT,
        }
    }
}

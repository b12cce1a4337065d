//! The hash that a text keeps.

use std::num::NonZeroU64;

use tenter_heap::Heap;

use super::{State, Text};
use crate::hash::{SEEDED_BITS, seeded_hash};

const _: () = assert!(SEEDED_BITS <= State::HASH_BITS);

impl Text {
    /// The [`seeded_hash`] of the content, which the text then keeps. Equal texts have the same.
    #[inline]
    pub fn hash(self, heap: &mut Heap) -> NonZeroU64 {
        self.cached_hash().unwrap_or_else(|| {
            let hash = self.fresh_hash();
            self.set_state(heap, self.state().with_hash(Some(hash)));
            hash
        })
    }

    #[inline(always)]
    pub fn cached_hash(self) -> Option<NonZeroU64> {
        self.state().hash()
    }

    fn fresh_hash(self) -> NonZeroU64 {
        match self.chars().as_bytes() {
            Some(bytes) => seeded_hash(&bytes),
            None => seeded_hash(self.chars().to_str().as_bytes()),
        }
    }
}

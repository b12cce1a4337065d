//! Hashing.

use std::hash::{BuildHasher, DefaultHasher, Hasher, RandomState};
use std::num::NonZeroU64;
use std::sync::LazyLock;

use foldhash::SharedSeed;
use foldhash::quality::FoldHasher;
use tenter_heap::Heap;

use super::{State, Text};

/// The standard library's keys come from the system, where `foldhash` would use addresses.
static KEY: LazyLock<(u64, SharedSeed)> = LazyLock::new(|| {
    let random = RandomState::new();
    (random.hash_one(0), SharedSeed::from_u64(random.hash_one(1)))
});

/// Its key is drawn for each process, so nobody can choose contents that collide. It must therefore
/// decide nothing that a program can see. It is a positive fixnum's number.
#[inline]
pub fn seeded_hash(bytes: &[u8]) -> NonZeroU64 {
    let (seed, shared) = &*KEY;
    let hash =
        finish(FoldHasher::with_seed(*seed, shared), bytes) >> (u64::BITS - State::HASH_BITS);
    NonZeroU64::new(hash).unwrap_or(NonZeroU64::MIN)
}

/// The same in every run: SipHash with a fixed key.
#[inline]
pub fn lasting_hash(bytes: &[u8]) -> u64 {
    finish(DefaultHasher::new(), bytes)
}

#[inline(always)]
fn finish(mut hasher: impl Hasher, bytes: &[u8]) -> u64 {
    hasher.write(bytes);
    hasher.finish()
}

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

//! Hashing.
//!
//! A *seeded* hash has a key that is drawn for each process, so nobody can choose contents that
//! collide. It must therefore decide nothing that a program can see. A *lasting* hash is the same in
//! every run.

use std::hash::{BuildHasher, Hasher, RandomState};
use std::num::NonZeroU64;
use std::sync::LazyLock;

use foldhash::SharedSeed;
use foldhash::quality::FoldHasher;
use rustc_hash::FxHasher;
use tenter_jit::{Binary, Context};

/// So many fit a text's state.
const SEEDED_BITS: u32 = 57;
const GOLDEN_RATIO: i64 = 0x9E37_79B9_7F4A_7C15_u64 as i64;

struct Secret {
    seed: u64,
    shared: SharedSeed,
    odd_factor: i64,
}

/// The standard library's keys come from the system, where `foldhash` would use addresses.
static SECRET: LazyLock<Secret> = LazyLock::new(|| {
    let random = RandomState::new();
    Secret {
        seed: random.hash_one(0),
        shared: SharedSeed::from_u64(random.hash_one(1)),
        odd_factor: random.hash_one(2) as i64 | 1,
    }
});

#[inline]
pub fn seeded_hasher() -> impl Hasher {
    FoldHasher::with_seed(SECRET.seed, &SECRET.shared)
}

pub fn lasting_hasher() -> impl Hasher {
    Lasting(FxHasher::default())
}

/// Programs can print what it gives, so it must stay as it is.
struct Lasting(FxHasher);

impl Hasher for Lasting {
    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    fn write_u32(&mut self, number: u32) {
        self.0.write_u32(number);
    }

    fn write_usize(&mut self, number: usize) {
        self.0.write_usize(number);
    }

    fn finish(&self) -> u64 {
        let product = u128::from(self.0.finish()) * u128::from(GOLDEN_RATIO as u64);
        ((product >> 64) as u64 ^ product as u64) >> 4
    }
}

/// It is a positive fixnum's number.
#[inline]
pub fn seeded_hash(bytes: &[u8]) -> NonZeroU64 {
    let mut hasher = seeded_hasher();
    hasher.write(bytes);
    NonZeroU64::new(hasher.finish() >> (u64::BITS - SEEDED_BITS)).unwrap_or(NonZeroU64::MIN)
}

/// A seeded hash of a number. With one multiplication alone, some factors would bunch up the
/// members of some arithmetic progressions.
#[inline(always)]
pub(crate) fn scramble(number: i64) -> u32 {
    let first = number.wrapping_mul(SECRET.odd_factor);
    ((first ^ first >> 32).wrapping_mul(GOLDEN_RATIO) >> 32) as u32
}

/// A raw integer whose low half is what [`scramble`] gives.
#[inline(always)]
pub(crate) fn scramble_word<C: Context>(cx: &mut C, number: C::Word) -> C::Word {
    let [secret, golden, half] = [SECRET.odd_factor, GOLDEN_RATIO, 32].map(|it| cx.int(it));
    let first = cx.binary(Binary::Mul, number, secret);
    let high = cx.binary(Binary::ShiftRight, first, half);
    let folded = cx.binary(Binary::Xor, first, high);
    let second = cx.binary(Binary::Mul, folded, golden);
    cx.binary(Binary::ShiftRight, second, half)
}

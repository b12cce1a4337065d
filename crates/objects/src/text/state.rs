//! What a text knows beside its content, packed into a fixnum.

use std::num::NonZeroU64;

use tenter_heap::{Value, tag};

/// From the top: the digest or zero, whether the storage is shared, and whether the text ends at its
/// storage's fill mark. In this order, one comparison tells whether a write needs no preparing.
#[derive(Clone, Copy)]
pub(super) struct State(u64);

const AT_FILL_MARK: u64 = 1;
const SHARED: u64 = 2;

impl State {
    pub const NEW: State = State(0);
    /// The states below this one are those of a text with no digest and storage of its own.
    pub const FIRST_UNWRITABLE: State = State(SHARED);
    pub const DIGEST_SHIFT: u32 = 2;
    /// So many keep the fixnum positive.
    pub const DIGEST_BITS: u32 = u64::BITS - tag::BITS - 1 - State::DIGEST_SHIFT;

    #[inline(always)]
    pub fn of(value: Value) -> State {
        State(value.bits() >> tag::BITS)
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        Value::index(self.0 as usize)
    }

    /// Whether another text may use the storage. Nothing tells when that ends.
    #[inline(always)]
    pub fn is_shared(self) -> bool {
        self.0 & SHARED != 0
    }

    #[inline(always)]
    pub fn shared(self) -> State {
        State(self.0 | SHARED)
    }

    /// Whether the text was made by joining, and no other uses the storage after its end.
    #[inline(always)]
    pub fn is_at_fill_mark(self) -> bool {
        self.0 & AT_FILL_MARK != 0
    }

    #[inline(always)]
    pub fn at_fill_mark(self) -> State {
        State(self.0 | AT_FILL_MARK)
    }

    #[inline(always)]
    pub fn behind_fill_mark(self) -> State {
        State(self.0 & !AT_FILL_MARK)
    }

    #[inline(always)]
    pub fn digest(self) -> Option<NonZeroU64> {
        NonZeroU64::new(self.0 >> State::DIGEST_SHIFT)
    }

    #[inline(always)]
    pub fn with_digest(self, digest: Option<NonZeroU64>) -> State {
        let flags = self.0 & (SHARED | AT_FILL_MARK);
        State(digest.map_or(0, NonZeroU64::get) << State::DIGEST_SHIFT | flags)
    }
}

//! When two keys are the same, and their hashes.

use std::hash::{Hash, Hasher};

use tenter_heap::{Heap, Kinds, Value, tag};

use crate::hash::{scramble, seeded_hash};
use crate::numbers::BOXED_NUMBER;
use crate::shaped::Hybrid;
use crate::steps::count_in;
use crate::text::Text;
use crate::{Identities, Symbol};

/// How a table compares its keys. Numbers always go by [`is_identical`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sameness {
    Identity,
    /// Texts go by their characters.
    Content,
    /// So they do here. The language compares and hashes pairs and the objects that are neither
    /// texts, symbols nor numbers. `effort` is for it to note how much of each it hashes.
    Structure {
        effort: u8,
    },
}

impl Sameness {
    pub(super) const fn value(self) -> Value {
        Value::index(match self {
            Sameness::Identity => 0,
            Sameness::Content => 1,
            Sameness::Structure { effort } => 2 + effort as usize,
        })
    }

    #[inline(always)]
    pub(super) fn of(value: Value) -> Sameness {
        match count_in(value) {
            0 => Sameness::Identity,
            1 => Sameness::Content,
            more => Sameness::Structure { effort: (more - 2) as u8 },
        }
    }
}

/// One object, or one number of one kind. All NaNs are one number, and the two zeros are two.
#[inline]
pub fn is_identical(a: Value, b: Value) -> bool {
    if a == b {
        true
    } else if let (Some(a), Some(b)) = (a.as_float(), b.as_float()) {
        a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
    } else if let (Some(a), Some(b)) = (a.with_shape(BOXED_NUMBER), b.with_shape(BOXED_NUMBER)) {
        a.number_words() == b.number_words()
    } else {
        false
    }
}

fn is_same_text(a: Value, b: Value) -> bool {
    Text::of_any_sort(a) == Text::of_any_sort(b)
}

fn float_bits(float: f64) -> u64 {
    if float.is_nan() { f64::NAN } else { float }.to_bits()
}

/// A value that is ready to be looked up. It must not be [`Value::UNSET`].
#[derive(Clone, Copy)]
pub struct Key {
    pub(super) value: Value,
    pub(super) hash: u32,
    is_same: fn(Value, Value) -> bool,
}

impl Key {
    /// `None` for a key that [`Sameness::Structure`] leaves to the language.
    #[inline(always)]
    pub fn new(
        value: Value,
        sameness: Sameness,
        heap: &mut Heap,
        identities: &mut Identities,
    ) -> Option<Key> {
        if let Some(key) = Key::of_name(value, heap, sameness != Sameness::Identity) {
            return Some(key);
        }
        let hash = if !value.is(Kinds::POINTER) {
            return Some(Key::of_immediate(value));
        } else if let Some(float) = value.as_float() {
            scramble(float_bits(float) as i64)
        } else if let Some(number) = value.with_shape(BOXED_NUMBER) {
            seeded_hash(number.bytes(heap)).get() as u32
        } else if let Sameness::Structure { .. } = sameness {
            return None;
        } else if let Some(hybrid) = Hybrid::of(value) {
            scramble(hybrid.identity(heap, identities))
        } else {
            scramble(identities.of(heap, value) as i64)
        };
        Some(Key { value, hash, is_same: is_identical })
    }

    /// A symbol or, if those count, a text.
    #[inline(always)]
    pub(crate) fn of_name(value: Value, heap: &mut Heap, texts_count: bool) -> Option<Key> {
        if let Some(symbol) = value.with_shape(Symbol::SHAPE) {
            return Some(Key { value, hash: Symbol::hash_in(&symbol), is_same: |_, _| false });
        }
        let digest = Text::of_any_sort(value).filter(|_| texts_count)?.digest(heap);
        Some(Key { value, hash: scramble(digest.get() as i64), is_same: is_same_text })
    }

    #[inline(always)]
    pub(crate) fn of_immediate(value: Value) -> Key {
        let shift = if value.is(Kinds::CHAR) { tag::PAYLOAD_SHIFT } else { tag::BITS };
        Key { value, hash: scramble(value.bits() as i64 >> shift), is_same: |_, _| false }
    }

    /// A key that the language has hashed, with a [seeded](crate::hash) hasher.
    pub fn of_structure(value: Value, hash: u64, is_same: fn(Value, Value) -> bool) -> Key {
        Key { value, hash: hash as u32, is_same }
    }

    #[inline(always)]
    pub(crate) fn compared_by(self, is_same: fn(Value, Value) -> bool) -> Key {
        Key { is_same, ..self }
    }

    /// One with this key's hash, under which the table is to hold another value.
    pub(crate) fn standing_for(self, value: Value) -> Key {
        Key { value, ..self }
    }

    #[inline(always)]
    pub(super) fn matches(self, other: Value) -> bool {
        self.value == other || (self.is_same)(self.value, other)
    }
}

/// Hashes a value as part of a structure, in a way that agrees with [`Sameness::Content`] or, unless
/// `texts_count`, with [`Sameness::Identity`]. What it gives the hasher is the same in every run.
pub fn hash_part(
    value: Value,
    texts_count: bool,
    hasher: &mut impl Hasher,
    heap: &Heap,
    identities: &mut Identities,
) {
    if let Some(float) = value.as_float() {
        hasher.write_u64(float_bits(float));
    } else if !value.is_pointer() {
        hasher.write_u64(value.bits());
    } else if let Some(symbol) = value.with_shape(Symbol::SHAPE) {
        heap.read(Symbol::utf8_in(&symbol)).hash(hasher);
    } else if let Some(number) = value.with_shape(BOXED_NUMBER) {
        number.bytes(heap).hash(hasher);
    } else if let Some(text) = Text::of_any_sort(value).filter(|_| texts_count) {
        text.chars(heap).hash(hasher);
    } else {
        hasher.write_u64(identities.of(heap, value));
    }
}

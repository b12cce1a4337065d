//! Hash codes that do not depend on where the collector has put things.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use tenter_heap::{Kinds, Value};

use super::{BOXED_NUMBER, BYTEVECTOR, STRING, SYMBOL, Symbol, VECTOR, as_string};

/// How many parts of a structure are looked at. It bounds both the time and the recursion.
const PARTS: u32 = 128;

/// Spreads the bits of a word, and leaves a fixnum that is not negative.
#[inline]
pub(super) fn mix(word: u64) -> usize {
    let product = u128::from(word) * 0x9E37_79B9_7F4A_7C15;
    (((product >> 64) as u64 ^ product as u64) >> 4) as usize
}

/// A hash that agrees with `eqv?`, unless only its address tells the value from others.
#[inline]
pub fn identity_hash(value: Value) -> Option<usize> {
    let word = if let Some(float) = value.as_float() {
        if float.is_nan() { 0 } else { float.to_bits() }
    } else if !value.is_pointer() {
        value.bits()
    } else if let Some(symbol) = value.with_shape(SYMBOL) {
        !u64::from(Symbol::hash_in(&symbol))
    } else {
        let mut hasher = FxHasher::default();
        hasher.write(value.with_shape(BOXED_NUMBER)?.bytes());
        hasher.finish()
    };
    Some(mix(word))
}

/// A hash that agrees with `equal?`, unless only its address tells the value from others.
pub fn content_hash(value: Value) -> Option<usize> {
    let shape = value.as_object().map(|object| object.shape());
    if !value.is(Kinds::PAIR)
        && !shape.is_some_and(|it| [VECTOR, STRING.shape(), BYTEVECTOR].contains(&it))
    {
        return identity_hash(value);
    }
    let mut hasher = FxHasher::default();
    add_parts(value, &mut hasher, &mut { PARTS });
    Some(mix(hasher.finish()))
}

fn add_parts(value: Value, hasher: &mut FxHasher, budget: &mut u32) {
    let Some(left) = budget.checked_sub(1) else { return };
    *budget = left;
    if let Some(pair) = value.as_pair() {
        hasher.write_u8(1);
        add_parts(pair.first(), hasher, budget);
        add_parts(pair.second(), hasher, budget);
    } else if let Some(vector) = value.with_shape(VECTOR) {
        hasher.write_usize(vector.len());
        for &element in vector.values().iter().take(left as usize) {
            add_parts(element, hasher, budget);
        }
    } else if let Some(string) = as_string(value) {
        string.chars().hash(hasher);
    } else if let Some(bytevector) = value.with_shape(BYTEVECTOR) {
        hasher.write(bytevector.bytes());
    } else {
        identity_hash(value).hash(hasher);
    }
}

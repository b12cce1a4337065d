//! Hash codes that agree with `equal?`.

use std::hash::{Hash, Hasher};

use tenter_heap::{Heap, Value};
use tenter_objects::Identities;
use tenter_objects::tables::hash_part;

use super::{BYTEVECTOR, VECTOR};

/// How many parts of a structure are looked at, which bounds the time that a cycle takes.
pub fn budget(effort: u8) -> usize {
    128 << (2 * effort)
}

pub fn content_hash(
    mut value: Value,
    budget: usize,
    mut hasher: impl Hasher,
    heap: &Heap,
    identities: &mut Identities,
) -> u64 {
    let mut pending: Vec<Value> = Vec::new();
    for left in (0..budget).rev() {
        if let Some(pair) = value.as_pair() {
            hasher.write_u8(1);
            value = pair.first();
            if value.is_pointer() {
                pending.push(pair.second());
            } else {
                hash_part(value, true, &mut hasher, heap, identities);
                value = pair.second();
            }
            continue;
        } else if let Some(vector) = value.with_shape(VECTOR) {
            hasher.write_usize(vector.len());
            let count = vector.len().min(left.saturating_sub(pending.len()));
            pending.extend((0..count).rev().map(|index| vector.get(index)));
        } else if let Some(bytevector) = value.with_shape(BYTEVECTOR) {
            bytevector.bytes().hash(&mut hasher);
        } else {
            hash_part(value, true, &mut hasher, heap, identities);
        }
        let Some(next) = pending.pop() else { break };
        value = next;
    }
    hasher.finish()
}

//! Hash codes that agree with `equal?`.

use std::hash::{Hash, Hasher};

use tenter_heap::{Heap, Value};
use tenter_objects::Identities;
use tenter_objects::arrays::Element;
use tenter_objects::tables::hash_part;

use super::{BYTEVECTOR, as_vector};

/// How many parts of a structure are looked at, which bounds the time that a cycle takes.
pub fn budget(effort: u8) -> usize {
    128 << (2 * effort)
}

pub fn content_hash(
    value: Value,
    budget: usize,
    mut hasher: impl Hasher,
    heap: &Heap,
    identities: &mut Identities,
) -> u64 {
    let mut pending: Vec<Element> = Vec::new();
    let mut part = Element::Value(value);
    for left in (0..budget).rev() {
        match part {
            Element::Unboxed(float) => hasher.write_u64(float.to_bits()),
            Element::Value(value) => {
                if let Some(pair) = value.as_pair() {
                    hasher.write_u8(1);
                    if pair.first().is_pointer() {
                        pending.push(pair.second().into());
                        part = pair.first().into();
                    } else {
                        hash_part(pair.first(), true, &mut hasher, heap, identities);
                        part = pair.second().into();
                    }
                    continue;
                } else if let Some(vector) = as_vector(value) {
                    hasher.write_usize(vector.len());
                    let count = vector.len().min(left.saturating_sub(pending.len()));
                    pending.extend(vector.elements(0..count).rev());
                } else if let Some(bytevector) = value.with_shape(BYTEVECTOR) {
                    bytevector.bytes(heap).hash(&mut hasher);
                } else {
                    hash_part(value, true, &mut hasher, heap, identities);
                }
            }
        }
        let Some(next) = pending.pop() else { break };
        part = next;
    }
    hasher.finish()
}

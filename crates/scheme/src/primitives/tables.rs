//! Hash codes, and the tables under SRFI 69. Instructions deal with all keys but the pairs, vectors
//! and other objects that `equal?` compares.

use std::hash::Hasher;

use tenter_heap::{Heap, Value};
use tenter_objects::Identities;
use tenter_objects::hash::{lasting_hasher, seeded_hasher};
use tenter_objects::tables::{Key, Sameness, Table, hash_part};
use tenter_vm::{Fault, Primitive, Runtime};

use super::call::{Call, Outcome, truth};
use crate::data::hash::{budget, content_hash};
use crate::data::is_equal;

/// A table looks deeper into its keys once those with one hash number this fraction of its budget.
const COLLISIONS_PER_BUDGET: usize = 16;

pub const PRIMITIVES: &[Primitive] = &[
    primitive!(Reads, "hash", 1..=2, |call| {
        let Runtime { heap, library, .. } = call.runtime;
        let (value, identities) = (call.arguments[0], &mut library.identities);
        let hash = content_hash(value, budget(0), lasting_hasher(), heap, identities);
        bounded(call, hash)
    }),
    primitive!(Reads, "hash-by-identity", 1..=2, |call| {
        let (Runtime { heap, library, .. }, mut hasher) = (&mut *call.runtime, lasting_hasher());
        hash_part(call.arguments[0], false, &mut hasher, heap, &mut library.identities);
        bounded(call, hasher.finish())
    }),
    primitive!(Reads, "%make-table", 1, |call| {
        let sameness = match call.arguments[0] {
            Value::FALSE => Sameness::Identity,
            _ => Sameness::Structure { effort: 0 },
        };
        Ok(Table::new(call.heap(), sameness)?.value())
    }),
    primitive!(Reads, "%table-size", 1, |call| Ok(Value::index(table(call)?.len()))),
    primitive!(Reads, "%table-ref", 3, |call| {
        let (table, key) = table_and_key(call)?;
        Ok(table.get(key).unwrap_or(call.arguments[2]))
    }),
    primitive!(WritesTables, "%table-set!", 3, set),
    primitive!(WritesTables, "%table-remove!", 2, |call| {
        let (table, key) = table_and_key(call)?;
        truth(table.remove(call.heap(), key).is_some())
    }),
    primitive!(Reads, "%table-keys", 1, |call| list(call, |_, (key, _)| Ok(key))),
    primitive!(Reads, "%table-values", 1, |call| list(call, |_, (_, value)| Ok(value))),
    primitive!(Reads, "%table->alist", 1, |call| {
        list(call, |heap, (key, value)| Ok(heap.pair(key, value)?))
    }),
];

fn bounded(call: &Call, hash: u64) -> Outcome {
    let hash = (hash & Value::MAX_FIXNUM as u64) as usize;
    if call.arguments.len() == 1 {
        return Ok(Value::index(hash));
    }
    let bound =
        call.argument(1, "a positive bound", |value| value.as_fixnum().filter(|&n| n > 0))?;
    Ok(Value::index(hash % bound as usize))
}

fn table(call: &Call) -> Result<Table, Fault> {
    call.argument(0, "a hash table", Table::of)
}

fn key(value: Value, sameness: Sameness, heap: &mut Heap, identities: &mut Identities) -> Key {
    Key::new(value, sameness, heap, identities).unwrap_or_else(|| {
        let effort = if let Sameness::Structure { effort } = sameness { effort } else { 0 };
        let hash = content_hash(value, budget(effort), seeded_hasher(), heap, identities);
        Key::of_structure(value, hash, is_equal)
    })
}

fn table_and_key(call: &mut Call) -> Result<(Table, Key), Fault> {
    let (table, Runtime { heap, library, .. }) = (table(call)?, &mut *call.runtime);
    Ok((table, key(call.arguments[1], table.sameness(), heap, &mut library.identities)))
}

fn set(call: &mut Call) -> Outcome {
    let (table, given) = table_and_key(call)?;
    let Runtime { heap, library, .. } = call.runtime;
    table.set(heap, given, call.arguments[2])?;
    if let Sameness::Structure { effort } = table.sameness()
        && table.collisions(given) >= budget(effort) / COLLISIONS_PER_BUDGET
    {
        let deeper = Sameness::Structure { effort: effort + 1 };
        table
            .rehash(heap, effort + 1, |heap, it| key(it, deeper, heap, &mut library.identities))?;
    }
    Ok(call.arguments[2])
}

fn list(call: &mut Call, element: fn(&mut Heap, (Value, Value)) -> Outcome) -> Outcome {
    table(call)?.entries().try_rfold(Value::NIL, |rest, entry| {
        let element = element(call.heap(), entry)?;
        Ok(call.heap().pair(element, rest)?)
    })
}

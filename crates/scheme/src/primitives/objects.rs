//! Equivalence, booleans, symbols and hashing.

use std::cmp::Ordering;

use tenter_heap::{Kinds, Value};
use tenter_vm::{Fault, Primitive, ProcId};

use super::call::{Call, Outcome, truth};
use crate::data::table::Table;
use crate::data::{self, SYMBOL, Symbol, content_hash, identity_hash, is_equal, is_eqv};

pub const PRIMITIVES: &[Primitive] = &[
    primitive!(Reads, "eq?", 2, |call| truth(call.arguments[0] == call.arguments[1])),
    primitive!(Reads, "eqv?", 2, |call| truth(is_eqv(call.arguments[0], call.arguments[1]))),
    primitive!(Reads, "equal?", 2, |call| truth(is_equal(call.arguments[0], call.arguments[1]))),
    predicate!("not", |value| value == Value::FALSE),
    predicate!("boolean?", is_boolean),
    predicate!("symbol?", is_symbol),
    predicate!("procedure?", |value| ProcId::of_closure(value).is_some()),
    primitive!(Reads, "%accepts?", 2, accepts),
    primitive!(Reads, "boolean=?", 1.., |call| are_same(call, "a boolean", is_boolean)),
    primitive!(Reads, "symbol=?", 1.., |call| are_same(call, "a symbol", is_symbol)),
    primitive!(Reads, "symbol->string", 1, |call| {
        let symbol = call.argument(0, "a symbol", |value| value.with_shape(SYMBOL))?;
        Ok(data::decoded_string(call.heap(), Symbol::utf8_in(&symbol))?)
    }),
    primitive!(Reads, "string->symbol", 1, |call| {
        let name = call.string(0)?;
        Ok(data::intern(call.runtime, &name.chars().to_str())?)
    }),
    primitive!(Reads, "hash", 1..=2, |call| bounded_hash(call, content_hash)),
    primitive!(Reads, "hash-by-identity", 1..=2, |call| bounded_hash(call, identity_hash)),
    primitive!(Reads, "%make-table", 1, |call| {
        Ok(Table::create(&mut call.runtime.heap, call.arguments[0] != Value::FALSE)?)
    }),
    primitive!(Reads, "%table-entry", 2, |call| {
        Ok(table(call)?.find(&mut call.runtime.heap, call.arguments[1]).unwrap_or(Value::FALSE))
    }),
    primitive!(Writes, "%table-add!", 2, |call| {
        let entry = call.pair(1)?;
        table(call)?.add(call.heap(), entry)?;
        Ok(Value::VOID)
    }),
    primitive!(Writes, "%table-remove!", 2, |call| {
        table(call)?.remove(&mut call.runtime.heap, call.arguments[1]);
        Ok(Value::VOID)
    }),
    primitive!(Reads, "%table-entries", 1, |call| {
        let mut entries = table(call)?.entries();
        Ok(entries.try_fold(Value::NIL, |rest, entry| call.heap().pair(entry, rest))?)
    }),
];

fn is_boolean(value: Value) -> bool {
    value.is(Kinds::BOOLEAN)
}

fn is_symbol(value: Value) -> bool {
    value.with_shape(SYMBOL).is_some()
}

/// Whether a procedure can be called with this many arguments.
fn accepts(call: &mut Call) -> Outcome {
    let (first, count) = (call.argument(0, "a procedure", ProcId::of_closure)?, call.count(1)?);
    let signature = |body: ProcId| call.runtime.signature(body);
    let mut bodies =
        std::iter::successors(Some(signature(first)), |body| body.otherwise.map(signature));
    truth(
        bodies.any(|body| {
            count == body.parameters.into() || body.rest && count > body.parameters.into()
        }),
    )
}

fn are_same(call: &Call, what: &str, is_allowed: fn(Value) -> bool) -> Outcome {
    call.is_chain(
        |call, index| call.argument(index, what, |value| is_allowed(value).then_some(value)),
        |a, b| (a == b).then_some(Ordering::Equal),
        Ordering::is_eq,
    )
}

/// A hash that a program gets to see must last, so it cannot use the address.
fn bounded_hash(call: &Call, hash: fn(Value) -> Option<usize>) -> Outcome {
    let hash = hash(call.arguments[0]).unwrap_or_default();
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

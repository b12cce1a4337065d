//! Equivalence, booleans and symbols.

use std::cmp::Ordering;

use tenter_heap::{Allocate, Kinds, Value};
use tenter_vm::{Primitive, ProcId};

use super::call::{Call, Outcome, truth};
use crate::data::{self, Bytes, SYMBOL, State, Symbol, is_equal, is_eqv};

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
        Ok(data::decoded_string(call.heap(), Bytes::Inside(Symbol::utf8_in(&symbol)))?)
    }),
    primitive!(Reads, "string->symbol", 1, |call| {
        let name = call.string(0)?;
        let (state, heap, _) = call.runtime.state_mut::<State>();
        let mut allocator = heap.allocator();
        let name = name.chars_beside(&allocator).to_str();
        Ok(state.symbols.intern(&mut allocator, &name)?)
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

//! Vectors, whether direct or adaptive.

use tenter_heap::{HeapFull, Object, Value};
use tenter_objects::arrays::Array;
use tenter_vm::{Fault, Primitive};

use super::call::{Call, Outcome};
use super::lists;
use crate::data::{Pairs, VECTOR, as_vector};

pub const PRIMITIVES: &[Primitive] = &[
    predicate!("vector?", |value| as_vector(value).is_some()),
    primitive!(Reads, "vector", 0.., |call| {
        let elements = call.arguments;
        Ok(call.heap().with_values(VECTOR, elements)?.value())
    }),
    primitive!(Reads, "make-vector", 1..=2, |call| {
        let (length, fill) = (call.count(0)?, call.arguments.get(1).copied());
        call.require_room(length, size_of::<Value>())?;
        Ok(call.heap().filled(VECTOR, length, fill.unwrap_or(Value::index(0)))?.value())
    }),
    primitive!(Reads, "vector-length", 1, |call| Ok(Value::index(call.vector(0)?.len()))),
    primitive!(Reads, "vector-ref", 2, |call| {
        let vector = call.vector(0)?;
        let element = vector.element(call.position(1, 0..vector.len(), vector)?);
        Ok(element.expect("the index is in range").to_value(call.heap())?)
    }),
    primitive!(Writes, "vector-set!", 3, |call| {
        let (vector, value) = (call.vector(0)?, call.arguments[2]);
        let index = call.position(1, 0..vector.len(), vector)?;
        call.runtime.change_array(vector, |heap| vector.set(heap, index, value))?;
        Ok(Value::VOID)
    }),
    primitive!(Writes, "vector-fill!", 2..=4, |call| {
        let (vector, value) = (call.vector(0)?, call.arguments[1]);
        let range = call.range(2, vector)?;
        call.runtime.change_array(vector, |heap| vector.fill(heap, range, value))?;
        Ok(Value::VOID)
    }),
    primitive!(Reads, "vector-copy", 1..=3, copy),
    primitive!(Writes, "vector-copy!", 3..=5, |call| {
        let (target, source) = (call.vector(0)?, call.vector(2)?);
        let (at, range) = call.copied_range(target, source)?;
        call.runtime.change_array(target, |heap| target.copy_from(heap, at, source, range))?;
        Ok(Value::VOID)
    }),
    primitive!(Reads, "vector-append", 0.., append),
    primitive!(Reads, "vector->list", 1..=3, to_list),
    primitive!(Reads, "list->vector", 1, of_list),
];

/// Tells a vector that can never fit from one that may after a collection.
#[cold]
fn no_room(call: &Call, length: usize) -> Fault {
    call.require_room(length, size_of::<Value>()).err().unwrap_or(Fault::HeapFull)
}

/// A direct vector.
#[inline(always)]
fn allocate(call: &mut Call, length: usize) -> Result<Object, Fault> {
    call.heap().filled(VECTOR, length, Value::index(0)).map_err(|HeapFull| no_room(call, length))
}

fn copy(call: &mut Call) -> Outcome {
    let source = call.vector(0)?;
    let range = call.range(1, source)?;
    Ok(match source.as_direct() {
        Some(direct) => call.heap().with_cells(VECTOR, &direct.values()[range])?.value(),
        None => Array::joined(call.heap(), VECTOR, [(source, range)].into_iter())?.value(),
    })
}

fn append(call: &mut Call) -> Outcome {
    let lengths = (0..call.arguments.len()).map(|index| Ok(call.vector(index)?.len()));
    let length = lengths.sum::<Result<usize, Fault>>()?;
    let parts = call.arguments.iter().filter_map(|&it| as_vector(it)).map(|it| (it, 0..it.len()));
    if parts.clone().any(|part| part.0.as_direct().is_none()) {
        let joined = Array::joined(call.heap(), VECTOR, parts);
        return joined.map(Array::value).map_err(|HeapFull| no_room(call, length));
    }
    let (joined, mut at) = (allocate(call, length)?, 0);
    for part in call.arguments.iter().filter_map(|argument| argument.as_object()) {
        call.heap().copy(joined, at, part, 0..part.len());
        at += part.len();
    }
    Ok(joined.value())
}

fn to_list(call: &mut Call) -> Outcome {
    let source = call.vector(0)?;
    let range = call.range(1, source)?;
    Ok(match source.as_direct() {
        Some(direct) => (direct.values()[range].iter())
            .try_rfold(Value::NIL, |rest, cell| call.heap().pair(cell.get(), rest))?,
        None => source.to_list(call.heap(), range)?,
    })
}

fn of_list(call: &mut Call) -> Outcome {
    let vector = allocate(call, lists::length(call, 0)?)?;
    for (index, pair) in Pairs::of(call.arguments[0]).enumerate() {
        call.heap().set(vector, index, pair.first());
    }
    Ok(vector.value())
}

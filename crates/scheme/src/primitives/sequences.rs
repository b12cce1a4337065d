//! What vectors and bytevectors have in common. Each function takes the shape.

use std::ops::Range;

use tenter_heap::{Heap, HeapFull, Layout, Object, Shape, Value};
use tenter_vm::{Fault, Primitive};

use super::call::{Call, Outcome};
use super::lists;
use crate::data::{BYTEVECTOR, PORT, Pairs, VECTOR};

pub const PRIMITIVES: &[Primitive] = &[
    predicate!("vector?", |value| value.with_shape(VECTOR).is_some()),
    primitive!(Reads, "vector", 0.., |call| of_arguments(call, VECTOR)),
    primitive!(Reads, "make-vector", 1..=2, |call| make(call, VECTOR, Value::index(0))),
    primitive!(Reads, "vector-length", 1, |call| length(call, VECTOR)),
    primitive!(Reads, "vector-ref", 2, |call| get(call, VECTOR)),
    primitive!(Writes, "vector-set!", 3, |call| set(call, VECTOR)),
    primitive!(Writes, "vector-fill!", 2..=4, |call| fill(call, VECTOR)),
    primitive!(Reads, "vector-copy", 1..=3, |call| copy(call, VECTOR)),
    primitive!(Writes, "vector-copy!", 3..=5, |call| copy_into(call, VECTOR)),
    primitive!(Reads, "vector-append", 0.., |call| append(call, VECTOR)),
    primitive!(Reads, "vector->list", 1..=3, |call| to_list(call, VECTOR)),
    primitive!(Reads, "list->vector", 1, |call| of_list(call, VECTOR)),
    predicate!("bytevector?", |value| value.with_shape(BYTEVECTOR).is_some()),
    primitive!(Reads, "bytevector", 0.., |call| of_arguments(call, BYTEVECTOR)),
    primitive!(Reads, "make-bytevector", 1..=2, |call| make(call, BYTEVECTOR, Value::index(0))),
    primitive!(Reads, "bytevector-length", 1, |call| length(call, BYTEVECTOR)),
    primitive!(Reads, "bytevector-u8-ref", 2, |call| get(call, BYTEVECTOR)),
    primitive!(Writes, "bytevector-u8-set!", 3, |call| set(call, BYTEVECTOR)),
    primitive!(Reads, "bytevector-copy", 1..=3, |call| copy(call, BYTEVECTOR)),
    primitive!(Writes, "bytevector-copy!", 3..=5, |call| copy_into(call, BYTEVECTOR)),
    primitive!(Reads, "bytevector-append", 0.., |call| append(call, BYTEVECTOR)),
    primitive!(Reads, "%port-ref", 2, |call| get(call, PORT)),
    primitive!(Writes, "%port-set!", 3, |call| set(call, PORT)),
];

#[inline(always)]
fn allocate(call: &mut Call, shape: Shape, length: usize) -> Result<Object, Fault> {
    let allocated = match shape.layout() {
        Layout::Values => call.heap().filled(shape, length, Value::index(0)),
        _ => call.heap().zeroed(shape, length),
    };
    allocated.or_else(|HeapFull| {
        call.require_room(length, shape.words(8) - 1)?;
        Err(Fault::HeapFull)
    })
}

#[inline(always)]
fn element(sequence: Object, shape: Shape, index: usize) -> Value {
    match shape.layout() {
        Layout::Values => sequence.get(index),
        _ => Value::index(sequence.bytes()[index].into()),
    }
}

/// Stores the value at each of the positions, if the sequence can hold it.
#[inline(always)]
fn store(
    call: &mut Call,
    mut sequence: Object,
    shape: Shape,
    positions: Range<usize>,
    value: Value,
) -> Result<(), Fault> {
    match shape.layout() {
        Layout::Values if positions.len() == 1 => call.heap().set(sequence, positions.start, value),
        Layout::Values => call.heap().fill(sequence, positions, value),
        _ => {
            let byte = value.as_fixnum().and_then(|fixnum| fixnum.try_into().ok());
            sequence.bytes_mut()[positions]
                .fill(byte.ok_or_else(|| call.expected("a byte", value))?);
        }
    }
    Ok(())
}

/// The two may be one object, and the ranges may overlap.
#[inline(always)]
fn transfer(heap: &mut Heap, mut to: Object, at: usize, from: Object, range: Range<usize>) {
    let target = at..at + range.len();
    match to.shape().layout() {
        Layout::Values => heap.copy(to, at, from, range),
        _ if to == from => to.bytes_mut().copy_within(range, at),
        _ => to.bytes_mut()[target].copy_from_slice(&from.bytes()[range]),
    }
}

#[inline(always)]
fn of_elements(
    call: &mut Call,
    shape: Shape,
    length: usize,
    elements: impl Iterator<Item = Value>,
) -> Outcome {
    let sequence = allocate(call, shape, length)?;
    for (index, value) in elements.enumerate() {
        store(call, sequence, shape, index..index + 1, value)?;
    }
    Ok(sequence.value())
}

#[inline(always)]
fn of_arguments(call: &mut Call, shape: Shape) -> Outcome {
    of_elements(call, shape, call.arguments.len(), call.arguments.iter().copied())
}

#[inline(always)]
fn of_list(call: &mut Call, shape: Shape) -> Outcome {
    let elements = Pairs::of(call.arguments[0]).map(|pair| pair.first());
    of_elements(call, shape, lists::length(call, 0)?, elements)
}

#[inline(always)]
fn to_list(call: &mut Call, shape: Shape) -> Outcome {
    let source = call.sequence(0, shape)?;
    let mut elements = call.range(1, source)?.map(|index| element(source, shape, index));
    Ok(elements.try_rfold(Value::NIL, |rest, value| call.heap().pair(value, rest))?)
}

#[inline(always)]
fn make(call: &mut Call, shape: Shape, usual_fill: Value) -> Outcome {
    let (length, fill) = (call.count(0)?, call.arguments.get(1).copied().unwrap_or(usual_fill));
    if shape == VECTOR {
        call.require_room(length, size_of::<Value>())?;
        return Ok(call.heap().filled(shape, length, fill)?.value());
    }
    let sequence = allocate(call, shape, length)?;
    store(call, sequence, shape, 0..length, fill).map(|()| sequence.value())
}

fn length(call: &mut Call, shape: Shape) -> Outcome {
    Ok(Value::index(call.sequence(0, shape)?.len()))
}

#[inline(always)]
fn get(call: &mut Call, shape: Shape) -> Outcome {
    let sequence = call.sequence(0, shape)?;
    Ok(element(sequence, shape, call.position(1, 0..sequence.len(), sequence)?))
}

#[inline(always)]
fn set(call: &mut Call, shape: Shape) -> Outcome {
    let sequence = call.sequence(0, shape)?;
    let index = call.position(1, 0..sequence.len(), sequence)?;
    store(call, sequence, shape, index..index + 1, call.arguments[2]).map(|()| Value::VOID)
}

#[inline(always)]
fn fill(call: &mut Call, shape: Shape) -> Outcome {
    let sequence = call.sequence(0, shape)?;
    store(call, sequence, shape, call.range(2, sequence)?, call.arguments[1]).map(|()| Value::VOID)
}

#[inline(always)]
fn copy(call: &mut Call, shape: Shape) -> Outcome {
    let source = call.sequence(0, shape)?;
    let range = call.range(1, source)?;
    if shape == VECTOR {
        return Ok(call.heap().with_values(shape, &source.values()[range])?.value());
    }
    let copy = allocate(call, shape, range.len())?;
    transfer(call.heap(), copy, 0, source, range);
    Ok(copy.value())
}

fn copy_into(call: &mut Call, shape: Shape) -> Outcome {
    let (target, source) = (call.sequence(0, shape)?, call.sequence(2, shape)?);
    let (at, range) = call.copied_range(target, source)?;
    transfer(call.heap(), target, at, source, range);
    Ok(Value::VOID)
}

#[inline(always)]
fn append(call: &mut Call, shape: Shape) -> Outcome {
    let lengths = (0..call.arguments.len()).map(|index| Ok(call.sequence(index, shape)?.len()));
    let length = lengths.sum::<Result<usize, Fault>>()?;
    let (joined, mut at) = (allocate(call, shape, length)?, 0);
    for part in call.arguments.iter().filter_map(|argument| argument.as_object()) {
        transfer(call.heap(), joined, at, part, 0..part.len());
        at += part.len();
    }
    Ok(joined.value())
}

//! Bytevectors.

use tenter_heap::{HeapFull, Object, Value};
use tenter_vm::{Fault, Primitive};

use super::call::{Call, Outcome};
use crate::data::BYTEVECTOR;

pub const PRIMITIVES: &[Primitive] = &[
    predicate!("bytevector?", |value| value.with_shape(BYTEVECTOR).is_some()),
    primitive!(Reads, "bytevector", 0.., |call| {
        let mut bytevector = allocate(call, call.arguments.len())?;
        for (index, byte) in bytevector.bytes_mut().iter_mut().enumerate() {
            *byte = call.byte(index)?;
        }
        Ok(bytevector.value())
    }),
    primitive!(Reads, "make-bytevector", 1..=2, |call| {
        let mut bytevector = allocate(call, call.count(0)?)?;
        if call.arguments.len() > 1 {
            bytevector.bytes_mut().fill(call.byte(1)?);
        }
        Ok(bytevector.value())
    }),
    primitive!(Reads, "bytevector-length", 1, |call| Ok(Value::index(call.bytevector(0)?.len()))),
    primitive!(Reads, "bytevector-u8-ref", 2, |call| {
        let bytevector = call.bytevector(0)?;
        let index = call.position(1, 0..bytevector.len(), bytevector)?;
        Ok(Value::index(bytevector.bytes()[index].into()))
    }),
    primitive!(Writes, "bytevector-u8-set!", 3, |call| {
        let mut bytevector = call.bytevector(0)?;
        let index = call.position(1, 0..bytevector.len(), bytevector)?;
        bytevector.bytes_mut()[index] = call.byte(2)?;
        Ok(Value::VOID)
    }),
    primitive!(Reads, "bytevector-copy", 1..=3, |call| {
        let source = call.bytevector(0)?;
        let range = call.range(1, source)?;
        let mut copy = allocate(call, range.len())?;
        copy.bytes_mut().copy_from_slice(&source.bytes()[range]);
        Ok(copy.value())
    }),
    primitive!(Writes, "bytevector-copy!", 3..=5, copy_into),
    primitive!(Reads, "bytevector-append", 0.., append),
];

#[inline(always)]
fn allocate(call: &mut Call, length: usize) -> Result<Object, Fault> {
    call.heap().zeroed(BYTEVECTOR, length).or_else(|HeapFull| {
        call.require_room(length, 1)?;
        Err(Fault::HeapFull)
    })
}

fn copy_into(call: &mut Call) -> Outcome {
    let (mut target, source) = (call.bytevector(0)?, call.bytevector(2)?);
    let (at, range) = call.copied_range(target, source)?;
    if target == source {
        target.bytes_mut().copy_within(range, at);
    } else {
        target.bytes_mut()[at..][..range.len()].copy_from_slice(&source.bytes()[range]);
    }
    Ok(Value::VOID)
}

fn append(call: &mut Call) -> Outcome {
    let lengths = (0..call.arguments.len()).map(|index| Ok(call.bytevector(index)?.len()));
    let length = lengths.sum::<Result<usize, Fault>>()?;
    let (mut joined, mut at) = (allocate(call, length)?, 0);
    for part in call.arguments.iter().filter_map(|argument| argument.as_object()) {
        joined.bytes_mut()[at..][..part.len()].copy_from_slice(part.bytes());
        at += part.len();
    }
    Ok(joined.value())
}

//! Bytevectors.

use tenter_heap::{HeapFull, Object, Value};
use tenter_vm::{Fault, Primitive};

use super::call::{Call, Outcome};
use crate::data::BYTEVECTOR;

pub const PRIMITIVES: &[Primitive] = &[
    predicate!("bytevector?", |value| value.with_shape(BYTEVECTOR).is_some()),
    primitive!(Reads, "bytevector", 0.., |call| {
        let bytevector = allocate(call, call.arguments.len())?;
        for index in 0..bytevector.len() {
            let byte = call.byte(index)?;
            call.heap().set_unit(bytevector, index, byte);
        }
        Ok(bytevector.value())
    }),
    primitive!(Reads, "make-bytevector", 1..=2, |call| {
        let bytevector = allocate(call, call.count(0)?)?;
        if call.arguments.len() > 1 {
            let byte = call.byte(1)?;
            call.heap().fill_units(bytevector, 0..bytevector.len(), byte);
        }
        Ok(bytevector.value())
    }),
    primitive!(Reads, "bytevector-length", 1, |call| Ok(Value::index(call.bytevector(0)?.len()))),
    primitive!(Reads, "bytevector-u8-ref", 2, |call| {
        let bytevector = call.bytevector(0)?;
        let index = call.position(1, 0..bytevector.len(), bytevector)?;
        Ok(Value::index(bytevector.cells::<u8>()[index].get().into()))
    }),
    primitive!(Writes, "bytevector-u8-set!", 3, |call| {
        let bytevector = call.bytevector(0)?;
        let index = call.position(1, 0..bytevector.len(), bytevector)?;
        let byte = call.byte(2)?;
        call.heap().set_unit(bytevector, index, byte);
        Ok(Value::VOID)
    }),
    primitive!(Reads, "bytevector-copy", 1..=3, |call| {
        let source = call.bytevector(0)?;
        let range = call.range(1, source)?;
        let copy = allocate(call, range.len())?;
        call.heap().copy_units::<u8>(copy, 0, source, range);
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
    let (target, source) = (call.bytevector(0)?, call.bytevector(2)?);
    let (at, range) = call.copied_range(target, source)?;
    call.heap().copy_units::<u8>(target, at, source, range);
    Ok(Value::VOID)
}

fn append(call: &mut Call) -> Outcome {
    let lengths = (0..call.arguments.len()).map(|index| Ok(call.bytevector(index)?.len()));
    let length = lengths.sum::<Result<usize, Fault>>()?;
    let (joined, mut at) = (allocate(call, length)?, 0);
    for part in call.arguments.iter().filter_map(|argument| argument.as_object()) {
        call.heap().write_cells::<u8>(joined, at, part.cells());
        at += part.len();
    }
    Ok(joined.value())
}

//! Control frames on the heap, for the general lowering.
//!
//! A control frame holds its data frame, its registers and then its slots, which are nil until set.
//! The registers are never changed in place, so copies share them. They are pairs of a number and
//! a value, in order of number.

use tenter_heap::{Object, Value, ValueCell};
use tenter_vm::{Fault, Primitive, PrimitiveEffect, Runtime};

use super::faults::{self, UNSET_REGISTER, expected, unset_continuation};
use super::{Outcome, int, reading};
use crate::value::{CONTINUATION, CONTROL_FRAME, REGISTERS, as_frame, as_text, is_code};

// The elements of a control frame.
pub const FRAME: usize = 0;
pub const REGISTER_TABLE: usize = 1;
pub const SLOTS: usize = 2;

// The elements of a continuation.
pub const CODE: usize = 0;
pub const CONTROL: usize = 1;
pub const RETURN_STACK: usize = 2;

fn control_frame(value: Value) -> Result<Object, Fault> {
    value.with_shape(CONTROL_FRAME).ok_or_else(|| expected("a control frame", value))
}

fn copy(runtime: &mut Runtime, control: Object) -> Result<Object, Fault> {
    Ok(runtime.heap.with_cells(CONTROL_FRAME, control.values())?)
}

/// Takes the running control frame and a data frame.
pub const NEW_CONTROL: Primitive = reading("newCF", 2, |runtime, all| {
    as_frame(all[1]).ok_or_else(|| faults::not_a_frame(all[1]))?;
    let control = copy(runtime, control_frame(all[0])?)?;
    runtime.heap.set(control, FRAME, all[1]);
    runtime.heap.set(control, REGISTER_TABLE, Value::NIL);
    Ok(control.value())
});

pub const COPY: Primitive =
    reading("copy", 1, |runtime, all| Ok(copy(runtime, control_frame(all[0])?)?.value()));

/// Takes a control frame, code and the return stack.
pub const NEW_CONTINUATION: Primitive = reading("newC", 3, |runtime, all| {
    let control = copy(runtime, control_frame(all[0])?)?;
    let code = is_code(all[1]).then_some(all[1]).ok_or_else(|| expected("code", all[1]))?;
    Ok(runtime.heap.with_values(CONTINUATION, &[code, control.value(), all[2]])?.value())
});

pub fn no_such_continuation(slot: i32) -> String {
    format!("a control frame has no continuation {slot}")
}

fn slot(control: Object, slot: Value) -> Result<usize, Fault> {
    let slot = int(slot)?;
    let index = usize::try_from(slot).ok().filter(|index| SLOTS + index < control.len());
    index.ok_or_else(|| Fault::error(no_such_continuation(slot)))
}

/// Takes a control frame, a slot, and a text with the name of each slot on a line.
pub const GET_CONTINUATION: Primitive = reading("getC", 3, |_, all| {
    let control = control_frame(all[0])?;
    let index = slot(control, all[1])?;
    Some(control.get(SLOTS + index)).filter(|&found| found != Value::NIL).ok_or_else(|| {
        let names = as_text(all[2]).unwrap_or_default();
        Fault::error(unset_continuation(names.lines().nth(index).unwrap_or_default()))
    })
});

pub const SET_CONTINUATION: Primitive =
    Primitive::fixed("setC", 3, PrimitiveEffect::Writes, |runtime, all| {
        let control = control_frame(all[0])?;
        let index = slot(control, all[1])?;
        all[2].with_shape(CONTINUATION).ok_or_else(|| expected("a continuation", all[2]))?;
        runtime.heap.set(control, SLOTS + index, all[2]);
        Ok(Value::NIL)
    });

pub fn registers(table: &Option<Object>) -> &[[ValueCell; 2]] {
    table.as_ref().map_or(&[], |table| table.values().as_chunks().0)
}

fn find_register(registers: &[[ValueCell; 2]], number: Value) -> Result<usize, usize> {
    registers.binary_search_by_key(&number.bits(), |[key, _]| key.get().bits())
}

pub const GET_REGISTER: Primitive = reading("get register", 2, |_, all| {
    let table = control_frame(all[0])?.get(REGISTER_TABLE).as_object();
    let found = find_register(registers(&table), all[1]);
    Ok(registers(&table)[found.map_err(|_| Fault::error(UNSET_REGISTER))?][1].get())
});

pub const SET_REGISTER: Primitive =
    Primitive::fixed("set register", 3, PrimitiveEffect::Writes, set_register);

fn set_register(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let control = control_frame(all[0])?;
    let table = control.get(REGISTER_TABLE).as_object();
    let old = registers(&table);
    let (before, after) = find_register(old, all[1]).map_or_else(|at| (at, at), |at| (at, at + 1));
    let read = |register: &[ValueCell; 2]| register.each_ref().map(ValueCell::get);
    let (before, after) = (old[..before].iter().map(read), old[after..].iter().map(read));
    let changed: Vec<[Value; 2]> = before.chain([[all[1], all[2]]]).chain(after).collect();
    let table = runtime.heap.with_values(REGISTERS, changed.as_flattened())?;
    runtime.heap.set(control, REGISTER_TABLE, table.value());
    Ok(Value::NIL)
}

/// Takes an [`End`](super::End) and the return stack.
pub const END: Primitive = reading("end with stack", 2, |_, all| {
    faults::end(all[0], all[1].as_pair().map(|stack| stack.first()))
});

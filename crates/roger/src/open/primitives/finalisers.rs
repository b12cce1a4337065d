//! Objects that the program wants back when they have become garbage.

use tenter_heap::{FinaliserQueue, Value};
use tenter_vm::{Primitive, PrimitiveEffect};

use super::{State, expected, reading};

pub const HEAP_SIZE: Primitive =
    reading("heap-size", 0, |runtime, _| Ok(Value::index(runtime.heap.used_bytes())));

fn queue(runtime: &tenter_vm::Runtime) -> FinaliserQueue {
    runtime.state::<State>().finalisers
}

pub const WATCH: Primitive = reading("watch", 1, |runtime, all| {
    let object = all[0].as_object().ok_or_else(|| expected("an object", all[0]))?;
    queue(runtime).watch(&mut runtime.heap, object);
    Ok(Value::NIL)
});

pub const NEXT_DUE: Primitive = reading("next-due", 0, |runtime, _| {
    Ok(queue(runtime).take_due(&mut runtime.heap).map_or(Value::NIL, |object| object.value()))
});

pub const MAKE_ALL_DUE: Primitive = reading("make-all-due", 0, |runtime, _| {
    queue(runtime).make_all_due(&mut runtime.heap);
    Ok(Value::NIL)
});

pub const DROP_NATIVE_CODE: Primitive =
    Primitive::fixed("drop-native-code", 0, PrimitiveEffect::Exclusive, |runtime, _| {
        runtime.drop_native_code();
        Ok(Value::NIL)
    });

//! Arrays, weak references and identity.

use tenter_heap::{HeapFull, Kinds, Value, WeakRef};
use tenter_objects::arrays::Growable;
use tenter_objects::shaped::Hybrid;
use tenter_vm::{Fault, Primitive, PrimitiveEffect, Runtime};

use super::{expected, integer, outside, position, range, reading};

pub fn array(value: Value) -> Result<Growable, Fault> {
    Growable::of(value).ok_or_else(|| expected("an array", value))
}

pub fn new_array(runtime: &mut Runtime, elements: &[Value]) -> Result<Value, HeapFull> {
    let array = Growable::new(&mut runtime.heap)?;
    elements.iter().try_for_each(|&element| array.push(&mut runtime.heap, element))?;
    Ok(array.array().value())
}

pub const RESIZE_ARRAY: Primitive =
    Primitive::fixed("resize-array", 3, PrimitiveEffect::Writes, |runtime, all| {
        let length = integer(all[1])?.try_into().map_err(|_| expected("a length", all[1]))?;
        array(all[0])?.resize(&mut runtime.heap, length, all[2])?;
        Ok(Value::NIL)
    });

pub const COPY_ELEMENTS: Primitive =
    Primitive::fixed("copy-elements", 5, PrimitiveEffect::Writes, |runtime, all| {
        let (target, source) = (array(all[0])?.array(), array(all[2])?.array());
        let (at, range) = (position(all[1], target.len())?, range(all[3], all[4], source.len())?);
        if at + range.len() > target.len() {
            return Err(outside((at + range.len() - 1) as i64, target.len()));
        }
        target.copy_from(&mut runtime.heap, at, source, range)?;
        Ok(Value::NIL)
    });

pub const IDENTITY_NUMBER: Primitive = reading("identity-number", 1, |runtime, all| {
    if !all[0].is(Kinds::OBJECT | Kinds::PAIR) {
        return Err(expected("something that has an identity", all[0]));
    }
    if let Some(hybrid) = Hybrid::of(all[0]) {
        return Ok(Value::index(
            hybrid.identity(&mut runtime.heap, &mut runtime.library.identities) as usize,
        ));
    }
    Ok(Value::index(runtime.library.identities.of(&runtime.heap, all[0]) as usize))
});

pub const WEAK_REFERENCE: Primitive = reading("weak-reference", 1, |runtime, all| {
    Ok(WeakRef::new(&mut runtime.heap, all[0])?.value())
});

pub const WEAK_TARGET: Primitive = reading("weak-target", 1, |_, all| {
    let reference = WeakRef::of(all[0]).ok_or_else(|| expected("a weak reference", all[0]))?;
    Ok(reference.target().unwrap_or(Value::NIL))
});

/// A primitive that finds the heap full is run again after a full collection.
pub const COLLECT_GARBAGE: Primitive =
    Primitive::fixed("collect-garbage", 0, PrimitiveEffect::Exclusive, |runtime, _| {
        if runtime.can_collect_and_retry() { Err(Fault::HeapFull) } else { Ok(Value::NIL) }
    });

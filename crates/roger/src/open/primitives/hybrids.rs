//! Work on many elements of a hybrid at once. Each says so where it does not apply, and leaves the
//! language to go key by key.

use std::ops::Range;

use tenter_heap::{Kinds, Value};
use tenter_objects::cursor;
use tenter_objects::shaped::{Hybrid, Weakness};
use tenter_vm::{Fault, Primitive, PrimitiveEffect};

use super::text::{joined, text};
use super::{expected, reading, sort_of};

fn hybrid(value: Value) -> Result<Hybrid, Fault> {
    Hybrid::of(value).ok_or_else(|| expected("a hybrid", value))
}

fn index(value: Value) -> Option<usize> {
    value.as_fixnum()?.try_into().ok()
}

/// From the first index and the last.
fn indices(first: Value, last: Value) -> Option<Range<usize>> {
    Some(index(first)?..index(last)? + 1).filter(|range| range.start <= range.end)
}

pub const CURSOR_AFTER: Primitive = reading("cursor-after", 2, |runtime, all| {
    let hybrid = hybrid(all[0])?;
    let position = hybrid.position_after(&mut runtime.library, &mut runtime.heap, all[1]);
    Ok(position.map_or(Ok(Value::NIL), |it| cursor::in_hybrid(&mut runtime.heap, hybrid, it))?)
});

pub const PUT_LIST: Primitive =
    Primitive::fixed("put-list", 3, PrimitiveEffect::Writes, |runtime, all| {
        let first = index(all[1]).ok_or_else(|| expected("an index", all[1]))?;
        Ok(Value::boolean(hybrid(all[0])?.put_list(&mut runtime.heap, first, all[2])?))
    });

pub const ELEMENTS_LIST: Primitive = reading("elements-list", 3, |runtime, all| {
    let hybrid = hybrid(all[0])?;
    let Some(elements) = indices(all[1], all[2]).and_then(|it| hybrid.elements_in(it)) else {
        return Ok(Value::FALSE);
    };
    Ok(elements.rev().try_fold(Value::NIL, |rest, element| runtime.heap.pair(element, rest))?)
});

pub const MOVE_ELEMENTS: Primitive =
    Primitive::fixed("move-elements", 4, PrimitiveEffect::Writes, |runtime, all| {
        let (hybrid, places) = (hybrid(all[0])?, indices(all[1], all[2]).zip(index(all[3])));
        let copy = |(range, to)| hybrid.copy_within(&mut runtime.heap, range, to);
        Ok(Value::boolean(places.is_some_and(copy)))
    });

pub const JOIN_ELEMENTS: Primitive = reading("join-elements", 5, |runtime, all| {
    let (hybrid, separator) = (hybrid(all[1])?, text(all[2])?);
    let elements = indices(all[3], all[4]).and_then(|range| hybrid.elements_in(range));
    elements.map_or(Ok(Value::NIL), |it| joined(runtime, sort_of(all[0]), it, Some(separator)))
});

pub const WEAKEN: Primitive =
    Primitive::fixed("weaken", 3, PrimitiveEffect::Writes, |runtime, all| {
        let [keys, values] = [all[1], all[2]].map(|it| !it.is(Kinds::FALSE | Kinds::NIL));
        let weakness = Weakness { keys, values };
        let outcome =
            hybrid(all[0])?.set_weakness(&mut runtime.library, &mut runtime.heap, weakness);
        outcome.map(|()| Value::NIL).map_err(|setback| runtime.set_back(setback))
    });

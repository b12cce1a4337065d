//! Strings as sequences of characters: making, taking apart and changing them.

use std::iter::successors;

use tenter_heap::{Allocate, HeapFull, Pair, Value};
use tenter_objects::arrays::Element;
use tenter_objects::text::{Text, Width};
use tenter_vm::{Fault, Primitive};

use super::call::{Call, Outcome};
use super::lists;
use crate::data::{STRING, VECTOR, as_string};

pub const PRIMITIVES: &[Primitive] = &[
    predicate!("string?", |value| as_string(value).is_some()),
    primitive!(Reads, "string", 0.., |call| {
        let elements = call.arguments;
        of_elements(call, || elements.iter().copied())
    }),
    primitive!(Reads, "make-string", 1..=2, make),
    primitive!(Reads, "string-length", 1, |call| Ok(Value::index(call.string(0)?.len()))),
    primitive!(Reads, "string-ref", 2, |call| {
        let string = call.string(0)?;
        let index = call.position(1, 0..string.len(), string)?;
        Ok(string.get(index).map_or(Value::VOID, Value::char))
    }),
    primitive!(Writes, "string-set!", 3, |call| {
        let mut string = call.string(0)?;
        let (index, character) = (call.position(1, 0..string.len(), string)?, call.character(2)?);
        string.fill(call.heap(), index..index + 1, character)?;
        Ok(Value::VOID)
    }),
    primitive!(Writes, "string-fill!", 2..=4, |call| {
        let mut string = call.string(0)?;
        let (range, character) = (call.range(2, string)?, call.character(1)?);
        string.fill(call.heap(), range, character)?;
        Ok(Value::VOID)
    }),
    primitive!(Writes, "string-copy!", 3..=5, |call| {
        let (mut target, source) = (call.string(0)?, call.string(2)?);
        let (at, range) = call.copied_range(target, source)?;
        target.overwrite(call.heap(), at, source, range)?;
        Ok(Value::VOID)
    }),
    // A copy is mostly made to be changed, so it shares nothing.
    primitive!(Reads, "string-copy", 1..=3, |call| {
        let string = call.string(0)?;
        let range = call.range(1, string)?;
        let mut allocator = call.heap().allocator();
        let characters = string.chars_beside(&allocator).slice(range);
        Ok(Text::new(&mut allocator, STRING, characters)?.value())
    }),
    primitive!(Reads, "substring", 2..=3, |call| {
        let string = call.string(0)?;
        let range = call.range(1, string)?;
        Ok(string.slice(call.heap(), range)?.value())
    }),
    primitive!(Reads, "string-append", 0.., append),
    primitive!(Reads, "string->list", 1..=3, |call| {
        let string = call.string(0)?;
        let mut elements = string.iter(call.range(1, string)?).map(Value::char);
        Ok(elements.try_rfold(Value::NIL, |rest, value| call.heap().pair(value, rest))?)
    }),
    primitive!(Reads, "list->string", 1, |call| {
        let first = call.arguments[0].as_pair();
        lists::length(call, 0)?;
        of_elements(call, || successors(first, |pair| pair.second().as_pair()).map(Pair::first))
    }),
    primitive!(Reads, "string->vector", 1..=3, |call| {
        let string = call.string(0)?;
        let range = call.range(1, string)?;
        call.require_room(range.len(), size_of::<Value>())?;
        let vector = call.heap().filled(VECTOR, range.len(), Value::FALSE)?;
        for (index, character) in string.iter(range).enumerate() {
            call.heap().set(vector, index, Value::char(character));
        }
        Ok(vector.value())
    }),
    primitive!(Reads, "vector->string", 1..=3, |call| {
        let vector = call.vector(0)?;
        let elements = vector.elements(call.range(1, vector)?);
        // Only an array of numbers has an element that is no value, so the first one is at fault.
        if let Some(first @ Element::Unboxed(_)) = elements.clone().next() {
            let number = first.to_value(call.heap())?;
            return of_elements(call, || [number].into_iter());
        }
        of_elements(call, || elements.clone().filter_map(Element::as_value))
    }),
];

/// Tells a string that can never fit from one that may after a collection.
#[cold]
fn no_room(call: &Call, length: usize, width: Width) -> Fault {
    call.require_room(length, width.bytes()).err().unwrap_or(Fault::HeapFull)
}

fn make(call: &mut Call) -> Outcome {
    let length = call.count(0)?;
    let fill = if call.arguments.len() > 1 { call.character(1)? } else { ' ' };
    match Text::repeated(call.heap(), STRING, fill, length) {
        Ok(string) => Ok(string.value()),
        Err(HeapFull) => Err(no_room(call, length, Width::of(fill))),
    }
}

#[inline(always)]
fn of_elements<I: Iterator<Item = Value>>(call: &mut Call, elements: impl Fn() -> I) -> Outcome {
    if let Some(other) = elements().find(|element| element.as_char().is_none()) {
        return Err(call.expected("a character", other));
    }
    Ok(Text::collect(call.heap(), STRING, || elements().filter_map(Value::as_char))?.value())
}

fn append(call: &mut Call) -> Outcome {
    if call.arguments.len() == 2 {
        let (first, second) = (call.string(0)?, call.string(1)?);
        if let Ok(joined) = first.append(call.heap(), second) {
            return Ok(joined);
        }
    }
    if let Some(&other) = call.arguments.iter().find(|it| it.with_shape(STRING.shape()).is_none()) {
        return Err(call.expected("a string", other));
    }
    let parts = call.arguments.iter().filter_map(|&part| as_string(part));
    let mut others = parts.clone();
    let Some(first) = others.next() else { return call.give_text("") };
    first.join(call.heap(), others).map(Text::value).map_err(|HeapFull| {
        let width = parts.clone().map(Text::width).fold(Width::Narrow, Width::max);
        no_room(call, parts.map(Text::len).sum(), width)
    })
}

//! Pairs and lists.

use tenter_heap::{Heap, HeapFull, Kinds, Pair, Value};
use tenter_vm::{Fault, Primitive};

use super::call::{Call, Outcome, fault};
use crate::data::{self, Pairs, is_equal};

macro_rules! with_paths {
    ([$($path:literal)*], $($other:expr,)*) => {
        &[$($other,)* $(primitive!(Reads, $path, 1, follow_path),)*]
    };
}

pub const PRIMITIVES: &[Primitive] = with_paths!(
    ["caar" "cadr" "cdar" "cddr" "caaar" "caadr" "cadar" "caddr" "cdaar" "cdadr" "cddar" "cdddr"
     "caaaar" "caaadr" "caadar" "caaddr" "cadaar" "cadadr" "caddar" "cadddr"
     "cdaaar" "cdaadr" "cdadar" "cdaddr" "cddaar" "cddadr" "cdddar" "cddddr"],
    primitive!(Reads, "car", 1, |call| Ok(call.pair(0)?.first())),
    primitive!(Reads, "cdr", 1, |call| Ok(call.pair(0)?.second())),
    primitive!(Reads, "cons", 2, cons),
    primitive!(Writes, "set-car!", 2, |call| set_part(call, Heap::set_first)),
    primitive!(Writes, "set-cdr!", 2, |call| set_part(call, Heap::set_second)),
    predicate!("pair?", |value| value.is(Kinds::PAIR)),
    predicate!("null?", |value| value == Value::NIL),
    predicate!("list?", |value| end_of(value) == Value::NIL),
    predicate!("circular-list?", |value| end_of(value).is(Kinds::PAIR)),
    primitive!(Reads, "list", 0.., |call| Ok(data::list(&mut call.runtime.heap, call.arguments)?)),
    primitive!(Reads, "make-list", 1..=2, make_list),
    primitive!(Reads, "length", 1, |call| Ok(Value::index(length(call, 0)?))),
    primitive!(Reads, "append", 0.., append),
    primitive!(Reads, "reverse", 1, reverse),
    primitive!(Reads, "list-copy", 1, list_copy),
    primitive!(Reads, "memq", 2, |call| member(call, |a, b| a == b)),
    primitive!(Reads, "memv", 2, |call| member(call, data::is_eqv)),
    primitive!(Reads, "member", 2, |call| member(call, is_equal)),
    primitive!(Reads, "assq", 2, |call| associated(call, |a, b| a == b)),
    primitive!(Reads, "assv", 2, |call| associated(call, data::is_eqv)),
    primitive!(Reads, "assoc", 2, |call| associated(call, is_equal)),
    primitive!(Reads, "%expected", 3, expected),
);

/// `(%expected "who" "what" value)` is how the prelude complains of an argument.
fn expected(call: &mut Call) -> Outcome {
    let message = format!("expected {}, but got", call.text(1)?);
    Err(fault(&call.text(0)?, &message, &call.arguments[2..]))
}

fn cons(call: &mut Call) -> Outcome {
    Ok(call.runtime.heap.pair(call.arguments[0], call.arguments[1])?)
}

fn set_part(call: &mut Call, set: fn(&mut Heap, Pair, Value)) -> Outcome {
    let pair = call.pair(0)?;
    set(&mut call.runtime.heap, pair, call.arguments[1]);
    Ok(Value::VOID)
}

/// Takes the cars and cdrs that the primitive's name spells.
fn follow_path(call: &mut Call) -> Outcome {
    let mut steps = call.name[1..call.name.len() - 1].bytes();
    let found = steps.try_rfold(call.arguments[0], |value, step| {
        value.as_pair().map(|pair| if step == b'a' { pair.first() } else { pair.second() })
    });
    found.ok_or_else(|| call.fault("there is no such part in", call.arguments))
}

/// What is in the last cdr, or some pair if the list is circular.
fn end_of(list: Value) -> Value {
    let mut pairs = Pairs::of(list);
    pairs.by_ref().for_each(drop);
    pairs.rest
}

fn require_end(call: &Call, index: usize, pairs: &Pairs) -> Result<(), Fault> {
    call.argument(index, "a list", |_| (pairs.rest == Value::NIL).then_some(()))
}

/// The length of an argument that must be a list.
pub fn length(call: &Call, index: usize) -> Result<usize, Fault> {
    let mut pairs = Pairs::of(call.arguments[index]);
    let length = pairs.by_ref().count();
    require_end(call, index, &pairs).map(|()| length)
}

fn make_list(call: &mut Call) -> Outcome {
    let (length, fill) = (call.count(0)?, call.arguments.get(1).copied().unwrap_or(Value::VOID));
    call.require_room(length, 2 * size_of::<Value>())?;
    Ok((0..length).try_fold(Value::NIL, |rest, _| call.heap().pair(fill, rest))?)
}

/// Copies the pairs, and ends the copy with `tail`.
#[inline]
fn copy_onto(heap: &mut Heap, pairs: &mut Pairs, tail: Value) -> Result<Value, HeapFull> {
    let (mut head, mut last) = (tail, None);
    for pair in pairs {
        let copy = heap.pair(pair.first(), tail)?;
        match last {
            Some(last) => heap.set_second(last, copy),
            None => head = copy,
        }
        last = copy.as_pair();
    }
    Ok(head)
}

fn append(call: &mut Call) -> Outcome {
    let Some((&last, lists)) = call.arguments.split_last() else { return Ok(Value::NIL) };
    lists.iter().enumerate().try_rfold(last, |tail, (index, &list)| {
        let mut pairs = Pairs::of(list);
        let joined = copy_onto(call.heap(), &mut pairs, tail)?;
        require_end(call, index, &pairs).map(|()| joined)
    })
}

fn reverse(call: &mut Call) -> Outcome {
    let mut pairs = Pairs::of(call.arguments[0]);
    let reversed = pairs.try_fold(Value::NIL, |rest, pair| call.heap().pair(pair.first(), rest))?;
    require_end(call, 0, &pairs).map(|()| reversed)
}

fn list_copy(call: &mut Call) -> Outcome {
    let list = call.arguments[0];
    match end_of(list) {
        cycle if cycle.is(Kinds::PAIR) => Err(call.expected("a list that ends", list)),
        tail => Ok(copy_onto(call.heap(), &mut Pairs::of(list), tail)?),
    }
}

#[inline(always)]
fn member(call: &mut Call, is_same: impl Fn(Value, Value) -> bool) -> Outcome {
    let (wanted, mut pairs) = (call.arguments[0], Pairs::of(call.arguments[1]));
    match pairs.find(|pair| is_same(wanted, pair.first())) {
        Some(pair) => Ok(pair.value()),
        None => require_end(call, 1, &pairs).map(|()| Value::FALSE),
    }
}

#[inline(always)]
fn associated(call: &mut Call, is_same: impl Fn(Value, Value) -> bool) -> Outcome {
    let (wanted, mut pairs) = (call.arguments[0], Pairs::of(call.arguments[1]));
    for element in pairs.by_ref().map(Pair::first) {
        match element.as_pair() {
            Some(entry) if is_same(wanted, entry.first()) => return Ok(element),
            Some(_) => {}
            None => return Err(call.expected("a list of pairs", call.arguments[1])),
        }
    }
    require_end(call, 1, &pairs).map(|()| Value::FALSE)
}

//! Calls and messages.

use tenter_heap::{Class, Kinds, Value};
use tenter_jit::{Binary, Cmp, Effect, Flow, Pc, Region, Test, Unary};

use super::{Cx, data};
use crate::code::{ARITY_TABLE, ENTRY_TABLE, Found, UNDEFINED};
use crate::primitive::Helper;
use crate::runtime::Stop;
use crate::{Fault, Name, Owner, ProcId, Reg, Side, Signature};

/// A trace tries this many procedures at one call before it jumps through a table.
const MAX_CALLEES: u8 = 3;
/// After this many misses in all, new copies of a call use the table from the start.
const MAX_TOTAL_MISSES: u32 = 6;
/// In a program with hints, the way to a hint may lead through any one handler of a dispatch.
const MAX_HANDLERS: u8 = 64;
/// A trace follows this many delegates before it leaves the search to a helper.
const MAX_DELEGATES: usize = 8;
/// A trace spreads a list of up to this many arguments itself.
const MAX_SPREAD: usize = 8;

#[inline(always)]
fn entry<C: Cx>(cx: &mut C, procedure: ProcId) -> Pc {
    cx.machine().code.procedures[procedure.index()].entry
}

#[inline(always)]
pub(super) fn defined_entry<C: Cx>(cx: &mut C, procedure: ProcId) -> Option<Pc> {
    Some(entry(cx, procedure)).filter(|&entry| entry != UNDEFINED)
}

/// If so, the machine must stop for it.
#[inline(always)]
fn awaits_body<C: Cx>(cx: &mut C, entry: Pc, procedure: ProcId) -> bool {
    entry == UNDEFINED && cx.machine().stop_if_deferred(procedure)
}

#[inline(always)]
fn overflow<C: Cx>(cx: &mut C) -> Flow {
    cx.stop(Stop::Fault(Fault::StackOverflow))
}

/// Moves the `count` registers after `base` to the start of the frame.
#[inline(always)]
pub(super) fn move_down<C: Cx>(cx: &mut C, base: Reg, count: u16) {
    for index in 1..count + 1 {
        let argument = cx.get(Reg(base.0 + index));
        cx.set(Reg(index), argument);
    }
}

#[inline(always)]
pub(super) fn call<C: Cx>(cx: &mut C, pc: Pc, base: Reg, procedure: ProcId) -> Flow {
    let entry = entry(cx, procedure);
    if awaits_body(cx, entry, procedure) {
        return Flow::Stop;
    } else if !cx.has_room(base) {
        return overflow(cx);
    }
    cx.enter(base, pc.next());
    Flow::Anchor(entry)
}

#[inline(always)]
pub(super) fn tail_call<C: Cx>(cx: &mut C, base: Reg, count: u16, procedure: ProcId) -> Flow {
    let entry = entry(cx, procedure);
    if awaits_body(cx, entry, procedure) {
        return Flow::Stop;
    }
    move_down(cx, base, count);
    Flow::TailCall(entry)
}

enum Callee<W> {
    /// Unless the arguments fit as they are: how many parameters it has, whether a rest one too, and
    /// what stands for a missing argument.
    Known(Pc, Option<(u16, bool, Value)>),
    Unknown(W),
}

#[inline(always)]
fn table_entry<C: Cx>(cx: &mut C, table: usize, procedure: C::Word) -> C::Word {
    let start = cx.int(table as i64);
    let index = cx.binary(Binary::Add, procedure, start);
    let place = cx.static_place(index, Region(1), true);
    cx.load(place)
}

#[inline(always)]
fn is_polymorphic<C: Cx>(cx: &mut C, callee: C::Word) -> bool {
    (cx.misses() >= MAX_CALLEES || cx.total_misses() >= MAX_TOTAL_MISSES)
        && !cx.knows_shape(callee)
        && (cx.misses() >= MAX_HANDLERS || cx.follows_guest() || !cx.machine().unwritten.is_active)
}

/// Finds the body of a closure for this many arguments. `None` if the machine must stop.
#[inline(always)]
fn resolve<C: Cx>(cx: &mut C, closure: C::Word, arguments: u16) -> Option<Callee<C::Word>> {
    let actual = cx.actual(closure);
    let found = ProcId::of_closure(actual).and_then(|id| {
        let body = cx.machine().code.body_for(id, arguments.into())?;
        let Signature { parameters, rest, .. } = body.signature;
        Some((
            id,
            body.entry,
            (rest || arguments < parameters).then_some((
                parameters,
                rest,
                body.signature.missing(),
            )),
        ))
    });
    let Some((id, entry, formals)) = found else {
        let fault = cx.machine().call_fault(actual, arguments.into());
        cx.stop(Stop::Fault(fault));
        return None;
    };
    if awaits_body(cx, entry, id) {
        return None;
    } else if is_polymorphic(cx, closure)
        && cx.machine().tables.statics()[ARITY_TABLE + id.index()] == Value::index(arguments.into())
        && cx.is(closure, Kinds::OBJECT)
        && cx.holds(Test::HasClass(closure, Class::Closure))
    {
        let procedure = cx.unary(Unary::ShapeNumber, closure);
        let (arity, given) = (table_entry(cx, ARITY_TABLE, procedure), cx.number(arguments.into()));
        cx.holds(Test::Int(Cmp::Equal, arity, given));
        return Some(Callee::Unknown(table_entry(cx, ENTRY_TABLE, procedure)));
    }
    data::has_shape(cx, closure, id.closure_shape());
    Some(Callee::Known(entry, formals))
}

/// Goes to the callee, whose `count` arguments are at the start of the current frame.
#[inline(always)]
fn start<C: Cx>(cx: &mut C, callee: Callee<C::Word>, count: u16) -> Pc {
    match callee {
        Callee::Known(entry, None) => entry,
        Callee::Known(entry, Some((parameters, has_rest, missing))) => {
            let (mut rest, missing) = (cx.value(Value::NIL), cx.value(missing));
            (count + 1..parameters + 2).for_each(|reg| cx.set(Reg(reg), missing));
            if !has_rest {
                return entry;
            }
            for index in (parameters + 2..count + 1).rev() {
                let argument = cx.get(Reg(index));
                rest = data::pair(cx, argument, rest);
            }
            cx.set(Reg(parameters + 2), rest);
            entry
        }
        Callee::Unknown(target) => cx.dispatch(target, count + 1),
    }
}

/// A tail call if there is no `return_pc`.
#[inline(always)]
pub(super) fn call_value<C: Cx>(cx: &mut C, base: Reg, count: u16, return_pc: Option<Pc>) -> Flow {
    let closure = cx.get(Reg(base.0 + 1));
    let Some(callee) = resolve(cx, closure, count - 1) else { return Flow::Stop };
    let Some(return_pc) = return_pc else {
        move_down(cx, base, count);
        return Flow::TailCall(start(cx, callee, count));
    };
    if !cx.has_room(base) {
        return overflow(cx);
    }
    cx.enter(base, return_pc);
    Flow::Anchor(start(cx, callee, count))
}

#[inline(always)]
pub(super) fn tail_apply<C: Cx>(cx: &mut C, pc: Pc, callee: Reg, list: Reg) -> Flow {
    let (closure, mut rest) = (cx.get(callee), cx.get(list));
    let (mut arguments, mut count) = ([closure; MAX_SPREAD + 1], 1);
    while count <= MAX_SPREAD
        && let Some(first) = data::part(cx, rest, Side::First)
        && let Some(second) = data::part(cx, rest, Side::Second)
    {
        (arguments[count], rest) = (cx.load(first), cx.load(second));
        count += 1;
    }
    if !cx.is(rest, Kinds::NIL) {
        return cx.transfer(pc);
    }
    let Some(callee) = resolve(cx, closure, count as u16 - 1) else { return Flow::Stop };
    (1..).zip(&arguments[..count]).for_each(|(reg, &argument)| cx.set(Reg(reg), argument));
    Flow::TailCall(start(cx, callee, count as u16))
}

/// The entry of a record's own method, from a table that covers all records.
#[inline(always)]
fn method_from_table<C: Cx>(
    cx: &mut C,
    receiver: C::Word,
    count: u16,
    name: Name,
) -> Option<C::Word> {
    let shape = cx.actual(receiver).as_object().filter(|_| is_polymorphic(cx, receiver))?.shape();
    let table =
        cx.machine().method_table(name, count).filter(|table| table.covers(shape, cx.machine()))?;
    cx.is(receiver, Kinds::OBJECT);
    cx.holds(Test::HasClass(receiver, Class::Record));
    let (number, length) = (cx.unary(Unary::ShapeNumber, receiver), cx.int(table.length as i64));
    cx.holds(Test::Int(Cmp::Below, number, length));
    let entry = table_entry(cx, table.start, number);
    cx.is(entry, Kinds::FIXNUM).then_some(entry)
}

/// The receiver or delegate that has the method, and its entry, if a trace may specialise on them.
#[inline(always)]
fn find_method<C: Cx>(
    cx: &mut C,
    mut holder: C::Word,
    count: u16,
    name: Name,
) -> Option<(C::Word, Pc)> {
    if cx.misses() >= data::MAX_SHAPES {
        return None;
    }
    for _ in 0..MAX_DELEGATES {
        let actual = cx.actual(holder);
        let owner = Owner::of(actual);
        match owner {
            Owner::Shape(shape) => data::has_shape(cx, holder, shape),
            Owner::Kinds(kinds) => cx.is(holder, kinds),
        };
        if let Some(&method) = cx.machine().members.methods.get(&(owner, name)) {
            let suits = cx.machine().signature(method).parameters == count;
            return suits.then_some((holder, entry(cx, method)));
        }
        let (Owner::Shape(shape), Some(_)) = (owner, cx.machine().delegate(actual)) else { break };
        let place = data::field(cx, holder, shape, 0)?;
        holder = cx.load(place);
    }
    None
}

#[inline(always)]
pub(super) fn send<C: Cx>(cx: &mut C, pc: Pc, base: Reg, count: u16, name: Name) -> Flow {
    let receiver = cx.get(Reg(base.0 + 1));
    let found = if let Some(Found { member, .. }) = data::found_before(cx, pc, receiver) {
        Some((receiver, Callee::Known(Pc(member), None)))
    } else if let Some(entry) = method_from_table(cx, receiver, count, name) {
        Some((receiver, Callee::Unknown(entry)))
    } else if let Some((holder, entry)) = find_method(cx, receiver, count, name) {
        // Whatever has the holder's shape answers the message itself.
        if let Some(object) = cx.actual(holder).as_object().filter(|_| entry != UNDEFINED) {
            cx.machine().code.found[pc.index()] = Found { shape: object.shape(), member: entry.0 };
        }
        Some((holder, Callee::Known(entry, None)))
    } else {
        None
    };
    let (holder, callee) = match found {
        Some(found) => found,
        None => {
            let query = [receiver, cx.number(name.0 as usize), cx.number(count.into())];
            let Some(holder) = cx.call(Helper::MethodHolder.id(), Effect::Reads, &query) else {
                return Flow::Stop;
            };
            let Some(entry) = cx.call(Helper::MethodEntry.id(), Effect::Reads, &query) else {
                return Flow::Stop;
            };
            (holder, Callee::Unknown(entry))
        }
    };
    if !cx.has_room(base) {
        return overflow(cx);
    }
    cx.set(Reg(base.0 + 1), holder);
    cx.enter(base, pc.next());
    Flow::Anchor(start(cx, callee, count))
}

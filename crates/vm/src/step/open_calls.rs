//! Calls for dynamic languages, and the lists by which one value stands for several.

use tenter_heap::{Class, Kinds, Value};
use tenter_jit::{Flow, Pc, Test};

use super::{Cx, calls, data};
use crate::{CallStyle, ProcId, Reg, Side, Signature};

/// A pair, or what stands for no value.
pub(crate) const SEVERAL: Kinds = Kinds::PAIR.or(Kinds::SPECIAL);
/// With more parameters or arguments than this, a call leaves its trace to rearrange them.
const MOST_ARRANGED: usize = 12;

#[inline(always)]
pub(super) fn part_of_several<C: Cx>(cx: &mut C, all: C::Word, side: Side) -> C::Word {
    let is_several = cx.is(all, SEVERAL);
    match is_several.then(|| data::part(cx, all, side)).flatten() {
        Some(place) => cx.load(place),
        None if side == Side::First && !is_several => all,
        None => cx.value(Value::NIL),
    }
}

#[inline(always)]
pub(super) fn call<C: Cx>(cx: &mut C, pc: Pc, base: Reg, count: u16, style: CallStyle) -> Flow {
    let callee = cx.get(Reg(base.0 + 1));
    let spreads = style.spreads && {
        let last = cx.get(Reg(base.0 + count));
        cx.is(last, SEVERAL)
    };
    let Some(id) = ProcId::of_closure(cx.actual(callee)).filter(|_| !spreads) else {
        return call_arranged(cx, pc, base, count, spreads, style.is_tail);
    };
    let replaces = style.is_tail && !cx.machine().signature(id).is_builtin;
    calls::call_value(cx, base, count, (!replaces).then_some(pc.next()))
}

#[inline(always)]
fn call_arranged<C: Cx>(
    cx: &mut C,
    pc: Pc,
    base: Reg,
    count: u16,
    spreads: bool,
    is_tail: bool,
) -> Flow {
    let arranged =
        cx.has_room(base).then(|| cx.apart(move |cx| arrange(cx, pc, base, count, spreads)));
    let Some((entry, count, is_builtin)) = arranged.flatten() else { return cx.transfer(pc) };
    if is_tail && !is_builtin {
        calls::move_down(cx, base, count);
        return Flow::TailCall(entry);
    }
    cx.enter(base, pc.next());
    Flow::Anchor(entry)
}

/// Makes the registers after `base` the parameters of a lenient callee. Gives its entry, their number,
/// and whether the caller must stay.
#[inline(always)]
fn arrange<C: Cx>(
    cx: &mut C,
    pc: Pc,
    base: Reg,
    count: u16,
    spreads: bool,
) -> Option<(Pc, u16, bool)> {
    let (mut callee, nil) = (cx.get(Reg(base.0 + 1)), cx.value(Value::NIL));
    let is_handled = ProcId::of_closure(cx.actual(callee)).is_none();
    if is_handled {
        let handler = cx.machine().call_handler_at(pc)?;
        _ = cx.is(callee, Kinds::OBJECT) && cx.holds(Test::HasClass(callee, Class::Closure));
        callee = cx.value(handler);
    }
    let id = ProcId::of_closure(cx.actual(callee))?;
    let Signature { parameters, rest, is_lenient, is_builtin, .. } = *cx.machine().signature(id);
    let (parameters, entry) = (usize::from(parameters), calls::defined_entry(cx, id)?);
    (is_lenient && parameters.max(count.into()) < MOST_ARRANGED && base.0 < u16::MAX / 2)
        .then_some(())?;
    data::has_shape(cx, callee, id.closure_shape());

    let missing = cx.machine().signature(id).missing();
    let (mut arguments, mut given) = ([cx.value(missing); MOST_ARRANGED], 0);
    for at in 2 - u16::from(is_handled)..=count - u16::from(spreads) {
        (arguments[given], given) = (cx.get(Reg(base.0 + at)), given + 1);
    }
    let mut list = if spreads { cx.get(Reg(base.0 + count)) } else { nil };
    if spreads && !cx.is(list, Kinds::PAIR) {
        list = nil;
    }
    while given < parameters
        && let Some(first) = data::part(cx, list, Side::First)
        && let Some(second) = data::part(cx, list, Side::Second)
    {
        (arguments[given], list, given) = (cx.load(first), cx.load(second), given + 1);
    }
    if rest {
        for &argument in arguments[parameters..given.max(parameters)].iter().rev() {
            list = data::pair(cx, argument, list);
        }
        arguments[parameters] = list;
    }
    let count = parameters + usize::from(rest);
    cx.set(Reg(base.0 + 1), callee);
    (base.0 + 2..).zip(&arguments[..count]).for_each(|(reg, &word)| cx.set(Reg(reg), word));
    Some((entry, count as u16 + 1, is_builtin || is_handled))
}

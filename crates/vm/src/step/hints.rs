//! Hints, and the watch on data that traces take for constant. None of this changes a result.

use tenter_heap::{Kinds, Value};
use tenter_jit::{Access, Binary, Cmp, Effect, Flow, Hint, Pc, Place, Region, Test, Unary};

use super::{Cx, data};
use crate::code::WATCHED_RANGE;
use crate::primitive::Helper;
use crate::{Advice, Reg, Side};

/// How many values one copy of a `promote` specialises on.
const MAX_PROMOTIONS: u8 = 24;
/// The same for a label, where each stands for a loop or procedure of the guest.
const MAX_LABELS: u8 = 250;
const MAX_ELIDED_ARGUMENTS: usize = 16;

pub(super) fn advise<C: Cx>(cx: &mut C, advice: Advice, reg: Reg) {
    let value = cx.get(reg);
    let mut promote = |limit: u8| {
        // A new object is another one every time, and a float may be boxed anew.
        let can_stay =
            cx.misses() < limit && !cx.is_new(value) && !cx.actual(value).is(Kinds::FLOAT);
        let constant = cx.value(cx.actual(value));
        can_stay && cx.holds(Test::Int(Cmp::Equal, value, constant))
    };
    match advice {
        Advice::Promote => _ = promote(MAX_PROMOTIONS),
        Advice::LoopHeader if promote(MAX_LABELS) => cx.hint(Hint::LoopHeader, value),
        Advice::LoopHeader => {}
        Advice::Name => cx.hint(Hint::Name, value),
        Advice::LoopEnd => cx.hint(Hint::LoopEnd, value),
        Advice::Split => cx.hint(Hint::Split, value),
        Advice::Merge => cx.hint(Hint::Merge, value),
    }
}

pub(super) fn elide<C: Cx>(cx: &mut C, pc: Pc, callee: Reg, list: Reg) -> Flow {
    let (callee, mut rest) = (cx.get(callee), cx.get(list));
    // A miss means that an earlier attempt did not reach the return.
    if cx.known(callee).is_none() || cx.total_misses() > 0 {
        return Flow::Next(pc.next());
    }
    for _ in 0..=MAX_ELIDED_ARGUMENTS {
        if cx.known(rest) == Some(Value::NIL.bits()) {
            return cx.elide(pc.next());
        }
        let parts = [Side::First, Side::Second]
            .map(|side| cx.is_new(rest).then(|| data::part(cx, rest, side)).flatten());
        let [Some(first), Some(second)] = parts.map(|place| place.map(|place| cx.load(place)))
        else {
            break;
        };
        if cx.known(first).is_none() {
            break;
        }
        rest = second;
    }
    Flow::Next(pc.next())
}

/// Loads from a pair or an object.
#[inline(always)]
pub(super) fn read<C: Cx>(cx: &mut C, pc: Pc, mut place: Place<C::Word>) -> C::Word {
    if place.access.mutable && assume_unwritten(cx, pc, place.object, place.index) {
        place.access = Access { mutable: false, ..place.access };
    }
    cx.load(place)
}

/// Whether the trace may take this element for constant. If so, it is watched from now on.
#[inline(always)]
pub(super) fn assume_unwritten<C: Cx>(cx: &mut C, pc: Pc, object: C::Word, index: C::Word) -> bool {
    if cx.follows_guest()
        && let (Some(object), Some(index)) = (cx.constant(object), cx.known(index))
        && let Some(assumption) = cx.machine().fold_place(pc, object, index)
    {
        cx.assume(assumption);
        return true;
    }
    false
}

/// Whether a store to this element may go ahead. If not, the machine must stop.
#[inline(always)]
pub(super) fn may_write<C: Cx>(cx: &mut C, object: C::Word, index: C::Word) -> bool {
    if cx.machine().unwritten.is_active {
        return is_unwatched(cx, object, index);
    }
    let stays_inactive = cx.machine().unwritten.stays_inactive;
    cx.assume(stays_inactive);
    true
}

#[inline(always)]
fn is_unwatched<C: Cx>(cx: &mut C, object: C::Word, index: C::Word) -> bool {
    if cx.is_new(object) {
        return true;
    }
    if let Some(object) = cx.constant(object) {
        let index = cx.known(index);
        cx.machine().note_native_write(object, index);
        return cx.machine().may_write(object, index);
    }
    if cx.is_marked(object) {
        // The recording itself may have begun to watch the object since it was checked.
        let (object, index) = (cx.actual(object), cx.peek(index));
        return cx.machine().may_write(object, Some(index));
    }
    let [start, length] = [0, 1].map(|which: usize| {
        let at = cx.int((WATCHED_RANGE + which) as i64);
        let place = cx.static_place(at, Region::VOLATILE, true);
        cx.load(place)
    });
    let distance = cx.binary(Binary::Sub, object, start);
    if cx.holds(Test::Int(Cmp::Below, distance, length)) {
        let index = cx.unary(Unary::TagFixnum, index);
        let Some(is_watched) = cx.call(Helper::CheckWrite.id(), Effect::Reads, &[object, index])
        else {
            return false;
        };
        if !cx.speculate(Test::Is(is_watched, Kinds::FALSE)) {
            return true;
        }
    }
    cx.mark(object);
    true
}

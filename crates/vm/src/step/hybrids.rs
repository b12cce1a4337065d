//! Hybrids, whose meaning is in `tenter_objects`. The interpreter goes to its Rust side, which has a
//! cache, and a trace to the side that it can see through.

use tenter_heap::{Kinds, Value};
use tenter_jit::{Cmp, Effect, Flow, Pc, Test};
use tenter_objects::shaped::{Hybrid, HybridWord, Origin};
use tenter_objects::text::Sort;
use tenter_objects::{Outcome, Refusal};

use super::{Cx, data, fall_back, int64, put, text};
use crate::primitive::Helper;
use crate::{Comparison, ConstantId, Reg, Runtime};

#[inline(always)]
fn finish<C: Cx>(
    cx: &mut C,
    pc: Pc,
    to: Option<Reg>,
    operands: &[C::Word],
    outcome: Outcome<C::Word>,
) -> Flow {
    let result = outcome.or_else(|refusal| match refusal {
        Refusal::Stopped => Err(Flow::Stop),
        Refusal::Unsuited => fall_back(cx, pc, operands),
    });
    match (result, to) {
        (Ok(result), Some(to)) => put(cx, to, result, Flow::Allocated(pc.next())),
        (Ok(_), None) => Flow::Allocated(pc.next()),
        // A float key may have been boxed as an integer before the refusal.
        (Err(Flow::Next(fallback)), _) if !C::RECORDS => Flow::Allocated(fallback),
        (Err(flow), _) => flow,
    }
}

#[inline(always)]
fn interpreted<C: Cx>(cx: &C, word: C::Word) -> Option<Hybrid> {
    Hybrid::of(cx.actual(word)).filter(|_| !C::RECORDS)
}

#[inline(always)]
pub(super) fn create<C: Cx>(cx: &mut C, pc: Pc, to: Reg, first: Reg, count: u16, room: u8) -> Flow {
    cx.apart(move |cx| {
        let hybrid = HybridWord::create(cx, room, count, |cx, at| cx.get(Reg(first.0 + at - 1)));
        finish(cx, pc, Some(to), &[], hybrid)
    })
}

#[inline(always)]
pub(super) fn fetch_named<C: Cx>(
    cx: &mut C,
    pc: Pc,
    to: Reg,
    from: C::Word,
    [name, hook]: [ConstantId; 2],
) -> Flow {
    let name = cx.machine().constant(name);
    if let Some(hybrid) = interpreted(cx, from) {
        let Runtime { library, heap, code, .. } = cx.machine();
        let value = match hybrid.get_named(library, heap, name) {
            Value::NIL if hybrid.meta().is_some() => {
                hybrid.inherited(library, heap, name, code.constants[hook.index()])
            }
            value => Some(value),
        };
        if let Some(value) = value {
            let value = cx.value(value);
            return put(cx, to, value, Flow::Next(pc.next()));
        }
    }
    let name = cx.value(name);
    fetch_any(cx, pc, to, from, name, hook)
}

#[inline(always)]
pub(super) fn fetch<C: Cx>(
    cx: &mut C,
    pc: Pc,
    to: Reg,
    [from, key]: [C::Word; 2],
    hook: ConstantId,
) -> Flow {
    let element = interpreted(cx, from).and_then(|hybrid| hybrid.element(cx.actual(key)));
    match element.filter(|&value| value != Value::NIL) {
        Some(value) => {
            let value = cx.value(value);
            put(cx, to, value, Flow::Next(pc.next()))
        }
        None => fetch_any(cx, pc, to, from, key, hook),
    }
}

#[inline(always)]
fn fetch_any<C: Cx>(
    cx: &mut C,
    pc: Pc,
    to: Reg,
    from: C::Word,
    key: C::Word,
    hook: ConstantId,
) -> Flow {
    cx.apart(move |cx| {
        let hook = cx.machine().constant(hook);
        let value = if C::RECORDS {
            HybridWord::of(cx, from).and_then(|hybrid| hybrid.fetch(cx, key, hook))
        } else {
            let (hybrid, key) = (interpreted(cx, from), cx.actual(key));
            let Runtime { library, heap, .. } = cx.machine();
            let value = hybrid.and_then(|hybrid| hybrid.fetch(library, heap, key, hook));
            value.map(|value| cx.value(value)).ok_or(Refusal::Unsuited)
        };
        finish(cx, pc, Some(to), &[from, key], value)
    })
}

#[inline(always)]
pub(super) fn put_named<C: Cx>(
    cx: &mut C,
    pc: Pc,
    [into, value]: [C::Word; 2],
    [name, hook]: [ConstantId; 2],
) -> Flow {
    let (name, actual) = (cx.machine().constant(name), cx.actual(value));
    if let Some(hybrid) = interpreted(cx, into) {
        let Runtime { library, heap, code, audits, .. } = cx.machine();
        let hook = code.constants[hook.index()];
        if audits.is_empty() && hybrid.try_put_named(library, heap, name, actual, hook) {
            return Flow::Next(pc.next());
        }
    }
    let name = cx.value(name);
    put_any(cx, pc, [into, name, value], Origin::Program, hook)
}

#[inline(always)]
pub(super) fn put_keyed<C: Cx>(
    cx: &mut C,
    pc: Pc,
    operands: [C::Word; 3],
    hook: ConstantId,
) -> Flow {
    let (key, value) = (cx.actual(operands[1]), cx.actual(operands[2]));
    if let Some(hybrid) = interpreted(cx, operands[0])
        && cx.machine().audits.is_empty()
        && hybrid.try_put_element(&mut cx.machine().heap, key, value)
    {
        return Flow::Next(pc.next());
    }
    put_any(cx, pc, operands, Origin::Data, hook)
}

#[inline(always)]
fn put_any<C: Cx>(
    cx: &mut C,
    pc: Pc,
    operands @ [into, key, value]: [C::Word; 3],
    origin: Origin,
    hook: ConstantId,
) -> Flow {
    cx.apart(move |cx| {
        let (hook, target) = (cx.machine().constant(hook), cx.actual(into));
        if !cx.machine().audits.is_empty() {
            cx.machine().audit_write(target);
        }
        let outcome = HybridWord::of(cx, into).and_then(|hybrid| match C::RECORDS {
            true => hybrid.put(cx, (key, origin), value, hook),
            false => hybrid.put_by_routine(cx, (key, origin), value, hook),
        });
        finish(cx, pc, None, &operands, outcome.map(|()| value))
    })
}

#[inline(always)]
pub(super) fn border<C: Cx>(cx: &mut C, pc: Pc, to: Reg, of: C::Word, hook: ConstantId) -> Flow {
    cx.apart(move |cx| {
        let hook = cx.machine().constant(hook);
        let border = if C::RECORDS {
            HybridWord::of(cx, of).and_then(|hybrid| hybrid.border(cx, hook))
        } else {
            let hybrid = interpreted(cx, of);
            let Runtime { library, heap, .. } = cx.machine();
            let border = hybrid.and_then(|hybrid| hybrid.border(library, heap, hook));
            border.map(|border| cx.number(border)).ok_or(Refusal::Unsuited)
        };
        finish(cx, pc, Some(to), &[of], border)
    })
}

/// See [`Condition::Equal`](crate::Condition::Equal).
#[inline(always)]
pub(super) fn equality<C: Cx>(
    cx: &mut C,
    a: C::Word,
    b: C::Word,
    sort: Sort,
) -> Option<Test<C::Word>> {
    let same = Test::Int(Cmp::Equal, a, b);
    if !C::RECORDS && cx.is(a, Kinds::FIXNUM) && cx.is(b, Kinds::FIXNUM) {
        return Some(same);
    }
    let flag = cx.apart(move |cx| any_equality(cx, a, b, sort).map(|test| cx.flag(test, true)))?;
    Some(Test::Is(flag, Kinds::TRUE))
}

#[inline(always)]
fn any_equality<C: Cx>(cx: &mut C, a: C::Word, b: C::Word, sort: Sort) -> Option<Test<C::Word>> {
    let (same, constants) = (Test::Int(Cmp::Equal, a, b), Kinds::NIL | Kinds::BOOLEAN);
    if cx.speculate(Test::Is(a, constants)) || cx.speculate(Test::Is(b, constants)) {
        return Some(same);
    }
    let shape = cx.actual(a).as_object().map(|object| object.shape());
    if shape == Some(Hybrid::SHAPE) {
        let one = HybridWord::of(cx, a).ok()?;
        if !cx.holds(same)
            && let Ok(other) = HybridWord::of(cx, b)
        {
            let metas = [one.meta(cx), other.meta(cx)];
            metas.into_iter().all(|meta| cx.is(meta, Kinds::NIL)).then_some(())?;
        }
        return Some(same);
    } else if shape == Some(sort.shape()) {
        data::has_shape(cx, a, sort.shape());
    } else {
        if let Some(test) = int64::compare(cx, Comparison::Equal, a, b) {
            return Some(test);
        }
        // A trace must make sure that this is no hybrid either.
        data::has_shape(cx, a, Hybrid::SHAPE);
    }
    text::likeness(cx, a, b, sort).or_else(|| {
        let truth = cx.call(Helper::EqualTexts.id(), Effect::Reads, &[a, b]);
        Some(Test::Is(truth.expect("it cannot fail"), Kinds::TRUE))
    })
}

//! Captured values, and the cells that hold captured variables.

use tenter_heap::{Kinds, Shape, Value};
use tenter_jit::{Cmp, Flow, Pc, Test};

use super::{Cx, data, fall_back, hints};
use crate::Reg;
use crate::runtime::Stop;

/// The running closure.
#[inline(always)]
pub(super) fn own<C: Cx>(cx: &mut C, pc: Pc) -> C::Word {
    let closure = cx.get(Reg(1));
    if C::RECORDS && cx.misses() == 0 && !cx.is_new(closure) {
        let procedure = cx.machine().code.procedure_at(pc);
        if procedure.signature.promotes_closure && procedure.closures <= 1 {
            let only = cx.value(cx.actual(closure));
            cx.holds(Test::Int(Cmp::Equal, closure, only));
            return only;
        }
    }
    closure
}

/// The content of a constant cell, if it is constant too.
#[inline(always)]
pub(super) fn folded_cell<C: Cx>(cx: &mut C, cell: C::Word, shape: Shape) -> Option<C::Word> {
    let cell = cx.constant(cell)?;
    let (value, assumption) = cx.machine().fold_cell(cell, shape)?;
    cx.assume(assumption);
    Some(cx.value(value))
}

#[inline(always)]
pub(super) fn content<C: Cx>(cx: &mut C, pc: Pc, cell: C::Word, shape: Shape) -> Option<C::Word> {
    if let Some(value) = folded_cell(cx, cell, shape) {
        return Some(value);
    }
    let place = data::field(cx, cell, shape, 0)?;
    Some(hints::read(cx, pc, place))
}

#[inline(always)]
pub(super) fn set_cell<C: Cx>(cx: &mut C, pc: Pc, cell: Reg, from: Reg, shape: Shape) -> Flow {
    let (cell, value) = (cx.get(cell), cx.get(from));
    let Some(place) = data::field(cx, cell, shape, 0) else {
        return fall_back(cx, pc, &[cell, value]).err().unwrap_or(Flow::Allocated(pc.next()));
    };
    if !cx.machine().cells.is_overwritten(shape) {
        let old = cx.load(place);
        if cx.actual(old) == Value::NIL {
            cx.is(old, Kinds::NIL);
        } else if !cx.machine().overwrite_cell(shape) {
            return cx.stop(Stop::Retry);
        }
    }
    data::write(cx, place, value).map_or(Flow::Stop, |_| Flow::Next(pc.next()))
}

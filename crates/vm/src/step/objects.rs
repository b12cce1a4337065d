//! Tables and shaped objects, whose meaning is in `tenter_objects`.

use tenter_jit::{Flow, Pc};
use tenter_objects::{Operation, Refusal};

use super::{Cx, fall_back, put};
use crate::Reg;

#[inline(always)]
pub(super) fn operate<C: Cx>(
    cx: &mut C,
    pc: Pc,
    operation: Operation,
    to: Reg,
    operands: [Reg; Operation::MAX_OPERANDS],
) -> Flow {
    if !cx.machine().audits.is_empty() && operation.writes() {
        let target = cx.get(operands[0]);
        let target = cx.actual(target);
        cx.machine().audit_write(target);
    }
    let result = match operation.perform(cx, |cx, number| cx.get(operands[number])) {
        Ok(result) => Ok(result),
        Err(Refusal::Stopped) => Err(Flow::Stop),
        Err(Refusal::Unsuited) => {
            let mut words = [cx.int(0); Operation::MAX_OPERANDS];
            (0..operation.operands()).for_each(|number| words[number] = cx.get(operands[number]));
            fall_back(cx, pc, &words[..operation.operands()])
        }
    };
    result.map_or_else(|flow| flow, |result| put(cx, to, result, Flow::Allocated(pc.next())))
}

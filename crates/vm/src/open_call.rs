//! The general case of [`Instr::CallOpen`](crate::Instr::CallOpen).

use tenter_heap::{Kinds, Value};
use tenter_jit::{Pc, Position};

use crate::runtime::Stop;
use crate::step::SEVERAL;
use crate::{CallStyle, Fault, ProcId, Reg, Runtime};

impl Runtime {
    pub(crate) fn call_handler_at(&self, pc: Pc) -> Option<Value> {
        let global = self.languages.call_handler(self.language_at(pc))?;
        Some(self.global(global)).filter(|&handler| ProcId::of_closure(handler).is_some())
    }

    pub(crate) fn call_open(
        &mut self,
        at: Position,
        base: Reg,
        count: u16,
        style: CallStyle,
    ) -> Result<Position, Stop> {
        let read = |offset: u16| self.stack.read(at.frame, usize::from(base.0 + offset));
        let mut values: Vec<Value> = (1..=count).map(read).collect();
        if let Some(list) = values.pop_if(|last| style.spreads && last.is(SEVERAL))
            && list.is(Kinds::PAIR)
        {
            values.extend(self.list_elements(list).map_err(Stop::Fault)?);
        }
        let own = ProcId::of_closure(values[0]);
        if own.is_none() {
            values.splice(..0, self.call_handler_at(at.pc));
        }
        self.deferred_closure(values[0]).map_or(Ok(()), |it| Err(Stop::Deferred(it)))?;
        let mut frame = at.frame;
        if !style.is_tail || own.is_none_or(|id| self.signature(id).is_builtin) {
            frame = frame.above(base.0.into());
            if frame > self.stack.last_frame() {
                return Err(Stop::Fault(Fault::StackOverflow));
            }
            self.stack.frame(frame, 1)[0] = at.pc.next().to_value();
        }
        self.start_closure(frame, values[0], &values[1..]).map_err(Stop::Fault)
    }
}

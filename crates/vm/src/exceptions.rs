//! Throwing. A handler is a label of each line that it protects, so it costs nothing until a value is
//! thrown. Then the positions of the calls in progress tell where that goes.

use tenter_heap::Value;
use tenter_jit::{Pc, Position};

use crate::runtime::Stop;
use crate::{Instr, Runtime};

impl Runtime {
    fn handler_at(&self, pc: Pc) -> Option<Pc> {
        self.code.lines[pc.index()].handler.map(|label| Pc(label.0))
    }

    pub(crate) fn throw(&mut self, mut at: Position, value: Value) -> Result<Position, Stop> {
        if !self.positions(at).any(|pc| self.handler_at(pc).is_some()) {
            return Ok(Position { pc: at.pc.next(), ..at });
        }
        let handler = loop {
            if let Some(handler) = self.handler_at(at.pc) {
                break handler;
            }
            at = match self.stack.caller(at.frame, &self.tables) {
                Some(caller) => caller,
                None => self.resume(self.stack_link(), Value::NIL)?,
            };
        };
        let Instr::Caught { to } = self.code.instrs[handler.index()] else {
            unreachable!("the verifier has checked the handler")
        };
        self.stack.frame(at.frame.above(to.0.into()), 1)[0] = value;
        let at = Position { pc: handler.next(), ..at };
        if self.stack.leave_reserve(at.frame) { Err(Stop::GoOn(at)) } else { Ok(at) }
    }
}

//! The instructions that rearrange the stack.
//!
//! Capturing seals the frames below the current one into a list of heap segments, and leaves the
//! stack with that frame alone. Returning copies one segment back. So a capture costs only as much
//! as the stack has grown since the last one, and segments are never changed and can be shared.

use tenter_heap::{Object, Shape, Value, ValueCell};
use tenter_jit::{Frame, Pc, Position};

use crate::code::{STACK_LINK, UNDERFLOW};
use crate::runtime::Stop;
use crate::{ErrorKind, Fault, Instr, ProcId, Reg, Runtime};

/// An array: the segment below it or nil, the position that it resumes at, then whole frames.
pub(crate) const SEGMENT: Shape = tenter_objects::STACK_SEGMENT;
pub(crate) const BELOW: usize = 0;
pub(crate) const RESUME_AT: usize = 1;
pub(crate) const FRAMES: usize = 2;
/// A segment ends with the first frame that takes it past this many slots.
pub(crate) const SEGMENT_SLOTS: usize = 24;

#[cold]
fn not_a_continuation(value: Value) -> Stop {
    Stop::Fault(Fault::about("expected a continuation, but got", &[value]))
}

impl Runtime {
    pub(crate) fn stack_link(&self) -> Value {
        self.tables.statics()[STACK_LINK]
    }

    pub(crate) fn stack_link_mut(&mut self) -> &mut Value {
        &mut self.tables.statics_mut()[STACK_LINK]
    }

    #[inline]
    pub(crate) fn rearrange(&mut self, at: Position) -> Result<Position, Stop> {
        let read = |reg: Reg| self.stack.read(at.frame, reg.0.into());
        match self.code.instrs[at.pc.index()] {
            Instr::Capture { to } => self.capture(at, to).map_err(Stop::Fault),
            Instr::Resume { continuation, from } => self.resume(read(continuation), read(from)),
            Instr::Reinstate { continuation } => match read(continuation) {
                link if link == Value::NIL || link.with_shape(SEGMENT).is_some() => {
                    *self.stack_link_mut() = link;
                    Ok(self.drop_callers(at))
                }
                other => Err(not_a_continuation(other)),
            },
            Instr::TailApply { callee, list } => {
                let (callee, list) = (read(callee), read(list));
                self.deferred_closure(callee).map_or(Ok(()), |it| Err(Stop::Deferred(it)))?;
                self.list_elements(list)
                    .and_then(|arguments| self.start_closure(at.frame, callee, &arguments))
                    .map_err(Stop::Fault)
            }
            Instr::CallOpen { base, count, style } => self.call_open(at, base, count, style),
            Instr::Throw { from } => self.throw(at, read(from)),
            _ => self.resume(self.stack_link(), read(Reg(1))),
        }
    }

    fn capture(&mut self, at: Position, to: Reg) -> Result<Position, Fault> {
        if at.frame > self.stack.bottom() {
            *self.stack_link_mut() = self.seal(at.frame)?;
        }
        let (next, link) = (self.drop_callers(at), self.stack_link());
        self.stack.frame(next.frame.above(to.0.into()), 1)[0] = link;
        Ok(next)
    }

    /// Moves the frame to the bottom of the stack, and goes on to the next instruction.
    fn drop_callers(&mut self, at: Position) -> Position {
        let bottom = self.stack.bottom();
        if at.frame > bottom {
            for reg in self.code.live_before(at.pc) {
                let value = self.stack.read(at.frame, reg.0.into());
                self.stack.frame(bottom.above(reg.0.into()), 1)[0] = value;
            }
        }
        Position { frame: bottom, pc: at.pc.next() }
    }

    /// Copies the frames below `end` to the heap, from the top down. Changes nothing else.
    fn seal(&mut self, mut end: Frame) -> Result<Value, Fault> {
        let (mut top, mut above) = (Value::NIL, None);
        while end > self.stack.bottom() {
            let mut start = end;
            while let Some(caller) =
                self.stack.caller(start, &self.tables).filter(|_| start.above(SEGMENT_SLOTS) > end)
            {
                start = caller.frame;
            }
            // Dead slots stay as they are filled, so the collector can treat all alike.
            let slots = self.stack.depth(end) - self.stack.depth(start);
            let segment = self.heap.filled(SEGMENT, FRAMES + slots, UNDERFLOW.to_value())?;
            self.heap.set(segment, BELOW, self.stack_link());
            let mut frame = end;
            while let Some(caller) =
                self.stack.caller(frame, &self.tables).filter(|_| frame > start)
            {
                let first = FRAMES + self.stack.depth(caller.frame) - self.stack.depth(start);
                let size = self.stack.depth(frame) - self.stack.depth(caller.frame);
                self.heap.set(
                    segment,
                    if frame == end { RESUME_AT } else { first + size },
                    caller.pc.to_value(),
                );
                for reg in self
                    .code
                    .live_before(caller.pc)
                    .iter()
                    .map(|reg| usize::from(reg.0))
                    .filter(|&reg| reg < size)
                {
                    self.heap.set(segment, first + reg, self.stack.read(caller.frame, reg));
                }
                frame = caller.frame;
            }
            match above.replace(segment) {
                Some(above) => self.heap.set(above, BELOW, segment.value()),
                None => top = segment.value(),
            }
            end = start;
        }
        Ok(top)
    }

    pub(crate) fn resume(&mut self, continuation: Value, result: Value) -> Result<Position, Stop> {
        if continuation == Value::NIL {
            return Err(Stop::Finished(result));
        }
        let segment =
            continuation.with_shape(SEGMENT).ok_or_else(|| not_a_continuation(continuation))?;
        let (frames, bottom) = (&segment.values()[FRAMES..], self.stack.bottom());
        let slots = self.stack.frame(bottom, frames.len() + 1);
        ValueCell::read_all(frames, &mut slots[..frames.len()]);
        slots[frames.len()] = result;
        *self.stack_link_mut() = segment.get(BELOW);
        let pc = Pc::from_value(segment.get(RESUME_AT));
        Ok(Position { frame: bottom.above(frames.len()).below(self.tables.frame_offset(pc)), pc })
    }

    /// Fills a frame, whose return word is in place, for a call of a closure.
    pub(crate) fn start_closure(
        &mut self,
        frame: Frame,
        callee: Value,
        arguments: &[Value],
    ) -> Result<Position, Fault> {
        self.deferred_closure(callee).map_or(Ok(()), |it| self.require_body(it))?;
        let body =
            ProcId::of_closure(callee).and_then(|id| self.code.body_for(id, arguments.len()));
        let body = body.ok_or_else(|| self.call_fault(callee, arguments.len()))?;
        let (pc, has_rest, missing) = (body.entry, body.signature.rest, body.signature.missing());
        let parameters = usize::from(body.signature.parameters);
        let (fixed, others) = arguments.split_at(parameters.min(arguments.len()));
        let others = if has_rest { others } else { &[] };
        let rest = others
            .iter()
            .rev()
            .try_fold(Value::NIL, |list, &element| self.heap.pair(element, list))?;
        let slots = self.stack.frame(frame, parameters + 3);
        slots[1] = callee;
        slots[2..][..fixed.len()].copy_from_slice(fixed);
        slots[2..][fixed.len()..parameters].fill(missing);
        if has_rest {
            slots[2 + parameters] = rest;
        }
        Ok(Position { frame, pc })
    }

    #[cold]
    pub(crate) fn call_fault(&self, callee: Value, arguments: usize) -> Fault {
        let Some(id) = ProcId::of_closure(callee) else {
            return Fault::new(ErrorKind::Operand, "cannot call", &[callee]);
        };
        let signature = self.signature(id);
        let name = format!("`{}`", signature.name);
        match signature.otherwise {
            None => Fault::arity(&name, signature.parameters.into(), signature.rest, arguments),
            Some(_) => Fault::error(format!(
                "{name} does not take {arguments} argument{}",
                if arguments == 1 { "" } else { "s" }
            )),
        }
    }

    /// The position of `at` and of every call in progress, innermost first.
    pub(crate) fn positions(&self, at: Position) -> impl Iterator<Item = Pc> {
        self.positions_on_stack(at).chain(self.positions_of(self.stack_link()))
    }

    /// Where each call of a continuation goes on.
    pub(crate) fn positions_of(&self, continuation: Value) -> impl Iterator<Item = Pc> {
        let below = |segment: &Object| segment.get(BELOW).as_object();
        let segments = std::iter::successors(continuation.with_shape(SEGMENT), below);
        segments.flat_map(|segment| self.positions_in(segment))
    }

    pub(crate) fn positions_on_stack(&self, at: Position) -> impl Iterator<Item = Pc> {
        std::iter::successors(Some(at), |at| self.stack.caller(at.frame, &self.tables))
            .map(|at| at.pc)
    }

    pub(crate) fn positions_in(&self, segment: Object) -> impl Iterator<Item = Pc> {
        let top = (Pc::from_value(segment.get(RESUME_AT)), segment.len());
        let frames = std::iter::successors(Some(top), move |&(pc, end)| {
            let start = end - self.tables.frame_offset(pc);
            (start > FRAMES).then(|| (Pc::from_value(segment.get(start)), start))
        });
        frames.map(|(pc, _)| pc)
    }
}

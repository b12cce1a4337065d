//! Control frames, continuations and control instructions.

use super::{Builder, Built, Held};
use crate::ast::{self, ControlKind, Expr, ExprKind, Operator};
use crate::fast::graph::{
    BlockId, Capture, CaptureId, Constant, Expect, Kind, Part, Parts, Test, Val, Variable,
};
use crate::primitives::control::no_such_continuation;

#[derive(Clone, Copy)]
pub enum Control {
    Running,
    /// One of the block's new control frames.
    New(usize),
    /// That of this continuation.
    Unpacked(Val),
}

#[derive(Clone, Copy)]
enum Code {
    Label(ast::BlockId),
    Computed(Val),
}

impl Builder<'_> {
    pub(super) fn part(&mut self, control: Control, part: Part) -> Val {
        match control {
            Control::Running if !self.is_read(part) => self.graph.constant(Constant::Unset),
            Control::Running => match self.read(Variable::new(part.0.into())) {
                Held::Value(val) => val,
                Held::Control(_) => unreachable!("only a register holds a control frame"),
            },
            Control::New(index) => self.new_controls[index][usize::from(part.0)],
            Control::Unpacked(continuation) => self.add(Kind::GetPart(part), [continuation]),
        }
    }

    pub(super) fn is_read(&self, part: Part) -> bool {
        part.0 <= Part::RETURN.0 || self.survey.slots_read >> (part.0 - 1) & 1 == 1
    }

    pub(super) fn set_part(&mut self, control: Control, part: Part, val: Val) {
        match control {
            Control::Running => self.write(Variable::new(part.0.into()), Held::Value(val)),
            Control::New(index) => self.new_controls[index][usize::from(part.0)] = val,
            Control::Unpacked(continuation) => {
                self.add(Kind::SetPart(part), [continuation, val]);
            }
        }
    }

    fn all_parts(&mut self, control: Control) -> Built<Vec<Val>> {
        if let Control::Unpacked(_) = control {
            return Err(self.obstacle("what `unpackC` gives is called, or made a continuation"));
        }
        Ok((0..self.parts).map(|part| self.part(control, Part(part))).collect())
    }

    pub(super) fn slot(&mut self, slot: Val) -> Built<Part> {
        match self.graph.as_constant(slot) {
            Some(Constant::Int(slot)) if (0..i32::from(self.parts) - 1).contains(&slot) => {
                Ok(Part(1 + slot as u8))
            }
            Some(Constant::Int(slot)) => {
                self.fault(no_such_continuation(slot));
                Ok(Part(self.parts - 1))
            }
            _ => Err(self.obstacle("a continuation's slot is computed")),
        }
    }

    pub(super) fn new_control(&mut self, frame: &Expr) -> Built<Control> {
        let (frame, mut parts) = (self.value(frame)?, self.all_parts(Control::Running)?);
        parts[0] = self.expect(Expect::Frame, frame);
        self.new_controls.push(parts);
        Ok(Control::New(self.new_controls.len() - 1))
    }

    fn code(&mut self, code: &Expr) -> Built<Code> {
        match code.kind {
            ExprKind::Label(label) => Ok(Code::Label(label)),
            _ => self.value(code).map(Code::Computed),
        }
    }

    fn new_block(&mut self) -> BlockId {
        self.graph.add_block(self.graph.blocks[self.block].origin)
    }

    fn end(&mut self, kind: Kind, args: impl IntoIterator<Item = Val>, next: &[BlockId]) -> Val {
        let end = self.graph.add(kind, args, self.span);
        let block = &mut self.graph.blocks[self.block];
        (block.end, block.next) = (end, next.into());
        end
    }

    fn call(&mut self, code: Val, mut parts: Vec<Val>) {
        let returns_to = match self.attempt.returns_on_heap {
            true => self.graph.constant(Constant::Caller),
            false => parts.remove(Part::RETURN.0.into()),
        };
        self.end(Kind::TailCall, [code, returns_to].into_iter().chain(parts), &[]);
    }

    /// Goes on at the code with these parts. `values` are for a label that pops.
    fn enter(&mut self, code: Code, parts: Vec<Val>, values: Vec<Val>) -> Built<()> {
        match code {
            Code::Label(label) => {
                self.write_parts(self.block, &parts);
                let target = self.label(label)?;
                self.graph.end_with_jump(self.block, target, values);
            }
            Code::Computed(code) => self.call(code, parts),
        }
        Ok(())
    }

    /// Goes on in the running control frame. `parts` are needed only for computed code.
    fn jump(&mut self, code: Code, parts: &[Val]) -> Built<()> {
        let Code::Computed(val) = code else { return self.enter(code, Vec::new(), Vec::new()) };
        self.computed_jump = Some(self.span);
        self.expect(Expect::Code, val);
        self.enter(code, parts.to_vec(), Vec::new())
    }

    /// The block that a branch leads to: the label's own, if nothing else leads there.
    fn branch_to(&mut self, code: Code, parts: &[Val]) -> Built<BlockId> {
        if let Code::Label(label) = code
            && self.survey.uses[label.0 as usize].total() == 1
        {
            return self.label(label);
        }
        let edge = self.new_block();
        let branching = std::mem::replace(&mut self.block, edge);
        self.jump(code, parts)?;
        self.block = branching;
        Ok(edge)
    }

    fn parts_for(&mut self, codes: &[Code]) -> Built<Vec<Val>> {
        let is_computed = codes.iter().any(|code| matches!(code, Code::Computed(_)));
        if is_computed { self.all_parts(Control::Running) } else { Ok(Vec::new()) }
    }

    pub(super) fn capture(&mut self, control: &Expr, code: &Expr) -> Built<Val> {
        let (control, code) = (self.control(control)?, self.code(code)?);
        let is_running = matches!(control, Control::Running);
        let id = CaptureId::new(self.graph.captures.len());
        let exposed: Parts = self.attempt.exposed.get(&id).copied().unwrap_or_default();
        // The landing inherits the variables, so as a rule there is nothing to read and write.
        let inherits = is_running && exposed == Parts::default() && matches!(code, Code::Label(_));
        let mut parts = if inherits { Vec::new() } else { self.all_parts(control)? };
        let (pops, origin) = match code {
            Code::Label(label) => {
                (self.label(label).map(|it| self.graph.blocks[it].params.len())?, label)
            }
            Code::Computed(val) => {
                self.computed_jump = self.computed_jump.or(is_running.then_some(self.span));
                self.expect(Expect::Code, val);
                (0, self.graph.blocks[self.block].origin)
            }
        };
        let (next, [landing, resume]) =
            (self.new_block(), [(); 2].map(|()| self.graph.add_block(origin)));
        self.graph.captures.push(Capture { resume, pops: pops as u8, exposed });
        let initial = exposed.iter().map(|part| parts[usize::from(part.0)]);
        let continuation = self.end(Kind::Capture(id), initial, &[next, landing]);

        let values: Vec<Val> = (0..pops).map(|_| self.graph.add_param(landing)).collect();
        self.graph.end_with_jump(landing, resume, values);
        self.block = resume;
        self.graph.blocks[resume].is_open = true;
        self.graph.blocks[resume].clears_registers = !is_running;
        for part in exposed.iter() {
            parts[usize::from(part.0)] = self.part(Control::Unpacked(continuation), part);
        }
        let values = (0..pops).map(|_| self.graph.add_param(resume)).collect();
        self.enter(code, parts, values)?;
        self.block = next;
        Ok(continuation)
    }

    /// Whether the label is only a place in the procedure that enters it, as a loop's is.
    fn is_inner(&self, label: ast::BlockId) -> bool {
        let uses = self.survey.uses[label.0 as usize];
        uses.calls == 1
            && uses.values == 0
            && self.program.blocks[label.0 as usize].procedure.is_none()
    }

    fn call_control(&mut self, control: Control, code: Code) -> Built<()> {
        let parts = self.all_parts(control)?;
        let returns_alike = parts[1] == self.part(Control::Running, Part::RETURN);
        match code {
            _ if matches!(control, Control::Running) => return self.jump(code, &parts),
            Code::Label(label) if returns_alike && self.is_inner(label) => {
                let cleared = self.new_block();
                self.graph.blocks[cleared].clears_registers = true;
                self.graph.end_with_jump(self.block, cleared, []);
                self.block = cleared;
                return self.enter(code, parts, Vec::new());
            }
            Code::Label(label) => self.entry(label).map(|code| self.call(code, parts))?,
            Code::Computed(code) => {
                self.expect(Expect::Code, code);
                self.call(code, parts)
            }
        }
        Ok(())
    }

    pub(super) fn control_instruction(&mut self, instruction: &ControlKind) -> Built<()> {
        let (kind, args) = match instruction {
            ControlKind::Jump(code) => {
                let code = self.code(code)?;
                let parts = self.parts_for(&[code])?;
                return self.jump(code, &parts);
            }
            ControlKind::JumpZero { test, if_zero, otherwise } => {
                let (test, codes) =
                    (self.value(test)?, [self.code(if_zero)?, self.code(otherwise)?]);
                let (parts, zero) =
                    (self.parts_for(&codes)?, self.graph.constant(Constant::Int(0)));
                let edges = [self.branch_to(codes[0], &parts)?, self.branch_to(codes[1], &parts)?];
                self.end(Kind::Branch(Test::Operator(Operator::EqualInt)), [test, zero], &edges);
                return Ok(());
            }
            ControlKind::CallControl { control, code } => {
                let (control, code) = (self.control(control)?, self.code(code)?);
                return self.call_control(control, code);
            }
            ControlKind::CallContinuation { continuation, values } => {
                let mut args = self.values([continuation].into_iter().chain(values))?;
                args[1..].reverse();
                (Kind::Invoke, args)
            }
            ControlKind::Exit(status) => (Kind::Exit, self.values([status])?),
            ControlKind::Fail(message) => (Kind::Fail, self.values([message])?),
        };
        self.end(kind, args, &[]);
        Ok(())
    }
}

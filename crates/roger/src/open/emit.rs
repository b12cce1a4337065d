//! Writes a procedure as core code, with its rare blocks last.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use tenter_heap::{Kinds, Value};
use tenter_objects::numbers::Integer;
use tenter_objects::text::Sort;
use tenter_source::Diagnostic;
use tenter_vm::{
    self as vm, Builder, CallStyle, CodeError, Condition, ConstantId, Fallback, Fault, Instr,
    Label, Primitive, Reg, Runtime, Side,
};

use super::operators::{Access, General, How, Site};
use super::primitives::{self, complaints, reflection, text, vectors};
use super::registers::Frame;
use super::{
    Action, BlockId, End, Line, Literal, Operand, Operator, Procedure, Register, Settings,
};

const MAX_OPERANDS: usize = 20_000;
pub(super) const FALSY: Kinds = Kinds::FALSE.or(Kinds::NIL);

struct Emitter<'a> {
    procedure: &'a Procedure,
    frame: &'a Frame,
    runtime: &'a mut Runtime,
    sort: Sort,
    has_open_calls: bool,
    has_handlers: bool,
    /// How often each register is read.
    uses: Vec<u32>,
    out: Builder,
    labels: Vec<Label>,
    /// By the address of the text, which equal ones mostly share.
    texts: FxHashMap<Option<*const u8>, ConstantId>,
    /// The next slot that the current line may use for its own ends.
    spare: Reg,
}

pub(super) fn emit(
    procedure: &Procedure,
    frame: &Frame,
    runtime: &mut Runtime,
    Settings { text: sort, has_open_calls, .. }: Settings,
) -> Result<Builder, Fault> {
    let mut out = Builder::new();
    out.start_registers_as_nil();
    let labels = (0..procedure.block_count()).map(|_| out.label()).collect();
    let (texts, uses) = (FxHashMap::default(), procedure.uses());
    let has_handlers = procedure.ordered().any(|(_, block)| block.handler.is_some());
    let mut emitter = Emitter {
        procedure,
        frame,
        runtime,
        sort,
        has_open_calls,
        has_handlers,
        uses,
        out,
        labels,
        texts,
        spare: Reg(0),
    };
    let mut is_loop = vec![false; procedure.block_count()];
    for (header, _) in procedure.back_edges() {
        is_loop[procedure.order[header].index()] = true;
    }
    let mut order = procedure.order.clone();
    order[1..].sort_by_key(|&id| procedure[id].is_rare);
    for (at, &id) in order.iter().enumerate() {
        if procedure[id].is_rare {
            emitter.out.begin_rare_code();
        }
        emitter.block(id, is_loop[id.index()], order.get(at + 1).copied())?;
    }
    Ok(emitter.out)
}

impl<'a> Emitter<'a> {
    /// The operand at this position, if it is a literal text.
    fn text(&self, line: &Line, at: usize) -> Option<&'a Rc<str>> {
        let Literal::Text(text) = self.procedure.literal(*line.operands.get(at)?)? else {
            return None;
        };
        Some(text)
    }

    fn label(&self, block: BlockId) -> Label {
        self.labels[block.index()]
    }

    fn block(&mut self, id: BlockId, is_loop: bool, next: Option<BlockId>) -> Result<(), Fault> {
        let block = &self.procedure[id];
        self.out.protect(block.handler.map(|handler| self.label(handler)));
        match is_loop {
            true => self.out.bind_loop(self.label(id)),
            false => self.out.bind(self.label(id)),
        }
        let mut lines = block.lines.iter().enumerate().peekable();
        while let Some((at, line)) = lines.next() {
            self.spare = self.frame.top(id, at);
            self.out.at(Some(line.span));
            if let Some(&(_, next)) = lines.peek()
                && self.fused(line, next)?
            {
                lines.next();
                continue;
            }
            match block.end {
                End::Test(targets) if at + 1 == block.lines.len() => {
                    let (condition, truth, fallback) = self.condition(line)?;
                    self.branch(condition, truth, fallback, targets, next);
                }
                End::TailCall if at + 1 == block.lines.len() => {
                    let (base, count) = self.row(line)?;
                    let call = self.call(line, base, count, true);
                    self.out.emit(call);
                    call.continues().then(|| self.out.emit(Instr::Return { from: base }));
                }
                _ => self.line(line)?,
            }
        }
        self.spare = self.frame.top(id, block.lines.len());
        match block.end {
            End::Jump(target) => self.jump(target, next),
            End::Branch(value, targets) => {
                let condition = Condition::Is(self.reg(value)?, FALSY);
                self.branch(condition, false, Fallback::Fault, targets, next);
            }
            End::Return(value) => {
                let from = self.reg(value)?;
                self.out.emit(Instr::Return { from });
            }
            End::Unreachable => self.out.emit(Instr::Unreachable),
            End::Test(_) | End::TailCall => {}
        }
        Ok(())
    }

    /// Writes both lines with fewer instructions, if the second is all that uses the first's result.
    fn fused(&mut self, line: &Line, next: &Line) -> Result<bool, Fault> {
        let passes = |it: Register| {
            next.operands[..] == [Operand::Register(it)] && self.uses[it.index()] == 1
        };
        let Some(to) = next.to.filter(|_| line.to.is_some_and(passes)) else { return Ok(false) };
        let to = self.frame.slot(to);
        match (&line.action, &next.action) {
            (&Action::Held(index), &Action::GetField(shape, 0))
                if self.runtime.is_cell_type(shape) =>
            {
                let fallback = self.fallback(next, Some(reflection::CELL_VALUE));
                self.out.emit_or(Instr::CapturedCell { to, index, shape }, fallback);
            }
            (Action::Call | Action::CallSpreading, Action::Apply(it))
                if it.name == "first-value" =>
            {
                let (base, count) = self.row(line)?;
                self.out.emit(self.call(line, base, count, false));
                self.out.emit(Instr::PartOfSeveral { side: Side::First, to, from: base });
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn call(&self, line: &Line, base: Reg, count: u16, is_tail: bool) -> Instr {
        let spreads = matches!(line.action, Action::CallSpreading);
        match line.action {
            Action::CallRoutine(procedure) if is_tail => Instr::TailCall { base, count, procedure },
            Action::CallRoutine(procedure) => Instr::Call { base, count, procedure },
            _ if spreads || self.has_open_calls => {
                Instr::CallOpen { base, count, style: CallStyle { spreads, is_tail } }
            }
            _ if is_tail => Instr::TailCallValue { base, count },
            _ => Instr::CallValue { base, count },
        }
    }

    fn jump(&mut self, target: BlockId, next: Option<BlockId>) {
        if Some(target) != next {
            self.out.emit(Instr::Jump { target: self.label(target) });
        }
    }

    /// Goes to `yes` if the condition has this truth.
    fn branch(
        &mut self,
        condition: Condition,
        truth: bool,
        fallback: Fallback,
        [yes, no]: [BlockId; 2],
        next: Option<BlockId>,
    ) {
        let (expected, taken, other) =
            if Some(yes) == next { (!truth, no, yes) } else { (truth, yes, no) };
        self.out
            .emit_or(Instr::Branch { expected, target: self.label(taken), condition }, fallback);
        self.jump(other, next);
    }

    fn take_spare(&mut self) -> Reg {
        self.spare.0 += 1;
        Reg(self.spare.0 - 1)
    }

    fn copy(&mut self, to: Reg, operand: Operand) -> Result<(), Fault> {
        let heap = &mut self.runtime.heap;
        let value = match (operand, self.procedure.literal(operand)) {
            (Operand::Register(from), _) => {
                let from = self.frame.slot(from);
                (from != to).then(|| self.out.emit(Instr::Move { to, from }));
                return Ok(());
            }
            (_, Some(Literal::Integer(integer))) => Integer::from_big(heap, integer)?.value(),
            (_, Some(&Literal::Int32(number))) => Value::int32(number),
            (_, Some(&Literal::Float(float))) => heap.checked_float(float)?,
            (_, Some(Literal::Text(text))) => {
                let constant = self.text_constant(Some(text))?;
                self.out.emit(Instr::Constant { to, constant });
                return Ok(());
            }
            (Operand::Boolean(truth), _) => Value::boolean(truth),
            (Operand::Integer(number), _) => Integer::from(number).value(),
            _ => Value::NIL,
        };
        self.out.emit(match value.is_pointer() {
            true => Instr::Constant { to, constant: self.runtime.add_constant(value) },
            false => Instr::Immediate { to, value },
        });
        Ok(())
    }

    /// Of a text, or else of nil.
    fn text_constant(&mut self, text: Option<&Rc<str>>) -> Result<ConstantId, Fault> {
        let key = text.map(|text| Rc::as_ptr(text).cast::<u8>());
        if let Some(&known) = self.texts.get(&key) {
            return Ok(known);
        }
        let value =
            text.map_or(Ok(Value::NIL), |it| primitives::interned(self.runtime, self.sort, it))?;
        Ok(*self.texts.entry(key).or_insert(self.runtime.add_constant(value)))
    }

    fn access(&mut self, line: &Line, access: Access, to: Reg) -> Result<Instr, Fault> {
        let (operands, key) = (&line.operands, self.text(line, 1));
        let hook = self.text(line, operands.len() - 1);
        if hook.is_none() && operands.last() != Some(&Operand::Null) {
            return Err(Diagnostic::at(
                line.span,
                "a hook must be a string in a rule, or `null()`",
            )
            .into());
        }
        let (hybrid, hook) = (self.reg(operands[0])?, self.text_constant(hook)?);
        Ok(match (access, key) {
            (Access::Border, _) => Instr::Border { to, hybrid, hook },
            (Access::Fetch, None) => Instr::Fetch { to, hybrid, key: self.reg(operands[1])?, hook },
            (Access::Fetch, name) => {
                Instr::FetchNamed { to, hybrid, name: self.text_constant(name)?, hook }
            }
            (Access::Put, None) => Instr::Put {
                hybrid,
                key: self.reg(operands[1])?,
                from: self.reg(operands[2])?,
                hook,
            },
            (Access::Put, name) => Instr::PutNamed {
                hybrid,
                from: self.reg(operands[2])?,
                name: self.text_constant(name)?,
                hook,
            },
        })
    }

    fn reg(&mut self, operand: Operand) -> Result<Reg, Fault> {
        if let Some(register) = operand.register() {
            return Ok(self.frame.slot(register));
        }
        let spare = self.take_spare();
        self.copy(spare, operand).map(|()| spare)
    }

    /// Copies the operands to consecutive slots. Gives the slot before them, and their number.
    fn row(&mut self, line: &Line) -> Result<(Reg, u16), Fault> {
        self.row_of(&line.operands, line)
    }

    fn row_of(&mut self, operands: &[Operand], line: &Line) -> Result<(Reg, u16), Fault> {
        if operands.len() > MAX_OPERANDS {
            let (what, span) = ("operands", Some(line.span));
            return Err(CodeError::TooLargeAt { what, limit: MAX_OPERANDS, span }.into());
        }
        let base = self.take_spare();
        for &operand in operands {
            let to = self.take_spare();
            self.copy(to, operand)?;
        }
        Ok((base, operands.len() as u16))
    }

    /// As `row`, but gives the first of the slots.
    fn run(&mut self, line: &Line) -> Result<(Reg, u16), Fault> {
        match line.operands[..] {
            [only] => Ok((self.reg(only)?, 1)),
            _ => self.row(line).map(|(base, count)| (Reg(base.0 + 1), count)),
        }
    }

    fn fallback(&mut self, line: &Line, general: Option<Primitive>) -> Fallback {
        match (line.otherwise, general) {
            (Some(block), _) => Fallback::Jump(self.label(block)),
            (None, Some(primitive)) => Fallback::Primitive(self.runtime.add_primitive(primitive)),
            (None, None) => Fallback::Fault,
        }
    }

    fn site(&mut self, line: &Line, operator: &Operator, to: Reg) -> Result<Site, Fault> {
        let (mut regs, mut small) = ([Reg(0); 3], None);
        for (at, &operand) in line.operands.iter().enumerate() {
            let number = match (operand, self.procedure.literal(operand)) {
                (Operand::Integer(number), _) if operator.takes_small => Some(number),
                (_, Some(&Literal::Int32(number))) if operator.takes_small_int32 => Some(number),
                _ => None,
            };
            match number.and_then(|number| i16::try_from(number).ok()) {
                Some(number) if at == 1 => small = Some(number),
                _ => regs[at] = self.reg(operand)?,
            }
        }
        let second = small.map_or(vm::Operand::Reg(regs[1]), vm::Operand::Small);
        let is_named = self.text(line, 1).is_some();
        Ok(Site { to, regs, second, is_named, sort: self.sort })
    }

    /// With the truth of it for which the line's test holds.
    fn condition(&mut self, line: &Line) -> Result<(Condition, bool, Fallback), Fault> {
        match line.action {
            Action::IsRecord(shape) => {
                Ok((Condition::HasShape(self.reg(line.operands[0])?, shape), true, Fallback::Fault))
            }
            Action::Apply(operator) if operator.name == "alike" && self.text(line, 1).is_some() => {
                let (value, text) =
                    (self.reg(line.operands[0])?, self.text_constant(self.text(line, 1))?);
                Ok((
                    Condition::IsText(self.sort, value, text),
                    true,
                    self.fallback(line, Some(text::EQUAL)),
                ))
            }
            Action::Apply(operator @ &Operator { how: How::Test(test, general), .. }) => {
                let condition = test(self.site(line, operator, Reg(0))?);
                Ok((condition, true, self.fallback(line, general.primitive())))
            }
            _ => unreachable!("only a test ends a block as one"),
        }
    }

    fn line(&mut self, line: &Line) -> Result<(), Fault> {
        let to = line.to.map_or(self.spare, |to| self.frame.slot(to));
        let operand = |this: &mut Self, at: usize| this.reg(line.operands[at]);
        let mut general = None;
        let instr = match line.action {
            Action::Copy => return self.copy(to, line.operands[0]),
            Action::Apply(operator) if !operator.is_test() => {
                return self.apply(line, operator, to);
            }
            Action::Apply(_) | Action::IsRecord(_) => {
                let (condition, expected, fallback) = self.condition(line)?;
                self.out.emit_or(Instr::Flag { to, expected, condition }, fallback);
                return Ok(());
            }
            Action::Call | Action::CallSpreading | Action::CallRoutine(_) => {
                let (base, count) = self.row(line)?;
                self.out.emit(self.call(line, base, count, false));
                // Even where this copies nothing, it gives the return point the call's handler.
                if !self.has_handlers && (to == base || line.to.is_none()) {
                    return Ok(());
                }
                Instr::Move { to, from: base }
            }
            Action::Host(primitive) => {
                let (first, count) = self.run(line)?;
                Instr::Primitive { to, primitive, first, count }
            }
            Action::HostOnList(primitive) => {
                Instr::ApplyPrimitive { to, primitive, list: operand(self, 0)? }
            }
            Action::NewClosure(procedure) => {
                let (first, count) = self.run(line)?;
                Instr::Closure { to, procedure, first, count }
            }
            Action::NewRecord(shape) => {
                let (first, count) = self.run(line)?;
                Instr::New { to, shape, first, count }
            }
            Action::Held(index) => Instr::Captured { to, index },
            Action::GetGlobal(global) => Instr::GetGlobal { to, global },
            Action::SetGlobal(global) => Instr::SetGlobal { global, from: operand(self, 0)? },
            Action::GetField(shape, index) => {
                let is_cell = self.runtime.is_cell_type(shape);
                general = Some(if is_cell { reflection::CELL_VALUE } else { vectors::NO_RECORD });
                Instr::GetField { to, record: operand(self, 0)?, shape, index }
            }
            Action::SetField(shape, index) => {
                general = Some(vectors::NO_RECORD);
                Instr::SetField { record: operand(self, 0)?, from: operand(self, 1)?, shape, index }
            }
            Action::SetCell(shape) => {
                general = Some(reflection::SET_CELL_VALUE);
                Instr::SetCell { cell: operand(self, 0)?, from: operand(self, 1)?, shape }
            }
            Action::Caught => Instr::Caught { to },
            Action::Closure(_) | Action::Load(_) | Action::Store(_) | Action::Bind(_) => {
                unreachable!("variables have been given their storage")
            }
        };
        let fallback = self.fallback(line, general);
        self.out.emit_or(instr, fallback);
        Ok(())
    }

    fn apply(&mut self, line: &Line, operator: &Operator, to: Reg) -> Result<(), Fault> {
        let partial = |this: &mut Self, make: fn(Site) -> Instr, general: General, to: Reg| {
            let instr = make(this.site(line, operator, to)?);
            let fallback = this.fallback(line, general.primitive());
            this.out.emit_or(instr, fallback);
            Ok::<(), Fault>(())
        };
        match operator.how {
            How::Instr(make, general) => partial(self, make, general, to)?,
            How::Converted(make, general, op) => {
                let from = self.take_spare();
                partial(self, make, general, from)?;
                self.out.emit(Instr::Convert { op, to, from });
            }
            How::Row(make) => {
                let (first, count) = self.run(line)?;
                self.out.emit(make(to, first, count));
            }
            How::NewObject => {
                let room = if let Operand::Integer(it) = line.operands[1] { it } else { 0 };
                let operation = tenter_objects::Operation::NewObject(room.clamp(0, 255) as u8);
                let prototype = self.reg(line.operands[0])?;
                self.out.emit(Instr::operate(operation, to, &[prototype]));
            }
            How::NewHybrid => {
                let room = if let Operand::Integer(it) = line.operands[0] { it } else { 0 };
                let (base, count) = self.row_of(&line.operands[1..], line)?;
                let (first, room) = (Reg(base.0 + 1), room.clamp(0, 255) as u8);
                self.out.emit(Instr::NewHybrid { to, first, count, room });
            }
            How::Access(access) => {
                let instr = self.access(line, access, to)?;
                let fallback = self.fallback(line, Some(complaints::HYBRID));
                self.out.emit_or(instr, fallback);
            }
            How::Helper(primitive) => {
                let (primitive, (first, count)) =
                    (self.runtime.add_primitive(primitive), self.run(line)?);
                self.out.emit(Instr::Primitive { to, primitive, first, count });
            }
            How::TextMaker(primitive) => {
                let (primitive, (base, count)) =
                    (self.runtime.add_primitive(primitive), self.row(line)?);
                self.out
                    .emit(Instr::Immediate { to: base, value: primitives::sort_value(self.sort) });
                self.out.emit(Instr::Primitive { to, primitive, first: base, count: count + 1 });
            }
            How::Test(..) => unreachable!("a test has a condition"),
        }
        Ok(())
    }
}

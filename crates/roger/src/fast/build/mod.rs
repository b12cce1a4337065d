//! From the syntax tree to a graph with variables: one for each register, and one for each part of
//! the running control frame. Other control frames exist only while a block is being translated.

mod control;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tenter_source::Span;

use super::graph::{
    Args, BlockId, Constant, Entry, EntryId, Expect, Graph, Key, Kind, Part, Site, Test, Val,
    Variable,
};
use super::ssa::{Mention, Mentions};
use super::{Attempt, Obstacle};
use crate::ast::{
    self, Expr, ExprKind, InstructionKind, Literal, Operator, Program, Register, Role, Step,
};
use crate::emit::Library;
use crate::primitives::End;
use crate::survey::Survey;
use control::Control;

/// A table that has grown beyond this takes long to clear.
const FEW_VARIABLES: usize = 50;

type Built<T> = Result<T, Obstacle>;

pub struct Outcome {
    pub graph: Graph,
    pub mentions: Mentions,
    /// Each `Expect` that a register is set.
    pub checks: Vec<Val>,
    /// The variables from this one on are registers.
    pub first_register: usize,
    /// Where there is a jump to computed code, if anywhere.
    pub computed_jump: Option<Option<Span>>,
}

#[derive(Clone, Copy)]
enum Held {
    Value(Val),
    Control(Control),
}

struct Builder<'a> {
    program: &'a Program,
    survey: &'a Survey<'a>,
    library: &'a Library<'a>,
    attempt: &'a Attempt,
    graph: Graph,
    parts: u8,
    registers: FxHashMap<Register, Variable>,
    mentions: Mentions,
    checks: Vec<Val>,
    labels: Vec<Option<BlockId>>,
    entries: Vec<Option<EntryId>>,
    /// The labels whose blocks are still empty.
    pending: Vec<ast::BlockId>,
    computed_jump: Option<Option<Span>>,

    block: BlockId,
    span: Option<Span>,
    /// What the variables hold, as far as this block has read or set them.
    held: FxHashMap<Variable, Held>,
    /// The parts of each control frame that this block has made.
    new_controls: Vec<Vec<Val>>,
    /// What `rget()` will give, with the next value last.
    stack: Vec<Val>,
}

pub fn build(
    program: &Program,
    survey: &Survey,
    library: &Library,
    attempt: &Attempt,
) -> Built<Outcome> {
    let mut builder = Builder {
        program,
        survey,
        library,
        attempt,
        graph: Graph::default(),
        parts: 1 + program.continuation_slots() as u8,
        registers: FxHashMap::default(),
        mentions: Mentions::default(),
        checks: Vec::new(),
        labels: vec![None; program.blocks.len()],
        entries: vec![None; program.blocks.len()],
        pending: Vec::new(),
        computed_jump: None,
        block: BlockId::default(),
        span: None,
        held: FxHashMap::default(),
        new_controls: Vec::new(),
        stack: Vec::new(),
    };
    // Most programs stay within these, and growing would copy all.
    builder.graph.ops.reserve(survey.expressions + 4 * program.blocks.len());
    builder.graph.blocks.reserve(3 * program.blocks.len());
    builder.start()?;
    while let Some(label) = builder.pending.pop() {
        builder.translate(label)?;
    }
    let Builder { graph, parts, registers, mut mentions, checks, computed_jump, .. } = builder;
    let first_register = usize::from(parts);
    mentions.variables = first_register + registers.len();
    Ok(Outcome { graph, mentions, checks, first_register, computed_jump })
}

impl<'a> Builder<'a> {
    fn obstacle(&self, reason: &'static str) -> Obstacle {
        Obstacle { reason, span: self.span }
    }

    fn add(&mut self, kind: Kind, args: impl IntoIterator<Item = Val>) -> Val {
        let val = self.graph.add(kind, args, self.span);
        self.graph.blocks[self.block].ops.push(val);
        val
    }

    fn expect(&mut self, expect: Expect, val: Val) -> Val {
        if !super::simplify::is_evident(&self.graph, expect, val) {
            self.add(Kind::Expect(expect), [val]);
        }
        val
    }

    fn fault(&mut self, message: String) -> Val {
        let message = self.graph.literal(Literal::Text(message));
        self.add(Kind::Fault, [message])
    }

    fn start(&mut self) -> Built<()> {
        self.block = self.graph.add_block(self.program.start);
        self.graph.entries.push(Entry { block: self.block, is_indirect: false });
        let site = self.graph.add_site(Site { size: self.program.initial_slots, keys: Vec::new() });
        let mut parts = vec![self.graph.constant(Constant::Unset); self.parts.into()];
        parts[0] = self.add(site, []);
        parts[1] = self.graph.constant(Constant::End(self.library.end));
        parts[2] = self.graph.constant(Constant::End(End::Uncaught));
        self.write_parts(self.block, &parts);
        let target = self.label(self.program.start)?;
        self.graph.end_with_jump(self.block, target, []);
        Ok(())
    }

    fn write_parts(&mut self, block: BlockId, parts: &[Val]) {
        for (index, &val) in parts.iter().enumerate() {
            if self.is_read(Part(index as u8)) {
                self.mentions.writes.push(Mention { variable: Variable::new(index), block, val });
            }
        }
    }

    /// The label's block, and those that can be reached only by one jump from the one before.
    fn chain(&self, label: ast::BlockId) -> impl Iterator<Item = ast::BlockId> + use<'a> {
        let survey = self.survey;
        std::iter::successors(Some(label), move |link| {
            survey.jumps[link.0 as usize].filter(|next| survey.uses[next.0 as usize].total() == 1)
        })
    }

    /// The block for a label. Its parameters are the values that it pops.
    fn label(&mut self, label: ast::BlockId) -> Built<BlockId> {
        let index = label.0 as usize;
        if let Some(block) = self.labels[index] {
            return Ok(block);
        }
        let count: u32 = self.chain(label).map(|link| self.survey.pops[link.0 as usize]).sum();
        let (uses, source) = (self.survey.uses[index], &self.program.blocks[index]);
        if count > 0 && uses.total() > uses.continuations || count > u8::MAX.into() {
            let span = source.body.first().map_or(source.control.span, |first| first.span);
            return Err(Obstacle { reason: "`rget()` stands where no continuation starts", span });
        }
        let block = self.graph.add_block(label);
        (0..count).for_each(|_| _ = self.graph.add_param(block));
        self.labels[index] = Some(block);
        self.pending.push(label);
        Ok(block)
    }

    fn entry(&mut self, label: ast::BlockId) -> Built<Val> {
        let index = label.0 as usize;
        if let Some(entry) = self.entries[index] {
            return Ok(self.graph.constant(Constant::Label(entry)));
        }
        let (block, target) = (self.graph.add_block(label), self.label(label)?);
        let part = |part| match part {
            Part::RETURN if !self.attempt.returns_on_heap => self.graph.constant(Constant::Caller),
            _ => self.graph.add_param(block),
        };
        let parts: Vec<Val> = (0..self.parts).map(Part).map(part).collect();
        self.write_parts(block, &parts);
        self.graph.end_with_jump(block, target, []);
        self.entries[index] = Some(EntryId::new(self.graph.entries.len()));
        self.graph.entries.push(Entry { block, is_indirect: self.survey.uses[index].values > 0 });
        self.entry(label)
    }

    fn translate(&mut self, label: ast::BlockId) -> Built<()> {
        self.block = self.label(label)?;
        self.stack = self.graph.blocks[self.block].params.iter().rev().copied().collect();
        self.held.clear();
        self.held.shrink_to(FEW_VARIABLES);
        self.new_controls.clear();
        let (program, mut chain) = (self.program, self.chain(label).peekable());
        while let Some(block) = chain.next().map(|link| &program.blocks[link.0 as usize]) {
            for instruction in &block.body {
                self.span = instruction.span;
                self.instruction(&instruction.kind)?;
            }
            if chain.peek().is_none() {
                self.span = block.control.span;
                self.control_instruction(&block.control.kind)?;
            }
        }
        Ok(())
    }

    fn variable(&mut self, register: Register) -> Variable {
        let next = Variable::new(usize::from(self.parts) + self.registers.len());
        *self.registers.entry(register).or_insert(next)
    }

    fn read(&mut self, variable: Variable) -> Held {
        self.held.get(&variable).copied().unwrap_or_else(|| {
            let val = self.graph.add(Kind::Read(variable), [], None);
            self.mentions.reads.push(Mention { variable, block: self.block, val });
            if variable.index() >= self.parts.into() {
                let check = self.add(Kind::Expect(Expect::SetRegister), [val]);
                self.checks.push(check);
            }
            self.held.insert(variable, Held::Value(val));
            Held::Value(val)
        })
    }

    fn write(&mut self, variable: Variable, held: Held) {
        let val =
            if let Held::Value(val) = held { val } else { self.graph.constant(Constant::Lost) };
        self.mentions.writes.push(Mention { variable, block: self.block, val });
        self.held.insert(variable, held);
    }

    fn instruction(&mut self, instruction: &InstructionKind) -> Built<()> {
        match instruction {
            InstructionKind::Assign(register, value) => {
                let (held, variable) = (self.expr(value)?, self.variable(*register));
                self.write(variable, held);
            }
            InstructionKind::Set { frame, index, value } => {
                let operands = self.values([frame, index, value])?;
                self.add(Kind::SetAt, operands);
            }
            InstructionKind::Link { frame, target, link } => {
                let operands = self.values([frame, target])?;
                let old = self.add(Kind::Get(Key::Link(*link)), [operands[0]]);
                self.expect(Expect::Unlinked(*link), old);
                self.expect(Expect::Frame, operands[1]);
                self.add(Kind::Set(Key::Link(*link)), operands);
            }
            InstructionKind::MakeCurrent(frame) => {
                let frame = self.value(frame)?;
                self.expect(Expect::Frame, frame);
                self.set_part(Control::Running, Part::FRAME, frame);
            }
            InstructionKind::SetContinuation { control, slot, value } => {
                let (control, slot, value) =
                    (self.control(control)?, self.value(slot)?, self.value(value)?);
                let part = self.slot(slot)?;
                self.expect(Expect::Continuation, value);
                self.set_part(control, part, value);
            }
            InstructionKind::Perform(operator, operands) => {
                let operands = self.values(operands)?;
                self.add(Kind::Apply(*operator), operands);
            }
            InstructionKind::Debug { .. } => return Err(self.obstacle("it uses `debug`")),
        }
        Ok(())
    }

    fn values<'e>(&mut self, all: impl IntoIterator<Item = &'e Expr>) -> Built<Args> {
        let mut values = Args::new();
        for expr in all {
            values.push(self.value(expr)?);
        }
        Ok(values)
    }

    fn value(&mut self, expr: &Expr) -> Built<Val> {
        let Held::Value(val) = self.expr(expr)? else {
            return Err(self.obstacle("a control frame is used as a value"));
        };
        Ok(val)
    }

    fn control(&mut self, expr: &Expr) -> Built<Control> {
        let Held::Control(control) = self.expr(expr)? else {
            return Err(self.obstacle("a control frame comes from outside its block"));
        };
        Ok(control)
    }

    fn expr(&mut self, expr: &Expr) -> Built<Held> {
        let outer = self.span;
        self.span = expr.span.or(outer);
        let held = match &expr.kind {
            ExprKind::Register(register) => {
                let variable = self.variable(*register);
                self.read(variable)
            }
            ExprKind::CurrentControl => Held::Control(Control::Running),
            ExprKind::NewControl(frame) => Held::Control(self.new_control(frame)?),
            ExprKind::UnpackContinuation(continuation) => {
                let continuation = self.value(continuation)?;
                Held::Control(Control::Unpacked(self.expect(Expect::Continuation, continuation)))
            }
            other => Held::Value(self.operation(other)?),
        };
        self.span = outer;
        Ok(held)
    }

    fn frame_of(&mut self, values: Args) -> Val {
        let size = values.len() as u32;
        let site = self.graph.add_site(Site { size, keys: (0..size).map(Key::Slot).collect() });
        self.add(site, values)
    }

    fn follow(&mut self, frame: Val, step: Step) -> Val {
        match step {
            Step::Slot(slot) => self.add(Kind::Get(Key::Slot(slot)), [frame]),
            Step::Link(link) => {
                let target = self.add(Kind::Get(Key::Link(link)), [frame]);
                self.expect(Expect::Linked(link), target)
            }
        }
    }

    fn operation(&mut self, operation: &ExprKind) -> Built<Val> {
        let kind = match operation {
            ExprKind::Label(label) => {
                self.graph.has_label_values = true;
                return self.entry(*label);
            }
            ExprKind::Literal(literal) => return Ok(self.graph.literal(literal.clone())),
            ExprKind::Undeclared(message) => return Ok(self.fault(message.clone())),
            ExprKind::CurrentFrame => return Ok(self.part(Control::Running, Part::FRAME)),
            ExprKind::Pop => return Ok(self.stack.pop().expect("the pops have been counted")),
            ExprKind::FrameOf(all) => return self.values(all).map(|values| self.frame_of(values)),
            ExprKind::FrameOfString(text) => {
                let slots = ast::string_slots(text).into_iter();
                let values = slots.map(|unit| self.graph.constant(Constant::Int(unit))).collect();
                return Ok(self.frame_of(values));
            }
            ExprKind::Get { frame, path } => {
                let frame = self.value(frame)?;
                return Ok(path.iter().fold(frame, |frame, &step| self.follow(frame, step)));
            }
            ExprKind::UnpackControl(control) => {
                return self.control(control).map(|control| self.part(control, Part::FRAME));
            }
            ExprKind::GetContinuation { control, slot } => {
                let (control, slot) = (self.control(control)?, self.value(slot)?);
                let part = self.slot(slot)?;
                let continuation = self.part(control, part);
                return Ok(self.expect(Expect::SetSlot(part), continuation));
            }
            ExprKind::NewContinuation { control, code } => return self.capture(control, code),
            ExprKind::Apply(Operator::Compose, _) => {
                return Err(self.obstacle("it calls a delimited continuation"));
            }
            ExprKind::Apply(Operator::CopyGraph, _) => {
                return Err(self.obstacle("it copies a graph of frames"));
            }
            ExprKind::Apply(operator, _) if operator.role() == Role::Test => {
                Kind::Test(Test::Operator(*operator))
            }
            ExprKind::Apply(operator, _) => Kind::Apply(*operator),
            ExprKind::Host(name, _) => Kind::Host(self.library.host_function(name)),
            ExprKind::NewFrame { .. } => Kind::NewFilled,
            ExprKind::Size(_) => Kind::Size,
            ExprKind::GetSlot { .. } => Kind::GetAt,
            ExprKind::Register(_)
            | ExprKind::CurrentControl
            | ExprKind::NewControl(_)
            | ExprKind::UnpackContinuation(_) => unreachable!("`expr` has dealt with it"),
        };
        let mut operands = SmallVec::<[&Expr; 4]>::new();
        operation.operands(|operand| operands.push(operand));
        let mut args = self.values(operands)?;
        if let ExprKind::NewFrame { fill: None, .. } = operation {
            args.push(self.graph.constant(Constant::Null));
        }
        Ok(self.add(kind, args))
    }
}

//! Turns emitted code into a Roger program: drops the blocks that cannot be reached, and nests a
//! value in the line that uses it when that changes no order.

use tenter_roger::ast::{
    self, BlockId, ControlKind, Expr, ExprKind, Instruction, InstructionKind, Literal, MAX_DEPTH,
    Program, Spanned,
};

use super::Layout;
use super::code::{Block, Code, Label, Line, Operand, Operation, Register};
use crate::term::Terms;

/// Deeper expressions would only make a listing hard to read.
const MAX_NESTING: usize = 12;
const _: () = assert!(MAX_NESTING < MAX_DEPTH);

struct Writer<'a> {
    terms: &'a Terms,
    block_ids: Vec<Option<BlockId>>,
    reassigned: Vec<bool>,
    uses: Vec<u32>,
    /// The block so far, with the depth of each instruction.
    body: Vec<(Instruction, usize)>,
    operands: Operands,
}

pub fn program(mut code: Code, layout: &Layout, terms: &Terms) -> Program {
    let mut writer = Writer {
        terms,
        block_ids: vec![None; code.blocks.len()],
        uses: vec![0; code.reassigned.len()],
        reassigned: std::mem::take(&mut code.reassigned),
        body: Vec::new(),
        operands: Operands(Vec::new()),
    };
    let reachable = writer.survey(&code);
    let write = |Label(index)| writer.block(&code.blocks[index as usize], &code.lines);
    Program {
        initial_slots: layout.initial_size,
        start: BlockId(0),
        link_names: layout.links.names(terms),
        continuation_names: layout.continuations.names(terms),
        blocks: reachable.into_iter().map(write).collect(),
    }
}

impl Writer<'_> {
    /// Numbers the reachable blocks, and counts the uses of each register in them.
    fn survey(&mut self, code: &Code) -> Vec<Label> {
        let (mut order, mut pending) = (Vec::new(), vec![Label(0)]);
        while let Some(label) = pending.pop() {
            let id = &mut self.block_ids[label.0 as usize];
            if id.is_some() {
                continue;
            }
            *id = Some(BlockId(order.len() as u32));
            order.push(label);
            let block = &code.blocks[label.0 as usize];
            pending.extend(block.forward.map(|(target, _)| target));
            for line in &code.lines[block.lines.clone()] {
                for &operand in &line.operands {
                    match operand {
                        Operand::Register(register) => self.uses[register.0 as usize] += 1,
                        Operand::Label(label) => pending.push(label),
                        Operand::Null | Operand::Int(_) => {}
                    }
                }
            }
        }
        order
    }

    fn block(&mut self, block: &Block, lines: &[Line]) -> ast::Block {
        let Block { name, procedure, forward, .. } = *block;
        let jump = forward.map(|(target, span)| Line::jump(target, span));
        let lines = if jump.is_some() { jump.as_slice() } else { &lines[block.lines.clone()] };
        let (last, lines) = lines.split_last().expect("expansion ends every block");
        lines.iter().for_each(|line| self.instruction(line));
        self.gather(&last.operands);
        let control =
            Spanned { kind: control(&last.operation, &mut self.operands), span: Some(last.span) };
        let legal =
            |it: char| if it.is_ascii_alphanumeric() { it.to_ascii_uppercase() } else { '_' };
        ast::Block {
            label: name.map_or("", |name| self.terms.name(name)).chars().map(legal).collect(),
            procedure: procedure.map(|name| self.terms.name(name).to_owned()),
            body: self.body.drain(..).map(|(instruction, _)| instruction).collect(),
            control,
        }
    }

    fn instruction(&mut self, &Line { target, ref operation, ref operands, span }: &Line) {
        let is_unused = target.is_some_and(|register| self.uses[register.0 as usize] == 0);
        if is_unused && matches!(operation, Operation::Copy) {
            return;
        }
        let depth = self.gather(operands);
        let kind = match target {
            Some(register) => {
                let value = self.expression(operation, span);
                InstructionKind::Assign(ast::Register(register.0), value)
            }
            None => effect(operation, &mut self.operands),
        };
        self.body.push((Spanned { kind, span: Some(span) }, depth + 1));
    }

    /// Makes the operands expressions, and gives the depth of the deepest.
    fn gather(&mut self, operands: &[Operand]) -> usize {
        let mut deepest = 0;
        // No expression changes the current frame, so it can be read before the others.
        let ends_with_current = self.body.last().is_some_and(|(last, _)| {
            matches!(
                last.kind,
                InstructionKind::Assign(_, Expr { kind: ExprKind::CurrentFrame, .. })
            )
        });
        let current = match operands.first() {
            Some(&Operand::Register(first)) if ends_with_current => self.take_back(first),
            _ => None,
        };
        for &operand in operands[usize::from(current.is_some())..].iter().rev() {
            let (expression, depth) = self.operand(operand);
            deepest = deepest.max(depth);
            self.operands.0.push(expression);
        }
        self.operands.0.extend(current.map(|(expression, _)| expression));
        deepest
    }

    fn operand(&mut self, operand: Operand) -> (Expr, usize) {
        let kind = match operand {
            Operand::Null => ExprKind::Literal(Literal::Null),
            Operand::Int(value) => ExprKind::int(value),
            Operand::Label(Label(index)) => {
                ExprKind::Label(self.block_ids[index as usize].expect("it was surveyed"))
            }
            Operand::Register(register) => match self.take_back(register) {
                Some(nested) => return nested,
                None => ExprKind::Register(ast::Register(register.0)),
            },
        };
        (kind.into(), 0)
    }

    /// Removes the last instruction, if all it does is compute this use of `register`.
    fn take_back(&mut self, Register(index): Register) -> Option<(Expr, usize)> {
        let is_temporary = self.uses[index as usize] == 1 && !self.reassigned[index as usize];
        let (last, depth) = self.body.pop_if(|(last, depth)| {
            let sets_it = matches!(last.kind, InstructionKind::Assign(set, _) if set.0 == index);
            is_temporary && sets_it && *depth < MAX_NESTING
        })?;
        let InstructionKind::Assign(_, value) = last.kind else { return None };
        Some((value, depth))
    }

    fn expression(&mut self, operation: &Operation, span: tenter_source::Span) -> Expr {
        let rest = &mut self.operands;
        let kind = match *operation {
            Operation::Copy => return rest.one(),
            Operation::Literal(ref literal) => ExprKind::Literal(Literal::clone(literal)),
            Operation::Operator(operator) => ExprKind::Apply(operator, rest.all()),
            Operation::Host(name) => ExprKind::Host(self.terms.name(name).to_owned(), rest.all()),
            Operation::CurrentFrame => ExprKind::CurrentFrame,
            Operation::NewFrame => {
                ExprKind::NewFrame { size: rest.boxed(), fill: rest.0.pop().map(Box::new) }
            }
            Operation::FrameOf => ExprKind::FrameOf(rest.all()),
            Operation::Size => ExprKind::Size(rest.boxed()),
            Operation::Get(ref path) => ExprKind::Get { frame: rest.boxed(), path: path.to_vec() },
            Operation::GetSlot => ExprKind::GetSlot { frame: rest.boxed(), index: rest.boxed() },
            Operation::CurrentControl => ExprKind::CurrentControl,
            Operation::NewControl => ExprKind::NewControl(rest.boxed()),
            Operation::NewContinuation => {
                ExprKind::NewContinuation { control: rest.boxed(), code: rest.boxed() }
            }
            Operation::GetContinuation => {
                ExprKind::GetContinuation { control: rest.boxed(), slot: rest.boxed() }
            }
            Operation::UnpackContinuation => ExprKind::UnpackContinuation(rest.boxed()),
            Operation::UnpackControl => ExprKind::UnpackControl(rest.boxed()),
            Operation::Pop => ExprKind::Pop,
            _ => unreachable!("only an operation with a value has a target"),
        };
        Spanned { kind, span: Some(span) }
    }
}

/// Those of the line that is being written, with the first one last.
struct Operands(Vec<Expr>);

impl Operands {
    fn one(&mut self) -> Expr {
        self.0.pop().expect("a primitive's arity is checked")
    }

    fn boxed(&mut self) -> Box<Expr> {
        Box::new(self.one())
    }

    fn all(&mut self) -> Vec<Expr> {
        self.0.drain(..).rev().collect()
    }
}

fn effect(operation: &Operation, rest: &mut Operands) -> InstructionKind {
    match *operation {
        Operation::Operator(operator) => InstructionKind::Perform(operator, rest.all()),
        Operation::Set => {
            InstructionKind::Set { frame: rest.one(), index: rest.one(), value: rest.one() }
        }
        Operation::Link(link) => {
            InstructionKind::Link { frame: rest.one(), target: rest.one(), link }
        }
        Operation::MakeCurrent => InstructionKind::MakeCurrent(rest.one()),
        Operation::SetContinuation => InstructionKind::SetContinuation {
            control: rest.one(),
            slot: rest.one(),
            value: rest.one(),
        },
        Operation::Debug => InstructionKind::Debug { stops: true },
        _ => unreachable!("the other operations have a value or end a block"),
    }
}

fn control(operation: &Operation, rest: &mut Operands) -> ControlKind {
    match *operation {
        Operation::Jump => ControlKind::Jump(rest.one()),
        Operation::JumpZero => {
            ControlKind::JumpZero { test: rest.one(), if_zero: rest.one(), otherwise: rest.one() }
        }
        Operation::CallContinuation => {
            ControlKind::CallContinuation { continuation: rest.one(), values: rest.all() }
        }
        Operation::CallControl => {
            ControlKind::CallControl { control: rest.one(), code: rest.one() }
        }
        Operation::Exit => ControlKind::Exit(rest.one()),
        Operation::Fail => ControlKind::Fail(rest.one()),
        _ => unreachable!("only a control operation ends a block"),
    }
}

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
}

pub fn program(mut code: Code, layout: &Layout, terms: &Terms) -> Program {
    let mut writer = Writer {
        terms,
        block_ids: vec![None; code.blocks.len()],
        uses: vec![0; code.reassigned.len()],
        reassigned: std::mem::take(&mut code.reassigned),
        body: Vec::new(),
    };
    let reachable = writer.survey(&code);
    let write = |label| writer.block(std::mem::take(code.block(label)));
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
            for line in &code.blocks[label.0 as usize].lines {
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

    fn block(&mut self, Block { name, procedure, mut lines }: Block) -> ast::Block {
        let last = lines.pop().expect("expansion ends every block");
        for line in lines {
            self.instruction(line);
        }
        let (operands, _) = self.operands(&last.operands);
        let control = Spanned { kind: control(last.operation, operands), span: Some(last.span) };
        let name = name.map_or("", |name| self.terms.name(name)).to_ascii_uppercase();
        ast::Block {
            label: name.replace(|it: char| !it.is_ascii_alphanumeric(), "_"),
            procedure: procedure.map(|name| self.terms.name(name).to_owned()),
            body: self.body.drain(..).map(|(instruction, _)| instruction).collect(),
            control,
        }
    }

    fn instruction(&mut self, Line { target, operation, operands, span }: Line) {
        let is_unused = target.is_some_and(|register| self.uses[register.0 as usize] == 0);
        if is_unused && matches!(operation, Operation::Copy) {
            return;
        }
        let (operands, depth) = self.operands(&operands);
        let kind = match target {
            Some(register) => {
                let value = self.expression(operation, operands, span);
                InstructionKind::Assign(ast::Register(register.0), value)
            }
            None => effect(operation, operands),
        };
        self.body.push((Spanned { kind, span: Some(span) }, depth + 1));
    }

    /// The operands as expressions, and the depth of the deepest.
    fn operands(&mut self, operands: &[Operand]) -> (Vec<Expr>, usize) {
        let mut deepest = 0;
        let mut expressions: Vec<Expr> = Vec::with_capacity(operands.len());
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
            expressions.push(expression);
        }
        expressions.extend(current.map(|(expression, _)| expression));
        expressions.reverse();
        (expressions, deepest)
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

    fn expression(&self, operation: Operation, all: Vec<Expr>, span: tenter_source::Span) -> Expr {
        let mut rest = Operands(all.into_iter());
        let kind = match operation {
            Operation::Copy => return rest.one(),
            Operation::Literal(literal) => ExprKind::Literal(*literal),
            Operation::Operator(operator) => ExprKind::Apply(operator, rest.all()),
            Operation::Host(name) => ExprKind::Host(self.terms.name(name).to_owned(), rest.all()),
            Operation::CurrentFrame => ExprKind::CurrentFrame,
            Operation::NewFrame => {
                ExprKind::NewFrame { size: rest.boxed(), fill: rest.0.next().map(Box::new) }
            }
            Operation::FrameOf => ExprKind::FrameOf(rest.all()),
            Operation::Size => ExprKind::Size(rest.boxed()),
            Operation::Get(path) => ExprKind::Get { frame: rest.boxed(), path: path.into() },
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

struct Operands(std::vec::IntoIter<Expr>);

impl Operands {
    fn one(&mut self) -> Expr {
        self.0.next().expect("a primitive's arity is checked")
    }

    fn boxed(&mut self) -> Box<Expr> {
        Box::new(self.one())
    }

    fn all(self) -> Vec<Expr> {
        self.0.collect()
    }
}

fn effect(operation: Operation, all: Vec<Expr>) -> InstructionKind {
    let mut rest = Operands(all.into_iter());
    match operation {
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

fn control(operation: Operation, all: Vec<Expr>) -> ControlKind {
    let mut rest = Operands(all.into_iter());
    match operation {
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

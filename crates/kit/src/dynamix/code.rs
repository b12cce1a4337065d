//! The code that rules emit: blocks of flat operations.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};
use tenter_roger::ast::{Link, Literal, Operator, Step};
use tenter_source::Span;

use crate::term::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Register(Register),
    Label(Label),
    Null,
    Int(i32),
}

/// Each is the Roger form of the same name, and takes that form's operands in order.
#[derive(Clone)]
pub enum Operation {
    Copy,
    Literal(Box<Literal>),
    Operator(Operator),
    Host(Symbol),
    CurrentFrame,
    NewFrame,
    FrameOf,
    Size,
    Get(Path),
    GetSlot,
    CurrentControl,
    NewControl,
    NewContinuation,
    GetContinuation,
    UnpackContinuation,
    UnpackControl,
    Pop,

    Set,
    Link(Link),
    MakeCurrent,
    SetContinuation,
    Debug,

    Jump,
    JumpZero,
    CallContinuation,
    CallControl,
    Exit,
    Fail,
}

pub type Path = SmallVec<[Step; 2]>;
pub type Operands = SmallVec<[Operand; 3]>;

pub struct Line {
    pub target: Option<Register>,
    pub operation: Operation,
    pub operands: Operands,
    pub span: Span,
}

#[derive(Default)]
pub struct Block {
    /// The variable that a rule knows it by.
    pub name: Option<Symbol>,
    pub procedure: Option<Symbol>,
    /// Among all lines. The last is the control instruction.
    pub lines: Range<usize>,
    /// A block that only jumps may have this in place of lines.
    pub forward: Option<(Label, Span)>,
}

#[derive(Default)]
pub struct Code {
    /// The program starts at the first.
    pub blocks: Vec<Block>,
    pub lines: Vec<Line>,
    /// For each register, whether it may be set in several places.
    pub reassigned: Vec<bool>,
    /// After a control instruction there is none, and what is emitted is dropped.
    open: Option<Label>,
}

impl Code {
    pub fn label(&mut self, name: Option<Symbol>) -> Label {
        self.blocks.push(Block { name, ..Block::default() });
        Label(self.blocks.len() as u32 - 1)
    }

    pub fn register(&mut self, reassigned: bool) -> Register {
        self.reassigned.push(reassigned);
        Register(self.reassigned.len() as u32 - 1)
    }

    /// Whether the operand always stands for the same value.
    pub fn is_stable(&self, operand: Operand) -> bool {
        !matches!(operand, Operand::Register(register) if self.reassigned[register.0 as usize])
    }

    pub fn block(&mut self, label: Label) -> &mut Block {
        &mut self.blocks[label.0 as usize]
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn start(&mut self, label: Label) {
        self.block(label).lines = self.lines.len()..self.lines.len();
        self.open = Some(label);
    }

    #[inline(always)]
    pub fn emit(&mut self, line: Line) {
        if let Some(label) = self.open {
            self.lines.push(line);
            self.block(label).lines.end += 1;
        }
    }

    #[inline(always)]
    pub fn value(&mut self, operation: Operation, operands: Operands, span: Span) -> Operand {
        let target = self.register(false);
        self.emit(Line { target: Some(target), operation, operands, span });
        Operand::Register(target)
    }

    #[inline(always)]
    pub fn effect(&mut self, operation: Operation, operands: Operands, span: Span) {
        self.emit(Line { target: None, operation, operands, span });
    }

    pub fn end(&mut self, operation: Operation, operands: Operands, span: Span) {
        self.effect(operation, operands, span);
        self.open = None;
    }
}

impl Line {
    pub fn jump(to: Label, span: Span) -> Line {
        Line {
            target: None,
            operation: Operation::Jump,
            operands: smallvec![Operand::Label(to)],
            span,
        }
    }
}

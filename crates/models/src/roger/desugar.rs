//! From Roger to its core language, Figure 4.9: the sugar of Figure 4.10 goes, and so do expression
//! trees. The parser has already expanded the calls and scopes of Appendix A.

use std::fmt;

use tenter_roger::ast::{
    self, BlockId, ControlKind, ExprKind, InstructionKind, Link, Literal, Operator, Step,
};
use tenter_source::Span;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Register {
    Own(u32),
    /// Each instruction of the source numbers its own from 0.
    Temporary(u32),
}

impl fmt::Debug for Register {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Register::Own(number) => write!(f, "r{number}"),
            Register::Temporary(number) => write!(f, "t{number}"),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Expr {
    Copy(Register),
    Label(BlockId),
    Literal(Literal),
    Apply(Operator, Vec<Register>),
    New {
        size: Register,
        fill: Register,
    },
    Size(Register),
    GetSlot(Register, Register),
    GetLink(Register, Link),
    CurCF,
    NewCF(Register),
    NewC(Register, Register),
    GetC(Register, Register),
    UnpackC(Register),
    UnpackCF(Register),
    Rget,
    /// A name without a declaration.
    Undeclared(String),
    /// What the model has no rule for.
    Unmodelled(&'static str),
}

/// A block ends with one of the last five.
#[derive(Clone, Debug)]
pub enum Instruction {
    Assign(Register, Expr),
    Set(Register, Register, Register),
    Link(Register, Register, Link),
    MkCurrent(Register),
    SetC(Register, Register, Register),
    Perform(Operator, Vec<Register>),
    Jump(Register),
    JumpZ(Register, Register, Register),
    CallC(Register, Vec<Register>),
    Exit(Register),
    Fail(Register),
}

pub type Block = Vec<(Instruction, Option<Span>)>;

#[derive(Default)]
struct Flattener {
    block: Block,
    temporaries: u32,
    span: Option<Span>,
}

pub fn block(source: &ast::Block) -> Block {
    let mut flattener = Flattener::default();
    for ast::Instruction { kind, span } in &source.body {
        (flattener.temporaries, flattener.span) = (0, *span);
        let instruction = flattener.instruction(kind);
        flattener.emit(instruction);
    }
    (flattener.temporaries, flattener.span) = (0, source.control.span);
    let control = flattener.control(&source.control.kind);
    flattener.emit(control);
    flattener.block
}

impl Flattener {
    fn emit(&mut self, instruction: Instruction) {
        self.block.push((instruction, self.span));
    }

    fn keep(&mut self, expr: Expr) -> Register {
        let register = Register::Temporary(self.temporaries);
        self.temporaries += 1;
        self.emit(Instruction::Assign(register, expr));
        register
    }

    fn int(&mut self, number: usize) -> Register {
        self.keep(Expr::Literal(Literal::Int(i32::try_from(number).unwrap_or(-1))))
    }

    /// Depth first, from left to right.
    fn operand(&mut self, source: &ast::Expr) -> Register {
        let outer = self.span;
        self.span = source.span.or(outer);
        let expr = self.expr(&source.kind);
        let register = self.keep(expr);
        self.span = outer;
        register
    }

    fn operands(&mut self, all: &[ast::Expr]) -> Vec<Register> {
        all.iter().map(|source| self.operand(source)).collect()
    }

    /// new{a, b} ⇒ f ← new(2); set(f, [0], a); set(f, [1], b)
    fn filled(&mut self, values: Vec<Register>) -> Expr {
        let (size, fill) = (self.int(values.len()), self.keep(Expr::Literal(Literal::Null)));
        let frame = self.keep(Expr::New { size, fill });
        for (slot, value) in values.into_iter().enumerate() {
            let slot = self.int(slot);
            self.emit(Instruction::Set(frame, slot, value));
        }
        Expr::Copy(frame)
    }

    fn expr(&mut self, source: &ExprKind) -> Expr {
        match source {
            ExprKind::Register(register) => Expr::Copy(Register::Own(register.0)),
            ExprKind::Label(block) => Expr::Label(*block),
            ExprKind::Literal(literal) => Expr::Literal(literal.clone()),
            ExprKind::Apply(operator, all) => Expr::Apply(*operator, self.operands(all)),
            ExprKind::Host(..) => Expr::Unmodelled("host"),
            ExprKind::Undeclared(message) => Expr::Undeclared(message.clone()),
            // getcurrent() ⇒ unpackCF(curCF())
            ExprKind::CurrentFrame => Expr::UnpackCF(self.keep(Expr::CurCF)),
            ExprKind::NewFrame { size, fill: Some(fill) } => {
                Expr::New { size: self.operand(size), fill: self.operand(fill) }
            }
            ExprKind::NewFrame { size, fill: None } => Expr::New {
                size: self.operand(size),
                fill: self.keep(Expr::Literal(Literal::Null)),
            },
            ExprKind::FrameOf(all) => {
                let values = self.operands(all);
                self.filled(values)
            }
            ExprKind::FrameOfString(text) => {
                let numbers = [text.encode_utf16().count()]
                    .into_iter()
                    .chain(text.encode_utf16().map(usize::from));
                let values = numbers.map(|number| self.int(number)).collect();
                self.filled(values)
            }
            ExprKind::Size(frame) => Expr::Size(self.operand(frame)),
            // get(f, [n | t]) ⇒ g ← get(f, [n]); get(g, t)
            ExprKind::Get { frame, path } => {
                let start = self.operand(frame);
                Expr::Copy(path.iter().fold(start, |frame, step| {
                    let one = match *step {
                        Step::Slot(slot) => Expr::GetSlot(frame, self.int(slot as usize)),
                        Step::Link(link) => Expr::GetLink(frame, link),
                    };
                    self.keep(one)
                }))
            }
            ExprKind::GetSlot { frame, index } => {
                Expr::GetSlot(self.operand(frame), self.operand(index))
            }
            ExprKind::CurrentControl => Expr::CurCF,
            ExprKind::NewControl(frame) => Expr::NewCF(self.operand(frame)),
            ExprKind::NewContinuation { control, code } => {
                Expr::NewC(self.operand(control), self.operand(code))
            }
            ExprKind::GetContinuation { control, slot } => {
                Expr::GetC(self.operand(control), self.operand(slot))
            }
            ExprKind::UnpackContinuation(continuation) => Expr::UnpackC(self.operand(continuation)),
            ExprKind::UnpackControl(control) => Expr::UnpackCF(self.operand(control)),
            ExprKind::Pop => Expr::Rget,
        }
    }

    fn instruction(&mut self, source: &InstructionKind) -> Instruction {
        match source {
            InstructionKind::Assign(register, value) => {
                Instruction::Assign(Register::Own(register.0), Expr::Copy(self.operand(value)))
            }
            InstructionKind::Set { frame, index, value } => {
                Instruction::Set(self.operand(frame), self.operand(index), self.operand(value))
            }
            InstructionKind::Link { frame, target, link } => {
                Instruction::Link(self.operand(frame), self.operand(target), *link)
            }
            InstructionKind::MakeCurrent(frame) => Instruction::MkCurrent(self.operand(frame)),
            InstructionKind::SetContinuation { control, slot, value } => {
                Instruction::SetC(self.operand(control), self.operand(slot), self.operand(value))
            }
            InstructionKind::Perform(operator, all) => {
                Instruction::Perform(*operator, self.operands(all))
            }
            InstructionKind::Debug { .. } => {
                Instruction::Assign(Register::Temporary(0), Expr::Unmodelled("debug"))
            }
        }
    }

    fn control(&mut self, source: &ControlKind) -> Instruction {
        match source {
            ControlKind::Jump(code) => Instruction::Jump(self.operand(code)),
            ControlKind::JumpZero { test, if_zero, otherwise } => Instruction::JumpZ(
                self.operand(test),
                self.operand(if_zero),
                self.operand(otherwise),
            ),
            ControlKind::CallContinuation { continuation, values } => {
                Instruction::CallC(self.operand(continuation), self.operands(values))
            }
            // callCF(e, l) ⇒ callC(newC(e, l))
            ControlKind::CallControl { control, code } => {
                let continuation = Expr::NewC(self.operand(control), self.operand(code));
                Instruction::CallC(self.keep(continuation), Vec::new())
            }
            ControlKind::Exit(status) => Instruction::Exit(self.operand(status)),
            ControlKind::Fail(message) => Instruction::Fail(self.operand(message)),
        }
    }
}

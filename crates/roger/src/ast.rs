//! A Roger program without its sugar, and with numbers for names. The parser makes one, and so can
//! any compiler. A span may point into any file of the run; faults are reported there.
//!
//! Operands are evaluated from left to right, in the order in which they are listed here.

pub use tenter_objects::numbers::IBig;
use tenter_source::Span;

pub use crate::operator::{Operator, Role};

/// Expressions may be nested this deep. A compiler stays within it by using registers.
pub const MAX_DEPTH: usize = 400;
/// The most links that a data frame can have, and the most continuations of a control frame.
pub const MAX_NAMES: usize = 64;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    /// The size of the first data frame.
    pub initial_slots: u32,
    pub start: BlockId,
    /// What to call each [`Link`] in listings and messages.
    pub link_names: Vec<String>,
    /// The slots of every control frame, named without `$`. There are always at least three:
    /// at the start, slot 0 ends the run and slot 1 reports an uncaught exception.
    pub continuation_names: Vec<String>,
    pub blocks: Vec<Block>,
}

/// An index into [`Program::blocks`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct BlockId(pub u32);

/// Any number will do, and there is no need to reuse one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Register(pub u32);

/// Below [`MAX_NAMES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Link(pub u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Slot(u32),
    Link(Link),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    /// For listings. It may be empty, and need not be unique.
    pub label: String,
    /// What stack traces call the procedure that starts here, if not by its label.
    pub procedure: Option<String>,
    pub body: Vec<Instruction>,
    pub control: Control,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Spanned<T> {
    pub kind: T,
    /// If there is none, that of the enclosing expression or instruction counts.
    pub span: Option<Span>,
}

pub type Expr = Spanned<ExprKind>;
pub type Instruction = Spanned<InstructionKind>;
pub type Control = Spanned<ControlKind>;

impl<T> From<T> for Spanned<T> {
    fn from(kind: T) -> Self {
        Spanned { kind, span: None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// `nload()`
    Null,
    /// `iload(1)`
    Int(i32),
    /// `zload(1)`: an integer of any size.
    Integer(IBig),
    /// `fload(1.5)`
    Float(f64),
    /// `tload("text")`
    Text(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Register(Register),
    Label(BlockId),
    Literal(Literal),
    /// An operator that gives a value, with as many operands as it takes.
    Apply(Operator, Vec<Expr>),
    /// `host("name", operands...)`
    Host(String, Vec<Expr>),
    /// A name without a declaration. It faults with this message.
    Undeclared(String),

    /// `getcurrent()`
    CurrentFrame,
    /// `new(size)`, or `newfilled(size, fill)`
    NewFrame {
        size: Box<Expr>,
        fill: Option<Box<Expr>>,
    },
    /// `new{values...}`
    FrameOf(Vec<Expr>),
    /// `sload("text")`: a new frame with a length and UTF-16 units.
    FrameOfString(String),
    /// `size(frame)`
    Size(Box<Expr>),
    /// `get(frame, [path])`
    Get {
        frame: Box<Expr>,
        path: Vec<Step>,
    },
    /// `get(frame, index)`
    GetSlot {
        frame: Box<Expr>,
        index: Box<Expr>,
    },

    /// `curCF()`
    CurrentControl,
    /// `newCF(frame)`
    NewControl(Box<Expr>),
    /// `newC(control, code)`; `curC(L)` is `newC(curCF(), L)`.
    NewContinuation {
        control: Box<Expr>,
        code: Box<Expr>,
    },
    /// `getC(control, slot)`; a name such as `$c` is an [`Literal::Int`].
    GetContinuation {
        control: Box<Expr>,
        slot: Box<Expr>,
    },
    /// `unpackC(continuation)`
    UnpackContinuation(Box<Expr>),
    /// `unpackCF(control)`
    UnpackControl(Box<Expr>),
    /// `rget()`
    Pop,
}

#[derive(Clone, Debug, PartialEq)]
pub enum InstructionKind {
    Assign(Register, Expr),
    /// `set(frame, index, value)`. For a longer path, `frame` is a `Get` of all steps but the last.
    Set {
        frame: Expr,
        index: Expr,
        value: Expr,
    },
    /// `link(frame, target, link)`
    Link {
        frame: Expr,
        target: Expr,
        link: Link,
    },
    /// `mkcurrent(frame)`
    MakeCurrent(Expr),
    /// `setC(control, slot, value)`
    SetContinuation {
        control: Expr,
        slot: Expr,
        value: Expr,
    },
    /// An operator whose role is [`Role::Effect`].
    Perform(Operator, Vec<Expr>),
    /// `debug()`, or `debug!()` if it stops the program.
    Debug {
        stops: bool,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum ControlKind {
    /// `jump(code)`
    Jump(Expr),
    /// `jumpz(test, if_zero, otherwise)`
    JumpZero { test: Expr, if_zero: Expr, otherwise: Expr },
    /// `callC(continuation, values...)`
    CallContinuation { continuation: Expr, values: Vec<Expr> },
    /// `callCF(control, code)`
    CallControl { control: Expr, code: Expr },
    /// `exit(status)`
    Exit(Expr),
    /// `fail(text)`
    Fail(Expr),
}

/// What `sload` puts in its frame.
pub(crate) fn string_slots(text: &str) -> Vec<i32> {
    let length = text.encode_utf16().count() as i32;
    [length].into_iter().chain(text.encode_utf16().map(i32::from)).collect()
}

impl ExprKind {
    pub fn int(number: i32) -> ExprKind {
        ExprKind::Literal(Literal::Int(number))
    }

    /// Visits the operands in the order of evaluation.
    pub fn operands<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        use ExprKind::*;
        match self {
            Register(_) | Label(_) | Literal(_) | Undeclared(_) | FrameOfString(_) => {}
            CurrentFrame | CurrentControl | Pop => {}
            Apply(_, all) | Host(_, all) | FrameOf(all) => all.iter().for_each(visit),
            Size(a) | Get { frame: a, .. } | NewFrame { size: a, fill: None } => visit(a),
            NewControl(a) | UnpackContinuation(a) | UnpackControl(a) => visit(a),
            NewFrame { size: a, fill: Some(b) }
            | GetSlot { frame: a, index: b }
            | NewContinuation { control: a, code: b }
            | GetContinuation { control: a, slot: b } => [&**a, b].into_iter().for_each(visit),
        }
    }
}

impl InstructionKind {
    pub fn operands<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        use InstructionKind::*;
        match self {
            Assign(_, a) | MakeCurrent(a) => visit(a),
            Link { frame, target, .. } => [frame, target].into_iter().for_each(visit),
            Set { frame: a, index: b, value } | SetContinuation { control: a, slot: b, value } => {
                [a, b, value].into_iter().for_each(visit)
            }
            Perform(_, all) => all.iter().for_each(visit),
            Debug { .. } => {}
        }
    }
}

impl ControlKind {
    pub fn operands<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        use ControlKind::*;
        match self {
            Jump(a) | Exit(a) | Fail(a) => visit(a),
            JumpZero { test, if_zero, otherwise } => {
                [test, if_zero, otherwise].into_iter().for_each(visit)
            }
            CallContinuation { continuation, values } => {
                [continuation].into_iter().chain(values).for_each(visit)
            }
            CallControl { control, code } => [control, code].into_iter().for_each(visit),
        }
    }
}

impl Program {
    /// The number of slots in a control frame.
    pub fn continuation_slots(&self) -> usize {
        self.continuation_names.len().max(3)
    }

    pub fn link_name(&self, Link(index): Link) -> String {
        let name = self.link_names.get(usize::from(index)).filter(|name| !name.is_empty());
        name.cloned().unwrap_or_else(|| format!("_l{index}"))
    }

    /// With its `$`.
    pub fn continuation_name(&self, slot: usize) -> String {
        let name = self.continuation_names.get(slot).filter(|name| !name.is_empty());
        name.map_or_else(|| format!("_c{slot}"), |name| format!("${name}"))
    }
}

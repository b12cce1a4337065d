//! The core language that every dialect is translated to. Names are resolved and macros are gone.

mod build;
pub mod builtins;
mod keep;
pub mod letrec;
mod print;
mod variable;

use std::rc::Rc;

use tenter_heap::{Class, Kinds, Shape, Value};
use tenter_source::Span;
use tenter_vm::{Advice, Arith, Comparison, ConstantId, Convert, Side};

pub use print::print;
pub use variable::{Local, Variable};

/// Runs one level of a recursion over a tree, on a new stack if this one is nearly used up.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

/// A value that stays valid across collections.
#[derive(Clone, Copy, Debug)]
pub enum Datum {
    Immediate(Value),
    Symbol(ConstantId),
    Rooted(ConstantId),
}

#[derive(Clone)]
pub struct Expr {
    node: Rc<Node>,
    /// Without one, the expression has that of its parent.
    pub span: Option<Span>,
}

struct Node(Kind);

impl Drop for Node {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.0, Kind::Sequence(Vec::new()));
        deeper(|| drop(kind));
    }
}

pub enum Kind {
    Constant(Datum),
    Local(Local),
    SetLocal(Local, Expr),
    Global(Variable),
    DefineGlobal(Variable, Expr),
    SetGlobal(Variable, Expr),
    If(Expr, Expr, Expr),
    Or(Expr, Expr),
    Sequence(Vec<Expr>),
    /// Binds one after the other.
    Let(Vec<(Local, Expr)>, Expr),
    /// Binds procedures that may call each other, and that are never assigned.
    Fix(Vec<(Local, Rc<Lambda>)>, Expr),
    Lambda(Rc<Lambda>),
    Call(Expr, Vec<Expr>),
    Operation(Operation, Vec<Expr>),
}

pub struct Lambda {
    pub name: Rc<str>,
    /// At least one.
    pub clauses: Vec<Clause>,
    /// Whether stack traces leave it out.
    pub hidden: bool,
}

#[derive(Clone)]
pub struct Clause {
    pub formals: Formals,
    pub body: Expr,
}

#[derive(Clone, Default)]
pub struct Formals {
    pub required: Vec<Local>,
    pub rest: Option<Local>,
}

impl Formals {
    pub fn fixed(required: Vec<Local>) -> Formals {
        Formals { required, rest: None }
    }

    pub fn all(&self) -> impl Iterator<Item = &Local> {
        self.required.iter().chain(&self.rest)
    }
}

impl Lambda {
    /// Its clause, if it has just one and that has no rest parameter.
    pub fn plain(&self) -> Option<&Clause> {
        match &self.clauses[..] {
            [clause] if clause.formals.rest.is_none() => Some(clause),
            _ => None,
        }
    }
}

/// The name of a procedure that is written in Rust.
pub type PrimitiveName = &'static str;

/// One instruction. A primitive that is named beside it handles the operands that it does not.
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Test(Test),
    Arith(Arith, PrimitiveName),
    Convert(Convert, PrimitiveName),
    Pair,
    GetPart(Side, PrimitiveName),
    SetPart(Side, PrimitiveName),
    New(Shape),
    GetField(Shape, u16),
    SetField(Shape, u16),
    NewArray(Shape, PrimitiveName),
    Length(Shape, Option<PrimitiveName>),
    GetElement(Shape, Option<PrimitiveName>),
    SetElement(Shape, PrimitiveName),
    StringLength(PrimitiveName),
    GetCharacter(PrimitiveName),
    SetCharacter(PrimitiveName),
    Table(tenter_objects::Operation, PrimitiveName),
    Primitive(PrimitiveName),
    /// A primitive that never returns.
    Fail(PrimitiveName),
    ApplyPrimitive(PrimitiveName),
    /// The continuation of the procedure that it stands in.
    Capture,
    Resume,
    /// Only in tail position.
    TailApply,
    /// Gives its operand.
    Advise(Advice),
    Elide,
}

#[derive(Clone, Copy, Debug)]
pub enum Test {
    Is(Kinds),
    HasShape(Shape),
    IsVector,
    HasClass(Class),
    Same,
    Number(Comparison, PrimitiveName),
    Char(Comparison, PrimitiveName),
    EqualStrings(PrimitiveName),
}

impl Expr {
    pub fn new(kind: Kind) -> Expr {
        Expr { node: Rc::new(Node(kind)), span: None }
    }

    pub fn kind(&self) -> &Kind {
        &self.node.0
    }

    /// Gives the expression a place, unless it has one.
    pub fn at(self, span: Option<Span>) -> Expr {
        Expr { span: self.span.or(span), ..self }
    }

    pub fn may_end_in_call(&self) -> bool {
        let mut ends = vec![self];
        while let Some(end) = ends.pop() {
            match end.kind() {
                Kind::Call(..) => return true,
                Kind::If(_, then, otherwise) => ends.extend([then, otherwise]),
                Kind::Sequence(steps) => ends.extend(steps.last()),
                Kind::Or(_, last) | Kind::Let(_, last) | Kind::Fix(_, last) => ends.push(last),
                _ => {}
            }
        }
        false
    }

    pub fn as_immediate(&self) -> Option<Value> {
        if let Kind::Constant(Datum::Immediate(value)) = self.kind() { Some(*value) } else { None }
    }

    pub fn as_lambda(&self) -> Option<&Rc<Lambda>> {
        if let Kind::Lambda(lambda) = self.kind() { Some(lambda) } else { None }
    }
}

//! The table of Dynamix's primitives: what each takes and gives, and at which stage.

use tenter_roger::ast::{Operator, Role};

use super::code::Operation;
use crate::rules::check::Arity;
use crate::rules::functions::Function;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Takes {
    Value,
    /// A run-time value, or a path from the current frame.
    Frame,
    /// A path, or a run-time index.
    Place,
    /// A continuation's name, or a run-time index.
    Slot,
    /// Something known at compile time.
    Term,
    Anything,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gives {
    Value,
    Term,
    Path,
    Label,
    Nothing,
    /// Nothing, and the block ends.
    Control,
    /// Only the program can tell.
    Unknown,
}

/// A run-time primitive that is more than one operation on its arguments.
#[derive(Clone, Copy)]
pub enum Compound {
    Null,
    Int,
    Char,
    Integer,
    Float,
    Text,
    FrameOf,
    Get,
    Set,
    Link,
    CurrentContinuation,
    Host,
    Put,
}

/// A primitive that works at compile time.
#[derive(Clone, Copy)]
pub enum Query {
    Return,
    Nop,
    Debug,
    Error,
    Function(Function),
    Option,
    Occurs,
    Resolve,
    ResolveScope,
    AssociateIndex,
    FrameSize,
    Declared,
    Occurrences,
    Declaration,
    Members,
    Attached,
    Register,
    Entry,
    Define,
    Procedure,
    Shared,
}

#[derive(Clone)]
pub enum Meaning {
    Plain(Operation),
    Compound(Compound),
    Query(Query),
}

pub struct Primitive {
    pub meaning: Meaning,
    takes: &'static [Takes],
    /// What any number of further arguments are.
    more: Option<Takes>,
    pub gives: Gives,
}

impl Primitive {
    pub fn arity(&self) -> Arity {
        self.takes.len()..=if self.more.is_some() { usize::MAX } else { self.takes.len() }
    }

    pub fn takes(&self, position: usize) -> Takes {
        self.takes.get(position).copied().or(self.more).unwrap_or(Takes::Anything)
    }

    pub fn named(name: &str) -> Option<Primitive> {
        use Takes::{Anything, Frame, Place, Slot, Term, Value};
        let of = |meaning, takes, gives| Primitive { meaning, takes, more: None, gives };
        let plain = |operation, takes, gives| of(Meaning::Plain(operation), takes, gives);
        let compound = |compound, takes, gives| of(Meaning::Compound(compound), takes, gives);
        let query = |query, takes, gives| of(Meaning::Query(query), takes, gives);
        let and_more = |more, primitive| Primitive { more: Some(more), ..primitive };
        Some(match name {
            "null" => compound(Compound::Null, &[], Gives::Value),
            "int" => compound(Compound::Int, &[Term], Gives::Value),
            "char" => compound(Compound::Char, &[Term], Gives::Value),
            "integer" => compound(Compound::Integer, &[Term], Gives::Value),
            "float" => compound(Compound::Float, &[Term], Gives::Value),
            "text" => compound(Compound::Text, &[Term], Gives::Value),
            "host" => and_more(Value, compound(Compound::Host, &[Term], Gives::Value)),
            "put" => compound(Compound::Put, &[Value, Value], Gives::Nothing),

            "cur" => plain(Operation::CurrentFrame, &[], Gives::Value),
            "mkcur" => plain(Operation::MakeCurrent, &[Frame], Gives::Nothing),
            "new" => plain(Operation::NewFrame, &[Value], Gives::Value),
            "new-filled" => plain(Operation::NewFrame, &[Value, Value], Gives::Value),
            "frame-of" => compound(Compound::FrameOf, &[Term], Gives::Value),
            "size" => plain(Operation::Size, &[Frame], Gives::Value),
            "get" => compound(Compound::Get, &[Frame, Place], Gives::Value),
            "set" => compound(Compound::Set, &[Frame, Place, Frame], Gives::Nothing),
            "link" => compound(Compound::Link, &[Frame, Frame, Term], Gives::Nothing),

            "curCF" => plain(Operation::CurrentControl, &[], Gives::Value),
            "newCF" => plain(Operation::NewControl, &[Frame], Gives::Value),
            "curC" => compound(Compound::CurrentContinuation, &[Value], Gives::Value),
            "newC" => plain(Operation::NewContinuation, &[Value, Value], Gives::Value),
            "getC" => plain(Operation::GetContinuation, &[Value, Slot], Gives::Value),
            "setC" => plain(Operation::SetContinuation, &[Value, Slot, Value], Gives::Nothing),
            "unpackC" => plain(Operation::UnpackContinuation, &[Value], Gives::Value),
            "unpackCF" => plain(Operation::UnpackControl, &[Value], Gives::Value),
            "pop" => plain(Operation::Pop, &[], Gives::Value),
            "debug-state" => plain(Operation::Debug, &[], Gives::Nothing),

            "jump" => plain(Operation::Jump, &[Value], Gives::Control),
            "jumpz" => plain(Operation::JumpZero, &[Value; 3], Gives::Control),
            "callC" => {
                and_more(Value, plain(Operation::CallContinuation, &[Value], Gives::Control))
            }
            "callCF" => plain(Operation::CallControl, &[Value, Value], Gives::Control),
            "exit" => plain(Operation::Exit, &[Value], Gives::Control),
            "fail" => plain(Operation::Fail, &[Value], Gives::Control),

            "return" => query(Query::Return, &[Anything], Gives::Unknown),
            "nop" => query(Query::Nop, &[], Gives::Nothing),
            "debug" => query(Query::Debug, &[Anything], Gives::Nothing),
            "error" => and_more(Term, query(Query::Error, &[Term, Term], Gives::Unknown)),
            "option" => query(Query::Option, &[Term], Gives::Term),
            "occurs" => query(Query::Occurs, &[Term], Gives::Term),
            "resolve" => query(Query::Resolve, &[Term, Term], Gives::Path),
            "resolve-scope" => query(Query::ResolveScope, &[Term, Term], Gives::Path),
            "associate-index" => query(Query::AssociateIndex, &[Term; 3], Gives::Nothing),
            "frame-size" => query(Query::FrameSize, &[Term], Gives::Term),
            "declared" => query(Query::Declared, &[Term, Term], Gives::Term),
            "declaration" => query(Query::Declaration, &[Term, Term], Gives::Term),
            "occurrences" => query(Query::Occurrences, &[Term, Term], Gives::Term),
            "members" => query(Query::Members, &[Term, Term], Gives::Term),
            "attached" => query(Query::Attached, &[Term, Term], Gives::Term),
            "register" => query(Query::Register, &[Term, Term], Gives::Value),
            "entry" => query(Query::Entry, &[Term, Term], Gives::Label),
            "define" => query(Query::Define, &[Term, Term, Value], Gives::Nothing),
            "procedure" => query(Query::Procedure, &[Term, Value], Gives::Label),
            "shared" => query(Query::Shared, &[Term, Value], Gives::Label),
            _ => {
                if let Some(function) = Function::named(name) {
                    let (least, most) = function.arity().into_inner();
                    let fixed = query(Query::Function(function), &[Term; 2][..least], Gives::Term);
                    return Some(Primitive { more: (most > least).then_some(Term), ..fixed });
                }
                let operator = operator(name)?;
                let has_value = operator.role() != Role::Effect;
                let gives = if has_value { Gives::Value } else { Gives::Nothing };
                plain(Operation::Operator(operator), &[Value; 3][..operator.arity()], gives)
            }
        })
    }
}

fn operator(name: &str) -> Option<Operator> {
    use Operator::*;
    Some(match name {
        "ineg" => NegateInt,
        "iadd" => AddInt,
        "isub" => SubtractInt,
        "imul" => MultiplyInt,
        "idiv" => DivideInt,
        "imod" => RemainderInt,
        "iand" => AndInt,
        "ior" => OrInt,
        "ixor" => XorInt,
        "ishl" => ShiftLeftInt,
        "ishr" => ShiftRightInt,
        "ieq" => EqualInt,
        "ilt" => LessInt,
        "igt" => GreaterInt,
        "ile" => LessOrEqualInt,
        "ige" => GreaterOrEqualInt,
        "req" => Same,
        "is-null" => IsNull,
        "is-int" => IsInt,
        "is-frame" => IsFrame,
        "is-continuation" => IsContinuation,
        "is-cf" | "is-CF" => IsControl,
        "is-code" => IsCode,
        "is-integer" => IsInteger,
        "is-float" => IsFloat,
        "is-text" => IsText,
        "nadd" => AddNumber,
        "nsub" => SubtractNumber,
        "nmul" => MultiplyNumber,
        "ndiv" => DivideNumber,
        "nquo" => QuotientNumber,
        "nrem" => RemainderNumber,
        "nmod" => ModuloNumber,
        "nand" => AndNumber,
        "nor" => OrNumber,
        "nxor" => XorNumber,
        "nshift" => ShiftNumber,
        "nsqrt" => SquareRoot,
        "neq" => EqualNumber,
        "nlt" => LessNumber,
        "nle" => LessOrEqualNumber,
        "to-int" => ToInt,
        "to-integer" => ToInteger,
        "to-float" => ToFloat,
        "to-text" => ToText,
        "parse-number" => ParseNumber,
        "intern" => Intern,
        "text-size" => TextSize,
        "text-at" => TextAt,
        "text-join" => TextJoin,
        "text-slice" => TextSlice,
        "text-compare" => TextCompare,
        "char-text" => CharToText,
        "composeC" => Compose,
        "copy-graph" => CopyGraph,
        "read-char" => ReadChar,
        "read-line" => ReadLine,
        "print" => Print,
        "printc" => PrintChar,
        "print-text" => PrintText,
        "flush" => Flush,
        "tick" => Tick,
        "tock" => Tock,
        "forceGC" => Collect,
        _ => return None,
    })
}

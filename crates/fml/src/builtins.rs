//! The methods of integers, booleans, null and arrays.
//!
//! Each is one core instruction. An operator in a program is that same instruction, and sends the
//! message only if its operands do not suit.

use tenter_heap::{Kinds, Shape, Value};
use tenter_objects::arrays::Array;
use tenter_vm::{
    Arith, Builder, CodeError, Comparison, Condition, Fallback, Fault, IndexKind, Instr, Logic,
    Operand, Owner, Primitive, PrimitiveEffect, PrimitiveFn, Reg, Runtime, Signature,
};

use crate::link::State;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    Arith(Arith),
    Compare(Comparison),
    /// Whether it is `==` and not `!=`.
    Equal(bool),
    Logic(Logic),
    Get,
    Set,
}

impl Builtin {
    pub fn named(name: &str) -> Option<Builtin> {
        Some(match name {
            "+" | "add" => Builtin::Arith(Arith::Add),
            "-" | "sub" => Builtin::Arith(Arith::Subtract),
            "*" | "mul" => Builtin::Arith(Arith::Multiply),
            "/" | "div" => Builtin::Arith(Arith::Quotient),
            "%" | "mod" => Builtin::Arith(Arith::Remainder),
            "<" | "lt" => Builtin::Compare(Comparison::Less),
            "<=" | "le" => Builtin::Compare(Comparison::LessOrEqual),
            ">" | "gt" => Builtin::Compare(Comparison::Greater),
            ">=" | "ge" => Builtin::Compare(Comparison::GreaterOrEqual),
            "==" | "eq" => Builtin::Equal(true),
            "!=" | "neq" => Builtin::Equal(false),
            "&" | "and" => Builtin::Logic(Logic::And),
            "|" | "or" => Builtin::Logic(Logic::Or),
            "get" => Builtin::Get,
            "set" => Builtin::Set,
            _ => return None,
        })
    }

    /// Includes the receiver.
    pub fn arity(self) -> u8 {
        if self == Builtin::Set { 3 } else { 2 }
    }

    pub fn takes_small_operand(self) -> bool {
        matches!(self, Builtin::Arith(_) | Builtin::Compare(_) | Builtin::Equal(_))
    }

    /// For a comparison, its condition and the truth of that for which it gives true.
    pub fn condition(self, a: Reg, b: Operand) -> Option<(Condition, bool)> {
        match self {
            Builtin::Compare(op) => Some((Condition::Int32(op, a, b), true)),
            Builtin::Equal(expected) => Some((Condition::SameUnlessObject(a, b), expected)),
            _ => None,
        }
    }

    /// For `Set`, `to` is the value to store, which is also the result.
    pub fn instr(self, to: Reg, a: Reg, b: Operand, shape: Shape) -> Instr {
        let kind = IndexKind::Int32;
        match (self, b, self.condition(a, b)) {
            (_, _, Some((condition, expected))) => Instr::Flag { to, expected, condition },
            (Builtin::Arith(op), b, _) => Instr::Int32 { op, to, a, b },
            (Builtin::Logic(op), Operand::Reg(b), _) => Instr::Logic { op, to, a, b },
            (Builtin::Get, Operand::Reg(index), _) => {
                Instr::GetElement { to, array: a, index, shape, kind }
            }
            (Builtin::Set, Operand::Reg(index), _) => {
                Instr::SetElement { array: a, index, from: to, shape, kind }
            }
            _ => unreachable!("{self:?} takes no small operand"),
        }
    }

    fn owners(self, array: Shape) -> Vec<Owner> {
        match self {
            Builtin::Arith(_) | Builtin::Compare(_) => vec![Owner::Kinds(Kinds::INT32)],
            Builtin::Equal(_) => {
                [Kinds::INT32, Kinds::BOOLEAN, Kinds::NIL].map(Owner::Kinds).into()
            }
            Builtin::Logic(_) => vec![Owner::Kinds(Kinds::BOOLEAN)],
            Builtin::Get | Builtin::Set => vec![Owner::Shape(array)],
        }
    }

    /// Deals with the arguments that the instruction refuses.
    fn remaining_cases(self) -> PrimitiveFn {
        match self {
            Builtin::Arith(Arith::Quotient) => |_, arguments| divide(arguments, i32::checked_div),
            Builtin::Arith(Arith::Remainder) => |_, arguments| divide(arguments, i32::checked_rem),
            Builtin::Logic(_) => |_, arguments| {
                Err(Fault::about("expected a boolean operand, but got", &arguments[1..]))
            },
            Builtin::Get | Builtin::Set => bad_index,
            _ => |_, arguments| Err(not_an_integer(arguments[1])),
        }
    }
}

/// Defines the built-in methods of this name, if there are any.
pub(crate) fn define(runtime: &mut Runtime, name: &str, array: Shape) -> Result<(), CodeError> {
    let Some(builtin) = Builtin::named(name) else { return Ok(()) };
    let remaining = runtime.add_primitive(Primitive::fixed(
        "built-in method",
        builtin.arity(),
        PrimitiveEffect::Reads,
        builtin.remaining_cases(),
    ));
    let mut body = Builder::new();
    body.emit_or(
        builtin.instr(Reg(3), Reg(1), Operand::Reg(Reg(2)), array),
        Fallback::Primitive(remaining),
    );
    body.emit(Instr::Return { from: Reg(3) });
    let signature = Signature {
        name: name.to_owned(),
        parameters: builtin.arity().into(),
        hidden: true,
        ..Signature::default()
    };
    let (procedure, name) = (runtime.declare(signature)?, runtime.name(name));
    builtin.owners(array).into_iter().for_each(|owner| runtime.add_method(owner, name, procedure));
    runtime.define(procedure, body)
}

fn not_an_integer(operand: Value) -> Fault {
    Fault::about("expected an integer operand, but got", &[operand])
}

fn divide(arguments: &[Value], op: fn(i32, i32) -> Option<i32>) -> Result<Value, Fault> {
    match (arguments[0].as_int32(), arguments[1].as_int32()) {
        (_, Some(0)) => Err(Fault::error("division by zero")),
        (Some(a), Some(b)) => op(a, b)
            .map(Value::int32)
            .ok_or_else(|| Fault::error(format!("dividing {a} by {b} overflows"))),
        _ => Err(not_an_integer(arguments[1])),
    }
}

fn bad_index(_: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    Err(match (Array::of_any_shape(arguments[0]), arguments[1].as_int32()) {
        (Some(array), Some(index)) => Fault::error(format!(
            "index {index} is out of bounds for an array of length {}",
            array.len()
        )),
        _ => Fault::about("an index must be an integer, but got", &arguments[1..2]),
    })
}

pub(crate) const BAD_LENGTH: Primitive =
    Primitive::fixed("array", 2, PrimitiveEffect::Reads, |_, arguments| {
        Err(Fault::about(
            "an array's length must be an integer that is not negative, but got",
            &arguments[..1],
        ))
    });

/// Faults with one of the state's messages.
pub(crate) const FAIL: Primitive =
    Primitive::fixed("fail", 1, PrimitiveEffect::Reads, |runtime, arguments| {
        Err(Fault::error(
            &runtime.state::<State>().messages
                [arguments[0].as_fixnum().unwrap_or_default() as usize],
        ))
    });

//! The VM's instructions for the public operations on 64-bit integers.

use tenter_vm::{self as vm, Arith64, Bitwise64, Instr, Operand, Reg, Unary64};

use super::Lowered;
use crate::code::primitives::numbers::{ARITHMETIC_64, INTEGERS_64};
use crate::code::{Comparison, Operator64, UnaryOperator64};

pub(super) fn arithmetic(to: Reg, operator: Operator64, a: Reg, b: Reg) -> Lowered {
    let b = Operand::Reg(b);
    let number = |op: Arith64| (Instr::Number64 { op, to, a, b }, Some(ARITHMETIC_64));
    let bits = |op: Bitwise64| (Instr::Bitwise64 { op, to, a, b }, Some(INTEGERS_64));
    match operator {
        Operator64::Add => number(Arith64::Add),
        Operator64::Subtract => number(Arith64::Subtract),
        Operator64::Multiply => number(Arith64::Multiply),
        Operator64::Divide => number(Arith64::Divide),
        Operator64::Power => number(Arith64::Power),
        Operator64::FloorDivide => number(Arith64::FloorDivide),
        Operator64::Modulo => number(Arith64::Modulo),
        Operator64::Quotient => number(Arith64::Quotient),
        Operator64::Remainder => number(Arith64::Remainder),
        Operator64::And => bits(Bitwise64::And),
        Operator64::Or => bits(Bitwise64::Or),
        Operator64::Xor => bits(Bitwise64::Xor),
        Operator64::ShiftLeft => bits(Bitwise64::ShiftLeft),
        Operator64::LogicalShiftRight => bits(Bitwise64::LogicalShiftRight),
        Operator64::ArithmeticShiftRight => bits(Bitwise64::ArithmeticShiftRight),
    }
}

pub(super) fn unary(to: Reg, operator: UnaryOperator64, from: Reg) -> Lowered {
    let op = match operator {
        UnaryOperator64::Negate => Unary64::Negate,
        UnaryOperator64::Not => Unary64::Not,
        UnaryOperator64::ToFloat => Unary64::ToFloat,
        UnaryOperator64::ToInteger => Unary64::ToInteger,
        UnaryOperator64::Floor => Unary64::Floor,
        UnaryOperator64::Ceiling => Unary64::Ceiling,
    };
    (Instr::Unary64 { op, to, from }, Some(INTEGERS_64))
}

pub(super) fn comparison(a: Reg, comparison: Comparison, b: Reg) -> vm::Condition {
    let op = match comparison {
        Comparison::Equal => vm::Comparison::Equal,
        Comparison::Less => vm::Comparison::Less,
        Comparison::LessOrEqual => vm::Comparison::LessOrEqual,
    };
    vm::Condition::Number64(op, a, Operand::Reg(b))
}

//! Integers of 32 bits, and exact ones of any size.

use tenter_heap::Kinds;
use tenter_objects::numbers::BOXED_NUMBER;
use tenter_vm::{Arith, Bitwise, Comparison, Condition, Convert, Instr};

use super::General::{Complaint, Completion};
use super::{How, Operator, helper, instr, is};
use crate::open::primitives::integers;

macro_rules! narrow {
    ($name:literal, $instr:ident, $op:expr) => {
        narrow!($name, $instr, $op, Complaint(integers::NOT_INT32))
    };
    ($name:literal, $instr:ident, $op:expr, $general:expr) => {
        instr(
            $name,
            2,
            |it| Instr::$instr { op: $op, to: it.to, a: it.regs[0], b: it.second },
            $general,
        )
        .with_small_int32()
    };
}

macro_rules! narrow_comparison {
    ($name:literal, $op:ident) => {
        Operator::new(
            $name,
            2,
            How::Test(
                |it| Condition::Int32(Comparison::$op, it.regs[0], it.second),
                Complaint(integers::NOT_INT32),
            ),
        )
        .with_small_int32()
    };
}

macro_rules! conversion {
    ($name:literal, $op:ident, $general:expr) => {
        instr(
            $name,
            1,
            |it| Instr::Convert { op: Convert::$op, to: it.to, from: it.regs[0] },
            $general,
        )
    };
}

macro_rules! exact {
    ($op:ident, $primitive:ident) => {
        instr(
            integers::$primitive.name,
            2,
            |it| Instr::Number { op: Arith::$op, to: it.to, a: it.regs[0], b: it.second },
            Completion(integers::$primitive),
        )
        .with_small()
    };
}

macro_rules! exact_bits {
    ($op:ident, $primitive:ident) => {
        instr(
            integers::$primitive.name,
            2,
            |it| Instr::FixnumBitwise { op: Bitwise::$op, to: it.to, a: it.regs[0], b: it.regs[1] },
            Completion(integers::$primitive),
        )
    };
}

macro_rules! exact_comparison {
    ($op:ident, $primitive:ident) => {
        Operator::new(
            integers::$primitive.name,
            2,
            How::Test(
                |it| Condition::Number(Comparison::$op, it.regs[0], it.second),
                Completion(integers::$primitive),
            ),
        )
        .with_small()
    };
}

pub(super) static ALL: &[Operator] = &[
    is("is-int32", |it| Condition::Is(it.regs[0], Kinds::INT32)),
    conversion!("to-int32", FixnumToInt32, Completion(integers::TO_INT32)),
    conversion!("from-int32", Int32ToFixnum, Complaint(integers::NOT_INT32)),
    narrow!("add32", Int32, Arith::Add),
    narrow!("subtract32", Int32, Arith::Subtract),
    narrow!("multiply32", Int32, Arith::Multiply),
    narrow!("quotient32", Int32, Arith::Quotient, Completion(integers::QUOTIENT32)),
    narrow!("remainder32", Int32, Arith::Remainder, Completion(integers::REMAINDER32)),
    narrow!("bit-and32", Bitwise, Bitwise::And),
    narrow!("bit-or32", Bitwise, Bitwise::Or),
    narrow!("bit-xor32", Bitwise, Bitwise::Xor),
    narrow!("shift-left32", Bitwise, Bitwise::ShiftLeft),
    narrow!("shift-right32", Bitwise, Bitwise::ShiftRight),
    narrow_comparison!("equal32", Equal),
    narrow_comparison!("less32", Less),
    narrow_comparison!("less-or-equal32", LessOrEqual),
    narrow_comparison!("greater32", Greater),
    narrow_comparison!("greater-or-equal32", GreaterOrEqual),
    is("is-fixnum", |it| Condition::Is(it.regs[0], Kinds::FIXNUM)),
    is("is-bignum", |it| Condition::HasShape(it.regs[0], BOXED_NUMBER)),
    exact!(Add, ADD),
    exact!(Subtract, SUBTRACT),
    exact!(Multiply, MULTIPLY),
    exact!(Quotient, QUOTIENT),
    exact!(Remainder, REMAINDER),
    exact!(Modulo, MODULO),
    exact_bits!(And, AND),
    exact_bits!(Or, OR),
    exact_bits!(Xor, XOR),
    helper(integers::SHIFT),
    exact_comparison!(Equal, EQUAL),
    exact_comparison!(Less, LESS),
    exact_comparison!(LessOrEqual, LESS_OR_EQUAL),
];

//! Arithmetic on 64-bit integers and floats.

use tenter_vm::{Arith64, Bitwise64, Comparison, Condition, Convert, Instr, Unary64};

use super::General::{Complaint, Completion};
use super::{Gives, How, Operator, helper, instr};
use crate::open::primitives::{complaints, numbers};

macro_rules! binary {
    ($name:literal, $instr:ident, $op:expr, $complaint:ident) => {
        instr(
            $name,
            2,
            |it| Instr::$instr { op: $op, to: it.to, a: it.regs[0], b: it.second },
            Complaint(complaints::$complaint),
        )
        .with_small()
    };
}

macro_rules! unary {
    ($name:literal, $op:ident) => {
        instr(
            $name,
            1,
            |it| Instr::Unary64 { op: Unary64::$op, to: it.to, from: it.regs[0] },
            Complaint(complaints::INTEGERS),
        )
    };
}

macro_rules! comparison {
    ($name:literal, $op:ident) => {
        Operator::new(
            $name,
            2,
            How::Test(
                |it| Condition::Number64(Comparison::$op, it.regs[0], it.second),
                Complaint(complaints::NUMBERS),
            ),
        )
        .with_small()
    };
}

pub(super) static ALL: &[Operator] = &[
    binary!("add", Number64, Arith64::Add, NUMBERS),
    binary!("subtract", Number64, Arith64::Subtract, NUMBERS),
    binary!("multiply", Number64, Arith64::Multiply, NUMBERS),
    binary!("divide", Number64, Arith64::Divide, NUMBERS),
    binary!("power", Number64, Arith64::Power, NUMBERS),
    binary!("floor-divide", Number64, Arith64::FloorDivide, NUMBERS),
    binary!("modulo", Number64, Arith64::Modulo, NUMBERS),
    binary!("quotient", Number64, Arith64::Quotient, NUMBERS),
    binary!("remainder", Number64, Arith64::Remainder, NUMBERS),
    binary!("bit-and", Bitwise64, Bitwise64::And, INTEGERS),
    binary!("bit-or", Bitwise64, Bitwise64::Or, INTEGERS),
    binary!("bit-xor", Bitwise64, Bitwise64::Xor, INTEGERS),
    binary!("shift-left", Bitwise64, Bitwise64::ShiftLeft, INTEGERS),
    binary!("shift-right", Bitwise64, Bitwise64::LogicalShiftRight, INTEGERS),
    binary!("shift-right-signed", Bitwise64, Bitwise64::ArithmeticShiftRight, INTEGERS),
    unary!("negate", Negate),
    unary!("bit-not", Not),
    unary!("to-float", ToFloat),
    unary!("to-integer", ToInteger),
    instr(
        "to-index",
        1,
        |it| Instr::Convert { op: Convert::ToFixnum, to: it.to, from: it.regs[0] },
        Complaint(complaints::INTEGERS),
    ),
    unary!("floor", Floor),
    unary!("ceiling", Ceiling),
    comparison!("equal-numbers", Equal),
    comparison!("less", Less),
    comparison!("less-or-equal", LessOrEqual),
    comparison!("greater", Greater),
    comparison!("greater-or-equal", GreaterOrEqual),
    Operator::new(
        "unsigned-less",
        2,
        How::Test(
            |it| Condition::UnsignedLess(it.regs[0], it.second),
            Complaint(complaints::INTEGERS),
        ),
    )
    .with_small(),
    instr(
        "sqrt",
        1,
        |it| Instr::Convert { op: Convert::SquareRoot, to: it.to, from: it.regs[0] },
        Completion(numbers::SQRT),
    ),
    helper(numbers::SIN),
    helper(numbers::COS),
    helper(numbers::TAN),
    helper(numbers::ASIN),
    helper(numbers::ACOS),
    helper(numbers::ATAN2),
    helper(numbers::EXP),
    helper(numbers::LOG),
    helper(numbers::LOG2),
    helper(numbers::LOG10),
    helper(numbers::RANDOM_FLOAT),
    helper(numbers::RANDOM_INTEGER),
    helper(numbers::SEED_RANDOM).giving(Gives::Nothing),
];

//! Code for arithmetic, conversions and tests.

use tenter_heap::{Kinds, Shape, Value, tag};

use super::asm::*;
use super::int64;
use super::stubs::control;
use crate::ir::{Binary, Cmp, FloatCmp, Test, Unary};
use crate::masm::{CodeOffset, Operand};

pub(super) const HEADER: i32 = -(tag::OBJECT as i32);

fn register(operand: Operand) -> Reg {
    let Operand::Register(reg) = operand else { unreachable!("this operand is in a register") };
    reg
}

/// An immediate goes to `rax`.
fn rm(asm: &mut Asm, operand: Operand) -> Rm {
    match operand {
        Operand::Immediate(_) => {
            asm.copy(RAX, operand);
            RAX.into()
        }
        Operand::Register(reg) => reg.into(),
        Operand::Arena(offset) => Mem::arena(offset as usize).into(),
    }
}

fn apply(asm: &mut Asm, op: Alu, to: Reg, operand: Operand) {
    if let Operand::Immediate(number) = operand {
        return asm.alu_imm(op, Width::Word, to, number);
    }
    let from = rm(asm, operand);
    asm.alu(op, to, from);
}

fn shifted(asm: &mut Asm, op: Shift, to: Reg, a: Operand, count: u32) {
    asm.copy(to, a);
    asm.shift(op, to, count);
}

pub(super) fn unary(asm: &mut Asm, rare: &mut Asm, op: Unary, to: Reg, a: Operand) {
    match op {
        Unary::Untag => shifted(asm, Shift::Right, to, a, tag::BITS),
        Unary::UntagChar => shifted(asm, Shift::LogicalRight, to, a, tag::PAYLOAD_SHIFT),
        Unary::TagChar => {
            shifted(asm, Shift::Left, to, a, tag::PAYLOAD_SHIFT);
            asm.alu_imm(Alu::Or, Width::Word, to, tag::CHAR as i32);
        }
        Unary::Wrap32 | Unary::IntToFloat | Unary::FloatToInt => match (op, rm(asm, a)) {
            (Unary::Wrap32, from) => asm.sign_extend_32(to, from),
            (Unary::IntToFloat, from) => asm.int_to_float(to, from),
            (_, from) => asm.float_to_int(to, from),
        },
        Unary::Sqrt => {
            asm.copy(to, a);
            asm.sse(Sse::Sqrt, to, to.into());
        }
        Unary::TagFixnum => {
            asm.lea(Width::Word, to, Mem::times_eight(register(a), tag::FIXNUM as i32))
        }
        Unary::TagInt32 => {
            asm.lea(Width::Word, to, Mem::times_eight(register(a), tag::INT32 as i32))
        }
        Unary::Length => asm.load(Width::Half, to, Mem::at(register(a), HEADER + 4)),
        Unary::ShapeNumber => {
            asm.load(Width::Half, to, Mem::at(register(a), HEADER));
            asm.shift(Shift::LogicalRight, to, Shape::NUMBER_SHIFT);
        }
        Unary::UnboxFloat => unbox_float(asm, rare, to, register(a)),
        Unary::BoxFloat => box_float(asm, rare, to, register(a)),
        Unary::UnboxInt64 => int64::unbox(asm, rare, to, register(a)),
        Unary::BoxInt64 => int64::tag_or_box(asm, rare, to, register(a)),
        Unary::Floor => {
            asm.copy(to, a);
            floor(asm, to);
        }
        Unary::FloatNegate => {
            asm.copy(to, a);
            asm.mov_imm(RAX, 1 << 63);
            asm.mov(XMM_SCRATCH, RAX);
            asm.xor_floats(to, XMM_SCRATCH);
        }
    }
}

/// Goes through an integer, since not every x86-64 processor has `roundsd`.
fn floor(asm: &mut Asm, float: Reg) {
    let skip_if_least = |asm: &mut Asm| {
        asm.alu_imm(Alu::Cmp, Width::Word, RAX, 1);
        asm.jump_if(Cond::OVERFLOW, asm.here());
        asm.here()
    };
    // The least integer has the bits of -0.0, and is also what a huge float or a NaN converts to.
    asm.mov(RAX, float);
    let negative_zero = skip_if_least(asm);
    asm.float_to_int(RAX, float.into());
    let out_of_range = skip_if_least(asm);
    asm.int_to_float(XMM_SCRATCH, RAX.into());
    asm.compare_floats(float, XMM_SCRATCH.into());
    asm.alu_imm(Alu::SubWithBorrow, Width::Word, RAX, 0);
    asm.int_to_float(float, RAX.into());
    asm.redirect(negative_zero, asm.here());
    asm.redirect(out_of_range, asm.here());
}

fn unbox_float(asm: &mut Asm, rare: &mut Asm, to: Reg, from: Reg) {
    asm.test_low_byte(from, 1);
    asm.jump_if(Cond::NOT_EQUAL, rare.here());
    unbox_either(asm, rare, to, from);
}

/// Any other value goes on at the end of the rare code. Gives the start of the jump to there.
pub(super) fn unbox_if_float(asm: &mut Asm, rare: &mut Asm, to: Reg, from: Reg) -> CodeOffset {
    asm.lea(Width::Half, RAX, Mem::at(from, -(tag::SMALL_FLOAT as i32)));
    asm.test_low_byte(RAX, 3);
    asm.jump_if(Cond::NOT_EQUAL, rare.here());
    rare.lea(Width::Half, RAX, Mem::at(from, -(tag::BOXED_FLOAT as i32)));
    rare.test_low_byte(RAX, (1 << tag::BITS) - 1);
    let start = rare.here();
    rare.jump_if(Cond::NOT_EQUAL, start);
    let end = rare.here();
    unbox_either(asm, rare, to, from);
    rare.redirect(end, rare.here());
    start
}

/// A self-tagged float on the usual path, and a boxed one on the rare path.
fn unbox_either(asm: &mut Asm, rare: &mut Asm, to: Reg, from: Reg) {
    asm.mov(RAX, from);
    asm.shift(Shift::RotateRight, RAX, tag::FLOAT_ROTATION);
    asm.alu(Alu::Sub, RAX, control!(float_bias));
    asm.mov(to, RAX);
    rare.mov(to, Mem::at(from, 8 - tag::BOXED_FLOAT as i32));
    rare.jump(asm.here());
}

fn box_float(asm: &mut Asm, rare: &mut Asm, to: Reg, from: Reg) {
    asm.mov(to, from);
    asm.alu(Alu::Add, to, control!(float_bias));
    asm.shift(Shift::RotateLeft, to, tag::FLOAT_ROTATION);
    asm.lea(Width::Half, RAX, Mem::at(to, -(tag::SMALL_FLOAT as i32)));
    asm.test_low_byte(RAX, 3);
    asm.jump_if(Cond::NOT_EQUAL, rare.here());
    rare.mov_imm(RAX, Shape::FLOAT.header(8));
    rare.store(Width::Word, Mem::at(HEAP_TOP, 0), RAX);
    rare.store(Width::Word, Mem::at(HEAP_TOP, 8), from);
    rare.lea(Width::Word, to, Mem::at(HEAP_TOP, tag::BOXED_FLOAT as i32));
    rare.alu_imm(Alu::Add, Width::Word, HEAP_TOP, 16);
    rare.jump(asm.here());
}

/// Adds or subtracts with `lea`, which needs no copy first, if the operands allow.
pub(super) fn add_by_address(asm: &mut Asm, op: Binary, to: Reg, a: Operand, b: Operand) -> bool {
    let Operand::Register(first) = a else { return false };
    let sum = match (op, b) {
        (Binary::Add, Operand::Immediate(number)) => Mem::at(first, number),
        (Binary::Add, Operand::Register(second)) => Mem::indexed(first, second, 1, 0),
        (Binary::Sub, Operand::Immediate(number)) if number != i32::MIN => Mem::at(first, -number),
        _ => return false,
    };
    asm.lea(Width::Word, to, sum);
    true
}

/// An addition, subtraction or multiplication sets the overflow flag.
pub(super) fn binary(asm: &mut Asm, op: Binary, to: Reg, a: Operand, b: Operand) {
    match (op, b) {
        (Binary::Mul, Operand::Immediate(number)) => {
            let first = rm(asm, a);
            return asm.mul_imm(to, first, number);
        }
        (Binary::MulHigh | Binary::Div | Binary::Rem, _) => asm.copy(RAX, a),
        _ => asm.copy(to, a),
    }
    match (op, b) {
        (Binary::Add, _) => apply(asm, Alu::Add, to, b),
        (Binary::Sub, _) => apply(asm, Alu::Sub, to, b),
        (Binary::And, _) => apply(asm, Alu::And, to, b),
        (Binary::Or, _) => apply(asm, Alu::Or, to, b),
        (Binary::Xor, _) => apply(asm, Alu::Xor, to, b),
        (Binary::ShiftLeft, Operand::Immediate(count)) => asm.shift(Shift::Left, to, count as u32),
        (Binary::ShiftRight, Operand::Immediate(count)) => {
            asm.shift(Shift::Right, to, count as u32)
        }
        (Binary::LogicalShiftRight, Operand::Immediate(count)) => {
            asm.shift(Shift::LogicalRight, to, count as u32)
        }
        (Binary::LogicalShiftRight, _) => asm.shift_by_cl(Shift::LogicalRight, to),
        (Binary::ShiftLeft, _) => asm.shift_by_cl(Shift::Left, to),
        (Binary::ShiftRight, _) => asm.shift_by_cl(Shift::Right, to),
        _ => match (op, rm(asm, b)) {
            (Binary::Mul, second) => asm.mul(to, second),
            (Binary::MulHigh, second) => asm.mul_wide(second),
            (Binary::Rem, second) => asm.divide(second),
            (Binary::Div, second) => {
                asm.divide(second);
                asm.mov(to, RAX);
            }
            (Binary::FloatAdd, second) => asm.sse(Sse::Add, to, second),
            (Binary::FloatSub, second) => asm.sse(Sse::Sub, to, second),
            (Binary::FloatMul, second) => asm.sse(Sse::Mul, to, second),
            (_, second) => asm.sse(Sse::Div, to, second),
        },
    }
}

pub(super) fn flag(asm: &mut Asm, to: Reg, condition: Cond) {
    asm.set_al(condition);
    asm.load(Width::Byte, RAX, RAX);
    asm.lea(Width::Half, to, Mem::times_eight(RAX, Value::FALSE.bits() as i32));
}

/// Sets the flags, and returns the condition under which the test holds.
pub(super) fn test(asm: &mut Asm, rare: &mut Asm, test: Test<Operand>) -> Cond {
    match test {
        Test::Is(a, kinds) => test_kinds(asm, register(a), kinds),
        Test::IsInt64(a) => int64::test(asm, rare, register(a)),
        Test::HasShape(a, shape) => {
            asm.alu_imm(Alu::Cmp, Width::Half, Mem::at(register(a), HEADER), shape.bits() as i32);
            Cond::EQUAL
        }
        Test::HasClass(a, class) => {
            let wanted = Shape::new(class, 0).bits() & Shape::CLASS_MASK;
            asm.load(Width::Half, RAX, Mem::at(register(a), HEADER));
            asm.alu_imm(Alu::And, Width::Half, RAX, Shape::CLASS_MASK as i32);
            asm.alu_imm(Alu::Cmp, Width::Half, RAX, wanted as i32);
            Cond::EQUAL
        }
        Test::Int(cmp, a, b) => {
            let (direct, swapped) = match cmp {
                Cmp::Equal => (Cond::EQUAL, Cond::EQUAL),
                Cmp::Less => (Cond::LESS, Cond::GREATER),
                Cmp::LessOrEqual => (Cond::LESS_OR_EQUAL, Cond::GREATER_OR_EQUAL),
                Cmp::Below => (Cond::BELOW, Cond::ABOVE),
            };
            let (first, second, condition) = if let Operand::Register(a) = a {
                (a, b, direct)
            } else {
                (register(b), a, swapped)
            };
            apply(asm, Alu::Cmp, first, second);
            condition
        }
        Test::Float(FloatCmp::Equal, a, b) => {
            asm.copy(XMM_SCRATCH, a);
            asm.mask_if_floats_equal(XMM_SCRATCH, register(b).into());
            asm.mov(RAX, XMM_SCRATCH);
            asm.test(RAX, RAX);
            Cond::NOT_EQUAL
        }
        // "Above" is false for NaN and "below" is not, so the operands change places.
        Test::Float(cmp, a, b) => {
            let second = rm(asm, a);
            asm.compare_floats(register(b), second);
            if cmp == FloatCmp::Less { Cond::ABOVE } else { Cond::ABOVE_OR_EQUAL }
        }
    }
}

fn test_kinds(asm: &mut Asm, reg: Reg, kinds: Kinds) -> Cond {
    let simple = kinds.test().map(|test| (test, Cond::EQUAL));
    let Some(((mask, expected), condition)) =
        simple.or((!kinds).test().map(|it| (it, Cond::NOT_EQUAL)))
    else {
        asm.mov_imm(RAX, kinds.tag_set());
        asm.bit_test(RAX, reg);
        return Cond::BELOW;
    };
    if mask == u64::MAX {
        asm.alu_imm(Alu::Cmp, Width::Word, reg, expected as i32);
    } else if expected == 0 {
        asm.test_low_byte(reg, mask as u8);
    } else {
        asm.lea(Width::Half, RAX, Mem::at(reg, -(expected as i32)));
        asm.test_low_byte(RAX, mask as u8);
    }
    condition
}

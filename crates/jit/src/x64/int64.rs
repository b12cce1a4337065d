//! Code for 64-bit integers as values. A fixnum takes the usual path, and a box a rare one.

use tenter_heap::{INT64_BYTES, INT64_HEADER, tag};

use super::arithmetic::HEADER;
use super::asm::*;

/// From the box's tagged pointer.
const SIGN: i32 = HEADER + 8;
const MAGNITUDE: i32 = HEADER + 16;

/// Gives the condition under which the value is a 64-bit integer.
pub(super) fn test(asm: &mut Asm, rare: &mut Asm, value: Reg) -> Cond {
    asm.test_low_byte(value, tag::MASK as u8);
    asm.jump_if(Cond::NOT_EQUAL, rare.here());
    let decided = asm.here();
    rare.lea(Width::Half, RAX, Mem::at(value, HEADER));
    rare.test_low_byte(RAX, tag::MASK as u8);
    rare.jump_if(Cond::NOT_EQUAL, decided);
    rare.mov_imm(RAX, INT64_HEADER);
    rare.alu(Alu::Cmp, RAX, Mem::at(value, HEADER));
    rare.jump_if(Cond::NOT_EQUAL, decided);
    // Other kinds of number have more than 1 in place of the sign.
    rare.mov(RAX, Mem::at(value, SIGN));
    rare.shift(Shift::LogicalRight, RAX, 1);
    rare.jump_if(Cond::NOT_EQUAL, decided);
    // A negative number may be larger by one.
    rare.mov(RAX, Mem::at(value, MAGNITUDE));
    rare.alu(Alu::Sub, RAX, Mem::at(value, SIGN));
    rare.shift(Shift::LogicalRight, RAX, 63);
    rare.jump(decided);
    Cond::EQUAL
}

pub(super) fn unbox(asm: &mut Asm, rare: &mut Asm, to: Reg, from: Reg) {
    asm.test_low_byte(from, tag::MASK as u8);
    asm.jump_if(Cond::NOT_EQUAL, rare.here());
    asm.mov(to, from);
    asm.shift(Shift::Right, to, tag::BITS);
    rare.mul_imm(RAX, Mem::at(from, SIGN).into(), -1);
    rare.mov(to, Mem::at(from, MAGNITUDE));
    negate_by_mask(rare, to);
    rare.jump(asm.here());
}

pub(super) fn tag_or_box(asm: &mut Asm, rare: &mut Asm, to: Reg, from: Reg) {
    let field = |offset: i32| Mem::at(HEAP_TOP, offset - HEADER);
    asm.mul_imm(RAX, from.into(), 1 << tag::BITS);
    asm.jump_if(Cond::OVERFLOW, rare.here());
    asm.mov(to, RAX);
    rare.mov_imm(RAX, INT64_HEADER);
    rare.store(Width::Word, field(HEADER), RAX);
    rare.mov(RAX, from);
    rare.shift(Shift::Right, RAX, 63);
    rare.mov(to, from);
    negate_by_mask(rare, to);
    rare.store(Width::Word, field(MAGNITUDE), to);
    rare.shift(Shift::LogicalRight, RAX, 63);
    rare.store(Width::Word, field(SIGN), RAX);
    rare.lea(Width::Word, to, field(0));
    rare.alu_imm(Alu::Add, Width::Word, HEAP_TOP, INT64_BYTES as i32);
    rare.jump(asm.here());
}

/// Negates the register if `rax` is -1, and leaves it if that is 0.
fn negate_by_mask(asm: &mut Asm, reg: Reg) {
    asm.alu(Alu::Xor, reg, RAX);
    asm.alu(Alu::Sub, reg, RAX);
}

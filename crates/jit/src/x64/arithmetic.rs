//! Code for arithmetic, conversions and tests.

use tenter_heap::{Kinds, Shape, Value, tag};

use super::asm::*;
use super::emit::{Emitter, Source};
use super::registers::Location;
use super::stubs::control;
use crate::ir::{Ref, Snapshot};
use crate::ops::{Binary, Checked, Cmp, FloatCmp, Test, Unary};

const HEADER: i32 = -(tag::OBJECT as i32);

impl Emitter<'_> {
    /// A register for the result, holding a copy of `a`.
    fn define_as_copy(&mut self, result: Ref, a: Ref) -> Reg {
        if let Some(number) = self.immediate(a) {
            let to = self.define(result, None);
            self.hot.mov_imm(to, i64::from(number) as u64);
            return to;
        }
        let from = self.rm(a);
        let to = self.define(result, Some(a));
        self.hot.mov(to, from);
        to
    }

    fn shifted(&mut self, op: Shift, result: Ref, a: Ref, count: u32) -> Reg {
        let to = self.define_as_copy(result, a);
        self.hot.shift(op, to, count);
        to
    }

    pub fn unary(&mut self, op: Unary, result: Ref, a: Ref) {
        match op {
            Unary::Untag => _ = self.shifted(Shift::Right, result, a, tag::BITS),
            Unary::UntagChar => {
                _ = self.shifted(Shift::LogicalRight, result, a, tag::PAYLOAD_SHIFT)
            }
            Unary::TagChar => {
                let to = self.shifted(Shift::Left, result, a, tag::PAYLOAD_SHIFT);
                self.hot.alu_imm(Alu::Or, Width::Word, to, tag::CHAR as i32);
            }
            Unary::Wrap32 | Unary::IntToFloat | Unary::FloatToInt => {
                let (from, to) = (self.rm(a), self.define(result, Some(a)));
                match op {
                    Unary::Wrap32 => self.hot.sign_extend_32(to, from),
                    Unary::IntToFloat => self.hot.int_to_float(to, from),
                    _ => self.hot.float_to_int(to, from),
                }
            }
            Unary::Sqrt => {
                let to = self.define_as_copy(result, a);
                self.hot.sse(Sse::Sqrt, to, to.into());
            }
            _ => {
                let (from, to) = (self.in_register(a), self.define(result, Some(a)));
                match op {
                    Unary::TagFixnum => {
                        self.hot.lea(Width::Word, to, Mem::times_eight(from, tag::FIXNUM as i32))
                    }
                    Unary::TagInt32 => {
                        self.hot.lea(Width::Word, to, Mem::times_eight(from, tag::INT32 as i32))
                    }
                    Unary::Length => self.hot.load(Width::Half, to, Mem::at(from, HEADER + 4)),
                    Unary::ShapeNumber => {
                        self.hot.load(Width::Half, to, Mem::at(from, HEADER));
                        self.hot.shift(Shift::LogicalRight, to, Shape::NUMBER_SHIFT);
                    }
                    Unary::UnboxFloat => self.unbox_float(to, from),
                    _ => self.box_float(to, from),
                }
            }
        }
    }

    fn unbox_float(&mut self, to: Reg, from: Reg) {
        self.hot.test_low_byte(from, 1);
        self.hot.jump_if(Cond::NOT_EQUAL, self.cold.here());
        self.hot.mov(RAX, from);
        self.hot.shift(Shift::RotateRight, RAX, tag::FLOAT_ROTATION);
        self.hot.alu(Alu::Sub, RAX, control!(float_bias));
        self.hot.mov(to, RAX);
        self.cold.mov(to, Mem::at(from, 8 - tag::BOXED_FLOAT as i32));
        self.cold.jump(self.hot.here());
    }

    fn box_float(&mut self, to: Reg, from: Reg) {
        self.hot.mov(to, from);
        self.hot.alu(Alu::Add, to, control!(float_bias));
        self.hot.shift(Shift::RotateLeft, to, tag::FLOAT_ROTATION);
        self.hot.lea(Width::Half, RAX, Mem::at(to, -(tag::SMALL_FLOAT as i32)));
        self.hot.test_low_byte(RAX, 3);
        self.hot.jump_if(Cond::NOT_EQUAL, self.cold.here());
        self.cold.mov_imm(RAX, Shape::FLOAT.header(8));
        self.cold.store(Width::Word, Mem::at(HEAP_TOP, 0), RAX);
        self.cold.store(Width::Word, Mem::at(HEAP_TOP, 8), from);
        self.cold.lea(Width::Word, to, Mem::at(HEAP_TOP, tag::BOXED_FLOAT as i32));
        self.cold.alu_imm(Alu::Add, Width::Word, HEAP_TOP, 16);
        self.cold.jump(self.hot.here());
    }

    pub fn binary(&mut self, op: Binary, result: Ref, mut a: Ref, mut b: Ref) {
        if op.commutes()
            && !self.registers.dies(a)
            && self.registers.dies(b)
            && self.registers.register(b).is_some()
        {
            (a, b) = (b, a);
        }
        match op {
            Binary::Add | Binary::Sub if self.add_by_address(op, result, a, b) => {}
            Binary::Add => self.alu(Alu::Add, result, a, b),
            Binary::Sub => self.alu(Alu::Sub, result, a, b),
            Binary::And => self.alu(Alu::And, result, a, b),
            Binary::Or => self.alu(Alu::Or, result, a, b),
            Binary::Xor => self.alu(Alu::Xor, result, a, b),
            Binary::Mul => self.multiply(result, a, b, Some(a)),
            Binary::MulHigh | Binary::Div | Binary::Rem => self.wide(op, result, a, b),
            Binary::ShiftLeft => self.shift(Shift::Left, result, a, b),
            Binary::ShiftRight => self.shift(Shift::Right, result, a, b),
            Binary::FloatAdd => self.sse(Sse::Add, result, a, b),
            Binary::FloatSub => self.sse(Sse::Sub, result, a, b),
            Binary::FloatMul => self.sse(Sse::Mul, result, a, b),
            Binary::FloatDiv => self.sse(Sse::Div, result, a, b),
        }
    }

    /// Adds with `lea`, which needs no copy first, if the operands allow.
    fn add_by_address(&mut self, op: Binary, result: Ref, a: Ref, b: Ref) -> bool {
        let Some(first) = self.registers.register(a) else { return false };
        let sum = match (op, self.source(b)) {
            (Binary::Add, Source::Immediate(number)) => Mem::at(first, number),
            (Binary::Add, Source::Rm(Rm::Reg(second))) => Mem::indexed(first, second, 1, 0),
            (Binary::Sub, Source::Immediate(number)) if number != i32::MIN => {
                Mem::at(first, -number)
            }
            _ => return false,
        };
        self.registers.pin(first);
        let to = self.define(result, Some(a));
        self.hot.lea(Width::Word, to, sum);
        true
    }

    fn alu(&mut self, op: Alu, result: Ref, a: Ref, b: Ref) {
        let second = self.source(b);
        let to = self.define_as_copy(result, a);
        apply(&mut self.hot, op, to, second);
    }

    fn sse(&mut self, op: Sse, result: Ref, a: Ref, b: Ref) {
        let second = self.rm(b);
        let to = self.define_as_copy(result, a);
        self.hot.sse(op, to, second);
    }

    fn multiply(&mut self, result: Ref, a: Ref, b: Ref, reusable: Option<Ref>) {
        let (first, second) = (self.rm(a), self.source(b));
        let to = self.define(result, reusable);
        match second {
            Source::Immediate(number) => self.hot.mul_imm(to, first, number),
            Source::Rm(second) => {
                self.hot.mov(to, first);
                self.hot.mul(to, second);
            }
        }
    }

    fn wide(&mut self, op: Binary, result: Ref, a: Ref, b: Ref) {
        self.registers.set_aside(&mut self.hot, RDX);
        self.copy_word(RAX, a);
        let second = self.rm(b);
        if op == Binary::MulHigh {
            self.hot.mul_wide(second)
        } else {
            self.hot.divide(second)
        }
        if op == Binary::Div {
            self.hot.mov(RDX, RAX);
        }
        self.registers.assign(result, Location::Register(RDX));
    }

    fn shift(&mut self, op: Shift, result: Ref, a: Ref, b: Ref) {
        if let Some(count) = self.immediate(b) {
            self.shifted(op, result, a, count as u32);
            return;
        }
        self.registers.set_aside(&mut self.hot, RCX);
        self.copy_word(RCX, b);
        let to = self.define_as_copy(result, a);
        self.hot.shift_by_cl(op, to);
    }

    pub fn checked(&mut self, op: Checked, result: Ref, a: Ref, b: Ref, exit: Snapshot) {
        let (forward, backward) = match op {
            Checked::Add => (Alu::Add, Alu::Sub),
            Checked::Sub => (Alu::Sub, Alu::Add),
            Checked::Mul => {
                self.multiply(result, a, b, None);
                return self.exit_if(Cond::OVERFLOW, exit);
            }
        };
        let (second, first) = (self.source(b), self.rm(a));
        match first {
            // Work in place, and undo that on the way out.
            Rm::Reg(reg) if self.registers.dies(a) && a != b => {
                let locations = self.locations(&exit);
                self.registers.assign(result, Location::Register(reg));
                apply(&mut self.hot, forward, reg, second);
                self.hot.jump_if(Cond::OVERFLOW, self.cold.here());
                apply(&mut self.cold, backward, reg, second);
                self.add_exit(exit, locations, self.cold.here());
                self.cold.jump(self.stubs.exit);
                self.cache.exits.last_mut().expect("just added").jump_end = self.cold.here();
            }
            _ => {
                let to = self.define(result, None);
                self.hot.mov(to, first);
                apply(&mut self.hot, forward, to, second);
                self.exit_if(Cond::OVERFLOW, exit);
            }
        }
    }

    pub fn flag(&mut self, test: Test<Ref>, expected: bool, result: Ref) {
        let cond = self.test(test).negated_if(!expected);
        self.hot.set_al(cond);
        self.hot.load(Width::Byte, RAX, RAX);
        let to = self.define(result, None);
        self.hot.lea(Width::Half, to, Mem::times_eight(RAX, Value::FALSE.bits() as i32));
    }

    /// Sets the flags, and returns the condition under which the test holds.
    pub fn test(&mut self, test: Test<Ref>) -> Cond {
        match test {
            Test::Is(a, kinds) => {
                let reg = self.in_register(a);
                self.test_kinds(reg, kinds)
            }
            Test::HasShape(a, shape) => {
                let header = Mem::at(self.in_register(a), HEADER);
                self.hot.alu_imm(Alu::Cmp, Width::Half, header, shape.bits() as i32);
                Cond::EQUAL
            }
            Test::HasClass(a, class) => {
                let header = Mem::at(self.in_register(a), HEADER);
                self.hot.load(Width::Half, RAX, header);
                self.hot.alu_imm(Alu::And, Width::Half, RAX, Shape::CLASS_MASK as i32);
                self.hot.alu_imm(
                    Alu::Cmp,
                    Width::Half,
                    RAX,
                    (Shape::new(class, 0).bits() & Shape::CLASS_MASK) as i32,
                );
                Cond::EQUAL
            }
            Test::Int(cmp, a, b) => {
                let (direct, swapped) = match cmp {
                    Cmp::Equal => (Cond::EQUAL, Cond::EQUAL),
                    Cmp::Less => (Cond::LESS, Cond::GREATER),
                    Cmp::LessOrEqual => (Cond::LESS_OR_EQUAL, Cond::GREATER_OR_EQUAL),
                    Cmp::Below => (Cond::BELOW, Cond::ABOVE),
                };
                let (a, b, cond) =
                    if self.constant(a).is_some() { (b, a, swapped) } else { (a, b, direct) };
                let second = self.source(b);
                let first = self.in_register(a);
                apply(&mut self.hot, Alu::Cmp, first, second);
                cond
            }
            Test::Float(FloatCmp::Equal, a, b) => {
                self.copy_word(XMM_SCRATCH, a);
                let second = self.rm(b);
                self.hot.mask_if_floats_equal(XMM_SCRATCH, second);
                self.hot.mov(RAX, XMM_SCRATCH);
                self.hot.test(RAX, RAX);
                Cond::NOT_EQUAL
            }
            // "Above" is false for NaN and "below" is not, so the operands change places.
            Test::Float(cmp, a, b) => {
                let second = self.rm(a);
                let first = self.in_register(b);
                self.hot.compare_floats(first, second);
                if cmp == FloatCmp::Less { Cond::ABOVE } else { Cond::ABOVE_OR_EQUAL }
            }
        }
    }

    fn test_kinds(&mut self, reg: Reg, kinds: Kinds) -> Cond {
        let simple =
            kinds.test().map(|test| (test, false)).or((!kinds).test().map(|test| (test, true)));
        let Some(((mask, expected), negated)) = simple else {
            self.hot.mov_imm(RAX, kinds.tag_set());
            self.hot.bit_test(RAX, reg);
            return Cond::BELOW;
        };
        if mask == u64::MAX {
            self.hot.alu_imm(Alu::Cmp, Width::Word, reg, expected as i32);
        } else if expected == 0 {
            self.hot.test_low_byte(reg, mask as u8);
        } else {
            self.hot.lea(Width::Half, RAX, Mem::at(reg, -(expected as i32)));
            self.hot.test_low_byte(RAX, mask as u8);
        }
        Cond::EQUAL.negated_if(negated)
    }
}

fn apply(asm: &mut Asm, op: Alu, to: Reg, source: Source) {
    match source {
        Source::Immediate(number) => asm.alu_imm(op, Width::Word, to, number),
        Source::Rm(from) => asm.alu(op, to, from),
    }
}

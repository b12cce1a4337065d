//! Registers for arithmetic and tests.

use super::emit::Emitter;
use crate::ir::{Binary, Checked, Instr, Op, Ref, Snapshot, Test, Unary};
use crate::masm::{Demand, Location, MacroAssembler, Operand};

const MAX_LOOKAHEAD: usize = 6;

impl<A: MacroAssembler> Emitter<'_, A> {
    fn register_operand(&mut self, word: Ref) -> Operand {
        Operand::Register(self.in_register(word))
    }

    pub fn unary(&mut self, op: Unary, result: Ref, a: Ref) {
        let from = if A::needs_register(op) { self.register_operand(a) } else { self.operand(a) };
        let to = self.define(result, Some(a));
        self.asm.unary(op, to, from);
    }

    pub fn binary(&mut self, op: Binary, result: Ref, mut a: Ref, mut b: Ref) {
        if op.commutes()
            && !self.registers.dies(a)
            && self.registers.dies(b)
            && self.registers.register(b).is_some()
        {
            (a, b) = (b, a);
        }
        let demand = A::demand(op, self.immediate(b).is_some());
        let second = match demand {
            Demand::None => self.operand(b),
            Demand::Result(reg) => {
                self.registers.set_aside(&mut self.asm, reg);
                self.in_place(b)
            }
            Demand::SecondOperand(reg) => {
                self.registers.set_aside(&mut self.asm, reg);
                self.copy_word(reg, b);
                Operand::Register(reg)
            }
        };
        let first = self.operand(a);
        let to = if let Demand::Result(reg) = demand {
            self.registers.assign(result, Location::Register(reg));
            reg
        } else {
            self.define(result, Some(a))
        };
        self.asm.binary(op, to, first, second);
    }

    pub fn checked(&mut self, op: Checked, result: Ref, a: Ref, b: Ref, exit: &Snapshot) {
        let undo = match op {
            Checked::Add => Some(Binary::Sub),
            Checked::Sub => Some(Binary::Add),
            Checked::Mul => None,
        };
        match (self.operand(b), self.operand(a), undo) {
            // Work in place, and undo that on the way out.
            (second, first @ Operand::Register(reg), Some(undo))
                if self.registers.dies(a) && a != b =>
            {
                let locations = self.locations(exit);
                self.registers.assign(result, Location::Register(reg));
                let overflows = self.asm.checked(op, reg, first, second);
                self.add_exit_at(exit, locations, |asm, id| {
                    asm.exit_undoing(overflows, (undo, reg, second), id)
                });
            }
            (second, first, _) => {
                let to = self.define(result, None);
                let overflows = self.asm.checked(op, to, first, second);
                self.exit_if(overflows, exit);
            }
        }
    }

    pub fn flag(&mut self, test: Test<Ref>, expected: bool, result: Ref) {
        // A spill for the result comes before the test, which must be followed by its use.
        let (test, to) = (self.test_operands(test), self.define(result, None));
        let holds = self.asm.test(test);
        self.asm.flag(to, if expected { holds } else { !holds });
    }

    pub fn guard(&mut self, test: Test<Ref>, expected: bool, exit: &Snapshot) {
        let test = self.test_operands(test);
        let holds = self.asm.test(test);
        self.exit_if(if expected { !holds } else { holds }, exit);
    }

    /// The result of unboxing the value, if only other guards come between this position and that.
    pub fn unboxing_after(&self, position: usize, value: Ref) -> Option<Ref> {
        let is_near =
            |it: &&Instr| matches!(it.op, Op::Guard(..) | Op::Unary(Unary::UnboxFloat, _));
        let mut near = self.trace.code[position..].iter().take(MAX_LOOKAHEAD).take_while(is_near);
        near.find(|it| matches!(it.op, Op::Unary(_, a) if a == value))?.result
    }

    /// The guard that the value is a float, together with a later unboxing of it.
    pub fn guard_and_unbox(&mut self, value: Ref, result: Ref, exit: &Snapshot) {
        let (from, to) = (self.in_register(value), self.define(result, None));
        self.add_exit(exit, |asm, id| asm.unbox_float_or_exit(to, from, id));
    }

    fn test_operands(&mut self, test: Test<Ref>) -> Test<Operand> {
        match test {
            Test::Int(cmp, a, b) if self.constant(a).is_none() => {
                let second = self.operand(b);
                Test::Int(cmp, self.register_operand(a), second)
            }
            Test::Int(cmp, a, b) => Test::Int(cmp, self.operand(a), self.register_operand(b)),
            Test::Float(cmp, a, b) => Test::Float(cmp, self.operand(a), self.register_operand(b)),
            _ => test.map(|a| self.register_operand(a)),
        }
    }
}

//! The main loop of emitting, and the code for helpers and polls.

use std::mem::offset_of;

use tenter_heap::Kinds;

use super::emit::Emitter;
use super::probes::Probes;
use crate::interface::arena::Control;
use crate::ir::{HelperId, Instr, Op, Ref, Snapshot, Test, Ty, Unary};
use crate::masm::{Address, CodeOffset, Destination, Location, MacroAssembler, Operand, Reg};

impl<A: MacroAssembler> Emitter<'_, A> {
    /// Gives the end of each instruction's usual path.
    pub fn emit_all(&mut self, is_profiled: bool) -> (Vec<CodeOffset>, Probes) {
        let (mut ends, mut probes) = (Vec::with_capacity(self.trace.code.len()), Probes::default());
        let mut is_counted = !is_profiled;
        for (position, instr) in self.trace.code.iter().enumerate() {
            // An `assume` has no code, and must stay at the very start.
            if !is_counted && !matches!(instr.op, Op::Assume(_)) {
                self.count_passes(&mut probes);
                is_counted = true;
            }
            let start = self.asm.here();
            self.registers.advance(position);
            self.instruction(instr, position);
            if is_profiled {
                probes.marks.push(self.mark(instr, start));
                is_counted &= !matches!(instr.op, Op::Label { .. });
            }
            ends.push(self.asm.here());
        }
        (ends, probes)
    }

    fn instruction(&mut self, instr: &Instr, position: usize) {
        let exit = || instr.exit.as_ref().expect("this operation has an exit");
        let result = || instr.result.expect("this operation has a result");
        match instr.op {
            Op::LoadSlot(slot) => {
                let to = self.define(result(), None);
                self.asm.load(to, Address::slot(slot));
            }
            Op::StoreSlot(slot, value) => self.store_word(Address::slot(slot), value),
            // Its guard has done that.
            Op::Unary(Unary::UnboxFloat, _) if self.registers.location(result()).is_some() => {}
            Op::Unary(op, a) => self.unary(op, result(), a),
            Op::Binary(op, a, b) => self.binary(op, result(), a, b),
            Op::Checked(op, a, b) => self.checked(op, result(), a, b, exit()),
            Op::Flag(test, expected) => self.flag(test, expected, result()),
            Op::Guard(test @ Test::Is(value, Kinds::FLOAT), true) => {
                match self.unboxing_after(position, value) {
                    Some(unboxed) => self.guard_and_unbox(value, unboxed, exit()),
                    None => self.guard(test, true, exit()),
                }
            }
            Op::Guard(test, expected) => self.guard(test, expected, exit()),
            Op::Load(place) => self.load(place, result()),
            Op::Store { place, value, barrier } => self.store(place, value, barrier),
            Op::Allocate(form) => {
                let to = self.define(result(), None);
                self.asm.allocate(to, form);
            }
            Op::Call(helper, _, ref arguments) => {
                self.call_helper(helper, arguments, result(), exit())
            }
            Op::Poll => self.poll(exit()),
            Op::CheckStack => {
                let is_low = self.asm.is_stack_low();
                self.exit_if(is_low, exit());
            }
            Op::Assume(_) => {
                self.reserve_jump();
                instr.exit.iter().for_each(|exit| _ = self.add_exit(exit, A::dormant_exit));
            }
            Op::Label { ref version, ref arguments, ref parameters, call } => {
                self.label(version.id, arguments, parameters, call.zip(instr.exit.as_ref()));
            }
            Op::Jump { ref version, ref arguments, call } => {
                self.jump(version.id, arguments, call.zip(instr.exit.as_ref()));
            }
            Op::Dispatch { target, call } => {
                self.copy_word(A::REGISTERS.scratch, target);
                self.go(Destination::Root, call.zip(instr.exit.as_ref()));
            }
            Op::Return(value) => {
                self.copy_word(A::REGISTERS.result, value);
                self.asm.ret();
            }
            Op::Transfer(offset) => self.asm.transfer(offset, instr.pc),
            Op::Exit => self.exit_always(exit(), self.locations(exit())),
        }
    }

    fn poll(&mut self, exit: &Snapshot) {
        let values =
            self.registers.occupied().filter(|&(_, word)| self.trace.ty(word) == Ty::Value);
        let roots = values.map(|(location, _)| location).collect();
        self.add_exit(exit, A::poll).roots = roots;
    }

    fn call_helper(&mut self, helper: HelperId, arguments: &[Ref], result: Ref, exit: &Snapshot) {
        for (index, &argument) in arguments.iter().enumerate() {
            self.store_word(Address::arena(offset_of!(Control, arguments) + 8 * index), argument);
        }
        let in_exit = |word: Ref| exit.leaves.iter().any(|leaf| leaf.value == word);
        let overwritten: Vec<Reg> = (self.registers.occupied())
            .filter(|&(_, word)| !self.registers.dies(word) || in_exit(word))
            .filter_map(|(location, _)| location.register())
            .filter(|reg| !A::REGISTERS.kept_by_helpers.contains(reg))
            .collect();
        let saved = |reg: Reg| Address::arena(Location::Register(reg).saved_offset());
        overwritten.iter().for_each(|&reg| self.asm.store(saved(reg), Operand::Register(reg)));
        self.asm.call_helper(helper, arguments.len());
        overwritten.iter().for_each(|&reg| self.asm.load(reg, saved(reg)));
        let has_failed = self.asm.has_helper_failed();
        self.exit_if(has_failed, exit);
        if self.registers.is_used(result) {
            let to = self.define(result, None);
            self.asm.copy(to, Operand::Register(A::REGISTERS.scratch));
        }
    }
}

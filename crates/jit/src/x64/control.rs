//! Code for labels, jumps, calls and polls.

use std::mem::offset_of;

use super::asm::*;
use super::emit::Emitter;
use super::moves::parallel_move;
use super::registers::{INT_REGISTERS, Location, class_of};
use super::space::CodeOffset;
use super::stubs::{control, find_root, saved};
use crate::arena::Control;
use crate::cache::{VersionCode, VersionId};
use crate::ir::{Ref, Snapshot, Ty};
use crate::machine::{HelperId, Pc};
use crate::native::HELPER_FAILED;

/// At a label, registers of a class left free for the code after it: when handing them to words
/// that it computes with, and to words that it only passes on.
const RESERVE_FOR_USED: usize = 2;
const RESERVE_FOR_PASSED: usize = 4;

/// The offset of the callee's frame, and the exit that it returns to.
type NativeCall = (usize, Snapshot);

#[derive(Clone, Copy)]
pub(super) struct PollCode {
    end: CodeOffset,
    rare_start: CodeOffset,
    rare_end: CodeOffset,
}

impl Emitter<'_> {
    pub fn poll(&mut self, exit: Snapshot) {
        self.hot.alu(Alu::Cmp, HEAP_TOP, control!(poll_limit));
        let rare_start = self.cold.here();
        self.hot.jump_if(Cond::ABOVE_OR_EQUAL, rare_start);
        let values = self.registers.occupied().filter(|&(_, word)| self.ty(word) == Ty::Value);
        let (roots, locations) =
            (values.map(|(location, _)| location).collect(), self.locations(&exit));
        self.add_exit(exit, locations, self.hot.here()).roots = roots;
        self.cold.call(self.stubs.poll);
        self.cold.jump(self.hot.here());
        self.last_poll =
            Some(PollCode { end: self.hot.here(), rare_start, rare_end: self.cold.here() });
    }

    pub fn check_stack(&mut self, exit: Snapshot) {
        self.hot.alu(Alu::Cmp, FRAME, control!(frame_limit));
        self.exit_if(Cond::ABOVE_OR_EQUAL, exit);
    }

    pub fn call_helper(
        &mut self,
        helper: HelperId,
        arguments: &[Ref],
        result: Ref,
        exit: Snapshot,
    ) {
        for (index, &argument) in arguments.iter().enumerate() {
            self.store_word(
                Width::Word,
                Mem::arena(offset_of!(Control, arguments) + 8 * index),
                argument,
            );
        }
        let in_exit = |word: Ref| exit.leaves.iter().any(|leaf| leaf.value == word);
        let overwritten: Vec<Reg> = (self.registers.occupied())
            .filter(|&(_, word)| !self.registers.dies(word) || in_exit(word))
            .filter_map(
                |(location, _)| {
                    if let Location::Register(reg) = location { Some(reg) } else { None }
                },
            )
            .filter(|reg| !INT_REGISTERS[..3].contains(reg))
            .collect();
        overwritten.iter().for_each(|&reg| self.hot.store(Width::Word, saved(reg), reg));
        self.hot.mov_imm(RSI, helper.0.into());
        self.hot.mov_imm(RDX, arguments.len() as u64);
        self.hot.call(self.stubs.helper);
        overwritten.iter().for_each(|&reg| self.hot.mov(reg, saved(reg)));
        self.hot.alu_imm(Alu::Cmp, Width::Word, RAX, HELPER_FAILED as i32);
        self.exit_if(Cond::EQUAL, exit);
        if self.registers.is_used(result) {
            let to = self.define(result, None);
            self.hot.mov(to, RAX);
        }
    }

    pub fn label(
        &mut self,
        version: VersionId,
        arguments: &[Ref],
        parameters: &[Ref],
        call: Option<NativeCall>,
    ) {
        let locations = self.place_parameters(version, arguments, parameters);
        self.pass(arguments, &locations);
        let mut call_end = None;
        if let Some(call) = call {
            call_end = Some(self.call(call, |asm| asm.call(CodeOffset(0))));
            self.hot.align(16);
        } else if self.last_target == Some(version) {
            self.hot.align(16);
        }
        let start = self.hot.here();
        if let Some(end) = call_end {
            self.hot.redirect(end, start);
        }
        self.last_poll = None;
        self.registers.clear();
        for (&parameter, location) in parameters.iter().zip(&locations) {
            location.inspect(|&location| self.registers.assign(parameter, location));
        }
        self.cache.versions[version.0 as usize].code = Some(VersionCode { start, locations });
    }

    /// Gives registers to the parameters that are used soonest, where they already are if possible.
    /// Those that a loop never changes come later, since they cost least in memory.
    fn place_parameters(
        &mut self,
        version: VersionId,
        arguments: &[Ref],
        parameters: &[Ref],
    ) -> Box<[Option<Location>]> {
        let mut order: Vec<usize> =
            (0..parameters.len()).filter(|&at| self.registers.is_used(parameters[at])).collect();
        order.sort_by_cached_key(|&at| {
            let is_steady =
                self.last_target == Some(version) && self.last_arguments[at] == parameters[at];
            let next_use = self.registers.next_use(parameters[at]);
            (next_use.is_none(), is_steady, next_use)
        });
        let mut granted = [0; 2];
        let mut wants_register = vec![false; parameters.len()];
        for &at in &order {
            let ty = self.ty(parameters[at]);
            let reserve = if self.registers.next_use(parameters[at]).is_some() {
                RESERVE_FOR_USED
            } else {
                RESERVE_FOR_PASSED
            };
            let count = &mut granted[usize::from(ty == Ty::Float)];
            wants_register[at] = *count + reserve < class_of(ty).len();
            *count += usize::from(wants_register[at]);
        }
        let mut locations: Box<[Option<Location>]> = vec![None; parameters.len()].into();
        for &at in &order {
            let current = self.registers.location(arguments[at]);
            if matches!(current, Some(Location::Register(_))) == wants_register[at]
                && !locations.contains(&current)
            {
                locations[at] = current;
            }
        }
        for at in order {
            if locations[at].is_none() {
                let registers =
                    class_of(self.ty(parameters[at])).iter().filter(|_| wants_register[at]);
                let mut candidates =
                    registers.map(|&reg| Location::Register(reg)).chain((0..).map(Location::Spill));
                locations[at] = candidates.find(|&location| !locations.contains(&Some(location)));
            }
        }
        locations
    }

    fn pass(&mut self, arguments: &[Ref], locations: &[Option<Location>]) {
        let wanted =
            || arguments.iter().zip(locations).filter_map(|(&word, &to)| Some((word, to?)));
        let moves = wanted()
            .filter(|&(word, to)| !self.registers.occupied().any(|held| held == (to, word)))
            .filter_map(|(word, to)| Some((self.registers.location(word)?, to)));
        let moves = moves.collect();
        parallel_move(&mut self.hot, moves);
        for (word, to) in wanted().filter(|&(word, _)| self.words[word.index()].constant.is_some())
        {
            match to.operand() {
                Rm::Reg(reg) => self.copy_word(reg, word),
                Rm::Mem(mem) => self.store_word(Width::Word, mem, word),
            }
        }
    }

    /// Emits a native call and the exit after it. Returns the end of the call instruction.
    fn call(
        &mut self,
        (offset, continuation): NativeCall,
        instruction: impl FnOnce(&mut Asm),
    ) -> CodeOffset {
        self.hot.alu_imm(Alu::Add, Width::Word, FRAME, 8 * offset as i32);
        instruction(&mut self.hot);
        let end = self.hot.here();
        self.hot.alu_imm(Alu::Sub, Width::Word, FRAME, 8 * offset as i32);
        self.exit_always(continuation, Box::new([Some(Location::Register(RESULT))]));
        end
    }

    pub fn jump(&mut self, version: VersionId, arguments: &[Ref], call: Option<NativeCall>) {
        let VersionCode { start, locations } =
            self.cache.version(version).code.clone().expect("a label precedes its jumps");
        self.pass(arguments, &locations);
        match call {
            Some(call) => _ = self.call(call, |asm| asm.call(start)),
            None => match self.last_poll.filter(|poll| poll.end == self.hot.here()) {
                // Turn the poll's branch round, so that a loop takes one branch and not two.
                Some(poll) => {
                    self.hot.take_back_jump_if();
                    self.hot.jump_if(Cond::BELOW, start);
                    self.hot.jump(poll.rare_start);
                    self.cold.redirect(poll.rare_end, start);
                }
                None => self.hot.jump(start),
            },
        }
    }

    pub fn dispatch(&mut self, target: Ref, call: Option<NativeCall>) {
        self.copy_word(RAX, target);
        find_root(&mut self.hot);
        match call {
            Some(call) => _ = self.call(call, |asm| asm.call_indirect(RCX)),
            None => self.hot.jump_indirect(RCX),
        }
    }

    pub fn transfer(&mut self, offset: usize, pc: Pc) {
        self.hot.alu_imm(Alu::Add, Width::Word, FRAME, 8 * offset as i32);
        self.hot.mov_imm(RSI, pc.0.into());
        self.hot.jump(self.stubs.transfer);
    }
}

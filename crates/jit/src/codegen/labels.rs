//! Labels, and the jumps and native calls that pass words to them.

use super::emit::{Emitter, LabelCode};
use super::moves;
use crate::ir::{Op, Ref, Snapshot, Ty, VersionId};
use crate::masm::{Address, CodeOffset, Destination, Location, MacroAssembler};

/// At a label, registers of a class left free for the code after it: when handing them to words
/// that it computes with, and to words that it only passes on.
const RESERVE_FOR_USED: usize = 2;
const RESERVE_FOR_PASSED: usize = 4;

/// The offset of the callee's frame, and the exit that it returns to.
type NativeCall<'a> = (usize, &'a Snapshot);

impl<A: MacroAssembler> Emitter<'_, A> {
    pub fn label(
        &mut self,
        id: VersionId,
        arguments: &[Option<Ref>],
        parameters: &[Ref],
        call: Option<NativeCall>,
    ) {
        let next_turn = self.trace.code.last().and_then(|last| match &last.op {
            Op::Jump { version, arguments, .. } if version.id == id => Some(&arguments[..]),
            _ => None,
        });
        let locations = self.place_parameters(next_turn, arguments, parameters);
        self.pass(arguments, &locations);
        let site = call.map(|call| self.call(Destination::Code(CodeOffset(0)), call));
        self.end_section();
        if site.is_some() || next_turn.is_some() {
            self.asm.align();
        }
        site.inspect(|&site| self.asm.bind_call(site));
        self.asm.label();
        self.registers.clear();
        for (&parameter, location) in parameters.iter().zip(&locations) {
            location.inspect(|&location| self.registers.assign(parameter, location));
        }
        self.tables.labels.insert(id, LabelCode { start: self.asm.here(), locations });
    }

    /// Gives registers to the parameters that are used soonest, where they already are if possible.
    /// Those that a loop never changes come later, since they cost least in memory.
    fn place_parameters(
        &mut self,
        next_turn: Option<&[Option<Ref>]>,
        arguments: &[Option<Ref>],
        parameters: &[Ref],
    ) -> Box<[Option<Location>]> {
        let mut order: Vec<usize> =
            (0..parameters.len()).filter(|&at| arguments[at].is_some()).collect();
        order.sort_by_cached_key(|&at| {
            let is_steady = next_turn.is_some_and(|next| next[at] == Some(parameters[at]));
            let next_use = self.registers.next_use(parameters[at]);
            (next_use.is_none(), is_steady, next_use)
        });
        let mut granted = [0; 2];
        let mut wants_register = vec![false; parameters.len()];
        for &at in &order {
            let ty = self.trace.ty(parameters[at]);
            let reserve = if self.registers.next_use(parameters[at]).is_some() {
                RESERVE_FOR_USED
            } else {
                RESERVE_FOR_PASSED
            };
            let count = &mut granted[usize::from(ty == Ty::Float)];
            wants_register[at] = *count + reserve < A::REGISTERS.class_of(ty).len();
            *count += usize::from(wants_register[at]);
        }
        let mut locations: Box<[Option<Location>]> = vec![None; parameters.len()].into();
        for &at in &order {
            let current = arguments[at].and_then(|word| self.registers.location(word));
            if matches!(current, Some(Location::Register(_))) == wants_register[at]
                && !locations.contains(&current)
            {
                locations[at] = current;
            }
        }
        for at in order {
            if locations[at].is_none() {
                let registers = A::REGISTERS
                    .class_of(self.trace.ty(parameters[at]))
                    .iter()
                    .filter(|_| wants_register[at]);
                let mut candidates =
                    registers.map(|&reg| Location::Register(reg)).chain((0..).map(Location::Spill));
                locations[at] = candidates.find(|&location| !locations.contains(&Some(location)));
            }
        }
        locations
    }

    fn pass(&mut self, arguments: &[Option<Ref>], locations: &[Option<Location>]) {
        let wanted = || arguments.iter().zip(locations).filter_map(|(&word, &to)| word.zip(to));
        let moves = wanted()
            .filter(|&(word, to)| !self.registers.occupied().any(|held| held == (to, word)))
            .filter_map(|(word, to)| Some((self.registers.location(word)?, to)));
        moves::in_order(moves.collect(), Location::Register(A::REGISTERS.scratch), |(from, to)| {
            match to {
                Location::Register(to) => self.asm.copy(to, from.operand()),
                Location::Spill(_) => {
                    self.asm.store(Address::arena(to.saved_offset()), from.operand())
                }
            }
        });
        let trace = self.trace;
        for (word, to) in wanted().filter(|(word, _)| trace.words[word.index()].constant.is_some())
        {
            match to {
                Location::Register(reg) => self.copy_word(reg, word),
                Location::Spill(_) => self.store_word(Address::arena(to.saved_offset()), word),
            }
        }
    }

    pub fn jump(&mut self, id: VersionId, arguments: &[Option<Ref>], call: Option<NativeCall>) {
        let LabelCode { start, locations } = self.tables.labels[&id].clone();
        self.pass(arguments, &locations);
        self.go(Destination::Code(start), call);
    }

    pub fn go(&mut self, destination: Destination, call: Option<NativeCall>) {
        match call {
            Some(call) => _ = self.call(destination, call),
            None => self.asm.jump(destination),
        }
    }

    /// Emits a native call and the exit after it. Gives the call's site.
    fn call(&mut self, destination: Destination, (offset, continuation): NativeCall) -> CodeOffset {
        let site = self.asm.call(destination, offset);
        self.exit_always(continuation, Box::new([Some(Location::Register(A::REGISTERS.result))]));
        site
    }
}

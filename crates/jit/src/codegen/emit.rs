//! The state of emitting one trace: where its words are, and the exits that it adds.

use rustc_hash::FxHashMap;

use super::registers::Allocator;
use crate::interface::Pool;
use crate::ir::{Constant, Departure, Leaf, Op, Ref, Snapshot, Trace, Ty, VersionId};
use crate::masm::{
    Address, CodeOffset, ExitCode, ExitId, JumpSite, Location, MacroAssembler, Operand, Piece, Reg,
};

pub(crate) struct Exit {
    pub departure: Departure,
    /// Where each leaf is; `None` for one that was not needed and is gone.
    pub locations: Box<[Option<Location>]>,
    /// For a poll, every location that holds a value.
    pub roots: Box<[Location]>,
    pub code: ExitCode,
    pub heat: i32,
}

#[derive(Clone)]
pub(super) struct LabelCode {
    pub start: CodeOffset,
    /// Where each leaf is expected; `None` for one that is not used.
    pub locations: Box<[Option<Location>]>,
}

/// What later traces need to know about earlier ones.
#[derive(Default)]
pub(super) struct Tables {
    /// `None` for one that can no longer be reached.
    pub exits: Vec<Option<Exit>>,
    pub labels: FxHashMap<VersionId, LabelCode>,
}

/// Where a word will be wanted at the end of the trace.
#[derive(Clone, Copy)]
enum Preference {
    Result,
    Argument(VersionId, usize),
}

pub(super) struct Emitter<'a, A> {
    pub asm: A,
    pub registers: Allocator,
    pub trace: &'a Trace,
    pub tables: &'a mut Tables,
    pool: &'a mut Pool,
    preferences: Vec<Option<Preference>>,
    /// The latest unconditional jump to an exit.
    last_jump: Option<JumpSite>,
    /// Retiring the current section may overwrite the code up to here, so no other may start before.
    reserved: CodeOffset,
}

fn preferences(trace: &Trace) -> Vec<Option<Preference>> {
    let mut wanted = vec![None; trace.words.len()];
    for instr in trace.code.iter().rev() {
        match (&instr.op, instr.result) {
            (Op::Return(result), _) => wanted[result.index()] = Some(Preference::Result),
            (Op::Jump { version, arguments, .. }, _) => {
                for (index, argument) in arguments.iter().enumerate() {
                    argument.inspect(|it| {
                        wanted[it.index()] = Some(Preference::Argument(version.id, index))
                    });
                }
            }
            // These may overwrite their first operand, so that is best in the right place already.
            (Op::Unary(_, a) | Op::Binary(_, a, _) | Op::Checked(_, a, _), Some(result)) => {
                wanted[a.index()] = wanted[a.index()].or(wanted[result.index()]);
            }
            _ => {}
        }
    }
    wanted
}

impl<'a, A: MacroAssembler> Emitter<'a, A> {
    pub fn new(asm: A, trace: &'a Trace, tables: &'a mut Tables, pool: &'a mut Pool) -> Self {
        let (registers, preferences, reserved) =
            (Allocator::new(trace), preferences(trace), asm.here());
        Emitter { asm, registers, trace, tables, pool, preferences, last_jump: None, reserved }
    }

    /// Says where the exit that the trace grows from has left its inputs.
    pub fn receive(&mut self, locations: &[Option<Location>]) {
        for (input, location) in self.trace.inputs().iter().zip(locations) {
            input
                .zip(*location)
                .inspect(|&(input, location)| self.registers.assign(input, location));
        }
    }

    /// Also gives the final jump to an exit, if another trace may take its place.
    pub fn finish(mut self) -> ([Piece; 2], Option<JumpSite>) {
        self.end_section();
        let is_final = |site: &JumpSite| site.start.0 + A::JUMP_BYTES == self.asm.here().0;
        let final_jump = self.last_jump.filter(is_final).filter(|site| site.start >= self.reserved);
        (self.asm.finish(), final_jump)
    }

    /// Keeps room for the jump that would retire the section which starts here.
    pub fn reserve_jump(&mut self) {
        self.reserved = CodeOffset(self.asm.here().0 + A::JUMP_BYTES);
    }

    pub fn end_section(&mut self) {
        self.asm.pad_to(self.reserved);
    }

    pub fn constant(&self, word: Ref) -> Option<Constant> {
        self.trace.words[word.index()].constant
    }

    pub fn immediate(&self, word: Ref) -> Option<i32> {
        let Constant::Bits(bits) = self.constant(word)? else { return None };
        i32::try_from(bits as i64).ok().filter(|_| self.trace.ty(word) != Ty::Float)
    }

    /// The word where it is, and a constant in the arena. A register that holds it is pinned.
    pub fn in_place(&mut self, word: Ref) -> Operand {
        if let Some(constant) = self.constant(word) {
            return Operand::Arena(self.pool.offset_of(constant) as u32);
        }
        let location = self.registers.location(word).expect("a live word has a location");
        location.register().inspect(|&reg| self.registers.pin(reg));
        location.operand()
    }

    pub fn operand(&mut self, word: Ref) -> Operand {
        self.immediate(word).map_or_else(|| self.in_place(word), Operand::Immediate)
    }

    pub fn copy_word(&mut self, to: Reg, word: Ref) {
        match self.constant(word) {
            Some(Constant::Bits(bits)) if !A::REGISTERS.floats.contains(&to) => {
                self.asm.copy_bits(to, bits)
            }
            _ => {
                let from = self.in_place(word);
                self.asm.copy(to, from);
            }
        }
    }

    /// The word in a pinned register.
    pub fn in_register(&mut self, word: Ref) -> Reg {
        if let Some(reg) = self.registers.register(word) {
            self.registers.pin(reg);
            return reg;
        }
        let reg = self.registers.claim(&mut self.asm, self.trace.ty(word));
        self.copy_word(reg, word);
        if self.constant(word).is_none() {
            self.registers.assign(word, Location::Register(reg));
        }
        reg
    }

    /// May overwrite the scratch register.
    pub fn store_word(&mut self, to: Address, word: Ref) {
        let at_hand = self.immediate(word).map(Operand::Immediate);
        let from =
            at_hand.or(self.registers.register(word).map(Operand::Register)).unwrap_or_else(|| {
                self.copy_word(A::REGISTERS.scratch, word);
                Operand::Register(A::REGISTERS.scratch)
            });
        self.asm.store(to, from);
    }

    /// A register for a result. It may be that of `reusable`, if nothing needs that word later,
    /// but is no other register that the instruction has pinned.
    pub fn define(&mut self, result: Ref, reusable: Option<Ref>) -> Reg {
        let ty = self.trace.ty(result);
        let suits = |reg: &Reg| A::REGISTERS.class_of(ty).contains(reg);
        let preferred = self.preferences[result.index()].and_then(|preference| match preference {
            Preference::Result => Some(A::REGISTERS.result),
            Preference::Argument(id, index) => {
                self.tables.labels.get(&id)?.locations[index]?.register()
            }
        });
        let reused = reusable
            .filter(|&it| self.registers.dies(it))
            .and_then(|it| self.registers.register(it));
        let reg = (preferred.filter(|&reg| self.registers.is_free(reg)).filter(suits))
            .or(reused.filter(suits))
            .unwrap_or_else(|| self.registers.claim(&mut self.asm, ty));
        self.registers.assign(result, Location::Register(reg));
        reg
    }

    pub fn locations(&self, snapshot: &Snapshot) -> Box<[Option<Location>]> {
        let locate = |leaf: &Leaf| {
            let location = self.registers.location(leaf.value);
            assert!(
                location.is_some() || !leaf.needed,
                "an exit needs {:?}, which is gone",
                leaf.value
            );
            location
        };
        snapshot.leaves.iter().map(locate).collect()
    }

    /// Registers an exit whose leaves are in these locations, and has `emit` make its code.
    pub fn add_exit_at(
        &mut self,
        snapshot: &Snapshot,
        locations: Box<[Option<Location>]>,
        emit: impl FnOnce(&mut A, ExitId) -> ExitCode,
    ) -> &mut Exit {
        let code = emit(&mut self.asm, ExitId(self.tables.exits.len() as u32));
        let departure = snapshot.departure.clone();
        self.tables.exits.push(Some(Exit {
            departure,
            locations,
            roots: Box::new([]),
            code,
            heat: 0,
        }));
        self.tables.exits.last_mut().and_then(Option::as_mut).expect("it has just been added")
    }

    pub fn add_exit(
        &mut self,
        snapshot: &Snapshot,
        emit: impl FnOnce(&mut A, ExitId) -> ExitCode,
    ) -> &mut Exit {
        self.add_exit_at(snapshot, self.locations(snapshot), emit)
    }

    pub fn exit_if(&mut self, condition: A::Condition, snapshot: &Snapshot) {
        self.add_exit(snapshot, |asm, id| asm.exit_if(condition, id));
    }

    pub fn exit_always(&mut self, snapshot: &Snapshot, locations: Box<[Option<Location>]>) {
        self.last_jump = Some(self.add_exit_at(snapshot, locations, A::exit).code.site);
    }
}

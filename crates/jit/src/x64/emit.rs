//! Turns a trace into machine code: the main loop, operands and exits.

use std::ops::Range;

use super::asm::*;
use super::control::PollCode;
use super::probes::Probes;
use super::registers::{Location, Registers};
use super::space::{CodeOffset, CodeSpace};
use super::stubs::Stubs;
use crate::cache::{Cache, Exit, ExitId, VersionId};
use crate::ir::{Instr, Leaf, Op, Ref, Snapshot, Trace, Ty, Word};
use crate::state::Constant;

const JUMP_BYTES: u32 = 5;

/// What a trace is entered from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Anchor,
    Exit(ExitId),
}

pub(crate) struct Compiled {
    pub start: CodeOffset,
    /// Where the usual path of each instruction ends.
    pub ends: Vec<CodeOffset>,
    /// Without a final jump that a side trace may overwrite.
    pub usual_paths: Range<CodeOffset>,
    pub rare_paths: Range<CodeOffset>,
    /// Empty unless the run is profiled.
    pub probes: Probes,
}

impl Compiled {
    pub fn usual_path(&self, instruction: usize) -> Range<CodeOffset> {
        let start = instruction.checked_sub(1).map_or(self.start, |before| self.ends[before]);
        start..self.ends[instruction]
    }

    pub fn bytes(&self) -> usize {
        [&self.usual_paths, &self.rare_paths]
            .map(|it| (it.end.0 - it.start.0) as usize)
            .iter()
            .sum()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Immediate(i32),
    Rm(Rm),
}

/// Where a word will be wanted at the end of the trace.
#[derive(Clone, Copy)]
enum Hint {
    Result,
    Argument(VersionId, usize),
}

pub(super) struct Emitter<'a> {
    pub hot: Asm,
    pub cold: Asm,
    pub registers: Registers,
    pub words: &'a [Word],
    pub cache: &'a mut Cache,
    pub stubs: Stubs,
    /// The end of a jump to an exit, if that was the last thing emitted.
    pub final_jump: Option<CodeOffset>,
    /// The version that the trace ends by jumping to. If its label is in the trace, that is a loop.
    pub last_target: Option<VersionId>,
    pub last_arguments: Vec<Ref>,
    pub last_poll: Option<PollCode>,
    hints: Vec<Option<Hint>>,
}

/// Emits the trace and attaches it to its exit, if it has one. Takes the trace's snapshots.
pub(crate) fn compile(
    trace: &mut Trace,
    origin: Origin,
    cache: &mut Cache,
    space: &mut CodeSpace,
) -> Compiled {
    let mut registers = Registers::new(trace, cache);
    let mut start = space.hot;
    let mut redirected = None;
    if let Origin::Exit(ExitId(id)) = origin {
        let exit = &cache.exits[id as usize];
        for (input, location) in trace.inputs.iter().zip(&exit.locations) {
            if let (Some(input), Some(location)) = (*input, *location) {
                registers.assign(input, location);
            }
        }
        if space.final_jump == Some(exit.jump_end) {
            // The jump would lead to the very next byte, so the trace takes its place.
            start.0 -= JUMP_BYTES;
        } else {
            redirected = Some(exit.jump_end);
        }
    }
    let (last_target, last_arguments) = match trace.code.last().map(|last| &last.op) {
        Some(Op::Jump { version, arguments, .. }) => (Some(*version), arguments.clone()),
        _ => (None, Vec::new()),
    };
    let (hot, cold, hints) = (Asm::new(start), Asm::new(space.cold), hints(trace));
    let mut emitter = Emitter {
        hot,
        cold,
        registers,
        words: &trace.words,
        cache,
        stubs: space.stubs,
        final_jump: None,
        last_target,
        last_arguments,
        last_poll: None,
        hints,
    };
    let mut ends = Vec::with_capacity(trace.code.len());
    let (mut probes, is_profiled) = (Probes::default(), emitter.cache.profiler.is_some());
    if is_profiled {
        emitter.count_passes(&mut probes);
    }
    for (position, instr) in trace.code.iter_mut().enumerate() {
        let earlier_exits = emitter.cache.exits.len();
        emitter.registers.advance(position);
        emitter.instruction(instr);
        if is_profiled {
            emitter.probe(instr, earlier_exits, &mut probes);
        }
        ends.push(emitter.hot.here());
    }
    space.write(&emitter.hot);
    space.write(&emitter.cold);
    (space.hot, space.cold) = (emitter.hot.here(), emitter.cold.here());
    space.final_jump = emitter.final_jump.filter(|&end| end == space.hot);
    if let Some(jump_end) = redirected {
        space.redirect(jump_end, start);
    }
    let end = CodeOffset(space.hot.0 - space.final_jump.map_or(0, |_| JUMP_BYTES));
    let rare_paths = emitter.cold.origin..space.cold;
    Compiled { start, ends, usual_paths: start..end, rare_paths, probes }
}

fn hints(trace: &Trace) -> Vec<Option<Hint>> {
    let mut hints = vec![None; trace.words.len()];
    for instr in trace.code.iter().rev() {
        match (&instr.op, instr.result) {
            (Op::Return(result), _) => hints[result.index()] = Some(Hint::Result),
            (Op::Jump { version, arguments, .. }, _) => {
                for (index, argument) in arguments.iter().enumerate() {
                    hints[argument.index()] = Some(Hint::Argument(*version, index));
                }
            }
            // These overwrite their first operand, so that is best in the right place already.
            (Op::Unary(_, a) | Op::Binary(_, a, _) | Op::Checked(_, a, _), Some(result)) => {
                hints[a.index()] = hints[a.index()].or(hints[result.index()]);
            }
            _ => {}
        }
    }
    hints
}

impl Emitter<'_> {
    fn instruction(&mut self, instr: &mut Instr) {
        let mut exit = || instr.exit.take().expect("this operation has an exit");
        let result = || instr.result.expect("this operation has a result");
        match instr.op {
            Op::LoadSlot(slot) => {
                let to = self.define(result(), None);
                self.hot.mov(to, Mem::at(FRAME, 8 * slot as i32));
            }
            Op::StoreSlot(slot, value) => {
                self.store_word(Width::Word, Mem::at(FRAME, 8 * slot as i32), value)
            }
            Op::Unary(op, a) => self.unary(op, result(), a),
            Op::Binary(op, a, b) => self.binary(op, result(), a, b),
            Op::Checked(op, a, b) => self.checked(op, result(), a, b, exit()),
            Op::Flag(test, expected) => self.flag(test, expected, result()),
            Op::Guard(test, expected) => {
                let holds = self.test(test);
                self.exit_if(holds.negated_if(expected), exit());
            }
            Op::Load(place) => self.load(place, result()),
            Op::Store { place, value, barrier } => self.store(place, value, barrier),
            Op::Allocate(form) => self.allocate(form, result()),
            Op::Call(helper, ref arguments) => {
                self.call_helper(helper, arguments, result(), exit())
            }
            Op::Poll => self.poll(exit()),
            Op::CheckStack => self.check_stack(exit()),
            Op::Label { version, ref arguments, ref parameters, call } => {
                self.label(version, arguments, parameters, call.zip(instr.exit.take()));
            }
            Op::Jump { version, ref arguments, call } => {
                self.jump(version, arguments, call.zip(instr.exit.take()))
            }
            Op::Dispatch { target, call } => self.dispatch(target, call.zip(instr.exit.take())),
            Op::Return(value) => {
                self.copy_word(RESULT, value);
                self.hot.ret();
            }
            Op::Transfer(offset) => self.transfer(offset, instr.pc),
            Op::Exit => {
                let exit = exit();
                let locations = self.locations(&exit);
                self.exit_always(exit, locations);
            }
        }
    }

    pub fn ty(&self, word: Ref) -> Ty {
        self.words[word.index()].ty
    }

    pub fn constant(&mut self, word: Ref) -> Option<Constant> {
        let Word { ty, constant } = self.words[word.index()];
        constant.map(|bits| self.cache.pool.intern(ty, bits))
    }

    pub fn immediate(&mut self, word: Ref) -> Option<i32> {
        let Constant::Bits(bits) = self.constant(word)? else { return None };
        i32::try_from(bits as i64).ok().filter(|_| self.ty(word) != Ty::Float)
    }

    /// The word where it is. A register that holds it is pinned.
    pub fn rm(&mut self, word: Ref) -> Rm {
        if let Some(constant) = self.constant(word) {
            return Mem::arena(self.cache.pool.offset_of(constant)).into();
        }
        let location = self.registers.location(word).expect("a live word has a location");
        if let Location::Register(reg) = location {
            self.registers.pin(reg);
        }
        location.operand()
    }

    pub fn source(&mut self, word: Ref) -> Source {
        self.immediate(word).map_or_else(|| Source::Rm(self.rm(word)), Source::Immediate)
    }

    pub fn copy_word(&mut self, to: Reg, word: Ref) {
        match self.constant(word) {
            Some(Constant::Bits(bits)) if !to.is_xmm() => self.hot.mov_imm(to, bits),
            _ => {
                let from = self.rm(word);
                self.hot.mov(to, from);
            }
        }
    }

    /// The word in a pinned register.
    pub fn in_register(&mut self, word: Ref) -> Reg {
        if let Some(reg) = self.registers.register(word) {
            self.registers.pin(reg);
            return reg;
        }
        let ty = self.ty(word);
        let reg = self.registers.claim(&mut self.hot, ty);
        self.copy_word(reg, word);
        if self.constant(word).is_none() {
            self.registers.assign(word, Location::Register(reg));
        }
        reg
    }

    /// Stores a word. May overwrite `rax`.
    pub fn store_word(&mut self, width: Width, to: Mem, word: Ref) {
        if let Some(number) = self.immediate(word) {
            return self.hot.store_imm(width, to, number);
        }
        let from = self.registers.register(word).unwrap_or_else(|| {
            self.copy_word(RAX, word);
            RAX
        });
        self.hot.store(width, to, from);
    }

    /// A register for a result. It may be that of `reusable`, if nothing needs that word later,
    /// but is no other register that the instruction has pinned.
    pub fn define(&mut self, result: Ref, reusable: Option<Ref>) -> Reg {
        let ty = self.ty(result);
        let suits = |reg: &Reg| reg.is_xmm() == (ty == Ty::Float);
        let hinted = match self.hints[result.index()] {
            Some(Hint::Result) => Some(RESULT),
            Some(Hint::Argument(version, index)) => {
                let code = self.cache.version(version).code.as_ref();
                if let Some(Location::Register(reg)) = code.and_then(|code| code.locations[index]) {
                    Some(reg)
                } else {
                    None
                }
            }
            None => None,
        };
        let reused = reusable
            .filter(|&word| self.registers.dies(word))
            .and_then(|word| self.registers.register(word));
        let reg = (hinted.filter(|&reg| self.registers.is_free(reg)).filter(suits))
            .or(reused.filter(suits))
            .unwrap_or_else(|| self.registers.claim(&mut self.hot, ty));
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

    /// Registers an exit, and starts its rare path by putting its number in `rax`.
    pub fn add_exit(
        &mut self,
        snapshot: Snapshot,
        locations: Box<[Option<Location>]>,
        jump_end: CodeOffset,
    ) -> &mut Exit {
        self.cold.mov_imm(RAX, self.cache.exits.len() as u64);
        self.cache.exits.push(Exit {
            departure: snapshot.departure,
            locations,
            roots: Box::new([]),
            jump_end,
            heat: 0,
        });
        self.cache.exits.last_mut().expect("just added")
    }

    pub fn exit_if(&mut self, cond: Cond, snapshot: Snapshot) {
        let locations = self.locations(&snapshot);
        self.hot.jump_if(cond, self.cold.here());
        self.add_exit(snapshot, locations, self.hot.here());
        self.cold.jump(self.stubs.exit);
    }

    pub fn exit_always(&mut self, snapshot: Snapshot, locations: Box<[Option<Location>]>) {
        self.hot.jump(self.cold.here());
        self.final_jump = Some(self.hot.here());
        self.add_exit(snapshot, locations, self.hot.here());
        self.cold.jump(self.stubs.exit);
    }
}

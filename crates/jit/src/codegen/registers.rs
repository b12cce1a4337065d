//! A linear register allocator. It runs forwards along the trace, and when registers run out it
//! evicts the word whose next use is furthest away.

use crate::interface::arena::{MAX_REGISTERS, MAX_SPILLS};
use crate::ir::{Ref, Trace, Ty};
use crate::masm::{Address, Location, MacroAssembler, Operand, Reg};

const NEVER: u32 = u32::MAX;

fn numbers_in(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

#[derive(Clone, Copy)]
struct Life {
    register: Option<Reg>,
    spill: Option<u32>,
    /// The last instruction that needs the word, exits and jumps included.
    last_use: Option<u32>,
    /// Heads the list, in `Allocator::uses`, of the instructions that compute with it.
    next_use: u32,
}

pub(super) struct Allocator {
    lives: Vec<Life>,
    /// An instruction, and the next entry for the same word.
    uses: Vec<(u32, u32)>,
    owners: [Option<Ref>; MAX_REGISTERS],
    /// The registers that may have an owner.
    assigned: u64,
    spills: Vec<Option<Ref>>,
    /// Allocator that the current instruction has claimed.
    pinned: u64,
    position: u32,
}

impl Allocator {
    pub fn new(trace: &Trace) -> Allocator {
        let mut lives = vec![
            Life { register: None, spill: None, last_use: None, next_use: NEVER };
            trace.words.len()
        ];
        let mut uses = Vec::with_capacity(2 * trace.code.len());
        for (position, instr) in (0..trace.code.len() as u32).zip(&trace.code).rev() {
            instr.op.for_each_operand(|word| {
                let life = &mut lives[word.index()];
                life.last_use.get_or_insert(position);
                uses.push((position, life.next_use));
                life.next_use = uses.len() as u32 - 1;
            });
            instr.for_each_use(|word| _ = lives[word.index()].last_use.get_or_insert(position));
        }
        let (owners, spills) = ([None; MAX_REGISTERS], Vec::new());
        Allocator { lives, uses, owners, assigned: 0, spills, pinned: 0, position: 0 }
    }

    /// Moves on to an instruction, and frees what was last needed before it.
    pub fn advance(&mut self, position: usize) {
        (self.position, self.pinned) = (position as u32, 0);
        let mut release = |owner: &mut Option<Ref>| {
            if let Some(word) = *owner
                && self.lives[word.index()].last_use.is_none_or(|last| last < self.position)
            {
                let life = &mut self.lives[word.index()];
                (*owner, life.register, life.spill) = (None, None, None);
            }
            owner.is_none()
        };
        for number in numbers_in(self.assigned) {
            self.assigned &= !(u64::from(release(&mut self.owners[number])) << number);
        }
        self.spills.iter_mut().for_each(|owner| _ = release(owner));
    }

    pub fn is_used(&self, word: Ref) -> bool {
        self.lives[word.index()].last_use.is_some()
    }

    /// Whether nothing after the current instruction needs the word.
    pub fn dies(&self, word: Ref) -> bool {
        self.lives[word.index()].last_use.is_none_or(|last| last <= self.position)
    }

    /// The next instruction, from the current one on, that computes with the word.
    pub fn next_use(&mut self, word: Ref) -> Option<u32> {
        let life = &mut self.lives[word.index()];
        loop {
            let &(position, next) = self.uses.get(life.next_use as usize)?;
            if position >= self.position {
                return Some(position);
            }
            life.next_use = next;
        }
    }

    pub fn register(&self, word: Ref) -> Option<Reg> {
        self.lives[word.index()].register
    }

    pub fn location(&self, word: Ref) -> Option<Location> {
        let life = self.lives[word.index()];
        life.register.map(Location::Register).or(life.spill.map(Location::Spill))
    }

    /// Every location in use, with its word. A word can be in a register and a spill slot at once.
    pub fn occupied(&self) -> impl Iterator<Item = (Location, Ref)> {
        let registers = numbers_in(self.assigned)
            .map(|number| (Location::Register(Reg(number as u8)), self.owners[number]));
        let spills = (0..).zip(&self.spills).map(|(slot, &word)| (Location::Spill(slot), word));
        registers.chain(spills).filter_map(|(location, word)| Some((location, word?)))
    }

    pub fn assign(&mut self, word: Ref, location: Location) {
        match location {
            Location::Register(reg) => {
                if let Some(previous) = self.owners[usize::from(reg.0)].replace(word) {
                    self.lives[previous.index()].register = None;
                }
                self.lives[word.index()].register = Some(reg);
                self.assigned |= 1 << reg.0;
                self.pin(reg);
            }
            Location::Spill(slot) => {
                assert!((slot as usize) < MAX_SPILLS, "a trace is too short to need more");
                self.spills.resize(self.spills.len().max(slot as usize + 1), None);
                self.spills[slot as usize] = Some(word);
                self.lives[word.index()].spill = Some(slot);
            }
        }
    }

    pub fn clear(&mut self) {
        for word in self.owners.iter_mut().chain(&mut self.spills).filter_map(Option::take) {
            (self.lives[word.index()].register, self.lives[word.index()].spill) = (None, None);
        }
    }

    pub fn pin(&mut self, reg: Reg) {
        self.pinned |= 1 << reg.0;
    }

    pub fn is_free(&self, reg: Reg) -> bool {
        self.owners[usize::from(reg.0)].is_none() && self.pinned & 1 << reg.0 == 0
    }

    /// A register for the current instruction to use.
    pub fn claim<A: MacroAssembler>(&mut self, asm: &mut A, ty: Ty) -> Reg {
        let class = A::REGISTERS.class_of(ty);
        let reg = class.iter().copied().find(|&reg| self.is_free(reg)).unwrap_or_else(|| {
            let pinned = self.pinned;
            let unpinned = class.iter().copied().filter(|reg| pinned & 1 << reg.0 == 0);
            let distance = |reg: &Reg| {
                self.owners[usize::from(reg.0)]
                    .and_then(|word| self.next_use(word))
                    .unwrap_or(NEVER)
            };
            unpinned.max_by_key(distance).expect("no instruction pins every register")
        });
        self.vacate(asm, reg);
        reg
    }

    /// Moves whatever `reg` holds to a spill slot, and pins it.
    fn vacate(&mut self, asm: &mut impl MacroAssembler, reg: Reg) {
        self.pin(reg);
        let Some(word) = self.owners[usize::from(reg.0)].take() else { return };
        self.lives[word.index()].register = None;
        if self.lives[word.index()].spill.is_none() {
            let slot = Location::Spill(
                self.spills.iter().position(Option::is_none).unwrap_or(self.spills.len()) as u32,
            );
            self.assign(word, slot);
            asm.store(Address::arena(slot.saved_offset()), Operand::Register(reg));
        }
    }

    /// Frees an integer register for an instruction that needs that very register, and pins it.
    pub fn set_aside<A: MacroAssembler>(&mut self, asm: &mut A, reg: Reg) {
        let spare = A::REGISTERS.ints.iter().copied().find(|&other| self.is_free(other));
        if let (Some(word), Some(spare)) = (self.owners[usize::from(reg.0)], spare) {
            asm.copy(spare, Operand::Register(reg));
            self.owners[usize::from(reg.0)] = None;
            self.assign(word, Location::Register(spare));
        }
        self.vacate(asm, reg);
    }
}

//! Registers, and the places that operands can be in.

use std::mem::offset_of;

use crate::interface::arena::Control;
use crate::ir::Ty;

/// A back end numbers its registers of all classes together, from 0 to
/// [`MAX_REGISTERS`](crate::interface::arena::MAX_REGISTERS). Integer registers have the processor's
/// own numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reg(pub u8);

/// The part that each register of a processor plays.
pub(crate) struct Registers {
    /// Those for words, in order of preference.
    pub ints: &'static [Reg],
    pub floats: &'static [Reg],
    pub kept_by_helpers: &'static [Reg],
    /// One of `ints`, which carries a procedure's result.
    pub result: Reg,
    /// An integer register that holds nothing from one instruction of a trace to the next.
    pub scratch: Reg,
    pub frame: Reg,
}

impl Registers {
    pub fn class_of(&self, ty: Ty) -> &'static [Reg] {
        if ty == Ty::Float { self.floats } else { self.ints }
    }
}

/// Where a word is. No register survives a guest call, so spill slots are one array in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Location {
    Register(Reg),
    Spill(u32),
}

impl Location {
    /// Where the word is found in the arena once native code has left or polled.
    pub fn saved_offset(self) -> usize {
        match self {
            Location::Register(reg) => offset_of!(Control, registers) + 8 * usize::from(reg.0),
            Location::Spill(slot) => offset_of!(Control, spills) + 8 * slot as usize,
        }
    }

    pub fn register(self) -> Option<Reg> {
        if let Location::Register(reg) = self { Some(reg) } else { None }
    }

    pub fn operand(self) -> Operand {
        self.register().map_or(Operand::Arena(self.saved_offset() as u32), Operand::Register)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    /// Sign-extended, and never a float.
    Immediate(i32),
    Register(Reg),
    /// The word at this offset in the arena: a spill slot or a constant.
    Arena(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    Byte = 1,
    Half = 4,
    Word = 8,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Base {
    Frame,
    Arena,
    Register(Reg),
}

/// `base + index * width + offset`
#[derive(Clone, Copy, Debug)]
pub(crate) struct Address {
    pub base: Base,
    pub index: Option<Reg>,
    pub offset: i32,
    pub width: Width,
}

impl Address {
    pub fn slot(slot: usize) -> Address {
        Address { base: Base::Frame, index: None, offset: 8 * slot as i32, width: Width::Word }
    }

    pub fn arena(offset: usize) -> Address {
        Address { base: Base::Arena, index: None, offset: offset as i32, width: Width::Word }
    }
}

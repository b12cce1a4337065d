//! The macro-assembler: what `codegen` asks of a processor. Each back end implements it once.
//!
//! Its operations are those of the IR, on registers that have been chosen. It decides encodings and
//! short sequences, and nothing else: it never sees a word, a state or a version.
//!
//! - Code goes to two places: the *usual* path, and the *rare* paths, which lie out of the way.
//! - The back end keeps registers of its own for the frame, the arena and the allocation pointer, and
//!   any that it needs as scratch.
//! - A result's register may be that of the first operand, but not otherwise that of the second.
//! - A [`Condition`](MacroAssembler::Condition) is used by the very next operation.

mod operands;

use tenter_heap::Form;

use crate::interface::arena::Control;
use crate::ir::{Binary, Checked, HelperId, Pc, Test, Unary};
pub(crate) use operands::{Address, Base, Location, Operand, Reg, Registers, Width};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CodeOffset(pub u32);

/// Bytes for a place in the code space.
pub(crate) struct Piece {
    pub origin: CodeOffset,
    pub bytes: Vec<u8>,
}

impl Piece {
    pub fn end(&self) -> CodeOffset {
        CodeOffset(self.origin.0 + self.bytes.len() as u32)
    }
}

/// The fixed code that all traces share. It starts at offset 0, with what stands in for every root
/// trace that does not exist.
#[derive(Clone, Copy)]
pub(crate) struct Stubs {
    /// A C function that takes the arena and a position as a fixnum, and runs its root trace.
    pub enter: CodeOffset,
    /// These save the registers, and leave or call Rust. Each back end has its own way to call them.
    pub exit: CodeOffset,
    pub poll: CodeOffset,
    pub remember: CodeOffset,
    pub helper: CodeOffset,
    pub transfer: CodeOffset,
    pub end: CodeOffset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ExitId(pub u32);

/// A place where a jump can be written or redirected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct JumpSite {
    pub start: CodeOffset,
    pub is_conditional: bool,
}

/// The jump of an exit, and where that leads while the exit has no side trace.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ExitCode {
    pub site: JumpSite,
    pub way_out: CodeOffset,
}

/// A register that an operation insists on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Demand {
    None,
    /// No operand may be in it, and the second may not be an immediate.
    Result(Reg),
    /// Neither the result nor the first operand may be in it.
    SecondOperand(Reg),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Destination {
    Code(CodeOffset),
    /// The root trace of the position, as a fixnum, in [`Registers::scratch`].
    Root,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encodings {
    Hidden,
    Shown,
}

pub(crate) trait MacroAssembler {
    type Condition: Copy + std::ops::Not<Output = Self::Condition>;

    /// Whether this build runs on the processor.
    const IS_HOST: bool;
    const REGISTERS: Registers;
    /// The size of an unconditional jump to anywhere in the code space.
    const JUMP_BYTES: u32;

    fn stubs() -> (Piece, Stubs);
    /// What makes the jump at a site go to `target`. At an unconditional one, it is a whole jump.
    fn patch(site: JumpSite, target: CodeOffset) -> Piece;
    fn disassemble(bytes: &[u8], origin: CodeOffset, encodings: Encodings) -> String;
    /// The address in a trace that the current helper returns to.
    ///
    /// # Safety
    /// Native code is calling a helper.
    unsafe fn helper_return_address(control: *const Control) -> usize;

    fn new(usual: CodeOffset, rare: CodeOffset, stubs: Stubs) -> Self;
    fn here(&self) -> CodeOffset;
    fn rare_here(&self) -> CodeOffset;
    /// The usual path and the rare ones.
    fn finish(self) -> [Piece; 2];

    /// Between registers of any class, too. These four leave the scratch register alone, unless it is
    /// named.
    fn copy(&mut self, to: Reg, from: Operand);
    /// To an integer register.
    fn copy_bits(&mut self, to: Reg, bits: u64);
    /// Extends a byte with zeros, and half a word with its sign.
    fn load(&mut self, to: Reg, from: Address);
    /// Loads a [`Cell::Probe`](crate::Cell::Probe). The result's register is neither operand's.
    fn probe(&mut self, to: Reg, cells: Reg, hash: Reg);
    fn store(&mut self, to: Address, from: Operand);
    /// Stores a value, and logs the field if it is old and the value young. The base is the object.
    fn store_with_barrier(&mut self, to: Address, value: Reg);
    /// Bumps the allocation pointer, with no check, and writes any header.
    fn allocate(&mut self, to: Reg, form: Form);

    /// Whether the operand of this operation has to be in a register.
    fn needs_register(op: Unary) -> bool;
    fn unary(&mut self, op: Unary, to: Reg, a: Operand);
    fn demand(op: Binary, is_second_immediate: bool) -> Demand;
    fn binary(&mut self, op: Binary, to: Reg, a: Operand, b: Operand);
    /// Gives the condition of overflow.
    fn checked(&mut self, op: Checked, to: Reg, a: Operand, b: Operand) -> Self::Condition;
    /// Gives the condition under which the test holds. A test of one value has that in a register, and
    /// so has a test of two floats its second. Of two integers, at least one is.
    fn test(&mut self, test: Test<Operand>) -> Self::Condition;
    /// Sets the boolean value.
    fn flag(&mut self, to: Reg, condition: Self::Condition);
    /// Whether the frame has reached the limit in the control block.
    fn is_stack_low(&mut self) -> Self::Condition;

    fn exit(&mut self, id: ExitId) -> ExitCode;
    fn exit_if(&mut self, condition: Self::Condition, id: ExitId) -> ExitCode;
    /// Does `undo` to the register on the way out. It is an addition or a subtraction.
    fn exit_undoing(
        &mut self,
        condition: Self::Condition,
        undo: (Binary, Reg, Operand),
        id: ExitId,
    ) -> ExitCode;
    /// Unboxes the value, or leaves if it is no float. One test serves both on the usual path.
    fn unbox_float_or_exit(&mut self, to: Reg, value: Reg, id: ExitId) -> ExitCode;
    /// Emits nothing on the usual path. The exit is taken once its site, which is here, is patched.
    fn dormant_exit(&mut self, id: ExitId) -> ExitCode;
    /// Calls the collector if that is due, and keeps all registers. The exit is never patched.
    fn poll(&mut self, id: ExitId) -> ExitCode;

    /// Calls a helper on the arguments in the control block. Its result is in the scratch register.
    fn call_helper(&mut self, helper: HelperId, count: usize);
    fn has_helper_failed(&mut self) -> Self::Condition;
    /// Moves the frame up by this many slots, calls, and moves it back. Gives the call's site.
    fn call(&mut self, destination: Destination, offset: usize) -> CodeOffset;
    /// Makes the call at this site, in the code being emitted, go to here.
    fn bind_call(&mut self, site: CodeOffset);
    fn jump(&mut self, destination: Destination);
    /// The result is in [`Registers::result`].
    fn ret(&mut self);
    /// Hands the instruction, whose frame is this many slots up, to the machine.
    fn transfer(&mut self, offset: usize, pc: Pc);

    /// Says that other code may jump to here.
    fn label(&mut self);
    /// Emits instructions that do nothing until this offset is reached.
    fn pad_to(&mut self, end: CodeOffset);
    /// Pads so that a loop or a procedure starts well.
    fn align(&mut self);
    /// Adds one to the 64-bit counter at an address. Only at a trace's start or a label.
    fn count(&mut self, address: usize);
}

//! The fixed code that traces share: entering, leaving and calling Rust.

use std::mem::offset_of;

use super::asm::*;
use crate::interface::arena::{ANCHORS_OFFSET, ARRIVED, Anchor, DRAIN_LOG};
use crate::masm::{CodeOffset, Location, Stubs};

/// A field of the control block, as an operand.
macro_rules! control {
    ($field:ident) => {
        $crate::x64::asm::Mem::arena(std::mem::offset_of!(
            $crate::interface::arena::Control,
            $field
        ))
    };
}
pub(super) use control;

fn saved(reg: Reg) -> Mem {
    Mem::arena(Location::Register(reg).saved_offset())
}

const CALLEE_SAVED: [Reg; 6] = [RBX, RBP, Reg(12), Reg(13), ARENA, HEAP_TOP];

/// - `exit` is jumped to, and `poll` called, with an exit's number in `rax`.
/// - `remember` is called with a field's address in `rax`. It and `poll` keep all other registers.
/// - `helper` is called with a helper in `rsi` and the number of arguments in `rdx`.
/// - `transfer` is jumped to with a position in `rsi`.
pub(super) fn emit(asm: &mut Asm) -> Stubs {
    // Offset 0 stands in for every root trace that does not exist. `rax` has the position.
    asm.mov_imm(RCX, ARRIVED);
    asm.alu(Alu::Or, RAX, RCX);
    let leave = asm.here();
    publish(asm);
    asm.mov(RSP, control!(host_stack));
    asm.alu_imm(Alu::Add, Width::Word, RSP, 8);
    CALLEE_SAVED.iter().rev().for_each(|&reg| asm.pop(reg));
    asm.ret();

    let exit = asm.here();
    save_registers(asm);
    asm.jump(leave);

    let enter = asm.here();
    CALLEE_SAVED.iter().for_each(|&reg| asm.push(reg));
    asm.alu_imm(Alu::Sub, Width::Word, RSP, 8);
    asm.mov(ARENA, RDI);
    asm.mov(RAX, RSI);
    asm.store(Width::Word, control!(host_stack), RSP);
    let restart = asm.here();
    asm.mov(RSP, control!(return_stack_base));
    asm.mov(FRAME, control!(frame));
    asm.mov(HEAP_TOP, control!(heap_top));
    // A trace returns to here when its caller's native address has been dropped.
    let run = asm.here();
    find_root(asm);
    asm.call_indirect(RCX);
    asm.mov(RAX, Mem::at(FRAME, 0));
    asm.store(Width::Word, Mem::at(FRAME, 0), RESULT);
    asm.load_u16(RDX, anchor_field(offset_of!(Anchor, frame_offset)));
    asm.shift(Shift::Left, RDX, 3);
    asm.alu(Alu::Sub, FRAME, RDX);
    asm.jump(run);

    let transfer = asm.here();
    call_rust(asm, control!(transfer));
    asm.test(RAX, RAX);
    asm.jump_if(!Cond::NEGATIVE, restart);
    asm.mov(FRAME, control!(frame));
    asm.jump(leave);

    let helper = asm.here();
    call_rust(asm, control!(call_helper));
    asm.ret();

    let poll = asm.here();
    save_registers(asm);
    asm.mov(RSI, RAX);
    call_rust(asm, control!(serve_poll));
    asm.test(RAX, RAX);
    asm.jump_if(!Cond::NEGATIVE, leave);
    INT_REGISTERS.iter().chain(&FLOAT_REGISTERS).for_each(|&reg| asm.mov(reg, saved(reg)));
    asm.ret();

    let remember = asm.here();
    asm.push(RCX);
    asm.mov(RCX, control!(log_top));
    asm.store(Width::Word, Mem::at(RCX, 0), RAX);
    asm.alu_imm(Alu::Add, Width::Word, RCX, 8);
    asm.store(Width::Word, control!(log_top), RCX);
    asm.alu(Alu::Cmp, RCX, control!(log_end));
    asm.pop(RCX);
    asm.mov_imm(RAX, DRAIN_LOG.into());
    asm.jump_if(Cond::ABOVE_OR_EQUAL, poll);
    asm.ret();

    asm.align(64);
    Stubs { enter, exit, poll, remember, helper, transfer, end: asm.here() }
}

fn anchor_field(offset: usize) -> Mem {
    Mem::indexed(ARENA, RAX, 1, (ANCHORS_OFFSET + offset) as i32)
}

/// From a position in `rax` to the address of its root trace in `rcx`. Overwrites `rdx`.
pub(super) fn find_root(asm: &mut Asm) {
    asm.load(Width::Half, RCX, anchor_field(offset_of!(Anchor, native)));
    asm.lea_code(RDX, CodeOffset(0));
    asm.alu(Alu::Add, RCX, RDX);
}

fn save_registers(asm: &mut Asm) {
    INT_REGISTERS
        .iter()
        .chain(&FLOAT_REGISTERS)
        .for_each(|&reg| asm.store(Width::Word, saved(reg), reg));
}

fn publish(asm: &mut Asm) {
    asm.store(Width::Word, control!(frame), FRAME);
    asm.store(Width::Word, control!(heap_top), HEAP_TOP);
}

/// Calls a function on the host's stack, with the control block as its first argument.
fn call_rust(asm: &mut Asm, function: Mem) {
    publish(asm);
    asm.store(Width::Word, control!(return_stack), RSP);
    asm.mov(RSP, control!(host_stack));
    asm.mov(RDI, ARENA);
    asm.call_indirect(function);
    asm.mov(RSP, control!(return_stack));
    asm.mov(HEAP_TOP, control!(heap_top));
}

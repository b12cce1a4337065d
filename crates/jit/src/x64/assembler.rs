//! Moves, memory and control. Arithmetic and tests are in a file of their own.

use tenter_heap::{Form, tag};

use super::asm::*;
use super::stubs::{self, control};
use super::{arithmetic, disassembly};
use crate::interface::arena::{Control, HELPER_FAILED};
use crate::ir::{Binary, Cell, Checked, HelperId, Pc, Test, Unary};
use crate::masm::{
    Address, Base, CodeOffset, Demand, Destination, Encodings, ExitCode, ExitId, JumpSite,
    MacroAssembler, Operand, Piece, Registers, Stubs,
};

const CONDITIONAL_JUMP_BYTES: u32 = 6;

#[derive(Clone, Copy)]
struct PollCode {
    end: CodeOffset,
    rare_start: CodeOffset,
    rare_end: CodeOffset,
}

pub(crate) struct X64 {
    usual: Asm,
    rare: Asm,
    stubs: Stubs,
    last_poll: Option<PollCode>,
}

fn memory(Address { base, index, offset, width }: Address) -> Mem {
    let base = match base {
        Base::Frame => FRAME,
        Base::Arena => ARENA,
        Base::Register(reg) => reg,
    };
    Mem { base: Some(base), index: index.map(|index| (index, width as u8)), offset }
}

impl X64 {
    /// The rare path of an exit, which starts with its number in `rax`.
    fn way_out(&mut self, id: ExitId, start: CodeOffset, is_conditional: bool) -> ExitCode {
        let way_out = self.rare.here();
        self.rare.mov_imm(RAX, id.0.into());
        self.rare.jump(self.stubs.exit);
        ExitCode { site: JumpSite { start, is_conditional }, way_out }
    }

    fn move_frame(&mut self, op: Alu, slots: usize) {
        self.usual.alu_imm(op, Width::Word, FRAME, 8 * slots as i32);
    }
}

impl MacroAssembler for X64 {
    type Condition = Cond;

    const IS_HOST: bool = cfg!(target_arch = "x86_64");
    const REGISTERS: Registers = Registers {
        ints: &INT_REGISTERS,
        floats: &FLOAT_REGISTERS,
        kept_by_helpers: INT_REGISTERS.split_at(3).0,
        result: RESULT,
        scratch: RAX,
        frame: FRAME,
    };
    const JUMP_BYTES: u32 = 5;

    fn stubs() -> (Piece, Stubs) {
        let mut asm = Asm::new(CodeOffset(0));
        let stubs = stubs::emit(&mut asm);
        (asm.finish(), stubs)
    }

    fn patch(JumpSite { start, is_conditional }: JumpSite, target: CodeOffset) -> Piece {
        // A conditional jump keeps its first two bytes.
        let mut asm = Asm::new(CodeOffset(start.0 + if is_conditional { 2 } else { 0 }));
        if is_conditional {
            asm.relative(target)
        } else {
            asm.jump(target)
        }
        asm.finish()
    }

    fn disassemble(bytes: &[u8], origin: CodeOffset, encodings: Encodings) -> String {
        disassembly::disassemble(bytes, origin, encodings)
    }

    unsafe fn helper_return_address(control: *const Control) -> usize {
        // SAFETY: the trace has called the stub, which has saved the stack pointer at once.
        unsafe { *((*control).return_stack as *const usize) }
    }

    fn new(usual: CodeOffset, rare: CodeOffset, stubs: Stubs) -> X64 {
        X64 { usual: Asm::new(usual), rare: Asm::new(rare), stubs, last_poll: None }
    }

    fn here(&self) -> CodeOffset {
        self.usual.here()
    }

    fn rare_here(&self) -> CodeOffset {
        self.rare.here()
    }

    fn finish(self) -> [Piece; 2] {
        [self.usual.finish(), self.rare.finish()]
    }

    fn copy(&mut self, to: Reg, from: Operand) {
        self.usual.copy(to, from);
    }

    fn copy_bits(&mut self, to: Reg, bits: u64) {
        self.usual.mov_imm(to, bits);
    }

    fn load(&mut self, to: Reg, from: Address) {
        match from.width {
            Width::Word => self.usual.mov(to, memory(from)),
            Width::Half => self.usual.sign_extend_32(to, memory(from).into()),
            Width::Byte => self.usual.load(Width::Byte, to, memory(from)),
        }
    }

    fn probe(&mut self, to: Reg, cells: Reg, hash: Reg) {
        let (asm, cell) = (&mut self.usual, Mem::indexed(cells, to, 8, Cell::Int64.offset()));
        asm.load(Width::Half, RAX, Mem::at(cells, 4 - tag::OBJECT as i32));
        asm.shift(Shift::LogicalRight, RAX, 3);
        asm.alu_imm(Alu::Sub, Width::Word, RAX, 1);
        asm.lea(Width::Word, to, Mem::at(hash, -1));
        let again = asm.here();
        asm.alu_imm(Alu::Add, Width::Word, to, 1);
        asm.alu(Alu::And, to, RAX);
        asm.compare_halves(hash, cell);
        asm.jump_if(Cond::EQUAL, again);
        let if_found = asm.here();
        asm.alu_imm(Alu::Cmp, Width::Word, cell, 0);
        asm.jump_if(Cond::NOT_EQUAL, again);
        asm.redirect(if_found, asm.here());
    }

    fn store(&mut self, to: Address, from: Operand) {
        match from {
            Operand::Immediate(number) => self.usual.store_imm(to.width, memory(to), number),
            Operand::Register(reg) => self.usual.store(to.width, memory(to), reg),
            Operand::Arena(_) => {
                assert_eq!(to.width, Width::Word, "only a whole word is copied within memory");
                self.usual.copy(XMM_SCRATCH, from);
                self.usual.store(to.width, memory(to), XMM_SCRATCH);
            }
        }
    }

    fn store_with_barrier(&mut self, to: Address, value: Reg) {
        let (X64 { usual, rare, .. }, to) = (&mut *self, memory(to));
        usual.store(Width::Word, to, value);
        // Most stores go to young objects or store old values, and either needs no record.
        usual.alu(Alu::Cmp, value, control!(young_start));
        usual.jump_if(Cond::ABOVE_OR_EQUAL, rare.here());
        let back = usual.here();
        rare.alu(Alu::Cmp, to.base.expect("an object is a base"), control!(young_start));
        rare.jump_if(Cond::ABOVE_OR_EQUAL, back);
        rare.test_low_byte(value, 1);
        rare.jump_if(Cond::EQUAL, back);
        rare.lea(Width::Word, RAX, to);
        self.rare.call(self.stubs.remember);
        self.rare.jump(back);
    }

    fn allocate(&mut self, to: Reg, form: Form) {
        let mut tag = tag::PAIR;
        if let Form::Object(shape, length) = form {
            tag = tag::OBJECT;
            self.usual.mov_imm(RAX, shape.header(length.into()));
            self.usual.store(Width::Word, Mem::at(HEAP_TOP, 0), RAX);
        }
        self.usual.lea(Width::Word, to, Mem::at(HEAP_TOP, tag as i32));
        self.usual.alu_imm(Alu::Add, Width::Word, HEAP_TOP, form.bytes() as i32);
    }

    fn needs_register(op: Unary) -> bool {
        use Unary::*;
        matches!(
            op,
            TagFixnum
                | TagInt32
                | Length
                | ShapeNumber
                | UnboxFloat
                | BoxFloat
                | UnboxInt64
                | BoxInt64
        )
    }

    fn unary(&mut self, op: Unary, to: Reg, a: Operand) {
        arithmetic::unary(&mut self.usual, &mut self.rare, op, to, a);
    }

    fn demand(op: Binary, is_second_immediate: bool) -> Demand {
        match op {
            Binary::MulHigh | Binary::Div | Binary::Rem => Demand::Result(RDX),
            Binary::ShiftLeft | Binary::ShiftRight | Binary::LogicalShiftRight
                if !is_second_immediate =>
            {
                Demand::SecondOperand(RCX)
            }
            _ => Demand::None,
        }
    }

    fn binary(&mut self, op: Binary, to: Reg, a: Operand, b: Operand) {
        if !arithmetic::add_by_address(&mut self.usual, op, to, a, b) {
            arithmetic::binary(&mut self.usual, op, to, a, b);
        }
    }

    fn checked(&mut self, op: Checked, to: Reg, a: Operand, b: Operand) -> Cond {
        arithmetic::binary(&mut self.usual, op.wrapping(), to, a, b);
        Cond::OVERFLOW
    }

    fn test(&mut self, test: Test<Operand>) -> Cond {
        arithmetic::test(&mut self.usual, &mut self.rare, test)
    }

    fn flag(&mut self, to: Reg, condition: Cond) {
        arithmetic::flag(&mut self.usual, to, condition);
    }

    fn is_stack_low(&mut self) -> Cond {
        self.usual.alu(Alu::Cmp, FRAME, control!(frame_limit));
        Cond::ABOVE_OR_EQUAL
    }

    fn exit(&mut self, id: ExitId) -> ExitCode {
        let start = self.here();
        self.usual.jump(self.rare.here());
        self.way_out(id, start, false)
    }

    fn exit_if(&mut self, condition: Cond, id: ExitId) -> ExitCode {
        let start = self.here();
        self.usual.jump_if(condition, self.rare.here());
        self.way_out(id, start, true)
    }

    fn exit_undoing(
        &mut self,
        condition: Cond,
        (op, reg, b): (Binary, Reg, Operand),
        id: ExitId,
    ) -> ExitCode {
        self.usual.jump_if(condition, self.rare.here());
        arithmetic::binary(&mut self.rare, op, reg, Operand::Register(reg), b);
        self.rare.mov_imm(RAX, id.0.into());
        let site = JumpSite { start: self.rare.here(), is_conditional: false };
        self.rare.jump(self.stubs.exit);
        ExitCode { site, way_out: self.stubs.exit }
    }

    fn unbox_float_or_exit(&mut self, to: Reg, value: Reg, id: ExitId) -> ExitCode {
        let start = arithmetic::unbox_if_float(&mut self.usual, &mut self.rare, to, value);
        self.way_out(id, start, true)
    }

    fn dormant_exit(&mut self, id: ExitId) -> ExitCode {
        self.way_out(id, self.here(), false)
    }

    fn poll(&mut self, id: ExitId) -> ExitCode {
        self.usual.alu(Alu::Cmp, HEAP_TOP, control!(poll_limit));
        let (start, rare_start) = (self.here(), self.rare.here());
        self.usual.jump_if(Cond::ABOVE_OR_EQUAL, rare_start);
        self.rare.mov_imm(RAX, id.0.into());
        self.rare.call(self.stubs.poll);
        self.rare.jump(self.usual.here());
        self.last_poll =
            Some(PollCode { end: self.here(), rare_start, rare_end: self.rare.here() });
        ExitCode { site: JumpSite { start, is_conditional: true }, way_out: rare_start }
    }

    fn call_helper(&mut self, helper: HelperId, count: usize) {
        self.usual.mov_imm(RSI, helper.0.into());
        self.usual.mov_imm(RDX, count as u64);
        self.usual.call(self.stubs.helper);
    }

    fn has_helper_failed(&mut self) -> Cond {
        self.usual.alu_imm(Alu::Cmp, Width::Word, RAX, HELPER_FAILED as i32);
        Cond::EQUAL
    }

    fn call(&mut self, destination: Destination, offset: usize) -> CodeOffset {
        if let Destination::Root = destination {
            stubs::find_root(&mut self.usual);
        }
        self.move_frame(Alu::Add, offset);
        match destination {
            Destination::Code(start) => self.usual.call(start),
            Destination::Root => self.usual.call_indirect(RCX),
        }
        let end = self.here();
        self.move_frame(Alu::Sub, offset);
        end
    }

    fn bind_call(&mut self, end: CodeOffset) {
        self.usual.redirect(end, self.usual.here());
    }

    fn jump(&mut self, destination: Destination) {
        match (destination, self.last_poll.filter(|poll| poll.end == self.here())) {
            (Destination::Root, _) => {
                stubs::find_root(&mut self.usual);
                self.usual.jump_indirect(RCX);
            }
            // Turn the poll's branch round, so that a loop takes one branch and not two.
            (Destination::Code(start), Some(poll)) => {
                self.usual.take_back(CONDITIONAL_JUMP_BYTES);
                self.usual.jump_if(Cond::BELOW, start);
                self.usual.jump(poll.rare_start);
                self.rare.redirect(poll.rare_end, start);
            }
            (Destination::Code(start), None) => self.usual.jump(start),
        }
    }

    fn ret(&mut self) {
        self.usual.ret();
    }

    fn transfer(&mut self, offset: usize, pc: Pc) {
        self.move_frame(Alu::Add, offset);
        self.usual.mov_imm(RSI, pc.0.into());
        self.usual.jump(self.stubs.transfer);
    }

    fn label(&mut self) {
        self.last_poll = None;
    }

    fn pad_to(&mut self, end: CodeOffset) {
        self.usual.pad_to(end);
    }

    fn align(&mut self) {
        // A tiny loop that straddles two cache lines takes twice as long.
        self.usual.align(32);
    }

    fn count(&mut self, address: usize) {
        self.usual.mov_imm(RAX, address as u64);
        self.usual.alu_imm(Alu::Add, Width::Word, Mem::at(RAX, 0), 1);
    }
}

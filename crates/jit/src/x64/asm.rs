//! Encodes the instructions that the back end uses, each in its shortest form.

use crate::masm::{CodeOffset, Operand, Piece};
pub(super) use crate::masm::{Reg, Width};

// 0 to 15 are the general registers, 16 to 31 are `xmm0` to `xmm15`.
pub(super) const RAX: Reg = Reg(0);
pub(super) const RCX: Reg = Reg(1);
pub(super) const RDX: Reg = Reg(2);
pub(super) const RBX: Reg = Reg(3);
pub(super) const RSP: Reg = Reg(4);
pub(super) const RBP: Reg = Reg(5);
pub(super) const RSI: Reg = Reg(6);
pub(super) const RDI: Reg = Reg(7);
pub(super) const XMM_SCRATCH: Reg = Reg(31);
pub(super) const FRAME: Reg = RBX;
pub(super) const ARENA: Reg = Reg(14);
pub(super) const HEAP_TOP: Reg = Reg(15);
pub(super) const RESULT: Reg = RCX;

/// In order of preference: helpers keep the first three, and division overwrites the last.
pub(super) const INT_REGISTERS: [Reg; 11] =
    [RBP, Reg(12), Reg(13), RSI, RDI, Reg(8), Reg(9), Reg(10), Reg(11), RCX, RDX];
pub(super) const FLOAT_REGISTERS: [Reg; 15] = {
    let mut registers = [Reg(16); 15];
    let mut index = 0;
    while index < registers.len() {
        registers[index].0 += index as u8;
        index += 1;
    }
    registers
};

impl Reg {
    fn is_xmm(self) -> bool {
        self.0 >= 16
    }

    fn low(self) -> u8 {
        self.0 & 7
    }

    fn high(self) -> u8 {
        self.0 >> 3 & 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mem {
    pub base: Option<Reg>,
    /// With its scale: 1, 2, 4 or 8.
    pub index: Option<(Reg, u8)>,
    pub offset: i32,
}

impl Mem {
    pub const fn at(base: Reg, offset: i32) -> Mem {
        Mem { base: Some(base), index: None, offset }
    }

    pub const fn indexed(base: Reg, index: Reg, scale: u8, offset: i32) -> Mem {
        Mem { base: Some(base), index: Some((index, scale)), offset }
    }

    pub const fn times_eight(index: Reg, offset: i32) -> Mem {
        Mem { base: None, index: Some((index, 8)), offset }
    }

    pub const fn arena(offset: usize) -> Mem {
        Mem::at(ARENA, offset as i32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rm {
    Reg(Reg),
    Mem(Mem),
}

impl From<Reg> for Rm {
    fn from(reg: Reg) -> Rm {
        Rm::Reg(reg)
    }
}

impl From<Mem> for Rm {
    fn from(mem: Mem) -> Rm {
        Rm::Mem(mem)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Alu {
    Add = 0,
    Or = 1,
    SubWithBorrow = 3,
    And = 4,
    Sub = 5,
    Xor = 6,
    Cmp = 7,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Shift {
    RotateLeft = 0,
    RotateRight = 1,
    Left = 4,
    LogicalRight = 5,
    Right = 7,
}

/// Scalar double operations.
#[derive(Clone, Copy, Debug)]
pub(super) enum Sse {
    Sqrt = 0x51,
    Add = 0x58,
    Mul = 0x59,
    Sub = 0x5C,
    Div = 0x5E,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cond(u8);

impl Cond {
    pub const OVERFLOW: Cond = Cond(0);
    pub const BELOW: Cond = Cond(2);
    pub const ABOVE_OR_EQUAL: Cond = Cond(3);
    pub const EQUAL: Cond = Cond(4);
    pub const NOT_EQUAL: Cond = Cond(5);
    pub const ABOVE: Cond = Cond(7);
    pub const NEGATIVE: Cond = Cond(8);
    pub const LESS: Cond = Cond(12);
    pub const GREATER_OR_EQUAL: Cond = Cond(13);
    pub const LESS_OR_EQUAL: Cond = Cond(14);
    pub const GREATER: Cond = Cond(15);
}

impl std::ops::Not for Cond {
    type Output = Cond;

    fn not(self) -> Cond {
        Cond(self.0 ^ 1)
    }
}

/// Code that will be placed at `origin`.
pub(super) struct Asm {
    origin: CodeOffset,
    bytes: Vec<u8>,
}

impl Asm {
    pub fn new(origin: CodeOffset) -> Asm {
        Asm { origin, bytes: Vec::with_capacity(512) }
    }

    pub fn finish(self) -> Piece {
        Piece { origin: self.origin, bytes: self.bytes }
    }

    pub fn here(&self) -> CodeOffset {
        CodeOffset(self.origin.0 + self.bytes.len() as u32)
    }

    fn put(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// Emits REX if needed, the opcode, ModR/M, SIB and the displacement.
    fn op(&mut self, width: Width, opcode: &[u8], reg: Reg, rm: impl Into<Rm>) {
        let rm = rm.into();
        let (index, base) = match rm {
            Rm::Reg(base) => (0, base.high()),
            Rm::Mem(mem) => {
                (mem.index.map_or(0, |(index, _)| index.high()), mem.base.map_or(0, Reg::high))
            }
        };
        let rex = u8::from(width == Width::Word) << 3 | reg.high() << 2 | index << 1 | base;
        // Without REX, byte registers 4 to 7 are `ah` to `bh`.
        let low_byte = width == Width::Byte && (reg.0 >= 4 || matches!(rm, Rm::Reg(Reg(4..))));
        if rex != 0 || low_byte {
            self.bytes.push(0x40 | rex);
        }
        self.put(opcode);
        let field = reg.low() << 3;
        match rm {
            Rm::Reg(base) => self.bytes.push(0xC0 | field | base.low()),
            Rm::Mem(mem) => self.address(field, mem),
        }
    }

    fn address(&mut self, field: u8, Mem { base, index, offset }: Mem) {
        // A base of `rbp` or `r13` without a displacement would mean "no base".
        let (mode, size) = match base {
            None => (0, 4),
            Some(base) if offset == 0 && base.low() != RBP.low() => (0, 0),
            Some(_) if i8::try_from(offset).is_ok() => (0x40, 1),
            Some(_) => (0x80, 4),
        };
        match (base, index) {
            // A base of `rsp` or `r12` in ModR/M means "a SIB byte follows".
            (Some(base), None) if base.low() != RSP.low() => {
                self.bytes.push(mode | field | base.low())
            }
            _ => {
                let (index, scale) = index.unwrap_or((RSP, 1));
                let sib = (scale.ilog2() as u8) << 6 | index.low() << 3 | base.unwrap_or(RBP).low();
                self.put(&[mode | field | RSP.low(), sib]);
            }
        }
        self.put(&offset.to_le_bytes()[..size]);
    }

    fn prefixed(&mut self, prefix: u8, width: Width, opcode: u8, reg: Reg, rm: impl Into<Rm>) {
        self.bytes.push(prefix);
        self.op(width, &[0x0F, opcode], reg, rm);
    }

    /// Copies a word, between registers of any class or from memory. Leaves the flags alone.
    pub fn mov(&mut self, to: Reg, from: impl Into<Rm>) {
        match (to.is_xmm(), from.into()) {
            (_, Rm::Reg(from)) if from == to => {}
            (false, Rm::Reg(from)) if from.is_xmm() => {
                self.prefixed(0x66, Width::Word, 0x7E, from, to)
            }
            (false, from) => self.op(Width::Word, &[0x8B], to, from),
            (true, Rm::Reg(from)) if from.is_xmm() => self.op(Width::Half, &[0x0F, 0x28], to, from),
            (true, Rm::Reg(from)) => self.prefixed(0x66, Width::Word, 0x6E, to, from),
            (true, from) => self.prefixed(0xF2, Width::Half, 0x10, to, from),
        }
    }

    pub fn copy(&mut self, to: Reg, from: Operand) {
        match from {
            Operand::Immediate(number) => self.mov_imm(to, i64::from(number) as u64),
            Operand::Register(from) => self.mov(to, from),
            Operand::Arena(offset) => self.mov(to, Mem::arena(offset as usize)),
        }
    }

    /// Leaves the flags alone.
    pub fn mov_imm(&mut self, to: Reg, bits: u64) {
        if let Ok(negative @ ..0) = i32::try_from(bits as i64) {
            return self.store_imm(Width::Word, to, negative);
        }
        let wide = bits > u32::MAX.into();
        if wide || to.high() != 0 {
            self.bytes.push(0x40 | u8::from(wide) << 3 | to.high());
        }
        self.bytes.push(0xB8 | to.low());
        self.put(&bits.to_le_bytes()[..if wide { 8 } else { 4 }]);
    }

    /// Loads and extends with zeros.
    pub fn load(&mut self, width: Width, to: Reg, from: impl Into<Rm>) {
        self.op(width, if width == Width::Byte { &[0x0F, 0xB6] } else { &[0x8B] }, to, from);
    }

    pub fn load_u16(&mut self, to: Reg, from: Mem) {
        self.op(Width::Half, &[0x0F, 0xB7], to, from);
    }

    pub fn sign_extend_32(&mut self, to: Reg, from: Rm) {
        self.op(Width::Word, &[0x63], to, from);
    }

    pub fn store(&mut self, width: Width, to: Mem, from: Reg) {
        if from.is_xmm() {
            self.prefixed(0xF2, Width::Half, 0x11, from, to);
        } else {
            self.op(width, &[if width == Width::Byte { 0x88 } else { 0x89 }], from, to);
        }
    }

    pub fn store_imm(&mut self, width: Width, to: impl Into<Rm>, number: i32) {
        let (opcode, size) = if width == Width::Byte { (0xC6, 1) } else { (0xC7, 4) };
        self.op(width, &[opcode], Reg(0), to);
        self.put(&number.to_le_bytes()[..size]);
    }

    pub fn lea(&mut self, width: Width, to: Reg, address: Mem) {
        self.op(width, &[0x8D], to, address);
    }

    /// Loads the address of a place in the code space.
    pub fn lea_code(&mut self, to: Reg, target: CodeOffset) {
        self.put(&[0x48 | to.high() << 2, 0x8D, to.low() << 3 | 5]);
        self.relative(target);
    }

    pub fn alu(&mut self, op: Alu, to: Reg, from: impl Into<Rm>) {
        self.op(Width::Word, &[(op as u8) << 3 | 3], to, from);
    }

    pub fn compare_halves(&mut self, a: Reg, b: Mem) {
        self.op(Width::Half, &[(Alu::Cmp as u8) << 3 | 3], a, b);
    }

    pub fn alu_imm(&mut self, op: Alu, width: Width, to: impl Into<Rm>, number: i32) {
        let (opcode, size) = if i8::try_from(number).is_ok() { (0x83, 1) } else { (0x81, 4) };
        self.op(width, &[opcode], Reg(op as u8), to);
        self.put(&number.to_le_bytes()[..size]);
    }

    pub fn test(&mut self, a: Reg, b: Reg) {
        self.op(Width::Word, &[0x85], a, b);
    }

    pub fn test_low_byte(&mut self, a: Reg, mask: u8) {
        self.op(Width::Byte, &[0xF6], Reg(0), a);
        self.bytes.push(mask);
    }

    /// Sets the carry flag to the bit of `set` that the low six bits of `number` select.
    pub fn bit_test(&mut self, set: Reg, number: Reg) {
        self.op(Width::Word, &[0x0F, 0xA3], number, set);
    }

    pub fn shift(&mut self, op: Shift, reg: Reg, count: u32) {
        self.op(Width::Word, &[0xC1], Reg(op as u8), reg);
        self.bytes.push(count as u8 & 63);
    }

    pub fn shift_by_cl(&mut self, op: Shift, reg: Reg) {
        self.op(Width::Word, &[0xD3], Reg(op as u8), reg);
    }

    pub fn mul(&mut self, to: Reg, from: Rm) {
        self.op(Width::Word, &[0x0F, 0xAF], to, from);
    }

    pub fn mul_imm(&mut self, to: Reg, from: Rm, number: i32) {
        self.op(Width::Word, &[0x69], to, from);
        self.put(&number.to_le_bytes());
    }

    /// `rdx:rax = rax * factor`
    pub fn mul_wide(&mut self, factor: Rm) {
        self.op(Width::Word, &[0xF7], Reg(5), factor);
    }

    /// `rax, rdx = rax / divisor, rax % divisor`
    pub fn divide(&mut self, divisor: Rm) {
        self.put(&[0x48, 0x99]);
        self.op(Width::Word, &[0xF7], Reg(7), divisor);
    }

    pub fn set_al(&mut self, cond: Cond) {
        self.op(Width::Byte, &[0x0F, 0x90 | cond.0], Reg(0), RAX);
    }

    pub fn sse(&mut self, op: Sse, to: Reg, from: Rm) {
        self.prefixed(0xF2, Width::Half, op as u8, to, from);
    }

    pub fn xor_floats(&mut self, to: Reg, from: Reg) {
        self.op(Width::Half, &[0x0F, 0x57], to, from);
    }

    pub fn compare_floats(&mut self, a: Reg, b: Rm) {
        self.prefixed(0x66, Width::Half, 0x2E, a, b);
    }

    /// Fills `to` with ones if it equals `other`, else with zeros.
    pub fn mask_if_floats_equal(&mut self, to: Reg, other: Rm) {
        self.prefixed(0xF2, Width::Half, 0xC2, to, other);
        self.bytes.push(0);
    }

    pub fn int_to_float(&mut self, to: Reg, from: Rm) {
        // Clearing first breaks the dependence on the register's old upper half.
        self.xor_floats(to, to);
        self.prefixed(0xF2, Width::Word, 0x2A, to, from);
    }

    pub fn float_to_int(&mut self, to: Reg, from: Rm) {
        self.prefixed(0xF2, Width::Word, 0x2C, to, from);
    }

    pub fn push(&mut self, reg: Reg) {
        self.with_register(0x50, reg);
    }

    pub fn pop(&mut self, reg: Reg) {
        self.with_register(0x58, reg);
    }

    fn with_register(&mut self, opcode: u8, reg: Reg) {
        self.bytes.extend((reg.high() != 0).then_some(0x41));
        self.bytes.push(opcode | reg.low());
    }

    /// The distance that ends a jump or call.
    pub fn relative(&mut self, target: CodeOffset) {
        let distance = target.0.wrapping_sub(self.here().0 + 4);
        self.put(&distance.to_le_bytes());
    }

    /// Jumps and calls always have 32-bit distances, so that they can be redirected.
    pub fn jump(&mut self, target: CodeOffset) {
        self.bytes.push(0xE9);
        self.relative(target);
    }

    pub fn jump_if(&mut self, cond: Cond, target: CodeOffset) {
        self.put(&[0x0F, 0x80 | cond.0]);
        self.relative(target);
    }

    /// Removes what was emitted last.
    pub fn take_back(&mut self, bytes: u32) {
        self.bytes.truncate(self.bytes.len() - bytes as usize);
    }

    pub fn call(&mut self, target: CodeOffset) {
        self.bytes.push(0xE8);
        self.relative(target);
    }

    /// Redirects the jump or call that ends at `end`.
    pub fn redirect(&mut self, end: CodeOffset, target: CodeOffset) {
        let at = (end.0 - self.origin.0) as usize;
        self.bytes[at - 4..at].copy_from_slice(&target.0.wrapping_sub(end.0).to_le_bytes());
    }

    pub fn jump_indirect(&mut self, target: Reg) {
        self.op(Width::Half, &[0xFF], Reg(4), target);
    }

    pub fn call_indirect(&mut self, target: impl Into<Rm>) {
        self.op(Width::Half, &[0xFF], Reg(2), target);
    }

    pub fn ret(&mut self) {
        self.bytes.push(0xC3);
    }

    pub fn align(&mut self, boundary: u32) {
        self.pad_to(CodeOffset(self.here().0.next_multiple_of(boundary)));
    }

    pub fn pad_to(&mut self, end: CodeOffset) {
        const NOPS: [&[u8]; 8] = [
            &[0x90],
            &[0x66, 0x90],
            &[0x0F, 0x1F, 0x00],
            &[0x0F, 0x1F, 0x40, 0x00],
            &[0x0F, 0x1F, 0x44, 0x00, 0x00],
            &[0x66, 0x0F, 0x1F, 0x44, 0x00, 0x00],
            &[0x0F, 0x1F, 0x80, 0x00, 0x00, 0x00, 0x00],
            &[0x0F, 0x1F, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
        ];
        while let gap @ 1.. = end.0.saturating_sub(self.here().0) {
            self.put(NOPS[gap.min(8) as usize - 1]);
        }
    }
}

//! An independent decoder reads back what the encoder writes.

use iced_x86::{Decoder, Formatter, Instruction, Mnemonic, Register};

use super::asm::*;
use super::disassembly::formatter;
use crate::masm::CodeOffset;

fn decode(emit: impl FnOnce(&mut Asm)) -> Instruction {
    let mut asm = Asm::new(CodeOffset(0));
    emit(&mut asm);
    let bytes = asm.finish().bytes;
    let instruction = Decoder::new(64, &bytes, 0).decode();
    assert_eq!(instruction.len(), bytes.len());
    instruction
}

fn named(reg: Option<Reg>) -> Register {
    reg.map_or(Register::None, |reg| Register::RAX + u32::from(reg.0))
}

/// Covers `rsp`, `r12`, `rbp` and `r13` as bases, and `r12` as an index.
#[test]
fn an_independent_decoder_reads_back_every_address() {
    let bases = (0..16).map(|number| Some(Reg(number))).chain([None]);
    for (base, index) in bases.flat_map(|base| (0..16).map(move |index| (base, Reg(index)))) {
        for (scale, offset) in [(1, 0), (2, 127), (4, -128), (8, 128), (8, 0), (1, i32::MIN)] {
            let mem = Mem { base, index: (index != RSP).then_some((index, scale)), offset };
            let decoded = decode(|asm| asm.mov(index, mem));
            assert_eq!(
                (decoded.mnemonic(), decoded.op0_register()),
                (Mnemonic::Mov, named(Some(index)))
            );
            assert_eq!(decoded.memory_base(), named(base));
            assert_eq!(decoded.memory_index(), named(mem.index.map(|index| index.0)));
            assert_eq!(decoded.memory_index_scale(), mem.index.map_or(1, |index| index.1.into()));
            assert_eq!(decoded.memory_displacement64() as i64, offset.into());
        }
    }
}

#[test]
fn immediates_and_byte_registers_read_back() {
    for reg in (0..16).map(Reg) {
        for bits in [0, 1 << 31, 1 << 32, u64::MAX, i32::MIN as u64, i64::MIN as u64] {
            let decoded = decode(|asm| asm.mov_imm(reg, bits));
            assert_eq!(
                (decoded.op0_register().full_register(), decoded.immediate(1)),
                (named(Some(reg)), bits)
            );
        }
        let tested = decode(|asm| asm.test_low_byte(reg, 7)).op0_register();
        let stored = decode(|asm| asm.store(Width::Byte, Mem::at(RAX, 0), reg)).op1_register();
        assert_eq!((tested, tested.full_register()), (stored, named(Some(reg))));
        assert!(!(Register::AH..=Register::BH).contains(&tested));
    }
}

fn text(emit: impl FnOnce(&mut Asm)) -> String {
    let mut text = String::new();
    formatter().format(&decode(emit), &mut text);
    text.replace("qword ptr ", "")
}

const WORDS: [&str; 8] = ["rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi"];
const BYTES: [&str; 8] = ["al", "cl", "dl", "bl", "spl", "bpl", "sil", "dil"];

/// As a word, a half, a byte, and the `xmm` register of the same number.
fn names(Reg(number): Reg) -> [String; 4] {
    let xmm = format!("xmm{number}");
    match WORDS.get(usize::from(number)) {
        Some(word) => {
            [word.to_string(), word.replace('r', "e"), BYTES[usize::from(number)].into(), xmm]
        }
        None => [format!("r{number}"), format!("r{number}d"), format!("r{number}b"), xmm],
    }
}

fn register_pairs() -> impl Iterator<Item = (Reg, Reg)> {
    (0..16).flat_map(|a| (0..16).map(move |b| (Reg(a), Reg(b))))
}

macro_rules! reads_as {
    ($($method:ident($($argument:expr),*) => $expected:literal;)*) => {
        $(assert_eq!(text(|asm| asm.$method($($argument),*)), format!($expected));)*
    };
}

#[test]
fn every_instruction_reads_back_on_every_base() {
    for (reg, base) in register_pairs() {
        let ([word, half, byte, xmm], float) = (names(reg), Reg(16 + reg.0));
        for (offset, sum) in [(0, ""), (-8, "-8"), (0x80, "+0x80")] {
            let (mem, at) = (Mem::at(base, offset), format!("[{}{sum}]", names(base)[0]));
            reads_as! {
                mov(reg, mem) => "mov {word}, {at}";
                mov(float, mem) => "movsd {xmm}, {at}";
                load(Width::Byte, reg, mem) => "movzx {half}, byte ptr {at}";
                load(Width::Half, reg, mem) => "mov {half}, {at}";
                load_u16(reg, mem) => "movzx {half}, word ptr {at}";
                sign_extend_32(reg, mem.into()) => "movsxd {word}, {at}";
                store(Width::Byte, mem, reg) => "mov {at}, {byte}";
                store(Width::Half, mem, reg) => "mov {at}, {half}";
                store(Width::Word, mem, reg) => "mov {at}, {word}";
                store(Width::Word, mem, float) => "movsd {at}, {xmm}";
                store_imm(Width::Byte, mem, 7) => "mov byte ptr {at}, 7";
                store_imm(Width::Word, mem, 7) => "mov {at}, 7";
                lea(Width::Half, reg, mem) => "lea {half}, {at}";
                alu(Alu::Sub, reg, mem) => "sub {word}, {at}";
                alu_imm(Alu::Cmp, Width::Half, mem, 0x80) => "cmp dword ptr {at}, 0x80";
                mul(reg, mem.into()) => "imul {word}, {at}";
                mul_imm(reg, mem.into(), 9) => "imul {word}, {at}, 9";
                mul_wide(mem.into()) => "imul {at}";
                sse(Sse::Div, float, mem.into()) => "divsd {xmm}, {at}";
                compare_floats(float, mem.into()) => "ucomisd {xmm}, {at}";
                mask_if_floats_equal(float, mem.into()) => "cmpeqsd {xmm}, {at}";
                float_to_int(reg, mem.into()) => "cvttsd2si {word}, {at}";
                call_indirect(mem) => "call {at}";
            }
        }
    }
}

#[test]
fn every_instruction_reads_back_on_every_register() {
    for (a, b) in register_pairs().filter(|(a, b)| a != b) {
        let ([word, _, byte, xmm], [other, other_half, other_byte, other_xmm]) =
            (names(a), names(b));
        let (float, other_float) = (Reg(16 + a.0), Reg(16 + b.0));
        reads_as! {
            mov(a, b) => "mov {word}, {other}";
            mov(a, other_float) => "movq {word}, {other_xmm}";
            mov(float, b) => "movq {xmm}, {other}";
            mov(float, other_float) => "movaps {xmm}, {other_xmm}";
            load(Width::Byte, b, a) => "movzx {other_half}, {byte}";
            alu(Alu::Add, a, b) => "add {word}, {other}";
            alu(Alu::Or, a, b) => "or {word}, {other}";
            alu(Alu::SubWithBorrow, a, b) => "sbb {word}, {other}";
            alu(Alu::And, a, b) => "and {word}, {other}";
            alu_imm(Alu::Xor, Width::Word, a, 0x7F) => "xor {word}, 0x7f";
            test(a, b) => "test {other}, {word}";
            test_low_byte(b, 7) => "test {other_byte}, 7";
            bit_test(a, b) => "bt {word}, {other}";
            shift(Shift::Right, a, 3) => "sar {word}, 3";
            shift(Shift::RotateLeft, a, 3) => "rol {word}, 3";
            shift(Shift::RotateRight, a, 3) => "ror {word}, 3";
            shift_by_cl(Shift::Left, a) => "shl {word}, cl";
            shift_by_cl(Shift::LogicalRight, a) => "shr {word}, cl";
            sse(Sse::Add, float, other_float.into()) => "addsd {xmm}, {other_xmm}";
            sse(Sse::Sub, float, other_float.into()) => "subsd {xmm}, {other_xmm}";
            sse(Sse::Mul, float, other_float.into()) => "mulsd {xmm}, {other_xmm}";
            sse(Sse::Sqrt, float, other_float.into()) => "sqrtsd {xmm}, {other_xmm}";
            xor_floats(float, other_float) => "xorps {xmm}, {other_xmm}";
            push(a) => "push {word}";
            pop(a) => "pop {word}";
            jump_indirect(a) => "jmp {word}";
            lea_code(a, CodeOffset(0x40)) => "lea {word}, [0x40]";
        }
    }
    reads_as! {
        jump(CodeOffset(0x40)) => "jmp 0x40";
        jump_if(!Cond::LESS, CodeOffset(0x40)) => "jge 0x40";
        call(CodeOffset(0x40)) => "call 0x40";
        set_al(Cond::ABOVE) => "seta al";
    }
}

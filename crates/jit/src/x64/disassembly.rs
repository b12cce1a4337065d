//! Machine code as text.

use std::fmt::Write;

use iced_x86::{ConstantOffsets, Decoder, DecoderOptions, Formatter, IntelFormatter};

use crate::masm::{CodeOffset, Encodings};

pub(super) fn disassemble(bytes: &[u8], origin: CodeOffset, encodings: Encodings) -> String {
    let mut decoder = Decoder::with_ip(64, bytes, origin.0.into(), DecoderOptions::NONE);
    let (mut formatter, mut text) = (formatter(), String::new());
    while decoder.can_decode() {
        let (start, instruction) = (decoder.position(), decoder.decode());
        let _ = write!(text, "        {:06x}  ", instruction.ip());
        formatter.format(&instruction, &mut text);
        text.push('\n');
        if encodings == Encodings::Shown {
            let constants = decoder.get_constant_offsets(&instruction);
            let _ =
                writeln!(text, "{:18}{}", "", parts(&bytes[start..decoder.position()], constants));
        }
    }
    text
}

pub(super) fn formatter() -> IntelFormatter {
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    options.set_uppercase_hex(false);
    options.set_branch_leading_zeros(false);
    options.set_space_after_operand_separator(true);
    formatter
}

/// A byte's bit fields from the highest down, each with its width.
type Fields = &'static [(&'static str, u32)];

const REX: Fields = &[("W", 1), ("R", 1), ("X", 1), ("B", 1)];
const MOD_RM: Fields = &[("mod", 2), ("reg", 3), ("r/m", 3)];
const SIB: Fields = &[("scale", 2), ("index", 3), ("base", 3)];

/// Splits one instruction, which has no VEX prefix.
fn parts(mut bytes: &[u8], constants: ConstantOffsets) -> String {
    let prefixes = bytes.iter().take_while(|byte| matches!(byte, 0x66 | 0xF2 | 0xF3)).count();
    let rex = usize::from(matches!(bytes.get(prefixes), Some(0x40..=0x4F)));
    let opcode = if bytes.get(prefixes + rex) == Some(&0x0F) { 2 } else { 1 };
    let (displacement, immediate) = (constants.displacement_size(), constants.immediate_size());
    let addressing = bytes.len().saturating_sub(prefixes + rex + opcode + displacement + immediate);
    let layout: [(&str, usize, Fields); 7] = [
        ("prefix", prefixes, &[]),
        ("REX", rex, REX),
        ("opcode", opcode, &[]),
        ("ModR/M", addressing.min(1), MOD_RM),
        ("SIB", addressing.saturating_sub(1), SIB),
        ("displacement", displacement, &[]),
        ("immediate", immediate, &[]),
    ];
    let shown = layout.into_iter().filter_map(|(name, length, fields)| {
        let part = bytes.split_off(..length).filter(|part| !part.is_empty())?;
        let digits: String = part.iter().map(|byte| format!(" {byte:02x}")).collect();
        Some(format!("{name}{digits}{}", bit_fields(part[0], fields)))
    });
    shown.collect::<Vec<_>>().join(" | ")
}

fn bit_fields(byte: u8, fields: Fields) -> String {
    let mut shift: u32 = fields.iter().map(|(_, width)| width).sum();
    let shown = fields.iter().map(|&(name, width)| {
        shift -= width;
        format!("{name}={:01$b}", byte >> shift & ((1 << width) - 1), width as usize)
    });
    if fields.is_empty() {
        String::new()
    } else {
        format!(" ({})", shown.collect::<Vec<_>>().join(" "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(bytes: &[u8]) -> String {
        let mut decoder = Decoder::new(64, bytes, 0);
        let instruction = decoder.decode();
        parts(bytes, decoder.get_constant_offsets(&instruction))
    }

    #[test]
    fn an_instruction_is_split_into_its_parts() {
        assert_eq!(split(&[0xC3]), "opcode c3");
        assert_eq!(split(&[0x0F, 0x85, 1, 0, 0, 0]), "opcode 0f 85 | immediate 01 00 00 00");
        assert_eq!(
            split(&[0xF2, 0x43, 0x0F, 0xC2, 0x4C, 0xEC, 0x07, 0x00]),
            "prefix f2 | REX 43 (W=0 R=0 X=1 B=1) | opcode 0f c2 | ModR/M 4c (mod=01 reg=001 r/m=100) \
             | SIB ec (scale=11 index=101 base=100) | displacement 07 | immediate 00"
        );
    }
}

//! Machine code as text.

use std::fmt::Write;

use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter};

use super::space::{CodeOffset, CodeSpace};

pub(crate) fn disassemble(space: &CodeSpace, start: CodeOffset, end: CodeOffset) -> String {
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    options.set_uppercase_hex(false);
    options.set_branch_leading_zeros(false);
    options.set_space_after_operand_separator(true);
    let mut text = String::new();
    for instruction in
        Decoder::with_ip(64, space.bytes(start, end), start.0.into(), DecoderOptions::NONE)
    {
        let _ = write!(text, "        {:06x}  ", instruction.ip());
        formatter.format(&instruction, &mut text);
        text.push('\n');
    }
    text
}

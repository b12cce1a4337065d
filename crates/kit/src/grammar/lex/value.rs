//! The text that a token stands for: trimmed, and with its escapes replaced.

use tenter_source::{Diagnostic, byte_character, original_bytes};

use super::search::Search;
use super::{Lexer, Token};
use crate::Result;
use crate::grammar::{Escape, Terminal, TerminalId};

impl Lexer<'_> {
    /// `token` has been taken, and is read as `terminal`.
    pub fn value(&mut self, terminal: TerminalId, token: &Token) -> Result<&str> {
        let (file, lexicon) = (self.file, self.lexicon);
        let Terminal::Token(rule) = &self.grammar.terminals[terminal.0] else {
            return Ok(&file.text()[token.range()]);
        };
        let inner_end = token.end - token.fence_lengths.1;
        let text = &file.text()[token.start + token.fence_lengths.0..inner_end];
        let front: usize = text.chars().take(rule.trim.0).map(char::len_utf8).sum();
        let back: usize = text[front..].chars().rev().take(rule.trim.1).map(char::len_utf8).sum();
        let mut rest = &text[front..text.len() - back];
        if rule.drops_first_newline {
            rest = rest.strip_prefix('\n').unwrap_or(rest);
        }
        if rule.escapes.is_empty() && (!rule.bytes || rest.is_ascii()) {
            return Ok(rest);
        }
        let search = self.escapes[terminal.0]
            .get_or_insert_with(|| Search::new(&lexicon.escapes[terminal.0]));
        self.value.clear();
        let mut value = Value { text: &mut self.value, bytes: rule.bytes };
        while let Some(character) = rest.chars().next() {
            let escape = search.longest(rest);
            let (piece, after) = rest.split_at(escape.map_or(character.len_utf8(), |it| it.length));
            match escape {
                None => value.push_text(piece),
                Some(escape) => {
                    value.push_escape(&rule.escapes[escape.regex].1, piece).map_err(|fault| {
                        let start = inner_end - back - rest.len();
                        Diagnostic::at(file.span(start..start + piece.len()), fault)
                    })?
                }
            }
            rest = after;
        }
        Ok(&self.value)
    }
}

struct Value<'a> {
    text: &'a mut String,
    /// Each character stands for a byte.
    bytes: bool,
}

impl Value<'_> {
    fn push_text(&mut self, text: &str) {
        if self.bytes {
            self.text.extend(original_bytes(text).iter().copied().map(byte_character));
        } else {
            self.text.push_str(text);
        }
    }

    fn push_escape<'a>(&mut self, escape: &'a Escape, written: &str) -> Result<(), &'a str> {
        const NO_CHARACTER: &str = "this escape names no character";
        let code = match *escape {
            Escape::Text(ref replacement) => {
                self.push_text(replacement);
                return Ok(());
            }
            Escape::Utf8 { base, skip } => {
                let code = number(written, base, skip).filter(|&code| code < 1 << 31);
                self.push_utf8(code.ok_or(NO_CHARACTER)?);
                return Ok(());
            }
            Escape::Error(ref message) => return Err(message),
            Escape::Control => {
                written.chars().last().map(|it| it.to_ascii_uppercase() as u32 ^ 0x40)
            }
            Escape::Code { base, skip } => number(written, base, skip),
        };
        self.text.push(if self.bytes {
            let byte = code.and_then(|code| code.try_into().ok());
            byte_character(byte.ok_or("this escape names no byte; the largest is 255")?)
        } else {
            code.and_then(char::from_u32).ok_or(NO_CHARACTER)?
        });
        Ok(())
    }

    /// UTF-8 as first defined, with surrogates and up to six bytes, which Lua allows.
    fn push_utf8(&mut self, code: u32) {
        let limits = [1 << 7, 1 << 11, 1 << 16, 1 << 21, 1 << 26];
        let following = limits.iter().filter(|&&limit| code >= limit).count();
        let prefix = if following == 0 { 0 } else { !(0x7F_u8 >> following) };
        self.text.push(byte_character(prefix | (code >> (6 * following)) as u8));
        let sextets = (0..following).rev().map(|index| (code >> (6 * index)) as u8 & 0x3F);
        self.text.extend(sextets.map(|sextet| byte_character(0x80 | sextet)));
    }
}

/// The number that follows the first `skip` characters.
fn number(written: &str, base: u32, skip: usize) -> Option<u32> {
    let mut digits = written.chars().skip(skip).map_while(|it| it.to_digit(base));
    let first = digits.next()?;
    digits.try_fold(first, |sum, digit| sum.checked_mul(base)?.checked_add(digit))
}

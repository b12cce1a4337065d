//! Roger's tokens.

use std::ops::Range;

use logos::{FilterResult, Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\f]+|//[^\n]*")]
pub enum Token {
    #[regex(r"[A-Za-z_][A-Za-z0-9_]*[?!]?")]
    Word,
    #[regex(r"#[a-z]+")]
    Directive,
    #[regex(r"\$[a-z_]+")]
    Continuation,
    #[regex(r"-?[0-9]+")]
    Integer,
    #[regex(r"-?[0-9]+(\.[0-9]+([eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)")]
    Float,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    String,
    #[regex(r"'([^'\n]|\\[nt'\\])'")]
    Character,
    #[regex(r"[()\[\]{},:.]|<-|->")]
    Punctuation,
    #[token("/*", skip_comment)]
    UnclosedComment,
    Unknown,
    End,
}

fn skip_comment(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    let Some(length) = lexer.remainder().find("*/") else { return FilterResult::Emit(()) };
    lexer.bump(length + 2);
    FilterResult::Skip
}

/// A token and where it is. After the text, `End` repeats.
pub fn next(lexer: &mut Lexer<Token>) -> (Token, Range<usize>) {
    match lexer.next() {
        Some(token) => (token.unwrap_or(Token::Unknown), lexer.span()),
        None => {
            let end = lexer.source().trim_end().len();
            (Token::End, end..end)
        }
    }
}

/// The content of a string or character token. A backslash that starts no escape stands for itself.
pub fn unquote(token: &str) -> String {
    let (mut text, mut rest) = (String::new(), &token[1..token.len() - 1]);
    while let Some((before, after)) = rest.split_once('\\') {
        let (character, length) = match after.chars().next() {
            Some('n') => ('\n', 1),
            Some('t') => ('\t', 1),
            Some(same @ ('"' | '\'' | '\\')) => (same, 1),
            _ => code_point(after).unwrap_or(('\\', 0)),
        };
        text.push_str(before);
        text.push(character);
        rest = &after[length..];
    }
    text + rest
}

/// Reads `u{1F}`, and gives its length too.
fn code_point(text: &str) -> Option<(char, usize)> {
    let digits = text.strip_prefix("u{")?;
    let length = digits.bytes().take(7).position(|byte| byte == b'}')?;
    Some((char::from_u32(u32::from_str_radix(&digits[..length], 16).ok()?)?, length + 3))
}

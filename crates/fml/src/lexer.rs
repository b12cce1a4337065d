//! Tokens.

use logos::{FilterResult, Lexer, Logos};
use tenter_source::{Diagnostic, SourceFile, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+|//[^\n]*")]
pub(crate) enum Token {
    #[token("begin")]
    Begin,
    #[token("end")]
    End,
    #[token("if")]
    If,
    #[token("then")]
    Then,
    #[token("else")]
    Else,
    #[token("let")]
    Let,
    #[token("null")]
    Null,
    #[token("print")]
    Print,
    #[token("object")]
    Object,
    #[token("extends")]
    Extends,
    #[token("while")]
    While,
    #[token("do")]
    Do,
    #[token("function")]
    Function,
    #[token("array")]
    Array,
    #[token("true")]
    True,
    #[token("false")]
    False,
    /// Includes `this`.
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex("-?[0-9]+")]
    Integer,
    #[token("\"", rest_of_string)]
    String,
    #[token(";")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("=")]
    Equals,
    #[token("<-")]
    Assign,
    #[token("->")]
    Arrow,
    /// With how tightly it binds.
    #[token("|", |_| 1)]
    #[token("&", |_| 2)]
    #[regex("==|!=|<|<=|>|>=", |_| 3)]
    #[regex("[-+]", |_| 4)]
    #[regex("[*/%]", |_| 5)]
    Operator(u8),
    /// Stands after the last token. A comment gives no token at all.
    #[token("/*", rest_of_comment)]
    EndOfFile,
}

fn rest_of_comment(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    let Some(length) = lexer.remainder().find("*/") else { return FilterResult::Error(()) };
    lexer.bump(length + 2);
    FilterResult::Skip
}

pub(crate) fn rest_of_string<'a, T: Logos<'a, Source = str>>(lexer: &mut Lexer<'a, T>) -> bool {
    let mut is_escaped = false;
    let closes = |byte: u8| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    };
    lexer.remainder().bytes().position(closes).map(|length| lexer.bump(length + 1)).is_some()
}

/// What a backslash followed by this character prints as.
pub(crate) fn escaped(character: char) -> Option<char> {
    match character {
        'n' => Some('\n'),
        't' => Some('\t'),
        'r' => Some('\r'),
        '\\' | '"' | '~' => Some(character),
        _ => None,
    }
}

pub(crate) fn tokens(file: &SourceFile) -> Result<Vec<(Token, Span)>, Diagnostic> {
    let mut tokens = Vec::new();
    for (token, range) in Token::lexer(file.text()).spanned() {
        let Ok(token) = token else { return Err(unexpected(file, range.start)) };
        if token == Token::String {
            file.require_decoded(range.clone())?;
            let mut characters = file.text()[range.clone()].char_indices();
            while let Some((offset, _)) = characters.find(|&(_, character)| character == '\\') {
                if let Some((_, unknown)) =
                    characters.next().filter(|&(_, next)| escaped(next).is_none())
                {
                    let start = range.start + offset;
                    let message = r#"unknown escape; FML has \n, \t, \r, \\, \" and \~"#;
                    return Err(Diagnostic::at(
                        file.span(start..start + 1 + unknown.len_utf8()),
                        message,
                    ));
                }
            }
        }
        tokens.push((token, file.span(range)));
    }
    let end = tokens.last().map_or(0, |(_, last)| last.end as usize);
    tokens.push((Token::EndOfFile, file.span(end..end)));
    Ok(tokens)
}

fn unexpected(file: &SourceFile, start: usize) -> Diagnostic {
    let character = file.text()[start..].chars().next().unwrap_or_default();
    let range = start..start + character.len_utf8();
    let message = match character {
        '"' => "this string is never closed".to_owned(),
        '/' => "this comment is never closed".to_owned(),
        other => format!("unexpected character {other:?}"),
    };
    file.require_decoded(range.clone())
        .err()
        .unwrap_or_else(|| Diagnostic::at(file.span(range), message))
}

//! The tokens that all files of a definition share, and a cursor over them.

use logos::{FilterResult, Lexer, Logos};
use tenter_source::{Diagnostic, SourceFile, Span};

use crate::Result;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\r\f]+", skip r"//[^\n]*")]
pub enum Kind {
    #[regex(r"[a-z][A-Za-z0-9_'-]*(/[a-z][A-Za-z0-9_'-]*)*")]
    Lower,
    #[regex(r"[A-Z][A-Za-z0-9_]*")]
    Upper,
    #[regex("[0-9]+")]
    Int,
    #[regex(r"[0-9]+\.[0-9]+")]
    Float,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Text,
    #[regex(r"/([^/*\\\n]|\\[^\n])([^/\\\n]|\\[^\n])*/")]
    Regex,
    #[regex(r"<-|->|[<>=!]=|\|\||[-+*?.,;:=@~!&$|<>(){}\[\]]")]
    Mark,
    #[regex("_[A-Za-z0-9_]*")]
    Wildcard,
    #[token("/*", skip_comment)]
    End,
}

fn is_ascii_code(digits: &str) -> bool {
    matches!(digits.as_bytes(), [b'0'..=b'7', low] if low.is_ascii_hexdigit())
}

fn skip_comment(lexer: &mut Lexer<Kind>) -> FilterResult<(), ()> {
    let Some(length) = lexer.remainder().find("*/") else { return FilterResult::Error(()) };
    lexer.bump(length + 2);
    FilterResult::Skip
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

pub struct Cursor<'a> {
    /// Ends with [`Kind::End`].
    tokens: Vec<Token<'a>>,
    position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(file: &'a SourceFile) -> Result<Cursor<'a>> {
        let (mut tokens, is_ascii) = (Vec::new(), file.text().is_ascii());
        for (kind, range) in Kind::lexer(file.text()).spanned() {
            let Ok(kind) = kind else { return Err(stray(file, range.start)) };
            if !is_ascii {
                file.require_decoded(range.clone())?;
            }
            tokens.push(Token { kind, text: &file.text()[range.clone()], span: file.span(range) });
        }
        let end = file.text().trim_end().len();
        tokens.push(Token { kind: Kind::End, text: "", span: file.span(end..end) });
        Ok(Cursor { tokens, position: 0 })
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    pub fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn take(&mut self, kind: Kind, what: &str) -> Result<Token<'a>> {
        if self.peek().kind == kind { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the end of the file".to_owned(),
            _ => format!("`{:.40}`", token.text),
        };
        Diagnostic::at(token.span, format!("expected {what}, found {found}"))
    }

    pub fn number<T: std::str::FromStr>(&mut self) -> Result<T> {
        let token = self.take(Kind::Int, "a number")?;
        token.text.parse().map_err(|_| Diagnostic::at(token.span, "this number is too large"))
    }

    pub fn string(&mut self) -> Result<String> {
        let token = self.take(Kind::Text, "a string")?;
        let mut characters = token.text[1..token.text.len() - 1].chars();
        let mut text = String::new();
        while let Some(character) = characters.next() {
            text.push(match (character == '\\').then(|| characters.next()).flatten() {
                None => character,
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                Some('x') if characters.as_str().get(..2).is_some_and(is_ascii_code) => {
                    let digits = characters.by_ref().take(2).filter_map(|it| it.to_digit(16));
                    char::from(digits.fold(0, |code, digit| 16 * code + digit as u8))
                }
                Some(plain @ ('\\' | '"')) => plain,
                Some(other) => {
                    let message =
                        format!(r#"`\{other}` is not one of \n, \r, \t, \x1F, \\ and \""#);
                    return Err(Diagnostic::at(token.span, message));
                }
            });
        }
        Ok(text)
    }
}

/// Says why no token starts at `offset`.
fn stray(file: &SourceFile, offset: usize) -> Diagnostic {
    let rest = &file.text()[offset..];
    let character = rest.chars().next().unwrap_or(' ');
    let range = offset..offset + character.len_utf8();
    let message = match character {
        '"' => "this string does not end on its line".to_owned(),
        '/' if rest.starts_with("/*") => "this comment never ends".to_owned(),
        '/' => "this regular expression does not end on its line".to_owned(),
        _ => format!("unexpected character {character:?}"),
    };
    file.require_decoded(range.clone()).err().unwrap_or(Diagnostic::at(file.span(range), message))
}

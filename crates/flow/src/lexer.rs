//! Tokens, for both notations. No word is reserved.

use logos::{FilterResult, Lexer, Logos};
use tenter_source::{Diagnostic, SourceFile, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+|[#%][^\n]*")]
pub(crate) enum Kind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex("[0-9]+")]
    Digits,
    #[regex(r"[-+*/(),.:=<>]|[=!<>]=")]
    Symbol,
    #[token("/*", rest_of_comment)]
    UnclosedComment,
    End,
}

fn rest_of_comment(lexer: &mut Lexer<Kind>) -> FilterResult<(), ()> {
    let Some(length) = lexer.remainder().find("*/") else { return FilterResult::Emit(()) };
    lexer.bump(length + "*/".len());
    FilterResult::Skip
}

#[derive(Clone, Copy)]
pub(crate) struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub span: Span,
}

pub(crate) struct Tokens<'s> {
    file: &'s SourceFile,
    lexer: Lexer<'s, Kind>,
}

impl<'s> Tokens<'s> {
    pub fn new(file: &'s SourceFile) -> Tokens<'s> {
        Tokens { file, lexer: Kind::lexer(file.text()) }
    }

    /// At the end of the file, gives `End` again and again.
    pub fn read(&mut self) -> Result<Token<'s>, Diagnostic> {
        let Some(kind) = self.lexer.next() else {
            let end = self.file.text().trim_end().len();
            return Ok(Token { kind: Kind::End, text: "", span: self.file.span(end..end) });
        };
        let (text, span) = (self.lexer.slice(), self.file.span(self.lexer.span()));
        match kind {
            Ok(Kind::UnclosedComment) => {
                Err(Diagnostic::at(span, "this comment has no closing `*/`"))
            }
            Ok(kind) => Ok(Token { kind, text, span }),
            Err(()) => {
                self.file.require_decoded(span.range())?;
                Err(Diagnostic::at(span, format!("unexpected character `{}`", text.escape_debug())))
            }
        }
    }
}

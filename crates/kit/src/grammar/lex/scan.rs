//! Finds the tokens that could come next, whatever the parser expects.

use std::cmp::Reverse;

use super::layout::indentation_of;
use super::{Lexer, Token};
use crate::Result;
use crate::grammar::{Terminal, TerminalId};

/// What comes after a position, once comments and skipped text are passed.
#[derive(Clone, Copy)]
pub(super) struct Ahead<'a> {
    pub from: usize,
    /// In a grammar with layout, that of the line which starts here.
    pub indentation: Option<&'a str>,
    pub start: usize,
    /// The longest match, then a literal, then the earlier token.
    pub token: Option<Token>,
}

impl<'a> Lexer<'a> {
    pub(super) fn scan(&mut self, from: usize) -> Result<Ahead<'a>> {
        let (text, has_layout) = (self.file.text(), self.grammar.layout.is_some());
        let mut indentation = (has_layout && from == 0).then(|| indentation_of(text));
        let mut start = from + indentation.map_or(0, str::len);
        loop {
            let rest = &text[start..];
            if rest.is_empty() {
                let end = text.trim_end().len();
                let token = Some(Token::new(TerminalId::END, end..end));
                return Ok(Ahead { from, indentation: Some(""), start: end, token });
            }
            if has_layout
                && let Some(line) = rest.strip_prefix('\r').unwrap_or(rest).strip_prefix('\n')
            {
                start = text.len() - line.len() + indentation.insert(indentation_of(line)).len();
                continue;
            }
            let comment = self.comment_end(start).inspect_err(|_| self.count_enclosed(start, None));
            if let Some(end) = comment? {
                self.count_enclosed(start, Some(end));
                start = end;
                continue;
            }
            let (length, token) = self.longest(start);
            if token.is_some() || length == 0 {
                return Ok(Ahead { from, indentation, start, token });
            }
            // Skipped text that starts with a backslash joins its lines.
            if has_layout
                && !rest.starts_with('\\')
                && let Some(line_end) = rest[..length].rfind('\n')
            {
                indentation = Some(indentation_of(&rest[line_end + 1..]));
                start += length.max(line_end + 1 + indentation.map_or(0, str::len));
            } else {
                start += length;
            }
        }
    }

    /// The comment with the longest opener counts.
    fn comment_end(&mut self, start: usize) -> Result<Option<usize>> {
        let rest = &self.file.text()[start..];
        if !self.lexicon.opens_comment[usize::from(rest.as_bytes()[0])] {
            return Ok(None);
        }
        let plain = self.grammar.comments.iter();
        let plain = plain.filter(|it| rest.starts_with(&it.open) && (start == 0 || !it.at_start));
        let plain = plain.max_by_key(|comment| comment.open.len());
        match self.fenced_comments.longest(rest) {
            Some(opener) if plain.is_none_or(|it| it.open.len() <= opener.length) => {
                let (_, fence) = &self.grammar.fenced_comments[opener.regex];
                Ok(Some(fence.closer("comment", self.file, start..start + opener.length)?.end))
            }
            _ => plain.map(|comment| comment.end(self.file, start)).transpose(),
        }
    }

    /// The length of the longest match, and its token unless it is skipped.
    fn longest(&mut self, start: usize) -> (usize, Option<Token>) {
        let rest = &self.file.text()[start..];
        let literal = self.lexicon.literals_at(rest).next();
        let matched = self.tokens.longest(rest);
        let length = literal.map_or(0, |it| it.0).max(matched.map_or(0, |it| it.length));
        let literal = literal.filter(|it| it.0 == length).map(|it| it.1);
        let matched = matched.filter(|it| it.length == length);
        let matched = matched.and_then(|it| self.grammar.tokens.get(it.regex).copied());
        let also = matched.filter(|_| literal.is_some_and(|it| self.is_soft(it)));
        let token = |terminal| Token { also, ..Token::new(terminal, start..start + length) };
        (length, literal.or(matched).map(token))
    }

    fn is_soft(&self, literal: TerminalId) -> bool {
        matches!(self.grammar.terminals[literal.0], Terminal::Literal { soft: true, .. })
    }

    /// What may stand in for the longest match, best first.
    pub(super) fn alternatives(&mut self, longest: &Token) -> Vec<Token> {
        if longest.start == longest.end {
            return Vec::new();
        }
        let (start, rest) = (longest.start, &self.file.text()[longest.start..]);
        let in_word = |character: char| character.is_alphanumeric() || character == '_';
        let mut literals: Vec<_> = self.lexicon.literals_at(rest).collect();
        let mut matches = self.tokens.all(rest).to_vec();
        // The text of a literal is reserved.
        matches.retain(|it| {
            literals.iter().all(|&(length, id)| length != it.length || self.is_soft(id))
        });
        matches.sort_by_key(|it| it.regex);
        if rest.starts_with(in_word) {
            // No keyword is cut out of a name, and no name out of a keyword, as `set` of `set!`.
            if literals.first().is_some_and(|it| it.1 == longest.terminal) {
                return Vec::new();
            }
            literals.clear();
        }
        let tokens =
            matches.iter().filter_map(|it| Some((it.length, *self.grammar.tokens.get(it.regex)?)));
        let keeps_words = |&(length, _): &(usize, TerminalId)| {
            // An earlier token reserves its words too.
            let goes_on = start + length == longest.end || rest[length..].starts_with(in_word);
            !(goes_on && rest[..length].ends_with(in_word))
        };
        let all = literals.into_iter().chain(tokens).filter(keeps_words);
        let mut all: Vec<_> =
            all.map(|(length, id)| Token::new(id, start..start + length)).collect();
        all.retain(|token| token.terminal != longest.terminal);
        all.sort_by_key(|token| Reverse(token.end));
        all
    }
}

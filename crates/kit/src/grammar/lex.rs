//! Cuts a program into tokens. The longest match wins, then a literal, then the earlier token.

use std::ops::Range;

use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson;
use regex_automata::util::{start, syntax};
use regex_automata::{Anchored, MatchKind};
use tenter_source::{Diagnostic, SourceFile};

use super::{Comment, Escape, Grammar, Regex, Terminal, TerminalId};
use crate::Result;

const MAX_AUTOMATON_BYTES: usize = 1 << 20;

/// Several regular expressions, tried together.
struct Matcher(DFA);

impl Matcher {
    fn new(regexes: &[&Regex]) -> Result<Matcher> {
        let build = |regexes: &[&Regex]| {
            let patterns: Vec<_> = regexes.iter().map(|regex| &regex.pattern).collect();
            DFA::builder()
                .configure(DFA::config().match_kind(MatchKind::All))
                .thompson(thompson::Config::new().nfa_size_limit(Some(MAX_AUTOMATON_BYTES)))
                .build_many(&patterns)
                .ok()
        };
        for regex in regexes {
            let fault = match syntax::parse(&regex.pattern) {
                Err(error) => error.to_string().rsplit("error: ").next().map(str::to_owned),
                Ok(parsed) if parsed.properties().minimum_len() == Some(0) => {
                    Some("it matches empty text".to_owned())
                }
                Ok(parsed) if !parsed.properties().look_set().is_empty() => {
                    Some("anchors and word boundaries are not allowed".to_owned())
                }
                Ok(_) => None,
            };
            if let Some(fault) = fault {
                return Err(Diagnostic::at(regex.span, format!("bad regular expression: {fault}")));
            }
        }
        build(regexes).map(Matcher).ok_or_else(|| {
            let culprit = regexes.iter().find(|&&regex| build(&[regex]).is_none());
            let span = culprit.or(regexes.first()).map(|regex| regex.span);
            Diagnostic { span, ..Diagnostic::new("this regular expression is too large") }
        })
    }

    /// The length of the longest match at the start of `text`, and the first regex that makes it.
    fn longest(&self, cache: &mut Cache, text: &str) -> Option<(usize, usize)> {
        let anchored = start::Config::new().anchored(Anchored::Yes);
        let mut state = self.0.start_state(cache, &anchored).ok()?;
        let mut best = None;
        // The automaton reports a match one byte after it ends.
        for length in 0..=text.len() {
            state = match text.as_bytes().get(length) {
                Some(&byte) => self.0.next_state(cache, state, byte).ok()?,
                None => self.0.next_eoi_state(cache, state).ok()?,
            };
            if state.is_match() {
                let all = 0..self.0.match_len(cache, state);
                let first = all.map(|index| self.0.match_pattern(cache, state, index)).min()?;
                best = Some((length, first.as_usize()));
            } else if state.is_dead() {
                break;
            }
        }
        best
    }
}

pub(super) struct Lexicon {
    /// The tokens, then what is skipped.
    matcher: Matcher,
    /// For each first byte, longest first.
    literals: Vec<Vec<(String, TerminalId)>>,
    /// For each terminal.
    escapes: Vec<Option<Matcher>>,
}

impl Lexicon {
    pub fn new(grammar: &Grammar) -> Result<Lexicon> {
        let mut literals = vec![Vec::new(); 256];
        let (mut regexes, mut all_escapes) = (Vec::new(), Vec::new());
        for (index, terminal) in grammar.terminals.iter().enumerate() {
            let mut matcher = None;
            match terminal {
                Terminal::End => {}
                Terminal::Literal { text, .. } => {
                    literals[text.as_bytes()[0] as usize].push((text.clone(), TerminalId(index)));
                }
                Terminal::Token { regex, escapes, .. } => {
                    regexes.push(regex);
                    let escapes: Vec<_> = escapes.iter().map(|(regex, _)| regex).collect();
                    matcher = (!escapes.is_empty()).then(|| Matcher::new(&escapes)).transpose()?;
                }
            }
            all_escapes.push(matcher);
        }
        for group in &mut literals {
            group.sort_by_key(|(text, _)| std::cmp::Reverse(text.len()));
        }
        regexes.extend(&grammar.skips);
        Ok(Lexicon { matcher: Matcher::new(&regexes)?, literals, escapes: all_escapes })
    }
}

pub(super) struct Token {
    /// Two for a soft keyword.
    pub readings: [Option<TerminalId>; 2],
    pub range: Range<usize>,
}

pub(super) struct Lexer<'a> {
    grammar: &'a Grammar,
    lexicon: &'a Lexicon,
    file: &'a SourceFile,
    position: usize,
    cache: Cache,
    escape_caches: Vec<Option<Cache>>,
}

impl<'a> Lexer<'a> {
    pub fn new(grammar: &'a Grammar, lexicon: &'a Lexicon, file: &'a SourceFile) -> Lexer<'a> {
        let cache = lexicon.matcher.0.create_cache();
        let escape_caches = vec![None; lexicon.escapes.len()];
        Lexer { grammar, lexicon, file, position: 0, cache, escape_caches }
    }

    pub fn next(&mut self) -> Result<Token> {
        loop {
            let start = self.position;
            let rest = &self.file.text()[start..];
            let Some(first) = rest.chars().next() else {
                let end = self.file.text().trim_end().len();
                return Ok(Token { readings: [Some(TerminalId::END), None], range: end..end });
            };
            let literals = &self.lexicon.literals[rest.as_bytes()[0] as usize];
            let literal = literals.iter().find(|(text, _)| rest.starts_with(text));
            let matched = self.lexicon.matcher.longest(&mut self.cache, rest);
            let length = literal.map_or(0, |it| it.0.len()).max(matched.map_or(0, |it| it.0));
            let comments = self.grammar.comments.iter().filter(|it| rest.starts_with(&it.open));
            if let Some(comment) = comments.max_by_key(|comment| comment.open.len()) {
                self.skip_comment(comment)?;
                continue;
            }
            if length == 0 {
                let range = start..start + first.len_utf8();
                self.file.require_decoded(range.clone())?;
                let hint =
                    if "\"'".contains(first) { "; is its closing quote missing?" } else { "" };
                let message = format!("no token starts with {first:?} here{hint}");
                return Err(Diagnostic::at(self.file.span(range), message));
            }
            self.position += length;
            let literal = literal.filter(|it| it.0.len() == length).map(|it| it.1);
            let token = matched.filter(|it| it.0 == length);
            let token = token.and_then(|(_, index)| self.grammar.tokens.get(index).copied());
            let readings = match literal.map(|id| &self.grammar.terminals[id.0]) {
                Some(Terminal::Literal { soft: true, .. }) => [literal, token],
                _ => [literal.or(token), None],
            };
            if readings[0].is_some() {
                self.file.require_decoded(start..self.position)?;
                return Ok(Token { readings, range: start..self.position });
            }
        }
    }

    fn skip_comment(&mut self, comment: &Comment) -> Result<()> {
        let (text, start) = (self.file.text(), self.position);
        self.position += comment.open.len();
        let Some(close) = &comment.close else {
            self.position += text[self.position..].find('\n').unwrap_or(text.len() - self.position);
            return Ok(());
        };
        let mut depth = 1;
        while depth > 0 {
            let rest = &text[self.position..];
            self.position += if rest.starts_with(close) {
                depth -= 1;
                close.len()
            } else if comment.nested && rest.starts_with(&comment.open) {
                depth += 1;
                comment.open.len()
            } else if let Some(character) = rest.chars().next() {
                character.len_utf8()
            } else {
                let span = self.file.span(start..start + comment.open.len());
                return Err(Diagnostic::at(span, format!("this comment has no closing `{close}`")));
            };
        }
        Ok(())
    }

    /// The text that a token stands for, trimmed and with its escapes replaced.
    pub fn value(&mut self, terminal: TerminalId, range: Range<usize>) -> Result<String> {
        let text = &self.file.text()[range.clone()];
        let Terminal::Token { trim, escapes, .. } = &self.grammar.terminals[terminal.0] else {
            return Ok(text.to_owned());
        };
        let front: usize = text.chars().take(trim.0).map(char::len_utf8).sum();
        let back: usize = text[front..].chars().rev().take(trim.1).map(char::len_utf8).sum();
        let mut rest = &text[front..text.len() - back];
        let Some(matcher) = &self.lexicon.escapes[terminal.0] else { return Ok(rest.to_owned()) };
        let cache = self.escape_caches[terminal.0].get_or_insert_with(|| matcher.0.create_cache());
        let mut value = String::new();
        while let Some(character) = rest.chars().next() {
            let Some((length, index)) = matcher.longest(cache, rest) else {
                value.push(character);
                rest = &rest[character.len_utf8()..];
                continue;
            };
            let start = range.end - back - rest.len();
            unescape(&escapes[index].1, &rest[..length], &mut value)
                .map_err(|fault| Diagnostic::at(self.file.span(start..start + length), fault))?;
            rest = &rest[length..];
        }
        Ok(value)
    }
}

fn unescape<'a>(escape: &'a Escape, text: &str, value: &mut String) -> Result<(), &'a str> {
    let code = match *escape {
        Escape::Text(ref replacement) => {
            value.push_str(replacement);
            return Ok(());
        }
        Escape::Error(ref message) => return Err(message),
        Escape::Control => text.chars().last().map(|it| it.to_ascii_uppercase() as u32 ^ 0x40),
        Escape::Code { base, skip } => {
            let digits: String =
                text.chars().skip(skip).take_while(|it| it.is_digit(base)).collect();
            u32::from_str_radix(&digits, base).ok()
        }
    };
    value.push(code.and_then(char::from_u32).ok_or("this escape names no character")?);
    Ok(())
}

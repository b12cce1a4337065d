//! Cuts a program into tokens, one at a time, with the parser's help.
//!
//! [`Lexer::choose`] proposes a token and [`Lexer::take`] moves past it. Between the two, the lexer
//! stays at the end of the last token, so recovery can put a missing `)` there and look again.

mod enclosed;
mod layout;
mod matcher;
mod scan;
mod search;
mod value;

use std::cmp::Reverse;
use std::ops::Range;

use tenter_source::{Diagnostic, SourceFile};

use self::layout::Lines;
use self::matcher::Matcher;
use self::scan::Ahead;
use self::search::Search;
use super::{Grammar, Mark, Parser, Terminal, TerminalId, TokenRule};
use crate::Result;

const QUOTES: [char; 2] = ['"', '\''];

pub(super) struct Lexicon {
    /// The tokens, then what is skipped.
    tokens: Matcher,
    fenced_comments: Matcher,
    /// For each first byte, whether it is worth looking for a comment.
    opens_comment: [bool; 256],
    /// For each first byte, longest first.
    literals: Vec<Vec<(String, TerminalId)>>,
    /// For each terminal.
    escapes: Vec<Matcher>,
}

impl Lexicon {
    pub fn new(grammar: &Grammar) -> Result<Lexicon> {
        let mut literals = vec![Vec::new(); 256];
        let (mut regexes, mut escapes) = (Vec::new(), Vec::new());
        for (id, terminal) in grammar.terminal_ids().zip(&grammar.terminals) {
            let mut own_escapes = Vec::new();
            match terminal {
                Terminal::End | Terminal::Layout { .. } => {}
                Terminal::Literal { text, .. } => {
                    literals[usize::from(text.as_bytes()[0])].push((text.clone(), id));
                }
                Terminal::Token(rule) => {
                    regexes.push(&rule.regex);
                    own_escapes.extend(rule.escapes.iter().map(|(regex, _)| regex));
                }
            }
            escapes.push(Matcher::new(&own_escapes)?);
        }
        for group in &mut literals {
            group.sort_by_key(|(text, _)| Reverse(text.len()));
        }
        regexes.extend(&grammar.skips);
        let openers: Vec<_> = grammar.fenced_comments.iter().map(|(opener, _)| opener).collect();
        let mut opens_comment = [!openers.is_empty(); 256];
        for comment in &grammar.comments {
            opens_comment[usize::from(comment.open.as_bytes()[0])] = true;
        }
        let (tokens, fenced_comments) = (Matcher::new(&regexes)?, Matcher::new(&openers)?);
        Ok(Lexicon { tokens, fenced_comments, opens_comment, literals, escapes })
    }

    /// The literals that `text`, which is not empty, starts with, and their lengths. Longest first.
    fn literals_at(&self, text: &str) -> impl Iterator<Item = (usize, TerminalId)> {
        let group = self.literals[usize::from(text.as_bytes()[0])].iter();
        group
            .filter(move |(literal, _)| text.starts_with(literal))
            .map(|(literal, id)| (literal.len(), *id))
    }
}

/// The end of the file and the tokens of the layout have no text.
#[derive(Clone, Copy)]
pub(super) struct Token {
    pub terminal: TerminalId,
    /// The other reading of a soft keyword.
    also: Option<TerminalId>,
    pub start: usize,
    /// A long bracket ends with its opener until it is taken.
    pub end: usize,
    /// Those of a long bracket's opener and closer.
    fence_lengths: (usize, usize),
}

impl Token {
    pub fn new(terminal: TerminalId, Range { start, end }: Range<usize>) -> Token {
        Token { terminal, also: None, start, end, fence_lengths: (0, 0) }
    }

    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    pub fn readings(&self) -> impl Iterator<Item = TerminalId> + use<> {
        std::iter::once(self.terminal).chain(self.also)
    }
}

pub(super) enum Next {
    Fits(Token),
    /// The parser can take nothing here. This is the longest match.
    Misfit(Token),
}

/// All that the lexer needs to go back to an earlier point.
#[derive(Clone, Default)]
pub(super) struct Place<'a> {
    /// The end of the last token that had text.
    pub position: usize,
    lines: Lines<'a>,
}

impl Place<'_> {
    /// The cost of a copy.
    pub fn size(&self) -> usize {
        self.lines.depth()
    }
}

pub(super) struct Lexer<'a> {
    grammar: &'a Grammar,
    lexicon: &'a Lexicon,
    file: &'a SourceFile,
    pub place: Place<'a>,
    /// The last scan, which several tokens of the layout may share.
    ahead: Option<Ahead<'a>>,
    tokens: Search<'a>,
    fenced_comments: Search<'a>,
    escapes: Vec<Option<Search<'a>>>,
    value: String,
    /// Of comments and long brackets, over all attempts.
    enclosed_bytes: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(Parser { grammar, lexicon, .. }: &'a Parser, file: &'a SourceFile) -> Lexer<'a> {
        Lexer {
            grammar,
            lexicon,
            file,
            place: Place::default(),
            ahead: None,
            tokens: Search::new(&lexicon.tokens),
            fenced_comments: Search::new(&lexicon.fenced_comments),
            escapes: lexicon.escapes.iter().map(|_| None).collect(),
            value: String::new(),
            enclosed_bytes: 0,
        }
    }

    /// The longest token that the parser can take.
    pub fn choose(&mut self, mut can_take: impl FnMut(TerminalId) -> bool) -> Result<Next> {
        let longest = self.peek()?;
        if longest.readings().any(&mut can_take) {
            return Ok(Next::Fits(longest));
        }
        match self.alternatives(&longest).into_iter().find(|token| can_take(token.terminal)) {
            Some(token) => Ok(Next::Fits(token)),
            None => self.file.require_decoded(longest.range()).map(|()| Next::Misfit(longest)),
        }
    }

    fn ahead(&mut self) -> Result<Ahead<'a>> {
        let from = self.place.position;
        match self.ahead {
            Some(ahead) if ahead.from == from => Ok(ahead),
            _ => self.scan(from).inspect(|&ahead| self.ahead = Some(ahead)),
        }
    }

    pub fn peek(&mut self) -> Result<Token> {
        let Ahead { from, indentation, start, token } = self.ahead()?;
        if let (Some(layout), Some(indentation)) = (&self.grammar.layout, indentation) {
            let due = self.place.lines.due(indentation);
            if let Some(mark) =
                due.map_err(|fault| Diagnostic::at(self.file.span(start..start), fault))?
            {
                let position = if mark == Mark::Newline { from } else { start };
                return Ok(Token::new(layout.terminals[mark as usize], position..position));
            }
        }
        token.ok_or_else(|| self.stray(start))
    }

    /// Without an `end`, the search for it went through the whole file.
    fn count_enclosed(&mut self, start: usize, end: Option<usize>) {
        self.enclosed_bytes += end.unwrap_or(self.file.text().len()) - start;
    }

    fn stray(&self, start: usize) -> Diagnostic {
        let first = self.file.text()[start..].chars().next().unwrap_or(' ');
        let range = start..start + first.len_utf8();
        let hint = if QUOTES.contains(&first) { "; is its closing quote missing?" } else { "" };
        let message = format!("no token starts with {first:?} here{hint}");
        let undecoded = self.file.require_decoded(range.clone()).err();
        undecoded.unwrap_or_else(|| Diagnostic::at(self.file.span(range), message))
    }

    /// Moves past a token that was just proposed.
    pub fn take(&mut self, token: &mut Token) -> Result<()> {
        self.pass(token, false)?;
        if token.start < token.end {
            self.place.lines.open_line();
            self.pretend(token.terminal);
        }
        self.file.require_decoded(token.range())
    }

    fn pass(&mut self, token: &mut Token, dropped: bool) -> Result<()> {
        match &self.grammar.terminals[token.terminal.0] {
            Terminal::End => return Ok(()),
            &Terminal::Layout { mark, .. } => {
                let indentation = self.ahead()?.indentation.unwrap_or_default();
                self.place.lines.pass_mark(mark, indentation, dropped);
                return Ok(());
            }
            Terminal::Token(TokenRule { fence: Some(fence), .. }) => {
                let closer = fence.closer("text", self.file, token.range());
                self.count_enclosed(token.start, closer.as_ref().ok().map(|it| it.end));
                let closer = closer?;
                token.fence_lengths = (token.range().len(), closer.len());
                token.end = closer.end;
            }
            Terminal::Token(_) | Terminal::Literal { .. } => {}
        }
        self.place.position = token.end;
        Ok(())
    }
}

/// What recovery needs.
impl Lexer<'_> {
    /// How much text has been looked at, over all attempts.
    pub fn bytes_read(&self) -> usize {
        self.enclosed_bytes + self.tokens.bytes_read + self.fenced_comments.bytes_read
    }

    /// Moves past a token that was just proposed, as if the program did not have it.
    pub fn discard(&mut self, mut token: Token) -> Result<()> {
        self.pass(&mut token, true)
    }

    /// Opens or closes a bracket, as if the program had this terminal here.
    pub fn pretend(&mut self, terminal: TerminalId) {
        if let Some(layout) = &self.grammar.layout {
            self.place.lines.track_bracket(layout, terminal);
        }
    }

    /// How many `Dedent`s are still to come.
    pub fn open_blocks(&self) -> usize {
        self.place.lines.open_blocks()
    }

    /// Lets line ends count again. Says whether a bracket was open.
    pub fn forget_brackets(&mut self) -> bool {
        self.place.lines.forget_brackets()
    }

    /// Gets past the fault that the lexer just reported, if there is a way.
    pub fn pass_fault(&mut self) -> bool {
        let Ok(Ahead { indentation, start, token, .. }) = self.ahead() else { return false };
        if let Some(indentation) = indentation.filter(|it| self.place.lines.due(it).is_err()) {
            self.place.lines.tolerate(indentation);
            return true;
        } else if token.is_some() {
            return false;
        }
        let rest = &self.file.text()[start..];
        let length = match rest.chars().next() {
            Some(first) if !QUOTES.contains(&first) => first.len_utf8(),
            _ => rest.find('\n').unwrap_or(rest.len()),
        };
        self.place.position = start + length;
        true
    }
}

//! Words a syntax error. It tries every terminal, and names the part of a production that each one
//! which fits would start. So twenty tokens become "an expression".

use std::ops::Range;

use tenter_source::{Diagnostic, SourceFile};

use super::automaton::Item;
use super::lex::Token;
use super::stack::{Outcome, Stack};
use super::words::one_of;
use super::{Build, Child, Parser, Part, SortId, TerminalId};
use crate::term::Terms;

/// How many things a syntax error says that it expected, besides a closer.
const MAX_EXPECTED: usize = 6;
/// A sort that can start with no more terminals than this is described by them.
const FEW_STARTS: usize = 2;
const STEPS_PER_MESSAGE: usize = 1_000_000;
const BRACKETS: [(char, &str); 3] = [('(', ")"), ('[', "]"), ('{', "}")];

/// In the order in which a message lists them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Expected {
    Sort(SortId),
    /// Anything that makes a longer expression of one that is complete.
    Operator,
    Terminal(TerminalId),
    End,
    /// With the node of its opener.
    Closer(TerminalId, usize),
}

/// A token that no reading can take.
pub(super) struct Misfit<'a, 'stack> {
    pub parser: &'a Parser,
    pub file: &'a SourceFile,
    pub stack: &'a mut Stack<'stack>,
    pub tops: Range<usize>,
    pub token: Token,
}

impl Misfit<'_, '_> {
    fn trial<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (height, fuel) = (self.stack.height(), self.stack.fuel);
        self.stack.fuel = STEPS_PER_MESSAGE;
        let result = work(self);
        self.stack.cut_to(height);
        self.stack.fuel = fuel;
        result
    }

    /// The fault of an `[error]` production that has been read up to here.
    pub fn refusal(&mut self, terms: &Terms) -> Option<Diagnostic> {
        let Parser { grammar, table, .. } = self.parser;
        self.trial(|this| {
            let outcomes = |next| this.stack.outcomes(this.tops.clone(), next);
            let outcomes: Vec<_> = this.token.readings().flat_map(outcomes).collect();
            outcomes.into_iter().find_map(|outcome| {
                let Outcome::Stuck { top } = outcome else { return None };
                let state = &table.automaton.states[this.stack.nodes[top].state];
                let mut ended = state.reductions.keys().map(|&it| &grammar.productions[it]);
                let (message, parts) =
                    ended.find_map(|it| Some((it.attributes.error?, it.parts.len())))?;
                let span = this.file.span(this.stack.extent_of(top, parts).range());
                Some(Diagnostic::at(span, terms.name(message)))
            })
        })
    }

    pub fn syntax_error(&mut self) -> Diagnostic {
        let found = match &self.file.text()[self.token.range()] {
            "" => {
                let words = self.parser.grammar.in_words(Part::Terminal(self.token.terminal));
                let bare = ["the ", "an ", "a "].iter().find_map(|it| words.strip_prefix(it));
                bare.unwrap_or(&words).to_owned()
            }
            text => format!("`{:.40}`", text.replace(char::is_control, " ")),
        };
        let message = match &self.trial(Self::expected_in_words)[..] {
            [] => format!("unexpected {found}"),
            expected => format!("unexpected {found}; expected {}", one_of(expected)),
        };
        Diagnostic::at(self.file.span(self.token.range()), message)
    }

    fn expected_in_words(&mut self) -> Vec<String> {
        let mut words = Vec::new();
        let mut all = self.expected();
        let closer = all.pop_if(|last| matches!(last, Expected::Closer(..)));
        for text in all.into_iter().map(|expected| self.in_words(expected)) {
            if !words.contains(&text) {
                words.push(text);
            }
        }
        if words.len() > MAX_EXPECTED {
            let omitted = words.drain(MAX_EXPECTED - 1..).count();
            words.push(format!("one of {omitted} others"));
        }
        words.extend(closer.map(|closer| self.in_words(closer)));
        words
    }

    fn in_words(&self, expected: Expected) -> String {
        let grammar = &self.parser.grammar;
        match expected {
            Expected::Sort(sort) => grammar.in_words(Part::Sort(sort)),
            Expected::Operator => "an operator".to_owned(),
            Expected::Terminal(terminal) => grammar.in_words(Part::Terminal(terminal)),
            Expected::End => grammar.in_words(Part::Terminal(TerminalId::END)),
            Expected::Closer(closer, opener) => {
                let opener = self.stack.nodes[opener].extent.range();
                let (line, column) = self.file.line_and_column(opener.start as u32);
                let closer = grammar.in_words(Part::Terminal(closer));
                let opener = self.file.text()[opener].replace(char::is_control, " ");
                format!("{closer} to close the `{opener:.40}` at {line}:{column}")
            }
        }
    }

    fn expected(&mut self) -> Vec<Expected> {
        let (grammar, automaton) = (&self.parser.grammar, &self.parser.table.automaton);
        let mut all = Vec::new();
        for next in grammar.terminal_ids() {
            for outcome in self.stack.outcomes(self.tops.clone(), next) {
                match outcome {
                    Outcome::Stuck { .. } => {}
                    Outcome::Accept => all.push(Expected::End),
                    Outcome::Shift { state, below } if !self.is_refused(state) => {
                        let state = &automaton.states[self.stack.nodes[below].state];
                        let items = automaton.awaiting(grammar, state, next);
                        all.extend(items.into_iter().map(|item| self.classify(item, next, below)));
                        break;
                    }
                    Outcome::Shift { .. } => {}
                }
            }
        }
        if self.stack.fuel == 0 {
            // Part of the list would mislead.
            return Vec::new();
        }
        all.sort_unstable();
        all.dedup();
        let said_by = |expected: Expected, other: Expected| match (expected, other) {
            (Expected::Terminal(next), Expected::Sort(sort)) => {
                automaton.first[sort.0].contains(next)
            }
            (Expected::Terminal(next), Expected::Closer(closer, _)) => next == closer,
            (Expected::Sort(inner), Expected::Sort(outer)) => {
                self.can_be(outer, Part::Sort(inner)) && !self.can_be(inner, Part::Sort(outer))
            }
            (Expected::Operator, Expected::Closer(..)) => true,
            _ => false,
        };
        all.iter().copied().filter(|&it| !all.iter().any(|&other| said_by(it, other))).collect()
    }

    /// Whether only `[error]` productions lead to this state.
    fn is_refused(&self, state: usize) -> bool {
        let kernel = &self.parser.table.automaton.states[state].kernel;
        kernel
            .iter()
            .all(|it| self.parser.grammar.productions[it.production].attributes.error.is_some())
    }

    /// What `next` would be to `item`, which has been read up to the node `top`.
    fn classify(&self, item: Item, next: TerminalId, top: usize) -> Expected {
        let (grammar, automaton) = (&self.parser.grammar, &self.parser.table.automaton);
        let production = &grammar.productions[item.production];
        let is_list = matches!(production.build, Build::Extend);
        if item.dot == 1 && !is_list && self.can_be(production.sort, production.parts[0]) {
            return Expected::Operator;
        }
        if let Some(Part::Sort(sort)) = item.next(grammar) {
            let first = &automaton.first[sort.0];
            let starts = grammar.terminal_ids().filter(|&it| first.contains(it)).count();
            let sort = self.worth_naming(sort, item.production == 0);
            let is_described = grammar.descriptions.contains_key(&Part::Sort(sort));
            let is_token = grammar.tokens.contains(&next);
            if first.contains(next)
                && (is_described || starts > FEW_STARTS || is_token && starts > 1)
            {
                return Expected::Sort(sort);
            }
        } else if let Some(opener) = self.opener(item, top) {
            return Expected::Closer(next, opener);
        }
        Expected::Terminal(next)
    }

    /// Looks through a list, and a whole program that is only a wrapper, to what starts it.
    fn worth_naming(&self, sort: SortId, is_program: bool) -> SortId {
        let (grammar, automaton) = (&self.parser.grammar, &self.parser.table.automaton);
        let productions = automaton.productions_of(sort).iter().map(|&it| &grammar.productions[it]);
        let is_list = productions.clone().any(|it| matches!(it.build, Build::Extend));
        let is_wrapper = is_program
            && !grammar.descriptions.contains_key(&Part::Sort(sort))
            && productions.clone().all(|it| {
                !matches!((it.build, &it.children[..]), (Build::Pass, [Child::Plain(_)]))
            });
        let mut starts = productions.filter_map(|it| it.parts.first().copied());
        match starts.next() {
            Some(Part::Sort(item)) if is_list => item,
            Some(start @ Part::Sort(inner)) if is_wrapper && starts.all(|it| it == start) => {
                self.worth_naming(inner, false)
            }
            _ => sort,
        }
    }

    /// Whether `part` alone makes a `sort`.
    fn can_be(&self, sort: SortId, part: Part) -> bool {
        let (mut found, mut next) = (vec![Part::Sort(sort)], 0);
        while let Some(&current) = found.get(next) {
            if let Part::Sort(sort) = current {
                for &production in self.parser.table.automaton.productions_of(sort) {
                    let production = &self.parser.grammar.productions[production];
                    if let [only] = production.parts[..]
                        && !matches!(production.build, Build::Extend)
                        && self.parser.grammar.literal(only).is_none()
                        && !found.contains(&only)
                    {
                        found.push(only);
                    }
                }
            }
            next += 1;
        }
        found.contains(&part)
    }

    /// The node that the item's next part closes: a bracket, a token such as `f(`, or the keyword
    /// that starts a production which ends with a word such as `end`.
    fn opener(&self, item: Item, top: usize) -> Option<usize> {
        let (grammar, nodes) = (&self.parser.grammar, &self.stack.nodes);
        let parts = &grammar.productions[item.production].parts;
        let closer = grammar.literal(*parts.get(item.dot)?)?;
        let downwards = std::iter::successors(Some(top), |&node| Some(nodes[node].below));
        let read = parts[..item.dot].iter().rev().zip(downwards).map(|(part, node)| match part {
            Part::Terminal(_) => (node, &self.file.text()[nodes[node].extent.range()]),
            Part::Sort(_) => (node, ""),
        });
        if let Some(&(bracket, _)) = BRACKETS.iter().find(|it| it.1 == closer) {
            let mut unclosed = read.take_while(|&(_, text)| text != closer);
            return unclosed.find(|(_, text)| text.ends_with(bracket)).map(|(node, _)| node);
        }
        let is_word = |text: &str| text.starts_with(char::is_alphabetic);
        let ends_enclosure = item.dot + 1 == parts.len()
            && is_word(closer)
            && grammar.literal(parts[0]).is_some()
            && parts.iter().any(|part| matches!(part, Part::Sort(_)));
        read.last().filter(|&(_, text)| ends_enclosure && is_word(text)).map(|(node, _)| node)
    }
}

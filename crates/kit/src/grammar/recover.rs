//! Finds the syntax errors after the first. It reads the program again, and builds no terms.
//!
//! At each error it tries to insert, drop or replace one token, and keeps the repair after which
//! the parser gets furthest. If none gets far, it drops tokens and unfinished constructs until the
//! rest makes sense. Asking for some progress is what keeps one mistake from giving many messages.

use std::ops::Range;

use tenter_source::{Diagnostic, SourceFile};

use super::expected::Misfit;
use super::lex::{Lexer, Next, Token};
use super::stack::{Extent, Node, Outcome, STEPS_PER_TOKEN, Stack};
use super::{Mark, Parser, Part, Terminal, TerminalId};
use crate::term::Terms;

const MAX_ERRORS: usize = 20;
/// The work that all repairs together may do, beyond a share for each token that is read.
const REPAIR_STEPS: usize = 2_000_000;
/// Looking at this many bytes of text counts as a step.
const BYTES_PER_STEP: usize = 16;
/// A repair that lets the parser read this many tokens is as good as any.
const HORIZON: usize = 100;
/// The reach of such a repair.
const FAR_ENOUGH: usize = usize::MAX;
/// A repair must let the parser read this many tokens and reach another line, or else three times
/// as many.
const MIN_PROGRESS: usize = 3;
/// How many nodes of the stack the parser tries to go on from.
const MAX_ABANDONED: usize = 40;

#[derive(Clone, Copy)]
enum Repair {
    Insert(TerminalId),
    Drop,
    Replace(TerminalId),
    /// Goes on from a lower node of the stack.
    Abandon {
        top: usize,
        forget_brackets: bool,
    },
}

enum Step {
    Took(Token),
    Accepted,
    Misfit(Token),
    Fault(Diagnostic),
    OutOfFuel,
}

struct Recovery<'a> {
    parser: &'a Parser,
    file: &'a SourceFile,
    lexer: Lexer<'a>,
    stack: Stack<'a>,
    tops: Range<usize>,
    lexer_steps_paid: usize,
}

/// `first` is the error of an ordinary parse.
pub(super) fn errors_from(
    first: Diagnostic,
    parser: &Parser,
    file: &SourceFile,
    terms: &Terms,
) -> Vec<Diagnostic> {
    let (lexer, stack) = (Lexer::new(parser, file), Stack::new(parser));
    let mut recovery = Recovery { parser, file, lexer, stack, tops: 0..1, lexer_steps_paid: 0 };
    recovery.stack.fuel = REPAIR_STEPS;
    let start = |error: &Diagnostic| error.span.map(|span| span.start);
    let mut errors = vec![first];
    recovery.run(terms, |error| {
        if errors.last().is_some_and(|last| start(last) < start(&error)) {
            errors.push(error);
        }
        errors.len() < MAX_ERRORS
    });
    errors
}

impl Recovery<'_> {
    /// Goes on while `report` says so.
    fn run(&mut self, terms: &Terms, mut report: impl FnMut(Diagnostic) -> bool) {
        // The tokens to read before an error is more than an echo of a lexical fault.
        let mut quiet: usize = 0;
        // After that, the end of the file may come too early through no fault of its own.
        let mut has_abandoned = false;
        loop {
            let goes_on = match self.step() {
                Step::Accepted | Step::OutOfFuel => false,
                Step::Took(token) => {
                    self.stack.fuel += STEPS_PER_TOKEN;
                    quiet = quiet.saturating_sub(1);
                    self.lexer.value(token.terminal, &token).err().is_none_or(&mut report)
                }
                Step::Fault(fault) => {
                    let is_echo = std::mem::replace(&mut quiet, MIN_PROGRESS) > 0;
                    (is_echo || report(fault)) && self.lexer.pass_fault()
                }
                Step::Misfit(token) => {
                    let (parser, file, tops) = (self.parser, self.file, self.tops.clone());
                    let mut misfit = Misfit { parser, file, stack: &mut self.stack, tops, token };
                    if let Some(refusal) = misfit.refusal(terms) {
                        // The grammar does not know how this construct goes on.
                        report(refusal);
                        return;
                    }
                    let is_end = token.terminal == TerminalId::END;
                    let is_echo = quiet > 0 || is_end && has_abandoned;
                    (is_echo || report(misfit.syntax_error()))
                        && !is_end
                        && (self.mend_token() || {
                            has_abandoned = true;
                            self.resynchronise()
                        })
                }
            };
            if !goes_on {
                return;
            }
        }
    }

    /// Pays for these steps, and for what the lexer has read. Says whether there is fuel left.
    fn spend(&mut self, steps: usize) -> bool {
        let lexer_steps = self.lexer.bytes_read() / BYTES_PER_STEP;
        let unpaid = lexer_steps - std::mem::replace(&mut self.lexer_steps_paid, lexer_steps);
        self.stack.fuel = self.stack.fuel.saturating_sub(steps + unpaid);
        self.stack.fuel > 0
    }

    fn step(&mut self) -> Step {
        let next = self.lexer.choose(|next| self.stack.can_take(self.tops.clone(), next));
        let step = match next {
            Err(fault) => Step::Fault(fault),
            Ok(Next::Misfit(token)) => Step::Misfit(token),
            Ok(Next::Fits(token)) if token.terminal == TerminalId::END => Step::Accepted,
            Ok(Next::Fits(mut token)) => match self.lexer.take(&mut token) {
                Ok(()) if self.shift(&token) => Step::Took(token),
                Ok(()) => Step::OutOfFuel,
                Err(fault) => Step::Fault(fault),
            },
        };
        if self.spend(1) { step } else { Step::OutOfFuel }
    }

    /// Says whether some reading took the token.
    fn shift(&mut self, token: &Token) -> bool {
        let outcomes = |next| self.stack.outcomes(self.tops.clone(), next);
        let outcomes: Vec<_> = token.readings().flat_map(outcomes).collect();
        let first = self.stack.nodes.len();
        for outcome in outcomes {
            if let Outcome::Shift { state, below } = outcome
                && !self.stack.share(first, state, below)
            {
                self.stack.nodes.push(Node::new(
                    state,
                    Terms::NIL,
                    Extent::new(token.range()),
                    below,
                ));
            }
        }
        self.tops = first..self.stack.nodes.len();
        !self.tops.is_empty()
    }

    fn mend_token(&mut self) -> bool {
        let grammar = &self.parser.grammar;
        let mut fitting: Vec<_> = grammar
            .terminal_ids()
            .filter(|&next| {
                next != TerminalId::END
                    && !matches!(grammar.mark(next), Some(Mark::Indent | Mark::Dedent))
                    && self.stack.can_take(self.tops.clone(), next)
            })
            .collect();
        // The first of equally good repairs wins.
        let may_open = |&next: &TerminalId| self.may_open(next);
        fitting.sort_by_key(|next| {
            (may_open(next), !matches!(grammar.terminals[next.0], Terminal::Token(_)))
        });
        let (plain, opening) = fitting.split_at(fitting.partition_point(|next| !may_open(next)));
        let mut repairs = vec![Repair::Drop];
        for group in [plain, opening] {
            repairs.extend(group.iter().copied().map(Repair::Insert));
            repairs.extend(group.iter().copied().map(Repair::Replace));
        }
        self.apply_best(&repairs)
    }

    /// A keyword or a bracket may start something whose missing end shows only much later.
    fn may_open(&self, terminal: TerminalId) -> bool {
        let text = self.parser.grammar.literal(Part::Terminal(terminal)).unwrap_or_default();
        text.ends_with(['(', '[', '{']) || text.starts_with(char::is_alphabetic)
    }

    /// Drops tokens until the parser can go on from some node of the stack.
    fn resynchronise(&mut self) -> bool {
        let mut repairs = self.ways_to_abandon();
        while self.spend(1) {
            if self.apply_best(&repairs) {
                return true;
            }
            let moved = match self.lexer.peek() {
                Ok(token) => {
                    let moved =
                        token.terminal != TerminalId::END && self.lexer.discard(token).is_ok();
                    self.lexer.pretend(token.terminal);
                    if self.parser.grammar.mark(token.terminal) == Some(Mark::Dedent) {
                        repairs = self.ways_to_abandon();
                    }
                    moved
                }
                Err(_) => self.lexer.pass_fault(),
            };
            if !moved {
                break;
            }
        }
        false
    }

    /// The parser must stay in as many blocks as the lexer, or a later `Dedent` would not fit.
    fn ways_to_abandon(&mut self) -> Vec<Repair> {
        let (Parser { grammar, table, .. }, nodes) = (self.parser, &self.stack.nodes);
        let below = |&node: &usize| (node > 0).then(|| nodes[node].below);
        let mut tops: Vec<_> = std::iter::successors(Some(self.tops.start), below).collect();
        tops.reverse();
        let (depth, wanted, mut blocks) = (tops.len(), self.lexer.open_blocks(), 0_usize);
        tops.retain(|&top| {
            if let Some((_, Part::Terminal(last))) =
                table.automaton.states[nodes[top].state].reached_by
            {
                match grammar.mark(last) {
                    Some(Mark::Indent) => blocks += 1,
                    Some(Mark::Dedent) => blocks = blocks.saturating_sub(1),
                    Some(Mark::Newline) | None => {}
                }
            }
            blocks == wanted
        });
        self.spend(depth);
        // The outermost stays, since a new statement can start there.
        if tops.len() > MAX_ABANDONED {
            tops.drain(1..=tops.len() - MAX_ABANDONED);
        }
        let abandon = |forget_brackets| {
            tops.iter().rev().map(move |&top| Repair::Abandon { top, forget_brackets })
        };
        abandon(false).chain(abandon(true).filter(|_| grammar.layout.is_some())).collect()
    }

    /// Says whether any was good enough.
    fn apply_best(&mut self, repairs: &[Repair]) -> bool {
        let mut best = None;
        for &repair in repairs {
            if !self.spend(1 + self.lexer.place.size()) {
                return false;
            }
            let (height, tops, place) =
                (self.stack.height(), self.tops.clone(), self.lexer.place.clone());
            let is_bold =
                matches!(repair, Repair::Insert(it) | Repair::Replace(it) if self.may_open(it));
            let reach = self.apply(repair).then(|| self.reach()).flatten();
            let reach = reach.filter(|&reach| !is_bold || reach == FAR_ENOUGH);
            self.stack.cut_to(height);
            (self.tops, self.lexer.place) = (tops, place);
            if reach > best.map(|(_, reach)| reach) {
                best = reach.map(|reach| (repair, reach));
            }
            if reach == Some(FAR_ENOUGH) {
                break;
            }
        }
        best.is_some_and(|(repair, _)| self.apply(repair))
    }

    /// Says whether it could be done.
    fn apply(&mut self, repair: Repair) -> bool {
        match repair {
            Repair::Insert(terminal) => {
                let position = self.lexer.place.position;
                self.lexer.pretend(terminal);
                self.shift(&Token::new(terminal, position..position))
            }
            Repair::Drop => self.lexer.peek().is_ok_and(|token| {
                self.parser.grammar.mark(token.terminal) != Some(Mark::Dedent)
                    && self.lexer.discard(token).is_ok()
            }),
            Repair::Replace(terminal) => {
                self.apply(Repair::Drop) && self.apply(Repair::Insert(terminal))
            }
            Repair::Abandon { top, forget_brackets } => {
                self.tops = top..top + 1;
                !forget_brackets || self.lexer.forget_brackets()
            }
        }
    }

    /// How far into the text the parser gets, unless that is too little to trust.
    fn reach(&mut self) -> Option<usize> {
        let from = self.lexer.place.position;
        for taken in 0..HORIZON {
            let stop = match self.step() {
                Step::Took(_) => continue,
                Step::Accepted => break,
                Step::OutOfFuel => return None,
                Step::Misfit(token) => token.start,
                Step::Fault(_) => self.lexer.place.position,
            };
            let passes_line = self.file.text().get(from..stop).is_some_and(|it| it.contains('\n'));
            let needed = if passes_line { MIN_PROGRESS } else { 3 * MIN_PROGRESS };
            return (taken >= needed).then_some(stop);
        }
        Some(FAR_ENOUGH)
    }
}

//! Runs a parse table over a program, and builds its term.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tenter_source::{Diagnostic, SourceFile};

use super::expected::Misfit;
use super::lex::{Lexer, Next, Token};
use super::stack::{BASE_STEPS, Extent, Node, STEPS_PER_TOKEN, Stack};
use super::table::Action;
use super::{Build, Child, MAX_PARTS, Parser, Production, TerminalId};
use crate::Result;
use crate::term::{Shape, Symbol, Term, Terms};

struct Run<'a> {
    parser: &'a Parser,
    file: &'a SourceFile,
    terms: &'a mut Terms,
    lexer: Lexer<'a>,
    stack: Stack<'a>,
    /// The tops of the readings that have yet to act on the token, and how each reads it.
    pending: Vec<(usize, TerminalId)>,
    /// The state to shift into, from which node, and how the token is read.
    shifts: Vec<(usize, usize, TerminalId)>,
    /// Several readings have acted on the token.
    forked: bool,
    /// What those have reduced, by state, node below and reading of the token.
    reduced: FxHashMap<(usize, usize, TerminalId), Term>,
    /// The terms of the production that is being reduced, and the children that they make.
    parts: [Term; MAX_PARTS],
    children: Vec<Term>,
    accepted: Option<Term>,
    steps_left: usize,
}

pub(super) fn parse(parser: &Parser, file: &SourceFile, terms: &mut Terms) -> Result<Term> {
    let mut run = Run {
        parser,
        file,
        terms,
        lexer: Lexer::new(parser, file),
        stack: Stack::new(parser),
        pending: Vec::new(),
        shifts: Vec::new(),
        forked: false,
        reduced: FxHashMap::default(),
        parts: [Terms::NIL; MAX_PARTS],
        children: Vec::new(),
        accepted: None,
        steps_left: BASE_STEPS,
    };
    let mut tops = 0..1;
    loop {
        run.steps_left += STEPS_PER_TOKEN;
        run.stack.fuel += STEPS_PER_TOKEN;
        let mut token = match run.lexer.choose(|next| run.stack.can_take(tops.clone(), next))? {
            Next::Fits(token) => token,
            Next::Misfit(token) => {
                let mut misfit = Misfit { parser, file, stack: &mut run.stack, tops, token };
                return Err(misfit.refusal(run.terms).unwrap_or_else(|| misfit.syntax_error()));
            }
        };
        run.lexer.take(&mut token)?;
        run.act(tops, &token)?;
        if let Some(program) = run.accepted {
            return Ok(program);
        } else if run.shifts.is_empty() {
            // The trial that let the token through ran out of fuel.
            return Err(run.too_many_readings(&token));
        }
        tops = run.shift(&token)?;
    }
}

impl Run<'_> {
    /// Reduces all that can be, and notes the shifts.
    fn act(&mut self, tops: Range<usize>, token: &Token) -> Result<()> {
        for top in tops {
            self.pending.extend(token.readings().map(|reading| (top, reading)));
        }
        if std::mem::take(&mut self.forked) {
            self.reduced = FxHashMap::default();
        }
        while let Some((top, reading)) = self.pending.pop() {
            let actions = self.parser.table.actions(self.stack.nodes[top].state, reading);
            self.forked |= actions.len() > 1 || !self.pending.is_empty();
            for &action in actions {
                match action {
                    Action::Shift { state } => self.shifts.push((state, top, reading)),
                    Action::Reduce { production } => {
                        self.reduce(top, production, reading, token)?
                    }
                }
            }
        }
        Ok(())
    }

    fn reduce(
        &mut self,
        top: usize,
        index: usize,
        reading: TerminalId,
        token: &Token,
    ) -> Result<()> {
        let production = &self.parser.grammar.productions[index];
        // Each is a node, how many parts lie at or under it, and the text above it.
        let mut paths = Vec::new();
        let mut path = Some((top, production.parts.len(), Extent::new(token.start..token.start)));
        while let Some((mut below, parts, mut extent)) = path {
            if self.steps_left == 0 {
                return Err(self.too_many_readings(token));
            }
            self.steps_left -= 1;
            for left in (0..parts).rev() {
                let node = &self.stack.nodes[below];
                (self.parts[left], extent) = (node.term, node.extent.join(extent));
                paths.extend(self.stack.also_below(node).map(|other| (other, left, extent)));
                below = node.below;
            }
            self.forked |= !paths.is_empty();
            let term = self.build(production, extent);
            let earlier = if index == 0 {
                self.accepted.replace(term)
            } else {
                let nodes = &mut self.stack.nodes;
                let state = self.parser.table.after(nodes[below].state, production.sort);
                if !self.forked {
                    nodes.truncate(below + 1);
                }
                self.pending.push((nodes.len(), reading));
                nodes.push(Node::new(state, term, extent, below));
                self.forked.then(|| self.reduced.insert((state, below, reading), term)).flatten()
            };
            if let Some(earlier) = earlier {
                let (one, other) = (self.terms.brief(earlier), self.terms.brief(term));
                let message = format!("this can be read in two ways: {one} and {other}");
                return Err(Diagnostic::at(self.file.span(extent.range()), message));
            }
            path = paths.pop();
        }
        Ok(())
    }

    fn build(&mut self, production: &Production, extent: Extent) -> Term {
        let (terms, parts) = (&mut *self.terms, &self.parts);
        self.children.clear();
        self.children.extend(production.children.iter().map(|&child| match child {
            Child::Plain(index) => parts[index],
            Child::Present(index) => terms.apply(Symbol::SOME, &[parts[index]]),
            Child::Absent => terms.apply(Symbol::NONE, &[]),
            Child::EmptyList => Terms::NIL,
            Child::List(index) => reversed(parts[index], terms),
        }));
        match (production.build, &self.children[..]) {
            (Build::Pass, children) => children[0],
            (Build::Extend, &[list, item]) => terms.add(Shape::Cons(item, list)),
            (Build::Extend, children) => terms.list(children, Terms::NIL),
            (Build::Constructor(name), children) => {
                let term = terms.apply(name, children);
                terms.locate(term, self.file.span(extent.range()))
            }
        }
    }

    /// Returns the new tops.
    fn shift(&mut self, token: &Token) -> Result<Range<usize>> {
        let first = self.stack.nodes.len();
        while let Some((state, below, reading)) = self.shifts.pop() {
            if self.stack.share(first, state, below) {
                continue;
            }
            let mut term = Terms::NIL;
            if self.parser.kept[reading.0] {
                term = self.terms.text(self.lexer.value(reading, token)?);
                self.terms.locate(term, self.file.span(token.range()));
            }
            self.stack.nodes.push(Node::new(state, term, Extent::new(token.range()), below));
        }
        Ok(first..self.stack.nodes.len())
    }

    fn too_many_readings(&self, token: &Token) -> Diagnostic {
        let message = "the grammar allows too many readings of the text up to here";
        Diagnostic::at(self.file.span(token.range()), message)
    }
}

fn reversed(mut list: Term, terms: &mut Terms) -> Term {
    let mut result = Terms::NIL;
    while let Shape::Cons(head, tail) = terms.shape(list) {
        (result, list) = (terms.add(Shape::Cons(head, result)), tail);
    }
    result
}

//! Runs a parse table over a program, and builds its term.
//!
//! The stack is a graph. Where the table forks, every reading goes on, and readings that shift into
//! the same state share a node. With a single reading it is an ordinary stack.

use rustc_hash::FxHashMap;
use tenter_source::{Diagnostic, SourceFile};

use super::lex::{Lexer, Token};
use super::table::Action;
use super::{Build, Child, Parser, Part, Production, TerminalId};
use crate::Result;
use crate::term::{Shape, Symbol, Term, Terms};

const BASE_STEPS: usize = 200_000;
const STEPS_PER_TOKEN: usize = 200;
/// How many things a syntax error says that it expected.
const MAX_EXPECTED: usize = 8;

#[derive(Clone, Copy)]
struct Value {
    term: Term,
    start: u32,
    end: u32,
}

struct Node {
    state: usize,
    value: Value,
    below: usize,
    /// What is below in the other readings that share this node.
    also_below: Vec<usize>,
}

struct Run<'a> {
    parser: &'a Parser,
    file: &'a SourceFile,
    terms: &'a mut Terms,
    lexer: Lexer<'a>,
    /// A node comes after all that are below it.
    nodes: Vec<Node>,
    /// The tops of the readings that have yet to act on the token, and how each reads it.
    pending: Vec<(usize, TerminalId)>,
    /// The state to shift into, from which node, and how the token is read.
    shifts: Vec<(usize, usize, TerminalId)>,
    /// What has been reduced before this token, by state, node below and reading of the token.
    reduced: FxHashMap<(usize, usize, TerminalId), Term>,
    accepted: Option<Term>,
    steps_left: usize,
}

pub(super) fn parse(parser: &Parser, file: &SourceFile, terms: &mut Terms) -> Result<Term> {
    let value = Value { term: Terms::NIL, start: 0, end: 0 };
    let mut run = Run {
        parser,
        file,
        terms,
        lexer: Lexer::new(&parser.grammar, &parser.lexicon, file),
        nodes: vec![Node { state: 0, value, below: 0, also_below: Vec::new() }],
        pending: Vec::new(),
        shifts: Vec::new(),
        reduced: FxHashMap::default(),
        accepted: None,
        steps_left: BASE_STEPS,
    };
    let mut first_top = 0;
    loop {
        let token = run.lexer.next()?;
        for top in first_top..run.nodes.len() {
            run.pending.extend(token.readings.iter().flatten().map(|&reading| (top, reading)));
        }
        run.steps_left += STEPS_PER_TOKEN;
        let stuck = run.act(&token)?;
        if let Some(program) = run.accepted {
            return Ok(program);
        } else if run.shifts.is_empty() {
            let refusal = stuck.iter().find_map(|&top| run.refusal(top));
            return Err(refusal.unwrap_or_else(|| run.syntax_error(&token, &stuck)));
        }
        first_top = run.nodes.len();
        run.shift(&token)?;
    }
}

impl Run<'_> {
    /// Reduces all that can be, and returns the tops of the readings that the token ends.
    fn act(&mut self, token: &Token) -> Result<Vec<usize>> {
        let mut stuck = Vec::new();
        if !self.reduced.is_empty() {
            self.reduced = FxHashMap::default();
        }
        let mut forked = false;
        while let Some((top, reading)) = self.pending.pop() {
            let actions = self.parser.table.actions(self.nodes[top].state, reading);
            forked |= actions.len() > 1 || !self.pending.is_empty();
            stuck.extend(actions.is_empty().then_some(top));
            for &action in actions {
                match action {
                    Action::Shift { state } => self.shifts.push((state, top, reading)),
                    Action::Reduce { production } => {
                        self.reduce(top, production, reading, token, &mut forked)?;
                    }
                }
            }
        }
        Ok(stuck)
    }

    fn reduce(
        &mut self,
        top: usize,
        index: usize,
        reading: TerminalId,
        token: &Token,
        forked: &mut bool,
    ) -> Result<()> {
        let production = &self.parser.grammar.productions[index];
        let here = token.range.start as u32;
        let empty = Value { term: Terms::NIL, start: here, end: here };
        let mut values = vec![empty; production.parts.len()];
        // Each is a node, and how many parts lie at or under it.
        let (mut paths, mut next) = (Vec::new(), Some((top, values.len())));
        while let Some((mut below, mut left)) = next {
            if self.steps_left == 0 {
                let message = "the grammar allows too many readings of the text up to here";
                return Err(Diagnostic::at(self.file.span(token.range.clone()), message));
            }
            self.steps_left -= 1;
            while left > 0 {
                left -= 1;
                let node = &self.nodes[below];
                values[left] = node.value;
                paths.extend(node.also_below.iter().map(|&other| (other, left)));
                below = node.below;
            }
            *forked |= !paths.is_empty();
            let value = self.build(production, &values, empty);
            let earlier = if index == 0 {
                self.accepted.replace(value.term)
            } else {
                let state = self.parser.table.after(self.nodes[below].state, production.sort);
                if !*forked {
                    self.nodes.truncate(below + 1);
                }
                self.pending.push((self.nodes.len(), reading));
                self.nodes.push(Node { state, value, below, also_below: Vec::new() });
                forked.then(|| self.reduced.insert((state, below, reading), value.term)).flatten()
            };
            if let Some(earlier) = earlier {
                let (one, other) = (self.terms.brief(earlier), self.terms.brief(value.term));
                let message = format!("this can be read in two ways: {one} and {other}");
                let span = self.file.span(value.start as usize..value.end as usize);
                return Err(Diagnostic::at(span, message));
            }
            next = paths.pop();
        }
        Ok(())
    }

    fn build(&mut self, production: &Production, values: &[Value], empty: Value) -> Value {
        let start = values.first().unwrap_or(&empty).start;
        let end = values.last().unwrap_or(&empty).end;
        let terms = &mut *self.terms;
        let child = |child: &Child| match *child {
            Child::Plain(index) => values[index].term,
            Child::Present(index) => terms.apply(Symbol::SOME, &[values[index].term]),
            Child::Absent => terms.apply(Symbol::NONE, &[]),
            Child::EmptyList => Terms::NIL,
            Child::List(index) => {
                let (backwards, _) = terms.items(values[index].term);
                backwards.iter().fold(Terms::NIL, |tail, &head| terms.add(Shape::Cons(head, tail)))
            }
        };
        let children: Vec<_> = production.children.iter().map(child).collect();
        let term = match (production.build, &children[..]) {
            (Build::Pass, _) => children[0],
            (Build::Extend, &[list, item]) => terms.add(Shape::Cons(item, list)),
            (Build::Extend, _) => terms.list(&children, Terms::NIL),
            (Build::Constructor(name), _) => {
                let term = terms.apply(name, &children);
                terms.locate(term, self.file.span(start as usize..end as usize))
            }
        };
        Value { term, start, end }
    }

    fn shift(&mut self, token: &Token) -> Result<()> {
        let first = self.nodes.len();
        while let Some((state, below, reading)) = self.shifts.pop() {
            if let Some(shared) = self.nodes[first..].iter_mut().find(|node| node.state == state) {
                shared.also_below.push(below);
                continue;
            }
            let term = self.terms.text(&self.lexer.value(reading, token.range.clone())?);
            let span = self.file.span(token.range.clone());
            let term = self.terms.locate(term, span);
            let value = Value { term, start: span.start, end: span.end };
            self.nodes.push(Node { state, value, below, also_below: Vec::new() });
        }
        Ok(())
    }

    /// Whether the reading that ends at `top` could go on with `next`. The table alone allows too
    /// much, because it merges contexts.
    fn could_take(&self, mut top: usize, next: TerminalId) -> bool {
        let mut pushed = Vec::new();
        let state = |pushed: &[usize], top: usize| *pushed.last().unwrap_or(&self.nodes[top].state);
        for _ in 0..BASE_STEPS {
            let production = match self.parser.table.actions(state(&pushed, top), next).last() {
                None => return false,
                Some(Action::Shift { .. } | Action::Reduce { production: 0 }) => break,
                Some(&Action::Reduce { production }) => {
                    &self.parser.grammar.productions[production]
                }
            };
            for _ in &production.parts {
                if pushed.pop().is_none() {
                    top = self.nodes[top].below;
                }
            }
            pushed.push(self.parser.table.after(state(&pushed, top), production.sort));
        }
        true
    }

    /// The fault of an `[error]` production that has been read up to `top`.
    fn refusal(&self, top: usize) -> Option<Diagnostic> {
        let state = &self.parser.table.automaton.states[self.nodes[top].state];
        let mut ended = state.reductions.keys().map(|&it| &self.parser.grammar.productions[it]);
        let (message, parts) = ended.find_map(|it| Some((it.attributes.error?, it.parts.len())))?;
        let first = (1..parts).fold(top, |node, _| self.nodes[node].below);
        let (start, end) = (self.nodes[first].value.start, self.nodes[top].value.end);
        Some(Diagnostic::at(self.file.span(start as usize..end as usize), self.terms.name(message)))
    }

    fn syntax_error(&self, token: &Token, stuck: &[usize]) -> Diagnostic {
        let (grammar, automaton) = (&self.parser.grammar, &self.parser.table.automaton);
        let mut terminals: Vec<_> = (0..grammar.terminals.len()).map(TerminalId).collect();
        terminals.retain(|&next| stuck.iter().any(|&top| self.could_take(top, next)));
        // A sort or "an operator" says more than a long list of tokens.
        let mut summaries = Vec::new();
        let mut summarise = |name: &str, covers: &dyn Fn(TerminalId) -> bool| {
            if terminals.iter().filter(|&&next| covers(next)).count() > 3 {
                terminals.retain(|&next| !covers(next));
                summaries.push(name.to_owned());
            }
        };
        for item in stuck.iter().flat_map(|&top| &automaton.states[self.nodes[top].state].kernel) {
            if let Some(Part::Sort(sort)) = item.next(grammar) {
                summarise(&grammar.sorts[sort.0], &|next| automaton.first[sort.0].contains(next));
            }
        }
        summarise("an operator", &|next| {
            grammar.productions.iter().any(|it| {
                it.attributes.precedence.is_some()
                    && it.parts.starts_with(&[Part::Sort(it.sort), Part::Terminal(next)])
            })
        });
        let mut expected: Vec<_> =
            terminals.iter().map(|&next| grammar.describe(Part::Terminal(next))).collect();
        if expected.len() > MAX_EXPECTED {
            summaries.push(format!("{} other tokens", expected.len() - MAX_EXPECTED + 2));
            expected.truncate(MAX_EXPECTED - 2);
        }
        expected.append(&mut summaries);
        let found = match &self.file.text()[token.range.clone()] {
            "" => "end of the file".to_owned(),
            text => format!("`{:.40}`", text.replace(char::is_control, " ")),
        };
        let message = match expected.split_last() {
            None => format!("unexpected {found}"),
            Some((only, [])) => format!("unexpected {found}; expected {only}"),
            Some((last, rest)) => {
                format!("unexpected {found}; expected {} or {last}", rest.join(", "))
            }
        };
        Diagnostic::at(self.file.span(token.range.clone()), message)
    }
}

//! The LR(0) automaton of a grammar, with LALR(1) lookaheads.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use tenter_source::Diagnostic;

use super::{Grammar, MAX_TERMINALS, Part, SortId, TerminalId};
use crate::Result;

pub(super) const MAX_STATES: usize = 10_000;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct TerminalSet([u64; MAX_TERMINALS / 64]);

impl TerminalSet {
    fn of(terminal: TerminalId) -> TerminalSet {
        let mut set = TerminalSet::default();
        set.0[terminal.0 / 64] = 1 << (terminal.0 % 64);
        set
    }

    pub fn contains(&self, terminal: TerminalId) -> bool {
        self.0[terminal.0 / 64] >> (terminal.0 % 64) & 1 == 1
    }

    /// Says whether the set grew.
    fn absorb(&mut self, other: TerminalSet) -> bool {
        let before = *self;
        self.0.iter_mut().zip(other.0).for_each(|(ours, theirs)| *ours |= theirs);
        *self != before
    }
}

/// A production with the first `dot` parts read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Item {
    pub production: usize,
    pub dot: usize,
}

impl Item {
    pub fn next(self, grammar: &Grammar) -> Option<Part> {
        grammar.productions[self.production].parts.get(self.dot).copied()
    }
}

#[derive(Default)]
pub(super) struct State {
    pub kernel: Vec<Item>,
    pub edges: BTreeMap<Part, usize>,
    /// The productions that can end here, each with the terminals that can follow.
    pub reductions: BTreeMap<usize, TerminalSet>,
    /// The last step of a shortest way here.
    pub reached_by: Option<(usize, Part)>,
}

pub(super) struct Automaton {
    pub states: Vec<State>,
    /// For each sort, what it can start with.
    pub first: Vec<TerminalSet>,
    nullable: Vec<bool>,
    by_sort: Vec<Vec<usize>>,
}

impl Automaton {
    pub fn new(grammar: &Grammar) -> Result<Automaton> {
        let sorts = grammar.sorts.len();
        let start = State { kernel: vec![Item { production: 0, dot: 0 }], ..State::default() };
        let mut automaton = Automaton {
            states: vec![start],
            first: vec![TerminalSet::default(); sorts],
            nullable: vec![false; sorts],
            by_sort: vec![Vec::new(); sorts],
        };
        for (index, production) in grammar.productions.iter().enumerate() {
            automaton.by_sort[production.sort.0].push(index);
        }
        require_finite_sorts(grammar)?;
        automaton.find_first_sets(grammar);
        automaton.find_states(grammar)?;
        automaton.find_lookaheads(grammar);
        Ok(automaton)
    }

    /// The items of a state's kernel whose remaining parts can start with `next`.
    pub fn awaiting(&self, grammar: &Grammar, state: &State, next: TerminalId) -> Vec<Item> {
        let awaits = |item: &Item| {
            self.start_of(&grammar.productions[item.production].parts[item.dot..]).0.contains(next)
        };
        state.kernel.iter().copied().filter(awaits).collect()
    }

    pub fn productions_of(&self, sort: SortId) -> &[usize] {
        &self.by_sort[sort.0]
    }

    /// What `parts` can start with, and whether they can be empty.
    fn start_of(&self, parts: &[Part]) -> (TerminalSet, bool) {
        let mut set = TerminalSet::default();
        for &part in parts {
            let (first, nullable) = match part {
                Part::Terminal(terminal) => (TerminalSet::of(terminal), false),
                Part::Sort(sort) => (self.first[sort.0], self.nullable[sort.0]),
            };
            set.absorb(first);
            if !nullable {
                return (set, false);
            }
        }
        (set, true)
    }

    fn find_first_sets(&mut self, grammar: &Grammar) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for production in &grammar.productions {
                let (first, nullable) = self.start_of(&production.parts);
                changed |= self.first[production.sort.0].absorb(first);
                changed |= nullable && !self.nullable[production.sort.0];
                self.nullable[production.sort.0] |= nullable;
            }
        }
    }

    fn find_states(&mut self, grammar: &Grammar) -> Result<()> {
        let mut known = FxHashMap::<Vec<Item>, usize>::default();
        let mut current = 0;
        while current < self.states.len() {
            let mut pending = self.states[current].kernel.clone();
            let mut successors = BTreeMap::<Part, Vec<Item>>::new();
            while let Some(item) = pending.pop() {
                let Some(part) = item.next(grammar) else { continue };
                let kernel = successors.entry(part).or_default();
                if let (Part::Sort(sort), true) = (part, kernel.is_empty()) {
                    let start = |&production| Item { production, dot: 0 };
                    pending.extend(self.by_sort[sort.0].iter().map(start));
                }
                kernel.push(Item { dot: item.dot + 1, ..item });
            }
            for (part, mut kernel) in successors {
                kernel.sort_unstable();
                let target = *known.entry(kernel).or_insert_with_key(|kernel| {
                    let (kernel, reached_by) = (kernel.clone(), Some((current, part)));
                    self.states.push(State { kernel, reached_by, ..State::default() });
                    self.states.len() - 1
                });
                self.states[current].edges.insert(part, target);
            }
            if self.states.len() > MAX_STATES {
                let message = format!("the grammar needs over {MAX_STATES} parser states");
                return Err(Diagnostic::at(grammar.productions[0].span, message));
            }
            current += 1;
        }
        Ok(())
    }

    /// Finds what can follow each edge on a sort, and so each production that ends that sort.
    fn find_lookaheads(&mut self, grammar: &Grammar) {
        let mut edges = vec![(0, SortId(0))];
        for (index, state) in self.states.iter().enumerate() {
            edges.extend(state.edges.keys().filter_map(|&part| match part {
                Part::Sort(sort) => Some((index, sort)),
                Part::Terminal(_) => None,
            }));
        }
        let numbers: FxHashMap<_, _> = edges.iter().copied().zip(0..).collect();
        let mut follow = vec![TerminalSet::default(); edges.len()];
        follow[0] = TerminalSet::of(TerminalId::END);
        let (mut flows, mut endings) = (Vec::<(usize, usize)>::new(), Vec::new());
        for (edge, &(from, sort)) in edges.iter().enumerate() {
            for &production in &self.by_sort[sort.0] {
                let parts = &grammar.productions[production].parts;
                let mut state = from;
                for (dot, &part) in parts.iter().enumerate() {
                    if let Part::Sort(inner) = part {
                        let inner = numbers[&(state, inner)];
                        let (first, nullable) = self.start_of(&parts[dot + 1..]);
                        follow[inner].absorb(first);
                        flows.extend(nullable.then_some((edge, inner)));
                    }
                    state = self.states[state].edges[&part];
                }
                endings.push((state, production, edge));
            }
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &(from, to) in &flows {
                let set = follow[from];
                changed |= follow[to].absorb(set);
            }
        }
        for (state, production, edge) in endings {
            self.states[state].reductions.entry(production).or_default().absorb(follow[edge]);
        }
    }
}

fn require_finite_sorts(grammar: &Grammar) -> Result<()> {
    let mut finite = vec![false; grammar.sorts.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for production in &grammar.productions {
            let ends = |part: &Part| !matches!(part, Part::Sort(sort) if !finite[sort.0]);
            if !finite[production.sort.0] && production.parts.iter().all(ends) {
                (finite[production.sort.0], changed) = (true, true);
            }
        }
    }
    let Some(endless) = grammar.productions.iter().rfind(|it| !finite[it.sort.0]) else {
        return Ok(());
    };
    let sort = &grammar.sorts[endless.sort.0];
    Err(Diagnostic::at(endless.span, format!("no text is a `{sort}`: its productions never end")))
}

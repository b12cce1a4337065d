//! The parser's table: settles conflicts by the productions' attributes, and reports the rest.

use std::cmp::Ordering;

use tenter_source::{Diagnostic, Sources};

use super::automaton::{Automaton, Item, MAX_STATES, State};
use super::{Associativity, Attributes, Grammar, Part, SortId, TerminalId};
use crate::Result;

const _: () = assert!(MAX_STATES <= u16::MAX as usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    Shift { state: usize },
    Reduce { production: usize },
}

pub(super) struct Table {
    pub automaton: Automaton,
    terminals: usize,
    actions: Vec<Action>,
    /// Where the actions of each state and terminal start.
    starts: Vec<u32>,
    sorts: usize,
    /// The state after each state and sort.
    gotos: Vec<u16>,
}

impl Table {
    /// More than one where the parser forks.
    pub fn actions(&self, state: usize, next: TerminalId) -> &[Action] {
        let cell = state * self.terminals + next.0;
        &self.actions[self.starts[cell] as usize..self.starts[cell + 1] as usize]
    }

    pub fn after(&self, state: usize, sort: SortId) -> usize {
        self.gotos[state * self.sorts + sort.0].into()
    }
}

pub(super) fn build(grammar: &Grammar, sources: &Sources) -> Result<Table> {
    let automaton = Automaton::new(grammar)?;
    let terminals = grammar.terminals.len();
    let (mut actions, mut starts, mut choices) = (Vec::new(), vec![0], Vec::new());
    let sorts = grammar.sorts.len();
    let mut gotos = vec![0; automaton.states.len() * sorts];
    let (mut shifts, mut endings) = (vec![None; terminals], Vec::new());
    for (index, state) in automaton.states.iter().enumerate() {
        for (&part, &target) in &state.edges {
            match part {
                Part::Terminal(next) => shifts[next.0] = Some(Action::Shift { state: target }),
                Part::Sort(sort) => gotos[index * sorts + sort.0] = target as u16,
            }
        }
        endings.clear();
        endings.extend(state.reductions.iter().filter(|&(&production, _)| {
            grammar.productions[production].attributes.error.is_none()
        }));
        for next in grammar.terminal_ids() {
            let ending = endings.iter().filter(|(_, follow)| follow.contains(next));
            choices.extend(ending.map(|&(&production, _)| Action::Reduce { production }));
            choices.extend(shifts[next.0].take());
            if choices.len() > 1 {
                Conflict { grammar, automaton: &automaton, state, next }
                    .settle(&mut choices, sources)?;
            }
            actions.append(&mut choices);
            starts.push(actions.len() as u32);
        }
    }
    Ok(Table { automaton, terminals, actions, starts, sorts, gotos })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Winner {
    Shift,
    Reduce,
    Neither,
}

fn winner(ending: Attributes, going_on: Attributes) -> Option<Winner> {
    if ending.longest {
        return Some(Winner::Shift);
    }
    let (level, associativity) = ending.precedence?;
    Some(match (level.cmp(&going_on.precedence?.0), associativity) {
        (Ordering::Greater, _) | (Ordering::Equal, Associativity::Left) => Winner::Reduce,
        (Ordering::Less, _) | (Ordering::Equal, Associativity::Right) => Winner::Shift,
        (Ordering::Equal, Associativity::Neither) => Winner::Neither,
    })
}

struct Conflict<'a> {
    grammar: &'a Grammar,
    automaton: &'a Automaton,
    state: &'a State,
    next: TerminalId,
}

impl Conflict<'_> {
    fn settle(&self, choices: &mut Vec<Action>, sources: &Sources) -> Result<()> {
        let attributes = |item: &Item| self.grammar.productions[item.production].attributes;
        if let Some(&shift @ Action::Shift { .. }) = choices.last() {
            let going_on = self.ranked_items(shift);
            let mut shift_lost = false;
            choices.retain(|&choice| {
                let Action::Reduce { production } = choice else { return !shift_lost };
                let ending = self.grammar.productions[production].attributes;
                let mut winners = going_on.iter().map(|item| winner(ending, attributes(item)));
                let first = winners.next().flatten();
                let agreed = first.filter(|_| winners.all(|other| other == first));
                shift_lost |= matches!(agreed, Some(Winner::Reduce | Winner::Neither));
                matches!(agreed, None | Some(Winner::Reduce))
            });
        }
        let is_preferred = |&choice: &Action| {
            matches!(choice, Action::Reduce { production }
                if self.grammar.productions[production].attributes.prefer)
        };
        if choices.iter().any(is_preferred) {
            choices.retain(is_preferred);
        }
        let items: Vec<_> = choices.iter().flat_map(|&choice| self.items(choice)).collect();
        if choices.len() < 2 || items.iter().any(|item| attributes(item).fork) {
            return Ok(());
        }
        Err(self.report(choices, sources))
    }

    /// The items whose levels speak for a shift. In `f x • y`, the name `y` starts a production of
    /// its own, but what competes with ending `f x` is `Exp = Exp • Exp`, which has no operator.
    fn ranked_items(&self, shift: Action) -> Vec<Item> {
        let mut items = self.items(shift);
        if items.iter().all(|item| item.dot > 0) {
            return items;
        }
        let mut enclosing = self.automaton.awaiting(self.grammar, self.state, self.next);
        enclosing.retain(|item| matches!(item.next(self.grammar), Some(Part::Sort(_))));
        let has_level_without_operator = |item: &Item| {
            let production = &self.grammar.productions[item.production];
            production.attributes.precedence.is_some()
                && production.parts[..item.dot].iter().all(|part| matches!(part, Part::Sort(_)))
        };
        if !enclosing.is_empty() && enclosing.iter().all(has_level_without_operator) {
            items.retain(|item| item.dot > 0);
            items.append(&mut enclosing);
        }
        items
    }

    /// The productions that an action works on, as they stand before it.
    fn items(&self, action: Action) -> Vec<Item> {
        match action {
            Action::Reduce { production } => {
                vec![Item { production, dot: self.grammar.productions[production].parts.len() }]
            }
            Action::Shift { state } => {
                let kernel = &self.automaton.states[state].kernel;
                kernel.iter().map(|&item| Item { dot: item.dot - 1, ..item }).collect()
            }
        }
    }

    fn report(&self, choices: &[Action], sources: &Sources) -> Diagnostic {
        let grammar = self.grammar;
        let words = |parts: &[Part]| -> String {
            parts.iter().map(|&part| format!(" {}", grammar.describe(part))).collect()
        };
        let steps = std::iter::successors(self.state.reached_by, |&(from, _)| {
            self.automaton.states[from].reached_by
        });
        let mut example: Vec<_> = steps.map(|(_, part)| part).collect();
        example.reverse();
        let mut message = format!(
            "the grammar has a conflict: after{}, with {} next, the parser could",
            if example.is_empty() { " nothing".to_owned() } else { words(&example) },
            grammar.describe(Part::Terminal(self.next))
        );
        for item in choices.iter().flat_map(|&choice| self.items(choice)) {
            let production = &grammar.productions[item.production];
            let (read, rest) = production.parts.split_at(item.dot);
            message += &format!(
                "\n  {} {} ={} •{}  ({})",
                if rest.is_empty() { "finish" } else { "go on with" },
                grammar.sorts[production.sort.0],
                words(read),
                words(rest),
                sources.locate(production.span)
            );
        }
        message += "\ngive each a level such as [left 5], or mark the one that finishes [longest] or \
                    [prefer], or mark one [fork] if later text decides";
        Diagnostic::at(grammar.productions[self.items(choices[0])[0].production].span, message)
    }
}

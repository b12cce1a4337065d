//! Which variables may have no value yet at the start of each block. Only reads of those need a
//! check at run time.

use std::collections::BTreeSet;

use crate::graph::{Label, Variable};
use crate::{Graph, Start};

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct VariableSet(Vec<u64>);

impl VariableSet {
    pub fn empty(graph: &Graph) -> VariableSet {
        VariableSet(vec![0; graph.variables.len().div_ceil(64)])
    }

    fn place(variable: Variable) -> (usize, u64) {
        (usize::from(variable.0 / 64), 1 << (variable.0 % 64))
    }

    pub fn contains(&self, variable: Variable) -> bool {
        let (word, bit) = Self::place(variable);
        self.0[word] & bit != 0
    }

    pub fn insert(&mut self, variable: Variable) {
        let (word, bit) = Self::place(variable);
        self.0[word] |= bit;
    }

    /// Whether it was there.
    pub fn remove(&mut self, variable: Variable) -> bool {
        let (was_there, (word, bit)) = (self.contains(variable), Self::place(variable));
        self.0[word] &= !bit;
        was_there
    }

    /// Whether anything was added.
    fn absorb(&mut self, other: &VariableSet) -> bool {
        let mut added = 0;
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            added |= other & !*own;
            *own |= other;
        }
        added != 0
    }
}

/// `order` has the reachable blocks, and `ranks` gives each one's index in it.
pub(crate) fn at_each_block(
    graph: &Graph,
    start: &Start,
    order: &[Label],
    ranks: &[usize],
) -> Vec<VariableSet> {
    let mut sets = vec![VariableSet::empty(graph); graph.blocks.len()];
    let first = &mut sets[start.label.0];
    (0..graph.variables.len()).for_each(|number| first.insert(Variable(number as u16)));
    start.values.iter().for_each(|(variable, _)| _ = first.remove(*variable));

    let mut pending = BTreeSet::from([ranks[start.label.0]]);
    while let Some(rank) = pending.pop_first() {
        let (block, mut set) = (graph.block(order[rank]), sets[order[rank].0].clone());
        block.assignments.iter().for_each(|assignment| _ = set.remove(assignment.to));
        for Label(successor) in block.ending.successors() {
            if sets[successor].absorb(&set) {
                pending.insert(ranks[successor]);
            }
        }
    }
    sets
}

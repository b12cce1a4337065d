//! Which blocks every path to another passes, by the algorithm of Cooper, Harvey and Kennedy.
//!
//! Paths start at entries, and also wherever the registers are cleared.

use std::ops::Range;

use super::flow;
use super::graph::{BlockId, Graph, Predecessors};

/// Blocks are numbered from 1 in their order. This comes before all starts.
const TOP: usize = 0;

pub struct Dominance {
    /// For each block, the numbers that its subtree gets in preorder.
    subtrees: Vec<Range<usize>>,
}

impl Dominance {
    pub fn of(graph: &Graph, predecessors: &Predecessors) -> Dominance {
        let parents = parents(graph, predecessors);
        let mut sizes = vec![1; parents.len()];
        (1..parents.len()).rev().for_each(|node| sizes[parents[node]] += sizes[node]);
        let (mut next, mut subtrees) = (vec![1; parents.len()], vec![0..0; graph.blocks.len()]);
        for (node, &block) in (1..).zip(&graph.order) {
            let start = next[parents[node]];
            next[parents[node]] += sizes[node];
            (next[node], subtrees[block]) = (start + 1, start..start + sizes[node]);
        }
        Dominance { subtrees }
    }

    pub fn precedes(&self, first: BlockId, second: BlockId) -> bool {
        first != second && self.subtrees[first].contains(&self.subtrees[second].start)
    }
}

fn parents(graph: &Graph, predecessors: &Predecessors) -> Vec<usize> {
    let (positions, mut parents) = (flow::positions(graph), vec![TOP; graph.order.len() + 1]);
    for round in 0.. {
        let mut has_changed = false;
        for (node, &block) in (1..).zip(&graph.order) {
            let common = |mut a: usize, mut b: usize| {
                while a != b {
                    (a, b) = (parents[a.max(b)], a.min(b));
                }
                a
            };
            // From the last, so that a join of many branches climbs past each only once.
            let sources =
                predecessors[block].iter().rev().map(|&from| positions[from] as usize + 1);
            let parent = sources.filter(|&from| round > 0 || from < node).reduce(common);
            let parent = parent.filter(|_| !graph.blocks[block].clears_registers).unwrap_or(TOP);
            has_changed |= std::mem::replace(&mut parents[node], parent) != parent;
        }
        if round > 0 && !has_changed {
            break;
        }
    }
    parents
}

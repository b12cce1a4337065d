//! Cuts the graph into procedures, and finds the values that are live at the start of each block.
//!
//! A procedure starts at each entry, at each landing, and wherever paths from two procedures meet.

use crate::fast::flow;
use crate::fast::graph::{BlockId, Graph, Kind, Predecessors, Val};

/// For each block, the first block of its procedure.
pub fn roots(graph: &Graph, predecessors: &Predecessors) -> Vec<BlockId> {
    let (positions, mut is_root) = (flow::positions(graph), vec![false; graph.blocks.len()]);
    for &block in graph.order.iter().filter(|&&it| matches!(graph.end(it).kind, Kind::Capture(_))) {
        is_root[graph.blocks[block].next[1]] = true;
    }
    let mut roots = vec![BlockId::default(); graph.blocks.len()];
    loop {
        for &block in &graph.order {
            let earlier =
                predecessors[block].iter().filter(|&&it| positions[it] < positions[block]);
            let mut theirs = earlier.map(|&from| roots[from]);
            let common =
                theirs.next().filter(|&first| !is_root[block] && theirs.all(|it| it == first));
            roots[block] = common.unwrap_or(block);
        }
        let mut is_settled = true;
        for &block in graph.order.iter().filter(|&&block| roots[block] != block) {
            if predecessors[block].iter().any(|&from| roots[from] != roots[block]) {
                (is_root[block], is_settled) = (true, false);
            }
        }
        if is_settled {
            return roots;
        }
    }
}

/// Without constants and the block's own parameters.
pub fn live_values(graph: &Graph, predecessors: &Predecessors) -> Vec<Vec<Val>> {
    let mut homes = vec![None; graph.ops.len()];
    for &id in &graph.order {
        let block = &graph.blocks[id];
        block.params.iter().copied().chain(block.all_ops()).for_each(|val| homes[val] = Some(id));
    }
    let mut uses: Vec<(Val, BlockId)> = Vec::new();
    for (block, val) in graph.all_ops() {
        let from_outside =
            graph.ops[val].args.iter().filter(|&&it| homes[it].is_some_and(|home| home != block));
        uses.extend(from_outside.map(|&arg| (arg, block)));
    }
    uses.sort_unstable();
    let (mut live, mut pending) = (vec![Vec::new(); graph.blocks.len()], Vec::new());
    for (val, block) in uses {
        pending.push(block);
        while let Some(block) = pending.pop() {
            if homes[val] != Some(block) && live[block].last() != Some(&val) {
                live[block].push(val);
                pending.extend(&predecessors[block]);
            }
        }
    }
    live
}

//! The shape of the graph: what can be reached, in what order, and what is in a loop.

use super::graph::{BlockId, Constant, EntryId, Graph, START};

/// Disjoint sets of numbers.
pub struct Sets(Vec<u32>);

impl Sets {
    pub fn new(count: usize) -> Sets {
        Sets((0..count as u32).collect())
    }

    pub fn add(&mut self) -> usize {
        self.0.push(self.0.len() as u32);
        self.0.len() - 1
    }

    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    /// Makes `kept` stand for both. Each must stand for its own set.
    pub fn merge(&mut self, kept: usize, other: usize) {
        self.0[other] = kept as u32;
    }
}

enum Visit {
    Enter(BlockId),
    Leave(BlockId),
}

/// Searches depth first. Of two successors, the one that `is_early` comes first in reverse postorder.
fn search(
    graph: &Graph,
    is_early: impl Fn(BlockId, BlockId) -> bool,
    mut visit: impl FnMut(Visit),
) -> Vec<EntryId> {
    let (mut entries, mut is_seen) = (vec![START], vec![false; graph.blocks.len()]);
    let (mut is_listed, mut next_entry) = (vec![false; graph.entries.len()], 0);
    while let Some(&entry) = entries.get(next_entry) {
        let mut stack = vec![Visit::Enter(graph.entries[entry].block)];
        while let Some(step) = stack.pop() {
            if let Visit::Enter(id) = step {
                if std::mem::replace(&mut is_seen[id], true) {
                    continue;
                }
                stack.push(Visit::Leave(id));
                match graph.blocks[id].next[..] {
                    [a, b] if !is_early(a, b) => stack.extend([b, a].map(Visit::Enter)),
                    ref all => stack.extend(all.iter().copied().map(Visit::Enter)),
                }
                for &arg in graph.blocks[id].all_ops().flat_map(|val| &graph.ops[val].args) {
                    if let Some(Constant::Label(entry)) = graph.as_constant(arg)
                        && !std::mem::replace(&mut is_listed[entry], true)
                    {
                        entries.push(entry);
                    }
                }
            }
            visit(step);
        }
        next_entry += 1;
    }
    entries
}

fn set_order(graph: &mut Graph, is_early: impl Fn(BlockId, BlockId) -> bool) {
    let mut order = Vec::new();
    graph.live_entries = search(graph, is_early, |step| {
        if let Visit::Leave(block) = step {
            order.push(block);
        }
    });
    order.reverse();
    graph.order = order;
}

/// Finds the blocks and entries that can be reached.
pub fn prune(graph: &mut Graph) {
    set_order(graph, |_, _| true);
}

/// As `prune`, but keeps each loop together. Returns how many loops each block is in.
pub fn order_by_loops(graph: &mut Graph) -> Vec<u32> {
    prune(graph);
    let depths = loop_depths(graph);
    set_order(graph, |a, b| depths[a] >= depths[b]);
    depths
}

/// Havlak's algorithm, which also copes with a loop that has several ways in.
fn loop_depths(graph: &Graph) -> Vec<u32> {
    let (mut preorder, mut subtrees) = (Vec::new(), vec![0..0; graph.blocks.len()]);
    search(
        graph,
        |_, _| true,
        |step| match step {
            Visit::Enter(block) => {
                subtrees[block].start = preorder.len();
                preorder.push(block);
            }
            Visit::Leave(block) => subtrees[block].end = preorder.len(),
        },
    );
    let is_below = |block: BlockId, top: BlockId| subtrees[top].contains(&subtrees[block].start);
    let (mut predecessors, mut loops) = (graph.predecessors(), Sets::new(graph.blocks.len()));
    let (mut headers, mut depths) = (vec![None; graph.blocks.len()], vec![0; graph.blocks.len()]);
    for &header in preorder.iter().rev() {
        let mut pending: Vec<BlockId> =
            predecessors[header].iter().copied().filter(|&it| is_below(it, header)).collect();
        depths[header] = u32::from(!pending.is_empty());
        while let Some(block) = pending.pop() {
            let block = BlockId::new(loops.find(block.index()));
            if !is_below(block, header) {
                predecessors[header].push(block);
            } else if block != header {
                headers[block] = Some(header);
                loops.merge(header.index(), block.index());
                pending.extend(predecessors[block].drain(..));
            }
        }
    }
    for block in preorder {
        depths[block] += headers[block].map_or(0, |header| depths[header]);
    }
    depths
}

/// For each block, one that stands for its *region*: all that edges connect it with.
pub fn regions(graph: &Graph) -> Vec<BlockId> {
    let mut sets = Sets::new(graph.blocks.len());
    for &block in &graph.order {
        for next in &graph.blocks[block].next {
            let (kept, other) = (sets.find(block.index()), sets.find(next.index()));
            sets.merge(kept, other);
        }
    }
    (0..graph.blocks.len()).map(|block| BlockId::new(sets.find(block))).collect()
}

pub fn positions(graph: &Graph) -> Vec<usize> {
    let mut positions = vec![0; graph.blocks.len()];
    graph.order.iter().enumerate().for_each(|(position, &block)| positions[block] = position);
    positions
}

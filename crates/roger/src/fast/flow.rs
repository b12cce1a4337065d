//! The shape of the graph: what can be reached, in what order, and what is in a loop.

use rustc_hash::FxHashMap;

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

/// Searches depth first from the roots, and from the entries that it finds, and orders the graph. Of two
/// successors, the one that `is_early` comes first.
fn search(
    graph: &mut Graph,
    mut entries: Vec<EntryId>,
    is_early: impl Fn(BlockId, BlockId) -> bool,
    mut visit: impl FnMut(Visit),
) {
    let (mut is_seen, mut is_listed) =
        (vec![false; graph.blocks.len()], vec![false; graph.entries.len()]);
    entries.iter().for_each(|&entry| is_listed[entry] = true);
    let (mut order, mut stack, mut next_entry) = (std::mem::take(&mut graph.order), Vec::new(), 0);
    order.clear();
    while let Some(&entry) = entries.get(next_entry) {
        stack.push(Visit::Enter(graph.entries[entry].block));
        while let Some(step) = stack.pop() {
            match step {
                Visit::Leave(id) => order.push(id),
                Visit::Enter(id) if std::mem::replace(&mut is_seen[id], true) => continue,
                Visit::Enter(id) => {
                    stack.push(Visit::Leave(id));
                    match graph.blocks[id].next[..] {
                        [a, b] if !is_early(a, b) => stack.extend([b, a].map(Visit::Enter)),
                        ref all => all.iter().for_each(|&next| stack.push(Visit::Enter(next))),
                    }
                    entries_named(graph, id, |entry| {
                        if !std::mem::replace(&mut is_listed[entry], true) {
                            entries.push(entry);
                        }
                    });
                }
            }
            visit(step);
        }
        next_entry += 1;
    }
    order.reverse();
    (graph.order, graph.live_entries) = (order, entries);
}

fn entries_named(graph: &Graph, block: BlockId, mut visit: impl FnMut(EntryId)) {
    if graph.has_label_values {
        for &arg in graph.blocks[block].all_ops().flat_map(|val| &graph.ops[val].args) {
            if let Some(Constant::Label(entry)) = graph.as_constant(arg) {
                visit(entry);
            }
        }
    } else if graph.blocks[block].next.len() < 2 && graph.end(block).kind.is_call() {
        graph.callee(graph.end(block)).into_iter().for_each(visit);
    }
}

/// Orders a graph that has just been built, in which some labels are only in variables.
pub fn order_all(graph: &mut Graph) {
    search(graph, (0..graph.entries.len()).map(EntryId::new).collect(), |_, _| true, drop);
}

/// Finds the blocks and entries that can be reached.
pub fn prune(graph: &mut Graph) {
    search(graph, vec![START], |_, _| true, drop);
}

/// As `prune`, but keeps each loop together. Returns how many loops each block is in.
pub fn order_by_loops(graph: &mut Graph) -> Vec<u32> {
    let depths = loop_depths(graph);
    search(graph, vec![START], |a, b| depths[a] >= depths[b], drop);
    depths
}

/// Havlak's algorithm, which also copes with a loop that has several ways in.
fn loop_depths(graph: &mut Graph) -> Vec<u32> {
    let (mut preorder, mut subtrees) = (Vec::new(), vec![0..0_u32; graph.blocks.len()]);
    let visit = |step| match step {
        Visit::Enter(block) => {
            subtrees[block].start = preorder.len() as u32;
            preorder.push(block);
        }
        Visit::Leave(block) => subtrees[block].end = preorder.len() as u32,
    };
    search(graph, vec![START], |_, _| true, visit);
    let is_below = |block: BlockId, top: BlockId| subtrees[top].contains(&subtrees[block].start);
    let (predecessors, mut loops) = (graph.predecessors(), Sets::new(graph.blocks.len()));
    let (mut headers, mut depths) = (vec![None; graph.blocks.len()], vec![0; graph.blocks.len()]);
    // For each header, the ways into its loop that go past it.
    let (mut side_entries, mut pending) = (FxHashMap::<BlockId, Vec<_>>::default(), Vec::new());
    for &header in preorder.iter().rev() {
        pending.extend(predecessors[header].iter().copied().filter(|&it| is_below(it, header)));
        depths[header] = u32::from(!pending.is_empty());
        while let Some(block) = pending.pop() {
            let block = BlockId::new(loops.find(block.index()));
            if !is_below(block, header) {
                side_entries.entry(header).or_default().push(block);
            } else if block != header {
                headers[block] = Some(header);
                loops.merge(header.index(), block.index());
                pending.extend(&predecessors[block]);
                pending.extend(side_entries.remove(&block).into_iter().flatten());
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

pub fn positions(graph: &Graph) -> Vec<u32> {
    let mut positions = vec![0; graph.blocks.len()];
    (0..).zip(&graph.order).for_each(|(position, &block)| positions[block] = position);
    positions
}

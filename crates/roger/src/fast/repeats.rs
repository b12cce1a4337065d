//! Which blocks may run more than once.

use rustc_hash::FxHashMap;

use super::flow;
use super::graph::{BlockId, EntryId, Graph, Kind, START};

pub struct Repeats {
    pub loop_depths: Vec<u32>,
    pub regions: Vec<BlockId>,
    /// Whether a continuation can start here: at a landing, or after a call during which one is made.
    pub is_resumed: Vec<bool>,
    /// Whether the block runs at most once in the whole run.
    pub is_once: Vec<bool>,
}

/// For each entry, the blocks that call it. `None` stands for all indirect ones.
type Callers = FxHashMap<Option<EntryId>, Vec<BlockId>>;

impl Repeats {
    /// Also orders the graph by its loops.
    pub fn of(graph: &mut Graph) -> Repeats {
        let (loop_depths, regions) = (flow::order_by_loops(graph), flow::regions(graph));
        let mut callers = Callers::default();
        for &block in graph.order.iter().filter(|&&block| graph.end(block).kind.is_call()) {
            let callee = graph.direct(graph.callee(graph.end(block)));
            callers.entry(callee).or_default().push(block);
        }
        let mut entries: FxHashMap<BlockId, Vec<Option<EntryId>>> = FxHashMap::default();
        for &entry in &graph.live_entries {
            let direct = graph.direct(Some(entry));
            entries.entry(regions[graph.entries[entry].block]).or_default().push(direct);
        }
        let is_resumed = resumed(graph, &regions, &entries, callers.clone());
        let mut is_once = vec![false; graph.blocks.len()];
        let may_repeat = reachable(graph, &is_resumed);
        let mut members: FxHashMap<BlockId, Vec<BlockId>> = FxHashMap::default();
        graph
            .order
            .iter()
            .for_each(|&block| members.entry(regions[block]).or_default().push(block));
        let mut entered_once = vec![START];
        while let Some(entry) = entered_once.pop() {
            let region = regions[graph.entries[entry].block];
            for &block in members[&region].iter().filter(|_| entries[&region].len() == 1) {
                is_once[block] = loop_depths[block] == 0 && !may_repeat[block];
                let call =
                    Some(graph.end(block)).filter(|end| is_once[block] && end.kind.is_call());
                let callee = call.and_then(|call| graph.callee(call));
                entered_once.extend(
                    callee.filter(|_| callers.get(&callee).is_some_and(|it| it.len() == 1)),
                );
            }
        }
        Repeats { loop_depths, regions, is_resumed, is_once }
    }
}

fn resumed(
    graph: &Graph,
    regions: &Vec<BlockId>,
    entries: &FxHashMap<BlockId, Vec<Option<EntryId>>>,
    mut callers: Callers,
) -> Vec<bool> {
    let (mut is_resumed, mut capturing) = (vec![false; graph.blocks.len()], Vec::new());
    for (block, val) in graph.all_ops() {
        if let Kind::Capture(_) = graph.kind(val) {
            is_resumed[graph.blocks[block].next[1]] = true;
            capturing.push(regions[block]);
        } else if graph.keeps_caller(&graph.ops[val]) {
            capturing.push(regions[block]);
        }
    }
    let mut is_done = vec![false; graph.blocks.len()];
    while let Some(region) = capturing.pop() {
        if std::mem::replace(&mut is_done[region], true) {
            continue;
        }
        for call in entries[&region].iter().filter_map(|entry| callers.remove(entry)).flatten() {
            graph.blocks[call].next.iter().for_each(|&after| is_resumed[after] = true);
            capturing.push(regions[call]);
        }
    }
    is_resumed
}

fn reachable(graph: &Graph, is_source: &Vec<bool>) -> Vec<bool> {
    let mut is_reached = vec![false; graph.blocks.len()];
    let mut pending: Vec<BlockId> =
        graph.order.iter().copied().filter(|&it| is_source[it]).collect();
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut is_reached[block], true) {
            pending.extend(&graph.blocks[block].next);
        }
    }
    is_reached
}

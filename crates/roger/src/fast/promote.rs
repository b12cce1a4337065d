//! Which places of which frames can be variables.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{BlockId, Graph, Key, Predecessors, Val};
use super::repeats::Repeats;

/// Work and space grow with the number of values that are live at once. So of the variables that
/// span more than this many operations, a procedure gets only a few.
const SHORT_SPAN: usize = 500;
const MAX_LONG_LIVED: usize = 48;
/// The search for a continuation that could see a stale value gives up after this many blocks.
const MAX_BLOCKS_SEARCHED: usize = 400;

#[derive(Clone, Copy)]
pub struct Mention {
    pub block: BlockId,
    /// Among all operations.
    pub position: usize,
    pub is_write: bool,
}

/// A place that is written, if at all, only where its frame's `New` is known, and is then also read
/// only there.
pub struct Candidate {
    pub frame: Val,
    pub key: Key,
    pub creation: Mention,
    /// In order, and not empty.
    pub mentions: Vec<Mention>,
    pub could_be_global: bool,
}

impl Candidate {
    fn span(&self) -> usize {
        let first = Some(self.mentions[0]).filter(|it| it.is_write).unwrap_or(self.creation);
        self.mentions[self.mentions.len() - 1].position - first.position
    }

    /// To the JIT, a global that loops only read is a constant.
    fn is_better_as_global(&self, repeats: &Repeats) -> bool {
        let mut repeated = self.mentions.iter().filter(|it| !repeats.is_once[it.block]).peekable();
        self.could_be_global && repeated.peek().is_some() && repeated.all(|it| !it.is_write)
    }
}

pub fn choose(graph: &Graph, repeats: &Repeats, mut candidates: Vec<Candidate>) -> Vec<Candidate> {
    let resumed = graph.order.iter().filter(|&&block| repeats.is_resumed[block]);
    let resumed_regions: FxHashSet<BlockId> =
        resumed.map(|&block| repeats.regions[block]).collect();
    let predecessors = graph.predecessors();
    candidates.retain(|it| !it.is_better_as_global(repeats));
    candidates.sort_by_cached_key(|candidate| {
        let depths = candidate.mentions.iter().map(|it| repeats.loop_depths[it.block]);
        Reverse((depths.max(), candidate.mentions.len()))
    });
    let mut long_lived: FxHashMap<BlockId, usize> = FxHashMap::default();
    candidates.retain(|candidate| {
        let region = repeats.regions[candidate.creation.block];
        let count = long_lived.entry(region).or_default();
        let is_long = candidate.span() > SHORT_SPAN;
        let is_chosen = (!is_long || *count < MAX_LONG_LIVED)
            && (!resumed_regions.contains(&region)
                || survives_resuming(candidate, repeats, &predecessors));
        *count += usize::from(is_long && is_chosen);
        is_chosen
    });
    candidates
}

/// A continuation sees a variable as it was, but a slot as it is. They agree unless the slot is
/// needed where a continuation starts, and can be written after that has been made.
fn survives_resuming(
    candidate: &Candidate,
    repeats: &Repeats,
    predecessors: &Predecessors,
) -> bool {
    let (creation, mentions) = (candidate.creation.block, &candidate.mentions);
    let writes = || mentions.iter().filter(|it| it.is_write).map(|it| it.block);
    let defining: FxHashSet<BlockId> = writes().chain([creation]).collect();
    let first_in_block = mentions.chunk_by(|a, b| a.block == b.block).map(|all| all[0]);
    let reading =
        first_in_block.filter(|it| !it.is_write && it.block != creation).map(|it| it.block);
    if writes().next().is_none() {
        return true;
    }
    let Some(live) = leading_to(reading, predecessors, |block| defining.contains(&block)) else {
        return false;
    };
    let landings = live.into_iter().filter(|&block| repeats.is_resumed[block]);
    let captures: FxHashSet<BlockId> = landings.map(|block| predecessors[block][0]).collect();
    let later_writes = writes().filter(|&block| block != creation);
    captures.is_empty()
        || leading_to(later_writes, predecessors, |block| block == creation).is_some_and(|before| {
            !before.into_iter().flat_map(|it| &predecessors[it]).any(|it| captures.contains(it))
        })
}

/// These blocks, and those from whose start a path leads to them through no barrier. `None` if
/// there are too many.
fn leading_to(
    ends: impl Iterator<Item = BlockId>,
    predecessors: &Predecessors,
    is_barrier: impl Fn(BlockId) -> bool,
) -> Option<FxHashSet<BlockId>> {
    let (mut found, mut pending) = (FxHashSet::default(), Vec::from_iter(ends));
    while let Some(block) = pending.pop() {
        if found.len() + pending.len() > MAX_BLOCKS_SEARCHED {
            return None;
        } else if found.insert(block) {
            pending.extend(predecessors[block].iter().filter(|&&from| !is_barrier(from)));
        }
    }
    Some(found)
}

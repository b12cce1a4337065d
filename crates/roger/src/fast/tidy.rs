//! Clearing away what passes have left behind.

use super::graph::{Args, Block, BlockId, Graph, Kind, Op, Val};

/// Much quicker than `SmallVec::retain`, which swaps.
fn keep(all: &mut Args, mut is_kept: impl FnMut(Val) -> bool) {
    let (vals, mut count) = (&mut all[..], 0);
    for index in 0..vals.len() {
        vals[count] = vals[index];
        count += usize::from(is_kept(vals[index]));
    }
    all.truncate(count);
}

fn resolve(ops: &mut Vec<Op>, mut val: Val) -> Val {
    while let Kind::Alias(next) = ops[val].kind {
        if let further @ Kind::Alias(_) = ops[next].kind {
            ops[val].kind = further;
        }
        val = next;
    }
    val
}

#[inline(always)]
fn resolve_args(ops: &mut Vec<Op>, is_gone: &Vec<bool>, val: Val) {
    if ops[val].args.iter().any(|&arg| is_gone[arg]) {
        for at in 0..ops[val].args.len() {
            let arg = ops[val].args[at];
            ops[val].args[at] = resolve(ops, arg);
        }
    }
}

impl Graph {
    pub fn replace(&mut self, old: Val, new: Val) {
        (self.ops[old].kind, self.is_gone[old], self.is_untidy) = (Kind::Alias(new), true, true);
        self.has_aliases = true;
    }

    pub fn remove(&mut self, val: Val) {
        (self.ops[val].kind, self.is_gone[val], self.is_untidy) = (Kind::Removed, true, true);
    }

    pub fn resolve(&mut self, val: Val) -> Val {
        if self.is_gone[val] { resolve(&mut self.ops, val) } else { val }
    }

    pub fn resolve_args(&mut self, val: Val) {
        resolve_args(&mut self.ops, &self.is_gone, val);
    }

    /// Takes out the operations and parameters that have been replaced or removed.
    pub fn tidy(&mut self) {
        if !std::mem::take(&mut self.is_untidy) {
            return;
        }
        let (mut joins, has_aliases) = (Vec::new(), std::mem::take(&mut self.has_aliases));
        for position in 0..self.order.len() {
            let (id, Graph { ops, blocks, is_gone, .. }) = (self.order[position], &mut *self);
            let block = &mut blocks[id];
            if block.ops.iter().any(|&val| is_gone[val]) {
                keep(&mut block.ops, |val| !is_gone[val]);
            }
            if block.params.iter().any(|&param| is_gone[param]) {
                joins.push(id);
            }
            let end = block.end;
            if let [next] = block.next[..]
                && !blocks[next].params.is_empty()
                && ops[end].is_jump()
            {
                let mut params = blocks[next].params.iter();
                keep(&mut ops[end].args, |_| params.next().is_some_and(|&param| !is_gone[param]));
            }
            if has_aliases {
                blocks[id].ops.iter().for_each(|&val| resolve_args(ops, is_gone, val));
                resolve_args(ops, is_gone, end);
            }
        }
        for id in joins {
            keep(&mut self.blocks[id].params, |val| !self.is_gone[val]);
        }
    }

    /// Numbers what can be reached afresh and in order, so that later passes stay in the cache.
    /// The graph must be tidy. The `resume` blocks of captures are forgotten.
    pub fn compact(&mut self) {
        let mut kept: Vec<Val> = self.constants.values().copied().collect();
        kept.sort_unstable();
        for block in self.order.iter().map(|&id| &self.blocks[id]) {
            kept.extend_from_slice(&block.params);
            kept.extend_from_slice(&block.ops);
            kept.push(block.end);
        }
        self.is_gone = vec![false; kept.len()];
        let mut vals = vec![Val::default(); self.ops.len()];
        kept.iter().enumerate().for_each(|(index, &old)| vals[old] = Val::new(index));
        let mut ids = vec![BlockId::default(); self.blocks.len()];
        self.order.iter().enumerate().for_each(|(index, &old)| ids[old] = BlockId::new(index));

        let moved_op = |old: Val| {
            let op = &mut self.ops[old];
            op.args.iter_mut().for_each(|arg| *arg = vals[*arg]);
            Op { args: std::mem::take(&mut op.args), ..*op }
        };
        self.ops = kept.into_iter().map(moved_op).collect();
        let moved_block = |id: &mut BlockId| {
            let mut block: Block = std::mem::take(&mut self.blocks[*id]);
            let all = block.params.iter_mut().chain(&mut block.ops).chain([&mut block.end]);
            all.for_each(|val| *val = vals[*val]);
            block.next.iter_mut().chain([id]).for_each(|it| *it = ids[*it]);
            block
        };
        self.blocks = self.order.iter_mut().map(moved_block).collect();
        self.constants.values_mut().for_each(|val| *val = vals[*val]);
        self.entries.iter_mut().for_each(|entry| entry.block = ids[entry.block]);
    }
}

//! Clearing away what passes have left behind.

use super::graph::{Block, BlockId, Graph, Kind, Op, Val};

fn is_kept(ops: &Vec<Op>, val: Val) -> bool {
    !matches!(ops[val].kind, Kind::Alias(_) | Kind::Removed)
}

impl Graph {
    pub fn replace(&mut self, old: Val, new: Val) {
        (self.ops[old].kind, self.is_untidy) = (Kind::Alias(new), true);
    }

    pub fn remove(&mut self, val: Val) {
        (self.ops[val].kind, self.is_untidy) = (Kind::Removed, true);
    }

    pub fn resolve(&mut self, mut val: Val) -> Val {
        while let Kind::Alias(next) = self.kind(val) {
            if let further @ Kind::Alias(_) = self.kind(next) {
                self.ops[val].kind = further;
            }
            val = next;
        }
        val
    }

    pub fn resolve_args(&mut self, val: Val) {
        for index in 0..self.ops[val].args.len() {
            self.ops[val].args[index] = self.resolve(self.ops[val].args[index]);
        }
    }

    /// Takes out the operations and parameters that have been replaced or removed.
    pub fn tidy(&mut self) {
        if !std::mem::take(&mut self.is_untidy) {
            return;
        }
        for position in 0..self.order.len() {
            let (id, Graph { ops, blocks, .. }) = (self.order[position], &mut *self);
            blocks[id].ops.retain(|val| is_kept(ops, *val));
            let end = blocks[id].end;
            if ops[end].is_jump() {
                let mut args = std::mem::take(&mut ops[end].args);
                let mut params = blocks[blocks[id].next[0]].params.iter();
                args.retain(|_| params.next().is_some_and(|&param| is_kept(ops, param)));
                ops[end].args = args;
            }
            for index in 0..self.blocks[id].ops.len() {
                self.resolve_args(self.blocks[id].ops[index]);
            }
            self.resolve_args(end);
        }
        for &id in &self.order {
            self.blocks[id].params.retain(|val| is_kept(&self.ops, *val));
        }
    }

    /// Numbers what can be reached afresh and in order, so that later passes stay in the cache.
    /// The graph must be tidy. The `resume` blocks of captures are forgotten.
    pub fn compact(&mut self) {
        let mut constants: Vec<Val> = self.constants.values().copied().collect();
        constants.sort_unstable();
        let in_blocks = self.order.iter().map(|&id| &self.blocks[id]);
        let in_blocks =
            in_blocks.flat_map(|block| block.params.iter().copied().chain(block.all_ops()));
        let kept: Vec<Val> = constants.into_iter().chain(in_blocks).collect();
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

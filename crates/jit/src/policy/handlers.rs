//! Loop headers that stand in an instruction's handler, which returns to the dispatch loop.
//!
//! Such a header starts no guest procedure, and a trace can go on from it only if the dispatch
//! loop has inlined the handler. That shows only when the handler returns, so traces assume that a
//! position has nothing to do with one. Finding out otherwise retires those that did.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::interface::Assumptions;
use crate::ir::{Assumption, Pc};

#[derive(Debug, Default)]
pub(super) struct Handlers {
    /// The positions after such headers, and the entries of the procedures that return from them.
    known: FxHashSet<Pc>,
    /// For other positions: that they are not among those.
    assumed: FxHashMap<Pc, Assumption>,
}

impl Handlers {
    pub fn contains(&self, pc: Pc) -> bool {
        self.known.contains(&pc)
    }

    /// `None` if the position is known to belong to a handler.
    pub fn assume_not(&mut self, pc: Pc, source: &Assumptions) -> Option<Assumption> {
        (!self.contains(pc)).then(|| *self.assumed.entry(pc).or_insert_with(|| source.next()))
    }

    pub fn forget(&mut self, is_gone: impl Fn(Pc) -> bool) {
        self.known.retain(|&pc| !is_gone(pc));
        self.assumed.retain(|&pc, _| !is_gone(pc));
    }

    /// Gives the assumption that this disproves.
    pub fn add(&mut self, pc: Pc) -> Option<Assumption> {
        self.known.insert(pc);
        self.assumed.remove(&pc)
    }
}

/// The latest header, for as long as the trace has not gone on to interpret anything.
#[derive(Clone, Copy, Debug)]
pub(super) struct FreshHeader {
    pub pc: Pc,
    pub folded: u64,
    /// The procedures that are called after the header have their frames from here up.
    pub base: usize,
}

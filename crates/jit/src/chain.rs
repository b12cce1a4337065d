//! Chains of inlined calls. Equal chains have equal ids.

use rustc_hash::FxHashMap;

use crate::machine::{Pc, Slot};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ChainId(u32);

impl ChainId {
    /// No call is inlined.
    pub const ROOT: ChainId = ChainId(0);
}

/// The innermost call of a chain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub caller: ChainId,
    pub return_pc: Pc,
    /// Where the callee's frame starts, counted from the trace's own frame.
    pub base: usize,
}

#[derive(Default)]
pub(crate) struct Chains {
    links: Vec<Link>,
    ids: FxHashMap<(ChainId, Pc), ChainId>,
}

impl Chains {
    pub fn extend(&mut self, caller: ChainId, offset: Slot, return_pc: Pc) -> ChainId {
        let base = self.base(caller) + usize::from(offset.0);
        *self.ids.entry((caller, return_pc)).or_insert_with(|| {
            self.links.push(Link { caller, return_pc, base });
            ChainId(self.links.len() as u32)
        })
    }

    pub fn innermost(&self, chain: ChainId) -> Option<Link> {
        Some(self.links[chain.0.checked_sub(1)? as usize])
    }

    pub fn base(&self, chain: ChainId) -> usize {
        self.innermost(chain).map_or(0, |link| link.base)
    }

    /// From the innermost call outwards.
    pub fn links(&self, chain: ChainId) -> impl Iterator<Item = Link> {
        std::iter::successors(self.innermost(chain), |link| self.innermost(link.caller))
    }
}

//! Chains of inlined calls.

use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::names::{Pc, Slot};

/// The calls that are inlined at some point of a trace. By default there are none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chain(Option<Rc<Link>>);

/// The innermost call of a chain.
#[derive(Debug)]
pub(crate) struct Link {
    pub caller: Chain,
    pub return_pc: Pc,
    /// Where the callee's frame starts, counted from the trace's own frame.
    pub base: usize,
    /// Of the whole chain.
    hash: u64,
}

impl Chain {
    /// The chain after a call whose frame is at `offset` in the current one.
    pub fn extended(&self, offset: Slot, return_pc: Pc) -> Chain {
        let base = self.base() + usize::from(offset.0);
        let hash = FxBuildHasher.hash_one((self, return_pc));
        Chain(Some(Rc::new(Link { caller: self.clone(), return_pc, base, hash })))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn innermost(&self) -> Option<&Link> {
        self.0.as_deref()
    }

    /// Where the current frame starts, counted from the trace's own frame.
    pub fn base(&self) -> usize {
        self.innermost().map_or(0, |link| link.base)
    }

    /// From the innermost call outwards.
    pub fn links(&self) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.innermost(), |link| link.caller.innermost())
    }

    /// Each frame, from the current one at `pc` outwards: its position, and the slots that it spans.
    pub fn frames(&self, pc: Pc) -> impl Iterator<Item = (Pc, std::ops::Range<usize>)> {
        let callers = self.links().map(|link| (link.return_pc, link.caller.base()..link.base));
        [(pc, self.base()..usize::MAX)].into_iter().chain(callers)
    }
}

impl PartialEq for Chain {
    fn eq(&self, other: &Chain) -> bool {
        let (mut ours, mut theirs) = (self, other);
        while let (Some(a), Some(b)) = (&ours.0, &theirs.0) {
            if Rc::ptr_eq(a, b) {
                return true;
            } else if (a.hash, a.return_pc, a.base) != (b.hash, b.return_pc, b.base) {
                return false;
            }
            (ours, theirs) = (&a.caller, &b.caller);
        }
        ours.is_empty() && theirs.is_empty()
    }
}

impl Eq for Chain {}

impl Hash for Chain {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.innermost().map_or(0, |link| link.hash));
    }
}

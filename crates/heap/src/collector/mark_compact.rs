//! One space. Each collection marks what is live and slides it to the start, in the order of its
//! allocation, as the collector of the FML thesis does.

use std::io;
use std::ops::Range;

use super::{Area, Collected, Collector, Request, Spaces, is_nearly_full, proportional_budget};
use crate::HeapConfig;
use crate::compact::compact;

#[derive(Debug)]
pub(super) struct MarkCompact {
    spaces: Spaces<1>,
    live: Range<usize>,
    budget: usize,
    capacity: usize,
}

impl MarkCompact {
    pub fn new(config: HeapConfig) -> io::Result<MarkCompact> {
        let capacity = config.max_bytes;
        let spaces = Spaces::reserve(capacity, config)?;
        let live = spaces.starts[0]..spaces.starts[0];
        Ok(MarkCompact { spaces, live, budget: proportional_budget(0, 0, capacity), capacity })
    }
}

impl Collector for MarkCompact {
    fn area(&self) -> Area {
        Area { start: self.live.end, budget: self.budget }
    }

    fn kept(&self) -> Range<usize> {
        self.live.clone()
    }

    fn capacity(&self) -> usize {
        self.capacity
    }

    unsafe fn collect(
        &mut self,
        Request { roots, root_bytes, top, weak, .. }: Request,
    ) -> Collected {
        // SAFETY: the caller vouches for the space, and there is no other.
        self.live.end = unsafe { compact(self.live.start..top, roots, weak) };
        self.budget = proportional_budget(self.live.len(), root_bytes, self.capacity);
        self.spaces.vacate(self.live.end..top, 2 * self.budget);
        let is_full = is_nearly_full(self.live.len(), self.capacity);
        Collected { is_major: true, promoted_bytes: None, is_full }
    }
}

//! Two halves. Each collection copies what is live from the one in use to the other.

use std::io;
use std::ops::Range;

use super::{Area, Collected, Collector, Request, Spaces, is_nearly_full, proportional_budget};
use crate::evacuate::Evacuation;
use crate::weak::Finalising;
use crate::{Extent, HeapConfig};

#[derive(Debug)]
pub(super) struct Semispace {
    spaces: Spaces<2>,
    live: Range<usize>,
    budget: usize,
    capacity: usize,
}

impl Semispace {
    pub fn new(config: HeapConfig) -> io::Result<Semispace> {
        let capacity = config.max_bytes / 2;
        let spaces = Spaces::reserve(capacity, config)?;
        let live = spaces.starts[0]..spaces.starts[0];
        Ok(Semispace { spaces, live, budget: proportional_budget(0, 0, capacity), capacity })
    }
}

impl Collector for Semispace {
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
        let from = self.live.start..top;
        let to = self.spaces.starts[usize::from(from.start == self.spaces.starts[0])];
        // SAFETY: the caller vouches for `from`, and the other half is as large.
        self.live = unsafe {
            let mut evacuation = Evacuation::new(from.clone(), to..to);
            roots.visit(Extent::Everything, &mut |root| evacuation.visit(root));
            to..evacuation.finish(weak, Extent::Everything, Finalising::Now)
        };
        self.budget = proportional_budget(self.live.len(), root_bytes, self.capacity);
        self.spaces.vacate(from, 2 * (self.live.len() + self.budget));
        let is_full = is_nearly_full(self.live.len(), self.capacity);
        Collected { is_major: true, promoted_bytes: None, is_full }
    }
}

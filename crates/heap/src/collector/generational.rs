//! A nursery that is evacuated into an old space, which is compacted.
//!
//! The nursery lies above the old space, so one comparison tells young from old. Every survivor of
//! a minor collection becomes old.

use std::io;
use std::ops::Range;

use super::{Area, Collected, Collector, MIB, Request, Spaces, USUAL_BUDGET};
use crate::compact::compact;
use crate::evacuate::Evacuation;
use crate::{Extent, HeapConfig, Roots};

const FIRST_NURSERY: usize = MIB / 2;
const FIRST_MAJOR_AT: usize = 12 * MIB;
/// Under stress, one collection in this many is a major one.
const STRESS_MAJOR_PERIOD: u64 = 16;

#[derive(Debug)]
pub(super) struct Generational {
    spaces: Spaces<2>,
    nursery: Area,
    old: Range<usize>,
    /// Old objects above this were allocated since the last collection and are scanned whole.
    old_scanned: usize,
    major_at: usize,
    collections: u64,
    config: HeapConfig,
}

impl Generational {
    pub fn new(config: HeapConfig) -> io::Result<Generational> {
        let spaces = Spaces::reserve(config.max_bytes, config)?;
        let [old_start, young_start] = spaces.starts;
        Ok(Generational {
            spaces,
            nursery: Area { start: young_start, budget: FIRST_NURSERY.min(config.max_bytes / 8) },
            old: old_start..old_start,
            old_scanned: old_start,
            major_at: FIRST_MAJOR_AT,
            collections: 0,
            config,
        })
    }

    /// Returns the number of bytes promoted.
    fn collect_young(&mut self, request: &mut Request) -> usize {
        let (young, promoted_from) = (self.nursery.start..request.top, self.old.end);
        // SAFETY: the old space has room for a full heap and the slack; remembered fields are in
        // old objects, which have not moved since they were remembered.
        unsafe {
            let mut evacuation = Evacuation::new(young.clone(), self.old.end);
            request.roots.visit(Extent::Young, &mut |root| evacuation.visit(root));
            request.remembered.iter().for_each(|&field| evacuation.visit(&mut *field));
            self.old.end = evacuation.finish(self.old_scanned);
        }
        self.spaces.vacate(young, 2 * self.nursery.budget.max(USUAL_BUDGET));
        self.old.end - promoted_from
    }

    fn collect_old(&mut self, roots: &mut dyn Roots) {
        let previous_top = self.old.end;
        // SAFETY: the nursery has just been emptied, so every pointer points into the old space.
        self.old.end = unsafe { compact(self.old.clone(), roots) };
        self.major_at = FIRST_MAJOR_AT.max(2 * self.old.len());
        self.spaces.vacate(self.old.end..previous_top, 2 * self.major_at);
    }
}

impl Collector for Generational {
    fn area(&self) -> Area {
        self.nursery
    }

    fn kept(&self) -> Range<usize> {
        self.old.clone()
    }

    fn capacity(&self) -> usize {
        self.config.max_bytes
    }

    fn young_start(&self) -> usize {
        self.nursery.start
    }

    /// It starts old, to be spared a copy.
    fn reserve_large(&mut self, bytes: usize) -> Option<usize> {
        self.old.end += bytes;
        Some(self.old.end - bytes)
    }

    unsafe fn collect(&mut self, mut request: Request) -> Collected {
        let promoted_bytes = Some(self.collect_young(&mut request));
        self.collections += 1;
        let (max_bytes, root_bytes) = (self.config.max_bytes, request.root_bytes);
        let wanted = USUAL_BUDGET.max(2 * root_bytes).min(max_bytes / 8);
        self.nursery.budget = wanted.min(self.nursery.budget.max(root_bytes) * 2);

        let ceiling = max_bytes - self.nursery.budget;
        let is_major = request.extent == Extent::Everything
            || self.config.stress && self.collections.is_multiple_of(STRESS_MAJOR_PERIOD)
            || self.old.len() > self.major_at.min(ceiling);
        if is_major {
            self.collect_old(request.roots);
        }
        self.old_scanned = self.old.end;
        let is_full = is_major && self.old.len() + max_bytes / 32 > ceiling;
        Collected { is_major, promoted_bytes, is_full }
    }
}

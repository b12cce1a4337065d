//! A nursery that is evacuated into an old space, which is compacted.
//!
//! The nursery lies above the old space, so one comparison tells young from old. Every survivor of
//! a minor collection becomes old.

use std::io;
use std::ops::Range;

use super::{Area, Collected, Collector, MIB, OVERRUN, Request, Spaces, USUAL_BUDGET};
use crate::compact::compact;
use crate::evacuate::Evacuation;
use crate::transplant::Transplant;
use crate::weak::Finalising;
use crate::{Extent, HeapConfig};

const FIRST_NURSERY: usize = MIB / 2;
/// While nearly all survives, a smaller nursery shortens the pauses at little cost.
const CROWDED_NURSERY: usize = MIB / 2;
/// The nursery shrinks after this many such collections in a row.
const CROWDED_STREAK: u64 = 3;
/// Only the usual size can show that objects die again, so one collection in this many has it.
const PROBE_PERIOD: u64 = 32;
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
    /// How many collections in a row, from one of the usual size on, have kept nearly all.
    crowded_for: u64,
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
            crowded_for: 0,
            config,
        })
    }

    /// Returns the number of bytes promoted.
    fn collect_young(&mut self, request: &mut Request) -> usize {
        let (young, promoted_from) = (self.nursery.start..request.top, self.old.end);
        let finalising =
            if request.extent == Extent::Young { Finalising::Now } else { Finalising::Later };
        // SAFETY: the old space has room for a full heap and the slack; remembered fields are in
        // old objects, which have not moved since they were remembered.
        unsafe {
            let mut evacuation = Evacuation::new(young.clone(), self.old_scanned..self.old.end);
            request.roots.visit(Extent::Young, &mut |root| evacuation.visit(root));
            request.remembered.drain(|field| evacuation.visit(&mut *field));
            self.old.end = evacuation.finish(request.weak, Extent::Young, finalising);
        }
        self.spaces.vacate(young, 2 * self.nursery.budget.max(USUAL_BUDGET));
        self.old.end - promoted_from
    }

    /// Makes all of the nursery old, live or not. Returns the number of bytes promoted.
    fn transplant_young(&mut self, request: &mut Request) -> usize {
        let transplant = Transplant { from: self.nursery.start..request.top, to: self.old.end };
        request.roots.visit(Extent::Young, &mut |root| *root = transplant.forward(*root));
        request.weak.sweep(Extent::Young, &|value| Some(transplant.forward(value)));
        // SAFETY: as in `collect_young`.
        unsafe {
            request.remembered.drain(|field| *field = transplant.forward(*field));
            self.old.end = transplant.finish(self.old_scanned, |done| self.spaces.vacate(done, 0));
        }
        transplant.from.len()
    }

    fn resize_nursery(&mut self, usual: usize, promoted_bytes: usize, root_bytes: usize) {
        let budget = self.nursery.budget;
        let is_crowded =
            promoted_bytes > budget / 4 * 3 && (budget >= usual || self.crowded_for > 0);
        self.crowded_for = if is_crowded { self.crowded_for + 1 } else { 0 };
        self.nursery.budget = usual.min(match self.crowded_for.checked_sub(CROWDED_STREAK) {
            None => 2 * budget.max(root_bytes),
            Some(count) if (count + 1).is_multiple_of(PROBE_PERIOD) => usual,
            Some(_) => CROWDED_NURSERY.max(2 * root_bytes),
        });
    }

    fn collect_old(&mut self, request: &mut Request) {
        let previous_top = self.old.end;
        // SAFETY: the nursery has just been emptied, so every pointer points into the old space.
        self.old.end = unsafe { compact(self.old.clone(), request.roots, request.weak) };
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

    fn release_spare_memory(&mut self) {
        self.spaces.mapping.release(self.old.end..self.nursery.start);
    }

    unsafe fn collect(&mut self, mut request: Request) -> Collected {
        let (young_bytes, max_bytes) = (request.top - self.nursery.start, self.config.max_bytes);
        let is_too_large_to_copy = young_bytes > self.nursery.budget + OVERRUN
            && self.old.len() + 2 * young_bytes > max_bytes;
        let promoted_bytes = if is_too_large_to_copy {
            self.transplant_young(&mut request)
        } else {
            self.collect_young(&mut request)
        };
        self.collections += 1;
        let usual = USUAL_BUDGET.max(2 * request.root_bytes).min(max_bytes / 8);
        self.resize_nursery(usual, promoted_bytes, request.root_bytes);

        let ceiling = max_bytes - usual;
        let is_major = request.extent == Extent::Everything
            || is_too_large_to_copy
            || self.config.stress && self.collections.is_multiple_of(STRESS_MAJOR_PERIOD)
            || self.old.len() > self.major_at.min(ceiling);
        if is_major {
            self.collect_old(&mut request);
        }
        self.old_scanned = self.old.end;
        let is_full = is_major && self.old.len() + max_bytes / 32 > ceiling;
        Collected { is_major, promoted_bytes: Some(promoted_bytes), is_full }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nursery_is_small_only_while_nearly_all_survives() {
        let mut collector = Generational::new(HeapConfig::default()).unwrap();
        let mut budgets = |count: u64, survivors: fn(usize) -> usize| {
            let next = |_| {
                collector.resize_nursery(USUAL_BUDGET, survivors(collector.nursery.budget), 0);
                collector.nursery.budget
            };
            (0..count).map(next).collect::<Vec<_>>()
        };
        assert_eq!(budgets(4, |all| all / 2), [MIB, 2 * MIB, USUAL_BUDGET, USUAL_BUDGET]);
        assert_eq!(budgets(3, |all| all), [USUAL_BUDGET, USUAL_BUDGET, CROWDED_NURSERY]);
        let crowded = budgets(PROBE_PERIOD, |all| all);
        assert_eq!(crowded.iter().filter(|&&budget| budget != CROWDED_NURSERY).count(), 1);
        // These objects outlive a small nursery, but not the usual one.
        assert_eq!(budgets(2 * PROBE_PERIOD, |all| all.min(MIB)).last(), Some(&USUAL_BUDGET));
    }
}

//! The JIT of one machine, and what its owner can do with it between runs.

use std::io;

use tenter_heap::{Extent, HeapFull, Value};

use super::cache::{Cache, NativeCode, Target};
use super::footprint::Footprint;
use super::sections::Entry;
use crate::config::{Config, Mode, Obstacle, Pace, Stats};
use crate::interface::{Arena, Interrupt, Machine, Position, Tables};
use crate::ir::{Assumption, Pc};
use crate::masm::{CodeOffset, MacroAssembler};
use crate::os::{self, PerfMap, Ticks, Timesheet};
use crate::policy::Pacing;
use crate::profile::{Profile, Profiler};

pub struct Jit {
    pub(super) config: Config,
    pub(super) arena: Arena,
    pub(super) cache: Cache,
    /// Made when the first trace is, so that short runs do not pay for it.
    pub(super) code: Option<NativeCode>,
    pub(super) stack_slots: usize,
    pub(super) stats: Stats,
    pub(super) times: Timesheet,
    pub(super) pacing: Option<Pacing>,
    pub(super) perf_map: Option<PerfMap>,
}

impl Jit {
    /// A JIT for one machine, whose stack has this many slots.
    pub fn new(mut config: Config, stack_slots: usize) -> io::Result<(Jit, Tables)> {
        let mut stats = Stats::default();
        if !(Target::IS_HOST && os::SUPPORTED) && config.mode != Mode::Off {
            (config.mode, stats.obstacle) = (Mode::Off, Some(Obstacle::Platform));
        }
        let arena = Arena::new()?;
        let profiler = Profiler::start(config.profiling, &arena, Target::REGISTERS.frame);
        let (cache, tables) = (Cache::new(&arena, profiler), Tables(arena.clone()));
        let pacing = (config.pace != Pace::Off && config.mode == Mode::On)
            .then(|| Pacing::new(Ticks::now(), config.pace));
        let (times, perf_map) = (Timesheet::start(), config.perf_map.then(PerfMap::create));
        Ok((
            Jit { config, arena, cache, code: None, stack_slots, stats, times, pacing, perf_map },
            tables,
        ))
    }

    pub fn stats(&self) -> Stats {
        let [compiling, native] = self.times.durations();
        Stats { compiling, native, ..self.stats }
    }

    /// Ends the profiling, if the run had any. The code goes too, since it holds the counters.
    pub fn take_profile(&mut self, machine: &mut impl Machine) -> Option<Profile> {
        let (profiler, stats) = (self.cache.profiler.take()?, self.stats);
        self.flush(machine);
        self.stats = stats;
        Some(profiler.finish())
    }

    pub fn is_profiling(&self) -> bool {
        self.cache.profiler.is_some()
    }

    /// What must keep its meaning until the next flush.
    pub fn footprint(&self) -> &Footprint {
        &self.cache.footprint
    }

    /// The objects that compiled code holds until the next flush.
    pub fn constants(&self) -> impl Iterator<Item = Value> {
        self.cache.pool.objects()
    }

    /// Drops what outlasts a flush about positions, outside the footprint, whose code is gone.
    pub fn forget_positions(&mut self, is_gone: impl Fn(Pc) -> bool) {
        self.cache.policy.forget_positions(is_gone);
    }

    pub fn interrupt(&self) -> Interrupt {
        Interrupt(self.arena.clone())
    }

    /// Takes out of use all code that relies on the assumption, and no other. The assumption must not
    /// be made again.
    pub fn retire(&mut self, assumption: Assumption) {
        let Some(code) = &mut self.code else { return };
        let mut outcome = Ok(());
        while let Some(retired) = self.cache.sections.retire_next(assumption) {
            match retired.entry {
                Entry::Anchor(pc) => set_root(&self.arena, pc, None),
                Entry::Exit(exit) => outcome = outcome.and(code.open_exit(exit)),
            }
            retired.exits.into_iter().for_each(|exit| code.forget_exit(exit));
            retired.claims.into_iter().for_each(|claim| self.cache.policy.give_back(claim));
            self.stats.retired += retired.sections;
        }
        outcome.unwrap_or_else(|error| self.give_up(&error));
    }

    /// Drops all compiled code.
    pub fn flush(&mut self, machine: &mut impl Machine) {
        self.drop_code();
        machine.forget_code();
        self.stats.flushes += 1;
    }

    fn drop_code(&mut self) {
        self.cache.sections.roots().for_each(|pc| set_root(&self.arena, pc, None));
        self.cache.clear(&self.arena);
        self.code.iter_mut().for_each(NativeCode::clear);
    }

    /// From now on the interpreter does all the work.
    pub(super) fn give_up(&mut self, error: &io::Error) {
        self.drop_code();
        self.config.mode = Mode::Off;
        self.stats.obstacle = Some(Obstacle::NoCodeMemory(error.raw_os_error()));
    }

    /// Collects garbage while the machine is halted at `at`.
    ///
    /// # Safety
    /// The stack up to `at` is as a run left it.
    pub unsafe fn collect<M: Machine>(
        &mut self,
        machine: &mut M,
        at: Position,
        extent: Extent,
    ) -> Result<(), HeapFull> {
        let words =
            machine.live_slots(at.pc).iter().map(|slot| at.frame.slot(slot.0.into())).collect();
        self.cache.collect(machine, extent, at.frame, words)
    }
}

/// No native code may be running.
pub(super) fn set_root(arena: &Arena, pc: Pc, start: Option<CodeOffset>) {
    // SAFETY: the anchor exists, and nothing else refers to it meanwhile.
    let anchor = unsafe { &mut *arena.anchor(pc) };
    (anchor.native, anchor.heat) = start.map_or((0, 0), |start| (start.0, i16::MAX));
}

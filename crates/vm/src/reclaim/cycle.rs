//! One round of freeing code: a census, a verdict on the JIT's cache, the sweep and a collection.

use tenter_heap::{Extent, HeapFull, Shape};
use tenter_jit::{MAX_CODE, Position};

use super::{Census, Schedule, cost};
use crate::code::MAX_PROCEDURES;
use crate::globals::MAX_GLOBALS;
use crate::{Runtime, Vm};

/// Fewer recorded steps than this are not worth a flush, whatever their share.
const FEW_DEAD_STEPS: u64 = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Compiled code stays, unless most of it is dead or it holds on to too much.
    Routine,
    /// Memory has run out, so compiled code goes if it holds on to anything.
    Utmost,
}

impl Vm {
    /// To be called when the schedule has news.
    ///
    /// # Safety
    /// That of [`Vm::reclaim`].
    #[cold]
    pub(crate) unsafe fn reclaim_if_due(&mut self, at: Position) -> Result<(), HeapFull> {
        let Runtime { schedule, heap, .. } = &mut self.runtime;
        if schedule.is_due(heap) {
            // SAFETY: the caller's promise.
            unsafe { self.reclaim(at, Effort::Routine)? };
        }
        Ok(())
    }

    /// Frees dead code and collects all garbage. Tells whether the code held any values.
    ///
    /// # Safety
    /// The machine has halted at `at`, and the stack is as it left it.
    pub(crate) unsafe fn reclaim(
        &mut self,
        at: Position,
        effort: Effort,
    ) -> Result<bool, HeapFull> {
        let Vm { runtime, jit, handler_returns, .. } = self;
        // A profile names procedures by their positions until the very end.
        if jit.is_profiling() {
            return Ok(false);
        }
        // SAFETY: the caller's promise. If the heap is full, the last collection says so too.
        let _ = unsafe { jit.collect(runtime, at, Extent::Young) };
        let mut census = runtime.take_census(at);
        let live_bytes = census.bytes();
        let (mut live_steps, mut dead_steps) = (0, 0);
        for (entry, steps) in jit.footprint().procedures() {
            let is_live = census.procedures[runtime.code.sites[entry.index()].procedure.index()];
            *if is_live { &mut live_steps } else { &mut dead_steps } += steps;
        }
        runtime.add_to_census(jit, &mut census);
        let allowance = Schedule::allowance(live_bytes, runtime.room_beside(&census));
        let held_bytes = census.bytes() - live_bytes;
        let few_steps = if runtime.heap.is_stressed() { 0 } else { FEW_DEAD_STEPS };
        let flushes = match effort {
            Effort::Routine => {
                dead_steps > live_steps.max(few_steps)
                    || held_bytes > allowance.min(runtime.heap.capacity() / 8)
            }
            Effort::Utmost => held_bytes > 0,
        };
        if flushes {
            jit.flush(runtime);
            census = runtime.take_census(at);
        }

        let has_freed = runtime.sweep(&census);
        let code = &runtime.code;
        handler_returns.retain(|&fault, &mut stub| code.is_in_use(fault) && code.is_in_use(stub));
        jit.forget_positions(|pc| !code.is_in_use(pc));
        // SAFETY: as above.
        let outcome = unsafe { jit.collect(runtime, at, Extent::Everything) };
        runtime.schedule.restart(allowance, &runtime.heap);
        outcome.map(|()| has_freed || flushes)
    }
}

impl Runtime {
    /// How many bytes can surely be loaded before any table is full.
    fn room_beside(&self, census: &Census) -> usize {
        let count = |marks: &[bool]| marks.iter().filter(|&&is_kept| is_kept).count();
        let kept = self.code.procedures.iter().zip(&census.procedures).filter(|it| *it.1);
        let instructions: usize = kept.map(|(procedure, _)| procedure.length).sum();
        let rooms = [
            (MAX_PROCEDURES - count(&census.procedures)) * cost::PROCEDURE,
            (MAX_CODE - instructions) * cost::INSTRUCTION,
            (MAX_GLOBALS - count(&census.globals)) * cost::GLOBAL,
            (Shape::MAX_NUMBER as usize + 1 - count(&census.records)) * cost::RECORD_TYPE,
        ];
        rooms.into_iter().fold(usize::MAX, usize::min)
    }
}

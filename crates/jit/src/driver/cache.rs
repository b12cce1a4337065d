//! Everything that goes with compiled code, and is dropped when all of that is.

use tenter_heap::{Extent, HeapFull, Value};

use super::footprint::Footprint;
use super::sections::Sections;
use crate::codegen::Code;
use crate::interface::{Arena, Assumptions, Frame, Machine, Pool};
use crate::opt::Workspace;
use crate::policy::Policy;
use crate::profile::Profiler;

/// The back end that this build compiles with.
pub(super) type Target = crate::x64::X64;
pub(super) type NativeCode = Code<Target>;

pub(crate) struct Cache {
    pub pool: Pool,
    pub workspace: Workspace,
    pub policy: Policy,
    pub(super) sections: Sections,
    pub(super) footprint: Footprint,
    /// It owns the counters in profiled code, and outlives that.
    pub profiler: Option<Box<Profiler>>,
}

impl Cache {
    pub fn new(arena: &Arena, profiler: Option<Box<Profiler>>) -> Cache {
        let (pool, policy) = (Pool::new(arena.clone()), Policy::new(Assumptions(arena.clone())));
        Cache {
            pool,
            workspace: Workspace::default(),
            policy,
            sections: Sections::default(),
            footprint: Footprint::default(),
            profiler,
        }
    }

    pub fn clear(&mut self, arena: &Arena) {
        (self.pool, self.workspace) = (Pool::new(arena.clone()), Workspace::default());
        (self.sections, self.footprint) = Default::default();
        self.policy.forget_code();
        self.profiler.iter_mut().for_each(|profiler| profiler.note_flush());
    }

    /// Collects with `words`, which are distinct and hold live values, and the traces' constants as
    /// further roots.
    pub fn collect<M: Machine>(
        &mut self,
        machine: &mut M,
        extent: Extent,
        frame: Frame,
        words: Vec<*mut Value>,
    ) -> Result<(), HeapFull> {
        let mut roots = |extent: Extent, visitor: &mut dyn FnMut(&mut Value)| {
            // SAFETY: the words are in the stack or the control block, and nothing else uses them now.
            words.iter().for_each(|&word| visitor(unsafe { &mut *word }));
            self.pool.visit(extent, visitor);
        };
        let mut collect = |machine: &mut M| machine.collect(extent, frame, &mut roots);
        match &mut self.profiler {
            Some(profiler) => profiler.watch_collection(machine, collect),
            None => collect(machine),
        }
    }
}

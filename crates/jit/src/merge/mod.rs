//! What a trace does at a merge point: go through, start a new version, or jump to an old one.
//!
//! A point is identified by its position and the chain of inlined calls. Each lets a few traces
//! through and has a few versions, so code grows with the program and not with its paths. A loop
//! is peeled by going through its header once; the second arrival then knows what is invariant.

mod fit;
mod inlining;
mod signature;

use fit::Guarding;
pub(crate) use inlining::MAX_INLINED_BASE;
use signature::{Detail, Wish};

use crate::cache::{MergePoint, Version, VersionId};
use crate::chain::ChainId;
use crate::config::Pass;
use crate::machine::{Frame, Pc, Point, Program};
use crate::opt::{Optimiser, SlotState};

const FREE_JOIN_PASSES: u32 = 1;
const FREE_TRUNK_PASSES: u32 = 5;
const FREE_LOOP_PASSES: u32 = 3;
const FREE_ENTRY_PASSES: u32 = 8;
/// Versions from this number on keep only kinds and shapes.
const FULL_VERSIONS: usize = 3;
/// The version with this number knows nothing, so every trace fits it.
const LAST_VERSION: usize = 5;
/// After this many failures of guards on the way into a version, a trace uses only what it knows.
const MAX_FITTING_MISSES: u8 = 3;

type Key = (Pc, ChainId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrival {
    /// A root trace starts here.
    Root,
    TailCall,
    /// By a call that has gone elsewhere before.
    Polymorphic,
    Ordinary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Course {
    Continues,
    Ended,
}

/// What one trace remembers about the merge points that it has met.
#[derive(Default)]
pub(crate) struct Merger {
    /// The actual content of the slots at each loop header's latest arrival.
    turns: Vec<(Key, Vec<u64>)>,
    /// The loop versions that this trace made after peeling.
    peeled: Vec<VersionId>,
    tail_called: Vec<Key>,
}

impl Merger {
    /// `frame` is the actual frame of the instruction at `opt.pc`.
    pub fn arrive(
        &mut self,
        opt: &mut Optimiser,
        program: &dyn Program,
        frame: Frame,
        by: Arrival,
    ) -> Course {
        match program.point(opt.pc) {
            Point::Plain => Course::Continues,
            Point::Join => self.join(opt, program, frame),
            Point::Loop => self.loop_header(opt, program, frame),
            Point::Entry => self.entry(opt, program, frame, by),
        }
    }

    fn join(&mut self, opt: &mut Optimiser, program: &dyn Program, frame: Frame) -> Course {
        let passes = !opt.passes.has(Pass::Merging)
            || opt.lineage.trunk
                && take_pass(&mut merge_point(opt).trunk_passes, FREE_TRUNK_PASSES)
            || take_pass(&mut merge_point(opt).passes, FREE_JOIN_PASSES);
        if passes {
            return Course::Continues;
        }
        let wish = Wish::new(opt, Point::Join, program, frame, None);
        let tolerance = merge_point(opt).versions.len() as i32;
        if self.link(opt, &wish, Guarding::Loads, tolerance) {
            return Course::Ended;
        }
        start_version(opt, &wish);
        Course::Continues
    }

    fn loop_header(&mut self, opt: &mut Optimiser, program: &dyn Program, frame: Frame) -> Course {
        opt.lineage.cycled = true;
        let key = (opt.pc, opt.chain);
        let previous =
            self.turns.iter().position(|turn| turn.0 == key).map(|at| self.turns.swap_remove(at).1);
        let wish = Wish::new(opt, Point::Loop, program, frame, previous.as_deref());
        let tolerance = 1 + 2 * merge_point(opt).versions.len() as i32;
        if self.link(opt, &wish, Guarding::Everything, tolerance) {
            return Course::Ended;
        }
        self.turns.push((key, wish.actual_slots()));
        self.tail_called.clear();
        let peels = previous.is_none()
            && opt.passes.has(Pass::Peeling)
            && take_pass(&mut merge_point(opt).passes, FREE_LOOP_PASSES);
        if peels {
            opt.loads.iter_mut().for_each(|load| load.read = false);
        } else {
            let version = start_version(opt, &wish);
            self.peeled.extend(previous.is_some().then_some(version));
            (opt.lineage.trunk, opt.lineage.in_loop) = (true, true);
        }
        Course::Continues
    }

    fn entry(
        &mut self,
        opt: &mut Optimiser,
        program: &dyn Program,
        frame: Frame,
        by: Arrival,
    ) -> Course {
        let key = (opt.pc, opt.chain);
        if by == Arrival::Root {
            // A caller that does not know its callee leaves these checks to it.
            opt.check_stack();
            opt.poll();
        } else if inlining::decide(opt, program, by == Arrival::Polymorphic) {
            let repeats = by == Arrival::TailCall && self.tail_called.contains(&key);
            self.tail_called.extend((by == Arrival::TailCall).then_some(key));
            if !repeats && take_pass(&mut merge_point(opt).passes, FREE_ENTRY_PASSES) {
                return Course::Continues;
            }
        } else if let Some(link) = opt.cache.chains.innermost(opt.chain) {
            opt.check_stack();
            opt.save_callers();
            for slot in link.base..opt.slots.len() {
                if let SlotState::Held { value, .. } = opt.slots[slot]
                    && opt.as_virtual(value).is_some()
                {
                    opt.operand(value);
                }
            }
            if opt.lineage.allocated {
                opt.poll();
            }
            opt.begin_call(link);
        }
        let wish = Wish::new(opt, Point::Entry, program, frame, None);
        let tolerance = merge_point(opt).versions.len() as i32 - 1;
        if self.link(opt, &wish, Guarding::Nothing, tolerance) {
            return Course::Ended;
        }
        start_version(opt, &wish);
        (opt.lineage.trunk, opt.lineage.in_loop) = (true, false);
        self.tail_called = vec![(opt.pc, opt.chain)];
        self.turns.clear();
        Course::Continues
    }

    /// Jumps to the version that fits best, unless it forgets more than `tolerance`.
    fn link(&self, opt: &mut Optimiser, wish: &Wish, guarding: Guarding, tolerance: i32) -> bool {
        let versions = merge_point(opt).versions.clone();
        if versions.is_empty() {
            return false;
        }
        let guarding =
            if opt.lineage.misses < MAX_FITTING_MISSES { guarding } else { Guarding::Nothing };
        let ideal = signature::richness(&wish.draft(opt, Detail::Full).state);
        let best = versions.iter().filter_map(|&id| {
            let state = &opt.cache.version(id).state;
            let guards = fit::assess(opt, state, wish.own_frame, guarding)?;
            let loss = (ideal - signature::richness(state)).max(0);
            let acceptable =
                loss <= tolerance || versions.len() >= LAST_VERSION || self.peeled.contains(&id);
            acceptable.then_some((2 * loss + guards, id))
        });
        let Some((_, id)) = best.min_by_key(|&(cost, _)| cost) else { return false };
        let arguments = fit::conform(opt, &opt.cache.version(id).state.clone());
        if (opt.lineage.allocated || opt.lineage.cycled) && !opt.is_calling() {
            opt.poll();
        }
        opt.jump(id, arguments);
        true
    }
}

fn merge_point<'a>(opt: &'a mut Optimiser) -> &'a mut MergePoint {
    opt.cache.merge_points.entry((opt.pc, opt.chain)).or_default()
}

fn take_pass(passes: &mut u32, allowed: u32) -> bool {
    let granted = *passes < allowed;
    *passes += u32::from(granted);
    granted
}

fn start_version(opt: &mut Optimiser, wish: &Wish) -> VersionId {
    let versions = &merge_point(opt).versions;
    let detail = match versions.len() {
        ..FULL_VERSIONS => Detail::Full,
        LAST_VERSION.. => Detail::Nothing,
        count => Detail::SharedWith(versions[count - 1]),
    };
    let state = loop {
        let draft = wish.draft(opt, detail);
        if draft.unwanted.is_empty() {
            break draft.state;
        }
        for object in draft.unwanted {
            opt.operand(object);
        }
    };
    let arguments = fit::conform(opt, &state);
    let id = VersionId(opt.cache.versions.len() as u32);
    opt.cache.versions.push(Version { state, code: None });
    merge_point(opt).versions.push(id);
    opt.label(id, arguments);
    id
}

//! What a trace does at a merge point: go through, start a new version, or jump to an old one.
//!
//! A point is identified by its position and the chain of inlined calls. Each lets a few traces
//! through and has a few versions, so code grows with the program and not with its paths. A loop
//! is peeled by going through its header once; the second arrival then knows what is invariant.

mod fit;
pub(crate) mod handlers;
pub(crate) mod hints;
mod inlining;
mod pins;
mod signature;

use fit::Guarding;
use handlers::FreshHeader;
use hints::{Progress, Visits};
pub(crate) use inlining::MAX_INLINED_BASE;
pub(crate) use pins::{DataSlots, Variable};
use signature::{Detail, Wish};

use crate::cache::{Flavour, MergePoint, PointKey, Version, VersionId, WayIn};
use crate::chain::{ChainId, Link};
use crate::config::Pass;
use crate::machine::{Frame, Hint, Point, Program};
use crate::opt::{Optimiser, SlotState};
use crate::state::Guest;

const FREE_JOIN_PASSES: u32 = 1;
const FREE_SPLIT_PASSES: u32 = 4;
const FREE_TRUNK_PASSES: u32 = 5;
const FREE_LOOP_PASSES: u32 = 3;
const FREE_ENTRY_PASSES: u32 = 8;
/// Versions from this number on keep only kinds and shapes.
const FULL_VERSIONS: usize = 3;
/// The version with this number knows nothing, so every trace fits it.
const LAST_VERSION: usize = 5;
/// After this many failures of guards on the way into a version, a trace uses only what it knows.
const MAX_FITTING_MISSES: u8 = 3;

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

#[derive(Clone, Copy)]
pub(crate) struct StepStart {
    chain: ChainId,
    exits: u32,
    operations: usize,
}

impl StepStart {
    pub fn of(opt: &Optimiser) -> StepStart {
        StepStart { chain: opt.chain, exits: opt.exits(), operations: opt.operations() }
    }
}

/// What one trace remembers about the merge points that it has met.
#[derive(Default)]
pub(crate) struct Merger {
    /// The actual content of the slots at each loop header's latest arrival.
    turns: Vec<(PointKey, Vec<u64>)>,
    /// The loop versions that this trace made after peeling.
    peeled: Vec<VersionId>,
    tail_called: Vec<PointKey>,
    visits: Visits,
    /// The merge point that the trace met last.
    previous: Option<PointKey>,
    /// Whether all traces have come to the current point straight from one and the same point.
    is_only_way_in: bool,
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
        let (point, pending) =
            (program.point(opt.pc), opt.lineage.guest.and_then(|guest| guest.pending));
        if point == Point::Plain && pending.is_none() {
            return Course::Continues;
        }
        let progress = match point {
            _ if opt.lineage.guest.is_none() => Progress::Stalled,
            Point::Loop | Point::Entry if pending.is_none() => {
                self.visits.arrive(opt, program.procedure(opt.pc).entry)
            }
            _ => Progress::Advanced,
        };
        opt.fresh_header.take_if(|_| point == Point::Loop);
        opt.find_data_slots(program);
        opt.flavour = opt.current_flavour();
        self.note_way_in(opt);
        let is_stalled = progress == Progress::Stalled;
        let course = match (pending, point) {
            (Some(Hint::LoopHeader), _) => self.guest_header(opt, program, frame),
            (Some(Hint::Merge), Point::Plain | Point::Join) => self.merge(opt, program, frame),
            (_, Point::Plain | Point::Join) => self.join(opt, program, frame),
            (_, Point::Loop) if progress == Progress::Decided => Course::Continues,
            (_, Point::Entry) if progress == Progress::Decided && by == Arrival::TailCall => {
                Course::Continues
            }
            (_, Point::Loop) => self.loop_header(opt, program, frame, is_stalled),
            (_, Point::Entry) => self.entry(opt, program, frame, by, is_stalled),
        };
        opt.lineage.cycled |= point == Point::Loop && progress == Progress::Decided;
        opt.lineage.guest.iter_mut().for_each(|guest| guest.pending = None);
        course
    }

    /// Notes what a step has done, while the trace follows a guest.
    pub fn note_step(&mut self, opt: &mut Optimiser, program: &dyn Program, before: StepStart) {
        let StepStart { chain, exits, operations } = before;
        inlining::account_guest(opt, opt.operations() - operations);
        if opt.exits() > exits && program.is_branch(opt.pc) {
            self.visits.note_open_branch(program.procedure(opt.pc).entry);
        }
        if opt.cache.chains.innermost(chain).is_some_and(|link| link.caller == opt.chain) {
            self.visits.leave(chain);
            self.turns.retain(|(key, _)| key.chain != chain || opt.cache.handlers.contains(key.pc));
            self.tail_called.retain(|key| key.chain != chain);
        }
    }

    /// Where guest paths meet is found out as they do.
    fn note_way_in(&mut self, opt: &mut Optimiser) {
        let from = self.previous.replace(key(opt));
        self.is_only_way_in = opt.lineage.guest.is_some() && {
            let way_in = &mut merge_point(opt).way_in;
            *way_in = match *way_in {
                WayIn::None => WayIn::One(from),
                WayIn::One(earlier) if from.is_some() && earlier == from => WayIn::One(from),
                _ => WayIn::Several,
            };
            *way_in != WayIn::Several
        };
    }

    /// A guest's loop is a loop of the interpreter's current frame. A guest's procedure is entered
    /// from a deeper frame, and that becomes a native call unless it is inlined.
    fn guest_header(&mut self, opt: &mut Optimiser, program: &dyn Program, frame: Frame) -> Course {
        self.visits.clear();
        // A later turn of this loop goes through the same guest instructions.
        self.turns.retain(|(key, _)| key.flavour.is_label());
        self.tail_called.clear();
        opt.fresh_header = Some(FreshHeader { pc: opt.pc, folded: opt.folded, base: opt.base() });
        let link =
            opt.cache.chains.innermost(opt.chain).filter(|_| !opt.cache.handlers.contains(opt.pc));
        let Some(link) = link.filter(|_| !inlining::follow_guest_call(opt)) else {
            return self.loop_header(opt, program, frame, true);
        };
        let guest = opt.lineage.guest.map(|guest| Guest { call: None, ..guest });
        make_native_call(opt, link);
        opt.lineage.guest = guest;
        opt.flavour = opt.current_flavour();
        self.enter_version(opt, program, frame)
    }

    fn join(&mut self, opt: &mut Optimiser, program: &dyn Program, frame: Frame) -> Course {
        let is_split = opt.lineage.guest.is_some_and(|guest| guest.is_split);
        let allowed = if is_split { FREE_SPLIT_PASSES } else { FREE_JOIN_PASSES };
        let passes = !opt.passes.has(Pass::Merging)
            || self.is_only_way_in
            || opt.lineage.trunk
                && take_pass(&mut merge_point(opt).trunk_passes, FREE_TRUNK_PASSES)
            || take_pass(&mut merge_point(opt).passes, allowed);
        if passes { Course::Continues } else { self.merge(opt, program, frame) }
    }

    fn merge(&mut self, opt: &mut Optimiser, program: &dyn Program, frame: Frame) -> Course {
        if !opt.passes.has(Pass::Merging) {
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

    /// `repeats` is false for an interpreter's dispatch, which is only the way to the next guest
    /// instruction unless it arrives with the same constants again.
    fn loop_header(
        &mut self,
        opt: &mut Optimiser,
        program: &dyn Program,
        frame: Frame,
        repeats: bool,
    ) -> Course {
        opt.lineage.cycled = true;
        let key = key(opt);
        if !repeats && self.turns.iter().all(|turn| turn.0 != key) {
            self.turns
                .push((key, Wish::new(opt, Point::Loop, program, frame, None).actual_slots()));
            return self.join(opt, program, frame);
        }
        let previous =
            self.turns.iter().position(|turn| turn.0 == key).map(|at| self.turns.swap_remove(at).1);
        let wish = Wish::new(opt, Point::Loop, program, frame, previous.as_deref());
        let tolerance = 1 + 2 * merge_point(opt).versions.len() as i32;
        if self.link(opt, &wish, Guarding::Everything, tolerance) {
            return Course::Ended;
        }
        self.turns.retain(|(key, _)| opt.lineage.guest.is_none() || key.flavour.is_label());
        self.turns.push((key, wish.actual_slots()));
        self.tail_called.clear();
        let peels = previous.is_none()
            && opt.passes.has(Pass::Peeling)
            && take_pass(&mut merge_point(opt).passes, FREE_LOOP_PASSES);
        if peels {
            opt.loads.iter_mut().for_each(|load| (load.read, load.written) = (false, false));
        } else {
            let version = start_version(opt, &wish);
            self.peeled.extend(previous.is_some().then_some(version));
            (opt.lineage.trunk, opt.lineage.in_loop) = (true, true);
            opt.note_loop_start(version);
        }
        Course::Continues
    }

    fn entry(
        &mut self,
        opt: &mut Optimiser,
        program: &dyn Program,
        frame: Frame,
        by: Arrival,
        is_stalled: bool,
    ) -> Course {
        let key = key(opt);
        if by == Arrival::Root {
            // A caller that does not know its callee leaves these checks to it.
            opt.check_stack();
            opt.poll();
        } else if inlining::decide(opt, program, by == Arrival::Polymorphic, is_stalled) {
            let repeats = by == Arrival::TailCall && self.tail_called.contains(&key);
            self.tail_called.extend((by == Arrival::TailCall).then_some(key));
            let is_free = self.is_only_way_in
                || opt.lineage.guest.is_some() && !opt.passes.has(Pass::Merging);
            if !repeats && (is_free || take_pass(&mut merge_point(opt).passes, FREE_ENTRY_PASSES)) {
                return Course::Continues;
            }
        } else if let Some(link) = opt.cache.chains.innermost(opt.chain) {
            make_native_call(opt, link);
        }
        self.enter_version(opt, program, frame)
    }

    fn enter_version(
        &mut self,
        opt: &mut Optimiser,
        program: &dyn Program,
        frame: Frame,
    ) -> Course {
        let wish = Wish::new(opt, Point::Entry, program, frame, None);
        let tolerance = merge_point(opt).versions.len() as i32 - 1;
        if self.link(opt, &wish, Guarding::Nothing, tolerance) {
            return Course::Ended;
        }
        start_version(opt, &wish);
        (opt.lineage.trunk, opt.lineage.in_loop) = (true, false);
        self.tail_called = vec![key(opt)];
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
    let key = key(opt);
    opt.cache.merge_points.entry(key).or_default()
}

fn key(opt: &Optimiser) -> PointKey {
    PointKey { pc: opt.pc, chain: opt.chain, flavour: opt.flavour }
}

/// Gives up inlining the innermost call. The next jump makes it.
fn make_native_call(opt: &mut Optimiser, link: Link) {
    opt.check_stack();
    opt.save_callers();
    for slot in link.base..opt.slots.len() {
        if let SlotState::Held { value, .. } = opt.slots[slot]
            && opt.as_virtual(value).is_some()
        {
            // A guest's arguments may stay virtual. If not, they are allocated after this poll.
            match opt.is_at_guest_header() {
                true => opt.lineage.allocated = true,
                false => _ = opt.operand(value),
            }
        }
    }
    if opt.lineage.allocated {
        opt.poll();
    }
    opt.begin_call(link);
    opt.flavour = Flavour::PLAIN;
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

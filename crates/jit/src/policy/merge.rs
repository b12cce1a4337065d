//! What a trace does at a merge point: go through, start a new version, or jump to an old one.
//!
//! A point is identified by its position and the chain of inlined calls. Each lets a few traces
//! through and has a few versions, so code grows with the program and not with its paths. A loop
//! is peeled by going through its header once; the second arrival then knows what is invariant.

use std::rc::Rc;

use super::course::Course;
use super::fit::{self, Guarding};
use super::handlers::FreshHeader;
use super::hints::{Progress, Visits};
use super::inlining;
use super::lineage::{Guest, Lineage};
use super::points::{Allowance, Claim, Flavour, MergePoint, PointId, PointKey, WayIn};
use super::signature::{self, Detail, Wish};
use crate::config::Pass;
use crate::interface::{Flow, Frame, Hint, Point, Program};
use crate::ir::{Chain, Ref, Version, VersionId};
use crate::opt::{LoadSet, Optimiser, Size};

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

/// How a trace has come to an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrival {
    /// It starts here, as a root or in place of a retired version.
    Start,
    TailCall,
    /// By a call that has gone elsewhere before.
    Polymorphic,
    Ordinary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Continues,
    Ended,
}

/// How the trace stood before a step.
pub(crate) struct StepStart {
    chain: Chain,
    size: Size,
}

impl StepStart {
    pub fn of(opt: &Optimiser) -> StepStart {
        StepStart { chain: opt.chain().clone(), size: opt.size() }
    }
}

/// What one trace remembers about the merge points that it has met.
#[derive(Default)]
pub(crate) struct Merger {
    /// The actual content of the slots at each loop header's latest arrival.
    turns: Vec<(PointId, Vec<u64>)>,
    /// The loop versions that this trace made after peeling.
    peeled: Vec<VersionId>,
    tail_called: Vec<PointId>,
    visits: Visits,
    /// The merge point that the trace met last.
    previous: Option<PointId>,
}

impl Merger {
    /// `frame` is the actual frame of the current instruction.
    pub fn arrive(
        &mut self,
        opt: &mut Optimiser,
        course: &mut Course,
        program: &dyn Program,
        frame: Frame,
        by: Arrival,
    ) -> Outcome {
        let (point, pending) =
            (program.point(opt.pc()), course.lineage.guest.and_then(|it| it.pending));
        if point == Point::Plain && pending.is_none() {
            course.lineage.arrived = true;
            return Outcome::Continues;
        }
        let progress = match point {
            _ if !course.follows_guest() => Progress::Stalled,
            Point::Loop | Point::Entry if pending.is_none() => {
                self.visits.arrive(opt, course, program.procedure(opt.pc()).entry)
            }
            _ => Progress::Advanced,
        };
        course.fresh_header.take_if(|_| point == Point::Loop);
        if course.follows_guest() {
            course.data_slots = course.policy.steering.data_slots(opt, program);
        }
        let flavour = course.pins(opt.objects()).flavour(opt);
        let id = find_point(opt, course, flavour);
        let is_only_way_in = self.note_way_in(course, id);
        let mut at = Meeting { merger: self, opt, course, program, frame, id, is_only_way_in };
        let is_stalled = progress == Progress::Stalled;
        let outcome = match (pending, point) {
            (Some(Hint::LoopHeader), _) => at.guest_header(),
            (Some(Hint::Merge), Point::Plain | Point::Join) => at.merge(),
            (_, Point::Plain | Point::Join) => at.join(),
            (_, Point::Loop) if progress == Progress::Decided => Outcome::Continues,
            (_, Point::Entry) if progress == Progress::Decided && by == Arrival::TailCall => {
                Outcome::Continues
            }
            (_, Point::Loop) => at.loop_header(is_stalled),
            (_, Point::Entry) => at.entry(by, is_stalled),
        };
        course.lineage.cycled |= point == Point::Loop && progress == Progress::Decided;
        course.lineage.guest.iter_mut().for_each(|guest| guest.pending = None);
        course.lineage.arrived = true;
        outcome
    }

    /// Notes what a step has done, and says how the trace comes to the next.
    pub fn depart(
        &mut self,
        opt: &Optimiser,
        course: &mut Course,
        program: &dyn Program,
        StepStart { chain, size }: StepStart,
        flow: Flow,
    ) -> Arrival {
        if course.follows_guest() {
            inlining::account_guest(opt, course, opt.size().operations - size.operations);
            if opt.size().exits > size.exits && program.is_branch(opt.pc()) {
                self.visits.note_open_branch(program.procedure(opt.pc()).entry);
            }
            if chain.innermost().is_some_and(|link| link.caller == *opt.chain()) {
                let key = |id: PointId| &course.policy.points[id].key;
                self.visits.leave(&chain);
                self.turns.retain(|&(id, _)| {
                    key(id).chain != chain || course.policy.handlers.contains(key(id).pc)
                });
                self.tail_called.retain(|&id| key(id).chain != chain);
            }
        }
        let arrival = match flow {
            Flow::TailCall(_) => Arrival::TailCall,
            Flow::Anchor(_) if course.lineage.misses > 0 => Arrival::Polymorphic,
            _ => Arrival::Ordinary,
        };
        course.lineage.cycled |= arrival == Arrival::TailCall;
        (course.lineage.arrived, course.lineage.misses) = (false, 0);
        course.steps = course.steps.saturating_add(1);
        arrival
    }

    /// Ends the trace by going to `target`, with a native call if a call is inlined.
    pub fn dispatch(opt: &mut Optimiser, course: &mut Course, target: Ref, slots: u16) {
        opt.prepare_dispatch(slots.into());
        if !opt.chain().is_empty() {
            begin_call(opt, course);
        }
        opt.dispatch(target);
    }

    /// Where guest paths meet is found out as they do. Says whether all traces have come to the
    /// point straight from one and the same point.
    fn note_way_in(&mut self, course: &mut Course, id: PointId) -> bool {
        let from = self.previous.replace(id);
        course.follows_guest() && {
            let way_in = &mut course.policy.points[id].way_in;
            *way_in = match *way_in {
                WayIn::None => WayIn::One(from),
                WayIn::One(earlier) if from.is_some() && earlier == from => WayIn::One(from),
                _ => WayIn::Several,
            };
            *way_in != WayIn::Several
        }
    }
}

fn find_point(opt: &Optimiser, course: &mut Course, flavour: Flavour) -> PointId {
    course.policy.points.find_or_add(PointKey { pc: opt.pc(), chain: opt.chain().clone(), flavour })
}

/// The caller keeps the lineage for what follows the return, and the callee starts a new one.
fn begin_call(opt: &mut Optimiser, course: &mut Course) {
    let is_at_header = course.header_label().is_some();
    let passed = if is_at_header { opt.pinned_loads(course) } else { LoadSet::default() };
    let guest = if is_at_header { course.outer_guest } else { course.lineage.guest };
    let guest = guest.map(|guest| Guest { pending: None, ..guest });
    course.lineage = Lineage { misses: 0, arrived: false, in_loop: false, guest, ..course.lineage };
    opt.begin_call(passed, course);
    course.lineage = Lineage::default();
}

/// One trace at one merge point.
struct Meeting<'m, 'o, 'c> {
    merger: &'m mut Merger,
    opt: &'m mut Optimiser<'o>,
    course: &'m mut Course<'c>,
    program: &'m dyn Program,
    frame: Frame,
    id: PointId,
    is_only_way_in: bool,
}

impl<'m> Meeting<'m, '_, '_> {
    fn point(&self) -> &MergePoint {
        &self.course.policy.points[self.id]
    }

    fn wish<'w>(&self, point: Point, previous_turn: Option<&'w [u64]>) -> Wish<'w>
    where
        'm: 'w,
    {
        Wish::new(self.opt, point, self.program, self.frame, previous_turn)
    }

    fn take_pass(&mut self, allowance: Allowance, allowed: u32) -> bool {
        let passes = &mut self.course.policy.points[self.id].passes[allowance as usize];
        let is_granted = *passes < allowed;
        if is_granted {
            *passes += 1;
            self.course.claim(Claim::Pass(self.id, allowance));
        }
        is_granted
    }

    /// Forgets the turns of the interpreter's own loops.
    fn keep_guest_turns(&mut self) {
        let points = &self.course.policy.points;
        self.merger.turns.retain(|&(id, _)| points[id].key.flavour.is_label());
    }

    /// A guest's loop is a loop of the interpreter's current frame. A guest's procedure is entered
    /// from a deeper frame, and that becomes a native call unless it is inlined.
    fn guest_header(&mut self) -> Outcome {
        self.merger.visits.clear();
        // A later turn of this loop goes through the same guest instructions.
        self.keep_guest_turns();
        self.merger.tail_called.clear();
        let (pc, folded, base) = (self.opt.pc(), self.course.reads.folded(), self.opt.base());
        self.course.fresh_header = Some(FreshHeader { pc, folded, base });
        if self.course.is_handler(self.opt, pc)
            || self.opt.chain().is_empty()
            || inlining::follow_guest_call(self.opt, self.course, self.id)
        {
            return self.loop_header(true);
        }
        let guest = self.course.lineage.guest.map(|guest| Guest { call: None, ..guest });
        self.call_natively(guest);
        self.enter_version()
    }

    fn join(&mut self) -> Outcome {
        let is_split = self.course.lineage.guest.is_some_and(|guest| guest.is_split);
        let allowed = if is_split { FREE_SPLIT_PASSES } else { FREE_JOIN_PASSES };
        let passes = !self.opt.passes().has(Pass::Merging)
            || self.is_only_way_in
            || self.course.lineage.trunk && self.take_pass(Allowance::Trunk, FREE_TRUNK_PASSES)
            || self.take_pass(Allowance::Ordinary, allowed);
        if passes { Outcome::Continues } else { self.merge() }
    }

    fn merge(&mut self) -> Outcome {
        if !self.opt.passes().has(Pass::Merging) {
            return Outcome::Continues;
        }
        let wish = self.wish(Point::Join, None);
        if self.link(&wish, Guarding::Loads, self.point().versions.len() as i32) {
            return Outcome::Ended;
        }
        self.start_version(&wish);
        Outcome::Continues
    }

    /// `repeats` is false for an interpreter's dispatch, which is only the way to the next guest
    /// instruction unless it arrives with the same constants again.
    fn loop_header(&mut self, repeats: bool) -> Outcome {
        self.course.lineage.cycled = true;
        let earlier = self.merger.turns.iter().position(|turn| turn.0 == self.id);
        if !repeats && earlier.is_none() {
            let slots = self.wish(Point::Loop, None).actual_slots();
            self.merger.turns.push((self.id, slots));
            return self.join();
        }
        let previous = earlier.map(|at| self.merger.turns.swap_remove(at).1);
        let wish = self.wish(Point::Loop, previous.as_deref());
        if self.link(&wish, Guarding::Everything, 1 + 2 * self.point().versions.len() as i32) {
            return Outcome::Ended;
        }
        if self.course.follows_guest() {
            self.keep_guest_turns();
        }
        self.merger.turns.push((self.id, wish.actual_slots()));
        self.merger.tail_called.clear();
        let peels = previous.is_none()
            && self.opt.passes().has(Pass::Peeling)
            && self.take_pass(Allowance::Ordinary, FREE_LOOP_PASSES);
        if peels {
            self.opt.begin_turn();
            return Outcome::Continues;
        }
        let version = self.start_version(&wish);
        self.merger.peeled.extend(previous.is_some().then_some(version.id));
        // A side trace from a hoisted guard must go on into the loop, and not back to the label.
        self.course.lineage =
            Lineage { trunk: true, in_loop: true, arrived: true, ..self.course.lineage };
        if !self.course.follows_guest() {
            self.opt.note_loop(version, self.course);
        }
        Outcome::Continues
    }

    fn entry(&mut self, by: Arrival, is_stalled: bool) -> Outcome {
        if by == Arrival::Start {
            return self.enter_version();
        }
        // Going on from here would close the loop at one of its joins, where less is known.
        if by == Arrival::TailCall && self.point().is_loop && !self.course.follows_guest() {
            let wish = self.wish(Point::Entry, None);
            if self.link(&wish, Guarding::Nothing, 0) {
                return Outcome::Ended;
            }
        }
        let Meeting { opt, course, program, id, .. } = self;
        if inlining::decide(opt, course, *id, *program, by == Arrival::Polymorphic, is_stalled) {
            let repeats = by == Arrival::TailCall && self.merger.tail_called.contains(id);
            self.merger.tail_called.extend((by == Arrival::TailCall).then_some(*id));
            course.policy.points[*id].is_loop |= repeats;
            let is_free =
                self.is_only_way_in || course.follows_guest() && !opt.passes().has(Pass::Merging);
            if !repeats && (is_free || self.take_pass(Allowance::Ordinary, FREE_ENTRY_PASSES)) {
                return Outcome::Continues;
            }
        } else {
            // A handler would have been inlined.
            if program.has_hints() {
                course.is_handler(opt, opt.pc());
            }
            if !opt.chain().is_empty() {
                self.call_natively(None);
            }
        }
        self.enter_version()
    }

    /// Gives up inlining the innermost call, which the next jump makes. The callee follows `guest`.
    fn call_natively(&mut self, guest: Option<Guest>) {
        // A guest's arguments may stay virtual.
        if self.opt.prepare_call(guest.is_some(), self.course) {
            self.course.lineage.cycled = false;
        }
        begin_call(self.opt, self.course);
        self.course.lineage.guest = guest;
        let flavour = self.course.pins(self.opt.objects()).flavour(self.opt);
        self.id = find_point(self.opt, self.course, flavour);
    }

    fn enter_version(&mut self) -> Outcome {
        let wish = self.wish(Point::Entry, None);
        if self.link(&wish, Guarding::Nothing, self.point().versions.len() as i32 - 1) {
            return Outcome::Ended;
        }
        self.start_version(&wish);
        (self.course.lineage.trunk, self.course.lineage.in_loop) = (true, false);
        self.merger.tail_called = vec![self.id];
        self.merger.turns.clear();
        Outcome::Continues
    }

    /// Jumps to the version that fits best, unless it forgets more than `tolerance`.
    fn link(&mut self, wish: &Wish, guarding: Guarding, tolerance: i32) -> bool {
        let versions = &self.course.policy.points[self.id].versions;
        if versions.is_empty() {
            return false;
        }
        let guarding = if self.course.lineage.misses < MAX_FITTING_MISSES {
            guarding
        } else {
            Guarding::Nothing
        };
        let ideal = signature::richness(&wish.draft(self.opt, self.course, Detail::Full).state);
        let best = versions.iter().filter_map(|version| {
            let guards = fit::assess(self.opt, &version.state, wish.own_frame, guarding)?;
            let loss = (ideal - signature::richness(&version.state)).max(0);
            let acceptable = loss <= tolerance
                || versions.len() >= LAST_VERSION
                || self.merger.peeled.contains(&version.id);
            acceptable.then_some((2 * loss + guards, version))
        });
        let Some((_, version)) = best.min_by_key(|&(cost, _)| cost) else { return false };
        self.opt.jump(&version.clone(), self.course.lineage.cycled, self.course);
        true
    }

    fn start_version(&mut self, wish: &Wish) -> Rc<Version> {
        let versions = &self.course.policy.points[self.id].versions;
        let detail = match versions.len() {
            ..FULL_VERSIONS => Detail::Full,
            LAST_VERSION.. => Detail::Nothing,
            count => Detail::SharedWith(&versions[count - 1].state),
        };
        let state = loop {
            let draft = wish.draft(self.opt, self.course, detail);
            if draft.unwanted.is_empty() {
                break draft.state;
            }
            draft.unwanted.into_iter().for_each(|object| _ = self.opt.make_real(object));
        };
        self.course.steps -= self.course.steps / 8;
        let version = self.opt.start_version(state, self.course);
        self.course.policy.points[self.id].versions.push(version.clone());
        self.course.begin_section();
        self.course.claim(Claim::Version(self.id, version.id));
        version
    }
}

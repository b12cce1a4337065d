//! What policy knows: [`Policy`] across traces, and [`Course`] about the one being recorded.

use rustc_hash::FxHashMap;

use super::handlers::{FreshHeader, Handlers};
use super::lineage::{Guest, Lineage, Lineages, steps_before};
use super::pins::{Pins, Reads, Steering};
use super::points::{Claim, MergePoints};
use crate::interface::{Assumptions, Hint, Point};
use crate::ir::{Assumption, Constant, Departure, ExitRole, Note, Objects, Pc, Place, Ref, Ty};
use crate::opt::{Advisor, KnownLoad, LoadSet, Optimiser, Size, Words};

/// A longer trace ends, and another takes over from there.
const MAX_TRACE_SIZE: usize = 600;
const MAX_STEPS: usize = 20_000;
/// After this many loop headers and entries without a hint, a trace stops following the guest.
const FUEL: u16 = 8000;

/// How many operations have been emitted for a guest's label.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct GuestSize {
    pub own: usize,
    pub inlined: usize,
}

pub(crate) struct Policy {
    pub(super) points: MergePoints,
    pub(super) lineages: Lineages,
    pub(super) steering: Steering,
    pub(super) handlers: Handlers,
    pub(super) guest_sizes: FxHashMap<Constant, GuestSize>,
    /// For each procedure, by its entry: the size of all that has been inlined into it.
    pub(super) inlined_sizes: FxHashMap<Pc, u32>,
    /// For each instruction, how many side traces have grown from its guards.
    misses: FxHashMap<Pc, u32>,
    assumptions: Assumptions,
    /// Those of its own assumptions that it has found to be false.
    disproved: Vec<Assumption>,
}

impl Policy {
    pub fn new(assumptions: Assumptions) -> Policy {
        let (points, lineages, steering, handlers) = Default::default();
        let (guest_sizes, inlined_sizes, misses, disproved) = Default::default();
        Policy {
            points,
            lineages,
            steering,
            handlers,
            guest_sizes,
            inlined_sizes,
            misses,
            assumptions,
            disproved,
        }
    }

    /// To be called when all code has been dropped.
    pub fn forget_code(&mut self) {
        let handlers = std::mem::take(&mut self.handlers);
        *self = Policy { handlers, ..Policy::new(self.assumptions.clone()) };
    }

    pub fn forget_positions(&mut self, is_gone: impl Fn(Pc) -> bool) {
        self.handlers.forget(is_gone);
    }

    pub fn give_back(&mut self, claim: Claim) {
        match claim {
            Claim::Pass(point, allowance) => self.points[point].passes[allowance as usize] -= 1,
            Claim::Version(point, id) => self.points[point].versions.retain(|it| it.id != id),
            Claim::Miss(pc) => _ = self.misses.entry(pc).and_modify(|count| *count -= 1),
        }
    }

    /// The code that relies on this is right, but is better compiled anew.
    pub fn take_disproved(&mut self) -> Option<Assumption> {
        self.disproved.pop()
    }
}

pub(crate) struct Course<'a> {
    pub(super) policy: &'a mut Policy,
    pub(super) lineage: Lineage,
    /// See [`steps_before`].
    pub(super) steps: u32,
    /// What `lineage.guest` was before the latest loop header.
    pub(super) outer_guest: Option<Guest>,
    pub(super) fresh_header: Option<FreshHeader>,
    pub(super) reads: Reads,
    /// At the merge point being dealt with: the slots whose numbers are no pins.
    pub(super) data_slots: Vec<usize>,
    /// For each section so far.
    claims: Vec<Vec<Claim>>,
}

impl<'a> Course<'a> {
    fn new(policy: &'a mut Policy, lineage: Lineage) -> Course<'a> {
        let (outer_guest, fresh_header, reads, data_slots) = Default::default();
        Course {
            policy,
            lineage,
            steps: 0,
            outer_guest,
            fresh_header,
            reads,
            data_slots,
            claims: vec![Vec::new()],
        }
    }

    pub fn of_root(policy: &'a mut Policy, point: Point) -> Course<'a> {
        Course::new(policy, Lineage { trunk: point == Point::Loop, ..Lineage::default() })
    }

    pub fn of_side(policy: &'a mut Policy, exit: &Departure) -> Course<'a> {
        let parent = policy.lineages.get(exit.note);
        let lineage = match exit.role {
            ExitRole::Continuation => parent,
            ExitRole::Retired => Lineage { trunk: true, ..parent },
            _ => Lineage { misses: parent.misses.saturating_add(1), trunk: false, ..parent },
        };
        let mut course = Course { steps: steps_before(exit.note), ..Course::new(policy, lineage) };
        if parent.arrived {
            course.note_miss(exit.state.pc);
        }
        course
    }

    /// What each section of the trace has used up.
    pub fn into_claims(self) -> Vec<Vec<Claim>> {
        self.claims
    }

    pub(super) fn claim(&mut self, claim: Claim) {
        self.claims.last_mut().expect("a trace has a section").push(claim);
    }

    pub(super) fn begin_section(&mut self) {
        self.claims.push(Vec::new());
    }

    pub fn has_versions(&self) -> bool {
        self.claims.len() > 1
    }

    pub(super) fn pins(&self, objects: &dyn Objects) -> Pins<'_> {
        Pins::new(&self.policy.steering, &self.data_slots, self.lineage.guest, objects)
    }

    /// Whether the position belongs to a handler. If not, the current section relies on that.
    pub(super) fn is_handler(&mut self, opt: &mut Optimiser, pc: Pc) -> bool {
        let Policy { handlers, assumptions, .. } = self.policy;
        handlers.assume_not(pc, assumptions).map(|assumption| opt.assume(assumption)).is_none()
    }

    /// Whether a trace of this size, after so many steps, should end.
    pub fn is_long(&self, Size { operations, words, fields, .. }: Size, steps: usize) -> bool {
        // Most of an interpreter's words are constants, and most of its objects never exist.
        let discount = if self.follows_guest() { 16 } else { 1 };
        // Words count what a side trace inherits, which must not pile up along a chain of them.
        operations.max(words / 2 / discount) + fields / discount > MAX_TRACE_SIZE
            || steps > MAX_STEPS
    }

    /// Whether the merge point at the current instruction, if any, has been dealt with.
    pub fn has_arrived(&self) -> bool {
        self.lineage.arrived
    }

    pub fn misses(&self) -> u8 {
        self.lineage.misses
    }

    pub fn total_misses(&self, pc: Pc) -> u32 {
        self.policy.misses.get(&pc).copied().unwrap_or(0)
    }

    pub fn note_miss(&mut self, pc: Pc) {
        *self.policy.misses.entry(pc).or_default() += 1;
        self.claim(Claim::Miss(pc));
    }

    /// What follows may lead to somewhere that the trace has been before.
    pub fn note_cycle(&mut self) {
        self.lineage.cycled = true;
    }

    pub fn follows_guest(&self) -> bool {
        self.lineage.guest.is_some()
    }

    /// The guest's label, if the current instruction comes right after its loop header.
    pub fn header_label(&self) -> Option<Constant> {
        self.lineage.guest.filter(|guest| guest.is_at_header()).map(|guest| guest.label)
    }

    /// Notes a hint for the next instruction. `bits` is the label's value in this execution.
    pub fn take_hint(&mut self, opt: &mut Optimiser, hint: Hint, label: Ref, bits: u64) {
        let meeting = |guest: Guest| Guest { pending: Some(Hint::Merge), is_split: false, ..guest };
        self.lineage.guest = match (hint, self.lineage.guest) {
            (Hint::LoopHeader, outer) => {
                self.outer_guest = outer;
                let label = opt.objects_mut().intern(Ty::Value, bits);
                let call = outer.and_then(|outer| outer.call);
                Some(Guest { label, pending: Some(hint), is_split: false, fuel: FUEL, call })
            }
            (Hint::Merge, Some(guest)) => Some(meeting(guest)),
            (Hint::LoopEnd, Some(guest))
                if opt.words().bits(label) == Some(opt.objects().read(guest.label)) =>
            {
                Some(meeting(guest))
            }
            (Hint::Split, Some(guest)) => Some(Guest { is_split: true, ..guest }),
            (_, guest) => guest,
        };
    }

    pub fn note_load(&mut self, opt: &Optimiser, place: Place<Ref>, value: Ref) {
        if self.follows_guest() {
            if let Some(Place { object, index, .. }) = opt.constant_place(place) {
                self.note_fold(opt, object, index);
            }
            self.reads.note_read(opt.words(), place, value);
        }
    }

    /// Notes that the trace has taken something for constant that these two identify.
    pub fn note_fold(&mut self, opt: &Optimiser, object: u64, index: u64) {
        self.reads.note_fold(opt.words(), &mut self.policy.steering, object, index);
    }

    /// Notes that the current procedure, which has this entry, is about to return. If it hands a fresh
    /// header's label back to its caller, it is a handler.
    pub fn note_return(&mut self, opt: &Optimiser, entry: impl FnOnce() -> Pc, result: Ref) {
        let (Some(header), Some(guest)) = (self.fresh_header, self.lineage.guest) else { return };
        let is_label = |word: Ref| opt.words().bits(word) == Some(opt.objects().read(guest.label));
        let hands_on_label = is_label(result)
            || opt.loads().iter().any(|it| it.place().access.mutable && is_label(it.value()));
        if header.folded == self.reads.folded() && opt.base() <= header.base && hands_on_label {
            self.fresh_header = Some(FreshHeader { base: opt.base().saturating_sub(1), ..header });
            for pc in [header.pc, entry()] {
                if let Some(assumption) = self.policy.handlers.add(pc) {
                    self.policy.disproved.push(assumption);
                    self.policy.points.reopen_inlining(pc);
                }
            }
        }
    }
}

impl Advisor for Course<'_> {
    fn note(&mut self) -> Note {
        self.policy.lineages.note(self.lineage, self.steps)
    }

    fn pinned_loads(&self, words: &Words, loads: &[KnownLoad], objects: &dyn Objects) -> LoadSet {
        self.pins(objects).loads(words, loads)
    }

    /// Only an interpreter stores to the same few places again and again.
    fn defers_stores(&self) -> bool {
        self.follows_guest()
    }
}

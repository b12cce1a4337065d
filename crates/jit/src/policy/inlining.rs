//! Which calls a trace follows into the callee. Each inlined copy grows side traces of its own,
//! so the copies in one procedure share a budget, which the hottest calls get to use first.

use super::course::Course;
use super::lineage::{Guest, GuestCall};
use super::points::PointId;
use crate::config::Pass;
use crate::interface::{Procedure, Program};
use crate::ir::{Constant, Ref};
use crate::opt::{Optimiser, SlotState};

/// A leaf of this size takes about as much code as a call to it.
const TINY_LEAF: u32 = 14;
const MAX_SIZE: u32 = 64;
const MAX_RECURSIVE_SIZE: u32 = 32;
/// For a callee that makes calls itself, on a path that is not its caller's first.
const MAX_SIDE_PATH_SIZE: u32 = 20;
const BUDGET: u32 = 300;
const MAX_CHAIN_LENGTH: usize = 6;
/// An interpreter's procedures are large, but little of each is left once its constants fold.
const MAX_GUEST_SIZE: u32 = 200;
const MAX_GUEST_CHAIN_LENGTH: usize = 64;
/// The limits for the guest's own procedures, whose size is known only as they are compiled.
const MAX_GUEST_DEPTH: usize = 3;
const MAX_GUEST_OPERATIONS: usize = 150;
const GUEST_BUDGET: usize = 400;
/// With one more frame offset on top, this bounds how far a trace reaches above its own frame.
pub(crate) const MAX_INLINED_BASE: usize = 1 << 12;

/// Whether the trace goes through the guest header that it has reached in an inlined frame.
pub(super) fn follow_guest_call(opt: &Optimiser, course: &mut Course, point: PointId) -> bool {
    let (Some(caller), Some(callee)) = (course.outer_guest, course.lineage.guest) else {
        return false;
    };
    let policy = &mut *course.policy;
    let calls = || policy.lineages.calls(Some(callee));
    let is_same_frame = calls().next().is_some_and(|call| call.base == opt.base());
    let mut callers: Vec<Constant> = calls().map(|call| call.caller.label).collect();
    callers.splice(..0, (!is_same_frame).then_some(caller.label));
    let size = |label: Option<&Constant>| {
        label.and_then(|label| policy.guest_sizes.get(label)).copied().unwrap_or_default()
    };
    let suits = opt.passes().has(Pass::Inlining)
        && callers.len() <= MAX_GUEST_DEPTH
        && callers.iter().filter(|&&label| label == callee.label).count() <= 1
        && size(Some(&callee.label)).own <= MAX_GUEST_OPERATIONS
        && size(callers.last()).inlined <= GUEST_BUDGET;
    let inlines = *policy.points[point].is_inlined.get_or_insert(suits);
    if inlines && !is_same_frame {
        let call = Some(policy.lineages.add_call(GuestCall { base: opt.base(), caller }));
        course.lineage.guest = Some(Guest { call, ..callee });
    }
    inlines
}

/// Charges a step's operations to the guest, and goes back to its caller once it has returned.
pub(super) fn account_guest(opt: &Optimiser, course: &mut Course, operations: usize) {
    let Some(guest) = course.lineage.guest else { return };
    let policy = &mut *course.policy;
    let calls = || policy.lineages.calls(Some(guest));
    if operations > 0 {
        match calls().last() {
            Some(call) => {
                policy.guest_sizes.entry(call.caller.label).or_default().inlined += operations
            }
            None => policy.guest_sizes.entry(guest.label).or_default().own += operations,
        }
    }
    if let Some(call) = calls().take_while(|call| call.base > opt.base()).last() {
        course.lineage.guest = Some(Guest { pending: guest.pending, ..call.caller });
    }
}

/// Decides once for each entry and chain, so that all traces through a call go the same way.
/// `is_stalled` says that nothing has been folded since the trace last entered this procedure.
pub(super) fn decide(
    opt: &Optimiser,
    course: &mut Course,
    point: PointId,
    program: &dyn Program,
    is_polymorphic: bool,
    is_stalled: bool,
) -> bool {
    if let Some(decided) = course.policy.points[point].is_inlined {
        return decided;
    }
    let callee = program.procedure(opt.pc());
    let is_handler = course.policy.handlers.contains(callee.entry);
    let callers: Vec<Procedure> =
        opt.chain().links().map(|link| program.procedure(link.return_pc)).collect();
    if course.lineage.guest.is_some() || is_handler {
        let pins = course.pins(opt.objects());
        let arguments = opt.slots().iter().skip(opt.base() + 1);
        let is_known =
            |value: Ref| pins.is_place(opt.words(), value) || opt.as_virtual(value).is_some();
        let has_constants = { arguments }
            .any(|state| matches!(*state, SlotState::Held { value, .. } if is_known(value)));
        let inlines = opt.passes().has(Pass::Inlining)
            && callers.len() <= MAX_GUEST_CHAIN_LENGTH
            && opt.base() <= MAX_INLINED_BASE
            && match callers.iter().any(|caller| caller.entry == callee.entry) {
                true => has_constants && !is_stalled,
                false => has_constants || is_handler || callee.size <= MAX_GUEST_SIZE,
            };
        return *course.policy.points[point].is_inlined.insert(inlines);
    }
    let is_possible = opt.passes().has(Pass::Inlining)
        && callers.len() <= MAX_CHAIN_LENGTH
        && opt.base() <= MAX_INLINED_BASE;
    let is_tiny = callee.is_leaf && callee.size <= TINY_LEAF;
    let allowed = match callers.iter().filter(|caller| caller.entry == callee.entry).count() {
        _ if callee.is_leaf => MAX_SIZE,
        0 if is_polymorphic => 0,
        0 if course.lineage.trunk => MAX_SIZE,
        0 => MAX_SIDE_PATH_SIZE,
        1 if !is_polymorphic => MAX_RECURSIVE_SIZE,
        _ => 0,
    };
    let mut inlines = is_possible && callee.size <= allowed;
    if let Some(outermost) = callers.last().filter(|_| inlines && !is_tiny) {
        let spent = course.policy.inlined_sizes.entry(outermost.entry).or_default();
        inlines = *spent + callee.size <= BUDGET;
        *spent += if inlines { callee.size } else { 0 };
    }
    *course.policy.points[point].is_inlined.insert(inlines)
}

//! Which calls a trace follows into the callee. Each inlined copy grows side traces of its own,
//! so the copies in one procedure share a budget, which the hottest calls get to use first.

use super::merge_point;
use crate::config::Pass;
use crate::ir::Ref;
use crate::machine::{Procedure, Program};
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
/// With one more frame offset on top, this bounds how far a trace reaches above its own frame.
pub(crate) const MAX_INLINED_BASE: usize = 1 << 12;

/// Decides once for each entry and chain, so that all traces through a call go the same way.
/// `is_stalled` says that nothing has been folded since the trace last entered this procedure.
pub(super) fn decide(
    opt: &mut Optimiser,
    program: &dyn Program,
    is_polymorphic: bool,
    is_stalled: bool,
) -> bool {
    if let Some(decided) = merge_point(opt).is_inlined {
        return decided;
    }
    let callee = program.procedure(opt.pc);
    let callers: Vec<Procedure> =
        opt.cache.chains.links(opt.chain).map(|link| program.procedure(link.return_pc)).collect();
    if opt.lineage.guest.is_some() {
        let arguments = opt.slots.iter().skip(opt.base() + 1);
        let is_known = |value: Ref| opt.is_pinned(value) || opt.as_virtual(value).is_some();
        let has_constants = { arguments }
            .any(|state| matches!(*state, SlotState::Held { value, .. } if is_known(value)));
        let inlines = opt.passes.has(Pass::Inlining)
            && callers.len() <= MAX_GUEST_CHAIN_LENGTH
            && opt.base() <= MAX_INLINED_BASE
            && match callers.iter().any(|caller| caller.entry == callee.entry) {
                true => has_constants && !is_stalled,
                false => has_constants || callee.size <= MAX_GUEST_SIZE,
            };
        return *merge_point(opt).is_inlined.insert(inlines);
    }
    let is_possible = opt.passes.has(Pass::Inlining)
        && callers.len() <= MAX_CHAIN_LENGTH
        && opt.base() <= MAX_INLINED_BASE;
    let is_tiny = callee.is_leaf && callee.size <= TINY_LEAF;
    let allowed = match callers.iter().filter(|caller| caller.entry == callee.entry).count() {
        _ if callee.is_leaf => MAX_SIZE,
        0 if is_polymorphic => 0,
        0 if opt.lineage.trunk => MAX_SIZE,
        0 => MAX_SIDE_PATH_SIZE,
        1 if !is_polymorphic => MAX_RECURSIVE_SIZE,
        _ => 0,
    };
    let mut inlines = is_possible && callee.size <= allowed;
    if let Some(outermost) = callers.last().filter(|_| inlines && !is_tiny) {
        let spent = opt.cache.inlined_sizes.entry(outermost.entry).or_default();
        inlines = *spent + callee.size <= BUDGET;
        *spent += if inlines { callee.size } else { 0 };
    }
    *merge_point(opt).is_inlined.insert(inlines)
}

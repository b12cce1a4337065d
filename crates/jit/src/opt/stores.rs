//! Stores. One to a fixed index can be put off until something may read the memory, and an exit then
//! makes it instead. So an interpreter's registers, stack and variables stay in machine registers,
//! also from one turn of a loop to the next. A store that is made has a barrier only if it needs one.

use tenter_heap::{Kinds, tag};

use super::builder::Builder;
use super::loads::Loads;
use super::words::{Def, Words};
use crate::ir::{Cell, Op, Place, Ref};

/// Fewer than the known loads, so that making room for one of those never forces a store.
const MAX_PENDING: usize = 20;

pub(super) fn can_wait(words: &Words, loads: &Loads, place: Place<Ref>) -> bool {
    loads.tracks(place)
        && matches!(place.access.cell, Cell::Static | Cell::Pair | Cell::Field)
        && place.access.mutable
        && words.bits(place.index).is_some()
        && loads.pending_count() < MAX_PENDING
}

/// The value must be real.
pub(super) fn emit(builder: &mut Builder, place: Place<Ref>, value: Ref) {
    let place = place.map(|word| builder.resolve(word));
    let barrier = matches!(place.access.cell, Cell::Pair | Cell::Field)
        && builder.kinds(value).meets(Kinds::POINTER)
        && builder.bits(value).is_none_or(tag::is_pointer)
        && builder.def(place.object) != Def::Allocated(builder.polls().count());
    builder.emit(Op::Store { place, value, barrier }, None, None);
}

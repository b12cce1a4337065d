//! Following a guest program through its interpreter.
//!
//! After a hint, a trace goes through the interpreter's loops and recursions as it would through
//! straight code, for as long as they fold new data or constants decide their course. Otherwise
//! they do the guest's own work, and are compiled as usual.

use rustc_hash::FxHashMap;

use super::course::Course;
use super::lineage::Guest;
use crate::ir::{Chain, Pc};
use crate::opt::{Optimiser, SlotState};

/// How many turns in a row are unrolled although they fold nothing.
const MAX_DECIDED_TURNS: u8 = 32;

/// What a loop or recursion of the interpreter has done since the trace was last at its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Progress {
    /// It has read on in the guest program, or has only just begun.
    Advanced,
    /// It has folded nothing new, but none of its branches needed a guard.
    Decided,
    Stalled,
}

struct Visit {
    folded: u64,
    /// What the turn that ended here added to `folded`.
    turn_folded: u64,
    open_branches: u32,
    decided_turns: u8,
    chain: Chain,
    /// Each slot of the frame that held a pin, and its content.
    pins: Vec<(usize, u64)>,
}

/// One trace's arrivals at loop headers and entries.
#[derive(Default)]
pub(super) struct Visits {
    latest: FxHashMap<Pc, Visit>,
    /// For each procedure, by its entry: how many of its branches have needed a guard.
    open_branches: FxHashMap<Pc, u32>,
}

impl Visits {
    pub fn note_open_branch(&mut self, procedure: Pc) {
        *self.open_branches.entry(procedure).or_default() += 1;
    }

    pub fn clear(&mut self) {
        self.latest.clear();
    }

    pub fn arrive(&mut self, opt: &mut Optimiser, course: &mut Course, procedure: Pc) -> Progress {
        course.lineage.guest = (course.lineage.guest)
            .and_then(|guest| Some(Guest { fuel: guest.fuel.checked_sub(1)?, ..guest }));
        if course.lineage.guest.is_none() {
            return Progress::Stalled;
        }
        let mut visit = Visit {
            folded: course.reads.folded(),
            turn_folded: 0,
            open_branches: self.open_branches.get(&procedure).copied().unwrap_or(0),
            decided_turns: 0,
            chain: opt.chain().clone(),
            pins: frame_pins(opt, course),
        };
        let mut progress = Progress::Advanced;
        if let Some(earlier) = self.latest.get(&opt.pc()) {
            visit.turn_folded = visit.folded.wrapping_sub(earlier.folded);
            if [0, earlier.turn_folded].contains(&visit.turn_folded) {
                visit.decided_turns = earlier.decided_turns.saturating_add(1);
                let is_decided = visit.open_branches == earlier.open_branches
                    && visit.decided_turns <= MAX_DECIDED_TURNS;
                progress = if is_decided { Progress::Decided } else { Progress::Stalled };
            } else {
                let base = earlier.chain.base();
                for &(slot, bits) in &earlier.pins {
                    course.policy.steering.observe(
                        (procedure, slot - base),
                        (opt.pc(), visit.turn_folded),
                        bits,
                    );
                }
            }
            if progress == Progress::Stalled && earlier.chain == *opt.chain() {
                let changed = visit.pins.iter().filter(|pin| !earlier.pins.contains(pin));
                // A loop that counts from a constant must not be unrolled.
                changed.for_each(|&(slot, _)| opt.generalise(slot));
            }
        }
        self.latest.insert(opt.pc(), visit);
        progress
    }

    /// A call that has returned is no earlier turn of a later one.
    pub fn leave(&mut self, chain: &Chain) {
        self.latest.retain(|_, visit| visit.chain != *chain);
    }
}

fn frame_pins(opt: &Optimiser, course: &Course) -> Vec<(usize, u64)> {
    let (words, pins) = (opt.words(), course.pins(opt.objects()));
    let slots = opt.slots().iter().enumerate().skip(opt.base() + 1);
    let pin = |(slot, state): (usize, &SlotState)| match *state {
        SlotState::Held { value, .. } if pins.is_place(words, value) => {
            Some((slot, words.bits(value)?))
        }
        _ => None,
    };
    slots.filter_map(pin).collect()
}

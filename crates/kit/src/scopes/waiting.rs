//! The goals that wait for unknowns. Much of a program waits at once, so they share one vector.

use std::num::NonZeroU32;

use rustc_hash::FxHashMap;

use crate::dense::DenseMap;
use crate::term::{Few, Term};

/// Counted from 1, so that the table with a place for each term is half the size.
type SeatId = NonZeroU32;

struct Seat<G> {
    goal: Option<G>,
    /// The one that came before it for the same unknown, or the next free seat.
    next: Option<SeatId>,
}

pub struct Waiting<G> {
    seats: Vec<Seat<G>>,
    latest: DenseMap<Term, SeatId>,
    free: Option<SeatId>,
    /// For an unknown, the others whose goals it may let go on.
    relays: FxHashMap<Term, Few>,
}

impl<G> Default for Waiting<G> {
    fn default() -> Self {
        Waiting {
            seats: Vec::new(),
            latest: DenseMap::default(),
            free: None,
            relays: FxHashMap::default(),
        }
    }
}

impl<G> Waiting<G> {
    pub fn add(&mut self, unknown: Term, goal: G) {
        let index = self.free.unwrap_or_else(|| {
            self.seats.push(Seat { goal: None, next: None });
            SeatId::MIN.saturating_add(self.seats.len() as u32 - 1)
        });
        let seat = Seat { goal: Some(goal), next: self.latest.entry(unknown).replace(index) };
        self.free = std::mem::replace(&mut self.seats[index.get() as usize - 1], seat).next;
    }

    /// Has the goals that wait for `awaited` tried again when `other` is solved, too.
    pub fn relay(&mut self, other: Term, awaited: Term) {
        self.relays.entry(other).or_default().push(awaited);
    }

    pub fn wake(&mut self, unknown: Term, ready: &mut Vec<G>) {
        if !self.relays.is_empty()
            && let Some(awaited) = self.relays.remove(&unknown)
        {
            awaited.iter().for_each(|&it| self.unseat(it, ready));
        }
        self.unseat(unknown, ready);
    }

    /// Pushes the goals that wait for `unknown`, the earliest last.
    fn unseat(&mut self, unknown: Term, ready: &mut Vec<G>) {
        let mut next = self.latest.remove(unknown);
        while let Some(index) = next {
            let seat = &mut self.seats[index.get() as usize - 1];
            if let Some(goal) = seat.goal.take() {
                ready.push(goal);
            }
            next = std::mem::replace(&mut seat.next, self.free.replace(index));
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &G> {
        self.seats.iter().filter_map(|seat| seat.goal.as_ref())
    }
}

//! Keeps compiling from costing much more than it has saved.
//!
//! The JIT may spend a small share of the run's time, and what native code has earned. Once a hot
//! loop runs natively that is no limit, but a flat profile stays mostly interpreted.

use crate::clock::Ticks;

/// Compiling may take one part in this many of the time that has passed.
const SHARE: i64 = 16;
/// The share of the time that starting the process has taken.
const HEAD_START: Ticks = Ticks(400_000);
/// About what a run's first trace costs. A root must leave this much for side traces, because
/// finished traces save time and begun ones do not.
const RESERVE: Ticks = Ticks(600_000);
/// How much longer the interpreter would have taken than native code, by a low estimate.
const SAVING: i64 = 6;
/// A shorter stay in native code saves no more than entering and leaving cost.
const USEFUL_STAY: Ticks = Ticks(500);
/// What new code seems to earn by being slow the first time that it runs.
const FALSE_EARNINGS: Ticks = Ticks(SAVING * 2500);
/// A longer wait for one trace says more about the machine's load than about the trace.
const MAX_CHARGE: Ticks = Ticks(2_500_000);

pub(crate) struct Pacing {
    start: Ticks,
    /// Earnings less costs.
    balance: Ticks,
    /// When native code was last left.
    left_at: Ticks,
}

impl Pacing {
    /// In a watched run the first root does not wait, so that the shortest loop has one to show.
    pub fn new(start: Ticks, is_watched: bool) -> Pacing {
        Pacing { start, balance: if is_watched { RESERVE } else { HEAD_START }, left_at: start }
    }

    pub fn note_compiling(&mut self, time: Ticks) {
        self.balance = self.balance - time.clamp(Ticks(0), MAX_CHARGE) - FALSE_EARNINGS;
    }

    #[inline]
    pub fn note_stay(&mut self, time: Ticks, now: Ticks) {
        self.balance += Ticks((time - USEFUL_STAY).0.max(0).wrapping_mul(SAVING));
        self.left_at = now;
    }

    pub fn allows_root(&self, now: Ticks) -> bool {
        self.budget(now) >= RESERVE
    }

    /// From the exit that has just been taken.
    #[inline]
    pub fn allows_side_trace(&self) -> bool {
        self.budget(self.left_at) >= Ticks(0)
    }

    #[inline]
    fn budget(&self, now: Ticks) -> Ticks {
        self.balance + Ticks((now - self.start).0 / SHARE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MILLION: i64 = 1_000_000;

    #[test]
    fn only_a_watched_run_compiles_at_once() {
        let start = Ticks(77 * MILLION);
        assert!(Pacing::new(start, true).allows_root(start));
        assert!(!Pacing::new(start, false).allows_root(start));
        assert!(Pacing::new(start, false).allows_root(start + Ticks(4 * MILLION)));
    }

    #[test]
    fn side_traces_are_afforded_before_roots_and_short_stays_earn_nothing() {
        let mut pacing = Pacing::new(Ticks(0), false);
        pacing.note_compiling(Ticks(MILLION));
        (0..100_000).for_each(|_| pacing.note_stay(Ticks(300), Ticks(5 * MILLION)));
        assert!(!pacing.allows_side_trace());

        let later = Ticks(12 * MILLION);
        pacing.note_stay(Ticks(300), later);
        assert!(pacing.allows_side_trace() && !pacing.allows_root(later));
        pacing.note_stay(Ticks(MILLION), later);
        assert!(pacing.allows_root(later));
    }

    #[test]
    fn a_trace_during_which_the_process_was_stopped_does_not_end_compiling() {
        let mut pacing = Pacing::new(Ticks(0), false);
        pacing.note_compiling(Ticks(10_000 * MILLION));
        assert!(pacing.allows_root(Ticks(50 * MILLION)));
    }
}

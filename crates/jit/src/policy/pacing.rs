//! Keeps compiling from costing much more than it has saved.
//!
//! The JIT may spend a small share of the run's time, and what native code has earned. Once a hot
//! loop runs natively that is no limit, but a flat profile stays mostly interpreted.

use crate::config::Pace;
use crate::os::Ticks;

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
/// With this much in hand, stays in native code need not be timed.
const PLENTY: Ticks = Ticks(300_000_000);
/// After a longer time with nothing hot, an embedded engine has most likely been idle.
const MAX_GAP: Ticks = Ticks(300_000_000);

pub(crate) struct Pacing {
    /// Earnings and the share of time, less costs.
    balance: Ticks,
    /// The share of the time up to here is in the balance.
    settled: Ticks,
}

impl Pacing {
    pub fn new(start: Ticks, pace: Pace) -> Pacing {
        Pacing {
            balance: if pace == Pace::AfterFirstRoot { RESERVE } else { HEAD_START },
            settled: start,
        }
    }

    pub fn note_compiling(&mut self, time: Ticks) {
        self.balance = self.balance - time.clamp(Ticks(0), MAX_CHARGE) - FALSE_EARNINGS;
    }

    #[inline]
    pub fn needs_earnings(&self) -> bool {
        self.balance < PLENTY
    }

    #[inline]
    pub fn note_stay(&mut self, time: Ticks, now: Ticks) {
        self.balance += Ticks((time - USEFUL_STAY).0.max(0).wrapping_mul(SAVING));
        self.settle(now);
    }

    pub fn allows_root(&mut self, now: Ticks) -> bool {
        self.settle(now);
        self.balance >= RESERVE
    }

    /// From the exit that has just been taken.
    #[inline]
    pub fn allows_side_trace(&self) -> bool {
        self.balance >= Ticks(0)
    }

    #[inline]
    fn settle(&mut self, now: Ticks) {
        self.balance += Ticks((now - self.settled).clamp(Ticks(0), MAX_GAP).0 / SHARE);
        self.settled = now;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MILLION: i64 = 1_000_000;

    #[test]
    fn only_a_watched_run_compiles_at_once() {
        let start = Ticks(77 * MILLION);
        assert!(Pacing::new(start, Pace::AfterFirstRoot).allows_root(start));
        assert!(!Pacing::new(start, Pace::On).allows_root(start));
        assert!(Pacing::new(start, Pace::On).allows_root(start + Ticks(4 * MILLION)));
    }

    #[test]
    fn side_traces_are_afforded_before_roots_and_short_stays_earn_nothing() {
        let mut pacing = Pacing::new(Ticks(0), Pace::On);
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
    fn an_idle_hour_buys_only_a_few_traces() {
        let (mut pacing, later) = (Pacing::new(Ticks(0), Pace::On), Ticks(10_000_000 * MILLION));
        assert!(pacing.allows_root(later));
        (0..20).for_each(|_| pacing.note_compiling(Ticks(MILLION)));
        assert!(!pacing.allows_root(later));
    }

    #[test]
    fn a_trace_during_which_the_process_was_stopped_does_not_end_compiling() {
        let mut pacing = Pacing::new(Ticks(0), Pace::On);
        pacing.note_compiling(Ticks(10_000 * MILLION));
        assert!(pacing.allows_root(Ticks(50 * MILLION)));
    }
}

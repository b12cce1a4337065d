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
/// What the interpreter takes for one instruction.
const STEP: i64 = 8;
/// What entering native code and leaving it again take.
const CROSSING: Ticks = Ticks(250);
/// A guest's first loop takes some dozens of traces, and earns next to nothing until it has them all.
const ADVANCE_FOR_HINTS: Ticks = Ticks(12_000_000);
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
    /// Until the program turns out to have hints.
    advance: Ticks,
}

impl Pacing {
    pub fn new(start: Ticks, pace: Pace) -> Pacing {
        Pacing {
            balance: if pace == Pace::AfterFirstRoot { RESERVE } else { HEAD_START },
            settled: start,
            advance: ADVANCE_FOR_HINTS,
        }
    }

    pub fn note_hints(&mut self) {
        self.balance += std::mem::take(&mut self.advance);
    }

    pub fn note_compiling(&mut self, time: Ticks) {
        self.balance = self.balance - time.clamp(Ticks(0), MAX_CHARGE) - FALSE_EARNINGS;
    }

    #[inline]
    pub fn needs_earnings(&self) -> bool {
        self.balance < PLENTY
    }

    /// The stay has done about so many of the machine's instructions. That matters
    /// where nearly all of them have folded away, as an interpreter's do, so that the time says little.
    #[inline]
    pub fn note_stay(&mut self, time: Ticks, steps: u32, now: Ticks) {
        let by_time = (time - USEFUL_STAY).0.wrapping_mul(SAVING);
        let by_steps = i64::from(steps) * STEP - time.max(CROSSING).0;
        self.balance += Ticks(by_time.max(by_steps).max(0));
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
        (0..100_000).for_each(|_| pacing.note_stay(Ticks(300), 30, Ticks(5 * MILLION)));
        assert!(!pacing.allows_side_trace());

        let later = Ticks(12 * MILLION);
        pacing.note_stay(Ticks(300), 30, later);
        assert!(pacing.allows_side_trace() && !pacing.allows_root(later));
        pacing.note_stay(Ticks(MILLION), 0, later);
        assert!(pacing.allows_root(later));
    }

    #[test]
    fn short_stays_earn_if_they_stand_for_many_instructions() {
        let mut pacing = Pacing::new(Ticks(0), Pace::On);
        pacing.note_compiling(Ticks(MILLION));
        (0..200).for_each(|_| pacing.note_stay(Ticks(300), 1000, Ticks(0)));
        assert!(pacing.allows_side_trace());
    }

    #[test]
    fn hints_get_one_advance() {
        let mut pacing = Pacing::new(Ticks(0), Pace::On);
        let afforded = (0..100).take_while(|_| {
            pacing.note_hints();
            pacing.note_compiling(Ticks(MILLION));
            pacing.allows_side_trace()
        });
        assert_eq!(afforded.count(), 12);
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

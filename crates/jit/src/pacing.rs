//! Keeps compiling from costing much more than it has saved.
//!
//! The JIT may spend an advance, a small share of the run's time, and what native code has earned.
//! Once a hot loop runs natively that is no limit, but a flat profile stays mostly interpreted.

use std::time::{Duration, Instant};

/// Enough for a typical hot loop. Without it, every program would wait many times as long for that.
const ADVANCE: Duration = Duration::from_millis(1);
const SHARE: f64 = 0.04;
/// How much longer the interpreter would have taken than native code, by a low estimate.
const SAVING: u32 = 6;
/// A shorter stay in native code saves no more than entering and leaving cost.
const USEFUL_STAY: Duration = Duration::from_nanos(120);

pub(crate) struct Pacing {
    start: Instant,
    spent: Duration,
    earned: Duration,
}

impl Pacing {
    pub fn start() -> Pacing {
        Pacing { start: Instant::now(), spent: Duration::ZERO, earned: ADVANCE }
    }

    pub fn note_compiling(&mut self, time: Duration) {
        self.spent += time;
    }

    /// Returns whether to come this way again soon: the stay was useful, or the missing side
    /// traces can be afforded.
    pub fn note_stay(&mut self, time: Duration, now: Instant) -> bool {
        self.earned += SAVING * time.saturating_sub(USEFUL_STAY);
        time > USEFUL_STAY || self.allows_compiling(now)
    }

    pub fn allows_compiling(&self, now: Instant) -> bool {
        self.spent <= self.earned + (now - self.start).mul_f64(SHARE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn compiling_waits_for_time_to_pass_or_for_native_code_to_earn_it() {
        let (ms, mut pacing) = (Duration::from_millis, Pacing::start());
        let [soon, later] = [10, 100].map(|time| pacing.start + ms(time));
        assert!(pacing.allows_compiling(pacing.start));
        pacing.note_compiling(ms(4));
        assert!(!pacing.allows_compiling(soon) && pacing.allows_compiling(later));

        let short = Duration::from_nanos(100);
        assert!((0..100_000).all(|_| !pacing.note_stay(short, soon)));
        assert!(pacing.note_stay(short, later), "short stays must not starve their own cure");
        assert!(pacing.note_stay(ms(2), soon) && pacing.allows_compiling(soon));
    }
}

//! A clock that is cheap enough to read at every entry to native code.

use std::ops::{Add, AddAssign, Sub};
use std::time::{Duration, Instant};

/// A time, or a length of time, in cycles of the processor at its nominal speed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ticks(pub i64);

impl Ticks {
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub fn now() -> Ticks {
        // SAFETY: every x86-64 processor has the instruction.
        Ticks(unsafe { std::arch::x86_64::_rdtsc() } as i64)
    }

    /// The system's clock stands in for a processor of 3 GHz.
    #[cfg(not(target_arch = "x86_64"))]
    pub fn now() -> Ticks {
        static START: std::sync::LazyLock<Instant> = std::sync::LazyLock::new(Instant::now);
        Ticks(3 * START.elapsed().as_nanos() as i64)
    }
}

impl Add for Ticks {
    type Output = Ticks;

    fn add(self, other: Ticks) -> Ticks {
        Ticks(self.0.wrapping_add(other.0))
    }
}

impl AddAssign for Ticks {
    fn add_assign(&mut self, other: Ticks) {
        *self = *self + other;
    }
}

impl Sub for Ticks {
    type Output = Ticks;

    fn sub(self, other: Ticks) -> Ticks {
        Ticks(self.0.wrapping_sub(other.0))
    }
}

/// Where a run's time has gone.
pub(crate) struct Timesheet {
    start: (Instant, Ticks),
    pub compiling: Ticks,
    pub native: Ticks,
}

impl Timesheet {
    pub fn start() -> Timesheet {
        let (compiling, native) = Default::default();
        Timesheet { start: (Instant::now(), Ticks::now()), compiling, native }
    }

    /// The times spent compiling and in native code.
    pub fn durations(&self) -> [Duration; 2] {
        let (elapsed, ticks) = (self.start.0.elapsed(), (Ticks::now() - self.start.1).0.max(1));
        let share = |part: Ticks| part.0.clamp(0, ticks) as f64 / ticks as f64;
        [self.compiling, self.native].map(|part| elapsed.mul_f64(share(part)))
    }
}

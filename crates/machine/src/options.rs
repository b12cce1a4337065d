//! Settings and counters.

use tenter_heap::{HeapConfig, HeapStats};
use tenter_jit as jit;

/// Less would leave no room for a nursery.
pub const LEAST_HEAP: usize = 64 << 10;

/// When to compile. Where there is no back end for the processor, every mode interprets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Never.
    Off,
    /// Once code is hot.
    #[default]
    On,
    /// At the first chance, for tests.
    Eager,
}

/// A form in which traces can be printed. The text is for people, and may change in any release.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dump {
    /// The operations that the steps made.
    Recorded,
    /// What the optimiser left of them.
    Optimised,
    /// The same with its machine code.
    MachineCode,
}

/// The settings of a [`Runner`](crate::Runner).
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub(crate) jit: jit::Config,
    pub(crate) heap: HeapConfig,
}

impl Default for Options {
    fn default() -> Options {
        let jit = jit::Config { pace: jit::Pace::AfterFirstRoot, ..jit::Config::default() };
        Options { jit, heap: HeapConfig::default() }
    }
}

impl Options {
    /// Sets when to compile.
    #[must_use]
    pub fn jit(mut self, mode: Mode) -> Options {
        self.jit.mode = engine_mode(mode);
        self
    }

    /// Compiles hot code at once, so that every run forms the same traces. By default, compiling waits
    /// while it has cost much more than it has saved.
    #[must_use]
    pub fn unpaced(mut self) -> Options {
        self.jit.pace = jit::Pace::Off;
        self
    }

    /// Caps the heap that holds large integers: 2 GiB by default, and never under 64 KiB.
    #[must_use]
    pub fn max_heap(mut self, bytes: usize) -> Options {
        self.heap.max_bytes = bytes.max(LEAST_HEAP);
        self
    }

    /// Prints each trace in this form on standard error, besides any forms chosen before. The
    /// run is then [unpaced](Options::unpaced).
    #[must_use]
    pub fn dump(mut self, form: Dump) -> Options {
        match form {
            Dump::Recorded => self.jit.dump.trace = true,
            Dump::Optimised => self.jit.dump.opt = true,
            Dump::MachineCode => self.jit.dump.asm = true,
        }
        self.unpaced()
    }
}

/// What the JIT has done so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub(crate) jit: jit::Stats,
    pub(crate) heap: HeapStats,
}

impl Stats {
    /// How many traces were compiled.
    pub fn traces(&self) -> u64 {
        self.jit.root_traces + self.jit.side_traces
    }

    /// The size of their machine code.
    pub fn code_bytes(&self) -> u64 {
        self.jit.code_bytes
    }

    /// How often the interpreter handed over to machine code.
    pub fn native_runs(&self) -> u64 {
        self.jit.exits
    }
}

/// Options with every setting of the engine.
pub fn engine_options(jit: jit::Config, heap: HeapConfig) -> Options {
    Options { jit, heap }
}

/// Every counter of the engine.
pub fn engine_stats(stats: Stats) -> (jit::Stats, HeapStats) {
    (stats.jit, stats.heap)
}

/// The part of the engine's counters that is public.
pub fn public_stats(jit: jit::Stats, heap: HeapStats) -> Stats {
    Stats { jit, heap }
}

/// The engine's name for the mode.
pub fn engine_mode(mode: Mode) -> jit::Mode {
    match mode {
        Mode::Off => jit::Mode::Off,
        Mode::On => jit::Mode::On,
        Mode::Eager => jit::Mode::Eager,
    }
}

//! Settings and counters.

use std::time::Duration;
use std::{fmt, io};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    Off,
    #[default]
    On,
    /// Compile at the first chance, for tests.
    Eager,
}

/// Whether compiling waits until it can be afforded. Traces then differ from run to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    Off,
    On,
    /// The first root does not wait, so that whoever looks at the counters finds that the shortest
    /// hot loop has been compiled.
    AfterFirstRoot,
}

/// A part of the optimiser that can be switched off, to narrow down a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Fold,
    Cse,
    Guards,
    Loads,
    Stores,
    Allocations,
    Unboxing,
    Division,
    Peeling,
    Hoisting,
    Merging,
    Inlining,
}

impl Pass {
    pub const NAMED: [(&str, Pass); 12] = [
        ("fold", Pass::Fold),
        ("cse", Pass::Cse),
        ("guards", Pass::Guards),
        ("loads", Pass::Loads),
        ("stores", Pass::Stores),
        ("allocations", Pass::Allocations),
        ("unboxing", Pass::Unboxing),
        ("division", Pass::Division),
        ("peeling", Pass::Peeling),
        ("hoisting", Pass::Hoisting),
        ("merging", Pass::Merging),
        ("inlining", Pass::Inlining),
    ];
}

/// The passes that run; by default, all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Passes {
    disabled: u16,
}

impl Passes {
    pub fn without(self, pass: Pass) -> Passes {
        Passes { disabled: self.disabled | 1 << pass as u16 }
    }

    pub fn has(self, pass: Pass) -> bool {
        self.disabled & 1 << pass as u16 == 0
    }
}

/// The stages of each trace to print on standard error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dump {
    pub trace: bool,
    pub opt: bool,
    pub asm: bool,
    /// With `asm`: split each instruction into its parts.
    pub encoding: bool,
}

/// What to gather for [`Jit::take_profile`](crate::Jit::take_profile). A profiled run uses `SIGPROF`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Profiling {
    #[default]
    Off,
    /// Counts and samples.
    Counts,
    /// Also each trace as text, at every stage.
    Listings,
}

#[derive(Clone, Copy, Debug)]
pub struct Config {
    pub mode: Mode,
    pub passes: Passes,
    pub dump: Dump,
    pub profiling: Profiling,
    /// Whether to measure the time in native code, even if the run is not paced.
    pub timed: bool,
    pub pace: Pace,
    /// Whether to check each trace before it is compiled, and to panic if it is malformed. By default
    /// only debug builds do.
    pub verifies: bool,
    /// Whether to name each trace in the file where `perf` looks for generated code.
    pub perf_map: bool,
    /// When this much has been compiled, all of it is dropped and compiling starts afresh.
    pub max_code_bytes: usize,
}

impl Default for Config {
    fn default() -> Self {
        let (mode, passes, dump, profiling) = Default::default();
        Config {
            mode,
            passes,
            dump,
            profiling,
            timed: false,
            pace: Pace::Off,
            verifies: cfg!(debug_assertions),
            perf_map: false,
            max_code_bytes: 64 << 20,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    /// Recording, optimising and emitting.
    pub compiling: Duration,
    /// In native code and the helpers that it calls, less collections.
    pub native: Duration,
    pub root_traces: u64,
    pub side_traces: u64,
    pub versions: u64,
    pub code_bytes: u64,
    /// How often native code was entered, and so also left.
    pub exits: u64,
    /// How often all code was dropped, for lack of room.
    pub flushes: u64,
    /// How many sections of traces were dropped because an assumption failed.
    pub retired: u64,
    /// Why everything is interpreted although the JIT is on.
    pub obstacle: Option<Obstacle>,
}

/// Why no machine code can be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Platform,
    /// With the system's number for the error.
    NoCodeMemory(Option<i32>),
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Obstacle::Platform => f.write_str("there is no back end for this processor and system"),
            Obstacle::NoCodeMemory(number) => {
                f.write_str("the system refuses executable memory")?;
                number.map_or(Ok(()), |it| write!(f, ": {}", io::Error::from_raw_os_error(it)))
            }
        }
    }
}

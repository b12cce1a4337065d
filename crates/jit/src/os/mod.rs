//! All that the JIT asks of the operating system. It knows nothing of traces.

mod clock;
mod code_memory;
mod perf_map;
mod timer;

pub(crate) use clock::{Ticks, Timesheet};
pub(crate) use code_memory::{CodeMemory, Visibility};
pub(crate) use perf_map::PerfMap;
pub(crate) use timer::{Interrupted, Timer};

/// Whether this system is one that code can be run on.
pub(crate) const SUPPORTED: bool = cfg!(target_os = "linux");

//! A tracing JIT for any machine whose step is written against [`Context`].
//!
//! # Vocabulary
//! - An *anchor* is a loop header, procedure entry or return point. The interpreter counts visits.
//! - A *trace* is one path through the program, optimised while it is recorded. A *root* trace
//!   starts at a hot anchor, a *side* trace at a hot exit of another trace, whose jump is patched.
//! - A *state* says where each live slot's value is and what is known about it. Every exit has
//!   one, and so has every *version*: a label at a merge point that other traces may jump to.
//! - A *chain* is the list of calls that are inlined at some point of a trace.
//!
//! A call that is not inlined writes its caller's frames in the interpreter's layout and ends the
//! trace; what follows the return is a side trace. Native return addresses live on a stack of
//! their own, which is only a cache: it is dropped whenever native code is left.
//!
//! This crate knows neither core code nor any language.

mod arena;
mod cache;
mod chain;
mod clock;
mod config;
mod deopt;
mod direct;
mod driver;
mod facts;
mod ir;
mod machine;
mod merge;
mod native;
mod ops;
mod opt;
mod pacing;
mod perf_map;
pub mod profile;
#[cfg(test)]
mod random_traces;
mod record;
mod state;
mod trace_kind;
mod x64;

pub use arena::{Interrupt, MAX_CODE, MAX_HELPER_ARGUMENTS, Tables};
pub use config::{Config, Dump, Mode, Pass, Passes, Profiling, Stats};
pub use driver::{Cause, Halt, Jit, NATIVE_MARGIN_SLOTS};
pub use machine::{
    Context, Effect, Flow, Frame, HelperId, Hint, Machine, Pc, Point, Position, Procedure, Program,
    Purpose, Slot,
};
pub use ops::{Access, Binary, Cell, Checked, Cmp, FloatCmp, Place, Region, Test, Unary};
pub use trace_kind::TraceKind;

//! A tracing JIT for any machine whose step is written against [`Context`].
//!
//! ```text
//! driver ─→ policy ─→ opt ─→ ir ←─ masm ←─ x64
//!    ├────→ profile ─→ codegen ────↗
//!    └────→ interface, os
//! ```
//!
//! Imports point one way. `docs/architecture.md` has the glossary and follows a program through
//! these layers, and `ir` defines what they pass to each other.
//!
//! This crate knows neither core code nor any language.

mod codegen;
mod config;
mod driver;
mod interface;
mod ir;
mod masm;
mod opt;
mod os;
mod policy;
pub mod profile;
#[cfg(test)]
mod random_traces;
mod x64;

pub use config::{Config, Dump, Mode, Obstacle, Pace, Pass, Passes, Profiling, Stats};
pub use driver::{Cause, Footprint, Halt, Jit, NATIVE_MARGIN_SLOTS};
pub use interface::{
    Context, Flow, Frame, Hint, Interrupt, MAX_CODE, MAX_HELPER_ARGUMENTS, Machine, Point,
    Position, Procedure, Program, Purpose, Tables,
};
pub use ir::{
    Access, Assumption, Binary, Cell, Checked, Cmp, Effect, FloatCmp, HelperId, Pc, Place, Region,
    Slot, Test, Unary, probe,
};
pub use profile::TraceKind;

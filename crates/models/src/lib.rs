//! The papers' formal systems, made to run. They are teaching tools, and oracles for the engine,
//! with which they share no logic. None of them collects garbage.

#![forbid(unsafe_code)]

mod console;
pub mod fml;
pub mod lambda;
pub mod linklet;
pub mod open;
pub mod roger;
mod sexp;
pub mod slipt;
pub mod tracing;

pub use console::{Console, Outcome, Stop};

/// How deep a term or a value may be nested.
pub const MAX_DEPTH: usize = 10_000;

/// The models recurse as their definitions do, within [`MAX_DEPTH`].
fn with_large_stack<T>(model: impl FnOnce() -> T) -> T {
    stacker::grow(256 << 20, model)
}

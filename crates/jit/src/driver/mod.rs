//! Runs a machine, moving between interpreting, recording and native code.

mod cache;
mod compile;
pub(crate) mod deopt;
mod dump;
mod footprint;
mod jit;
mod native;
pub(crate) mod record;
mod run;
mod sections;

#[cfg(test)]
pub(crate) use cache::Cache;
pub use footprint::Footprint;
pub use jit::Jit;
pub use run::{Cause, Halt, NATIVE_MARGIN_SLOTS};

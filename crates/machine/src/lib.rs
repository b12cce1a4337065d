//! A safe interface to the JIT, for interpreters written in Rust. It is published as
//! `tenter::machine`, without the module [`internal`].
//!
//! What keeps it safe, whatever a step does:
//! - Words and integers have separate registers, and every register is always live, so the
//!   collector's roots depend on nothing that a step says.
//! - Whatever can leave a trace takes `&Step`, and the first effect consumes the `Step`.
//! - Words carry the context's type, which a step cannot name, so none outlives its step.
//! - Functions are called under `catch_unwind`, and the panic goes on once native code has left.
//! - A step has a bounded number of operations, and so a trace has a bounded size.

#![warn(missing_docs)]

mod big;
mod context;
mod effects;
mod helpers;
mod integer;
mod machine;
mod options;
mod runner;
mod state;
mod step;
mod word;

pub use big::{BigInt, BigIntError};
pub use context::Context;
pub use effects::{Effects, Next};
pub use integer::Integer;
pub use machine::{
    HostFn, IntegerRegister, Layout, MAX_OPERATIONS, MAX_POSITIONS, MAX_REGISTERS, Machine,
    Register,
};
pub use options::{Dump, Mode, Options, Stats};
pub use runner::{Error, Runner};
pub use step::{Address, Step, Target};
pub use word::{Operand, Word};

/// For the `tenter` command, which has more settings and counters than are promised to others.
pub mod internal {
    pub use crate::options::{LEAST_HEAP, engine_mode, engine_options, engine_stats, public_stats};
}

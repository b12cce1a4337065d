//! Differential testing: generated programs must do the same on a model, in the interpreter and in
//! compiled code.

#![deny(unsafe_code)]

mod choices;
mod compare;
mod generators;
pub mod lua;
#[allow(unsafe_code, reason = "an allocator")]
pub mod outside_heap;
#[allow(clippy::print_stdout, reason = "a tool for developers")]
pub mod planted;
pub mod racket;
mod subject;

pub use choices::Choices;
pub use compare::{Tally, hunt};
pub use subject::Subject;

//! The flow-graph language: blocks of assignments on integers, joined by jumps.
//!
//! It is a machine of its own, and uses only what `tenter::machine` offers to anyone.

#![forbid(unsafe_code)]

mod graph;
mod interpreter;
mod lexer;
mod lower;
mod parser;
mod start;
mod unassigned;

pub use graph::Graph;
pub use interpreter::Program;
pub use parser::parse;
pub use start::Start;

//! Core code and the machine that runs it. This crate knows no language.
//!
//! A front end declares procedures, shapes, globals and primitives in a [`Runtime`], writes each
//! procedure with a [`Builder`], and starts one with [`Vm::call`].
//!
//! The types do not enforce the heap's rule for front ends: a value stays with its `Vm` and that
//! one's thread, and is kept across a call only in a root.

mod arrays;
mod audit;
mod builder;
mod cells;
mod code;
mod continuation;
mod deferred;
mod exceptions;
mod fault;
mod globals;
mod input;
mod inspect;
mod instr;
mod language;
mod liveness;
mod machine;
mod members;
mod open_call;
mod operands;
mod output;
mod primitive;
mod print;
mod reclaim;
pub mod rescue;
mod runtime;
mod stack;
mod stages;
mod step;
mod unwritten;
mod verify;
mod vm;

pub use audit::SideEffect;
pub use builder::{Builder, Fallback};
pub use code::{ConstantId, ProcId, Signature};
pub use deferred::DeferredBody;
pub use fault::{ErrorKind, Fault, GuestError};
pub use globals::GlobalId;
pub use input::Input;
pub use instr::*;
pub use language::{FaultHandler, Language};
pub use members::{Field, Name, Owner, RecordType};
pub use output::Output;
pub use primitive::{
    Primitive, PrimitiveClosure, PrimitiveEffect, PrimitiveFn, PrimitiveId, list_elements,
};
pub use reclaim::{Census, CodeCounts};
pub use runtime::{LanguageState, NO_FILES, Runtime};
pub use stages::{RuleTimes, Stage, Stages};
pub use tenter_jit::{
    Config as JitConfig, Dump, Interrupt, Mode, Pace, Pass, Passes, Stats as JitStats,
};
pub use verify::CodeError;
pub use vm::{Config, Limit, RunError, Vm};

//! What the JIT shares with a machine: the traits that one is written against, the context that
//! merely interprets it, and the memory that both it and native code use.

pub(crate) mod arena;
mod direct;
mod machine;
mod pool;

pub(crate) use arena::{Arena, Assumptions, COLD_RETURN_POINT};
pub use arena::{Interrupt, MAX_CODE, MAX_HELPER_ARGUMENTS, Tables};
pub(crate) use direct::{Direct, initialise, write};
pub use machine::{
    Context, Flow, Frame, Hint, Machine, Point, Position, Procedure, Program, Purpose,
};
pub(crate) use pool::Pool;

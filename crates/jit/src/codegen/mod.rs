//! From a trace to machine code: register allocation, parallel moves, exits and linking. It is
//! written against the [macro-assembler](crate::masm), and knows no encoding.

mod arithmetic;
mod code;
mod control;
mod emit;
mod labels;
mod memory;
mod moves;
mod probes;
mod registers;
mod space;
#[cfg(test)]
mod tests;

pub(crate) use code::{Code, Compiled, Origin};
pub(crate) use emit::Exit;

//! Roger, the language of the Frame VM: its syntax tree, and the way from there to core code.

#![forbid(unsafe_code)]

pub mod ast;
mod operator;
mod print;

//! R7RS Scheme, linklets and SLIPT.

#![forbid(unsafe_code)]

pub mod data;
mod number;
pub mod ports;
pub mod primitives;
pub mod printer;
pub mod reader;

//! R7RS Scheme, linklets and SLIPT.

#![forbid(unsafe_code)]

pub mod data;
mod number;
pub mod primitives;
pub mod reader;

//! Source text as people save it, places in that text, and messages about those places.
//!
//! This crate knows no language. Every front end reads its files through [`Sources`].

#![forbid(unsafe_code)]

mod decode;
mod diagnostic;
mod file;

pub use decode::{DecodeError, byte_character, original_bytes, without_encoding};
pub use diagnostic::{Diagnostic, TraceLine};
pub use file::{
    FileId, LoadError, MAX_SOURCE_BYTES, SourceFile, Sources, Span, find_file, read_all,
    read_limited,
};

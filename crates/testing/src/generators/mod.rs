//! Generators of well-formed, terminating programs with hot loops.

pub mod fml;
pub mod forms;
pub mod guests;
pub mod linklet;
pub mod loading;
pub mod long;
pub mod lua;
pub mod roger;
pub mod scheme;
pub mod slipt;
pub mod sprig;
pub mod tiger;

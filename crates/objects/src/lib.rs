//! The objects that languages share, each with one layout on the heap and one implementation.
//!
//! Nothing here knows a language. Limits, messages and the spelling of literals are the caller's.

#![forbid(unsafe_code)]

mod interner;
pub mod numbers;
mod shapes;
pub mod text;

pub use interner::Interner;
pub use shapes::FIRST_SHARED_NUMBER;

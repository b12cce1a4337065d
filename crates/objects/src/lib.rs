//! The objects that languages share, each with one layout on the heap and one implementation.
//!
//! Nothing here knows a language. Limits, messages and the spelling of literals are the caller's.

#![forbid(unsafe_code)]

pub mod arrays;
pub mod cursor;
pub mod hash;
mod identity;
mod interner;
mod library;
pub mod numbers;
mod operation;
mod routine;
pub mod shaped;
mod shapes;
mod steps;
mod symbol;
pub mod tables;
pub mod text;

pub use identity::Identities;
pub use interner::Interner;
pub use library::{Host, Hosted, Library, Outcome, Refusal, Setback};
pub use operation::Operation;
pub use shapes::{FIRST_SHARED_NUMBER, FREE_NUMBERS, Role, STACK_SEGMENT, describe_shape};
pub use symbol::{Symbol, Symbols};

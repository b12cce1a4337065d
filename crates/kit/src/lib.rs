//! Languages defined by a folder: a grammar, scope rules and Dynamix rules.
//!
//! A [`Definition`] says where the files are, and opens as a [`Language`]. That takes a program
//! through a [`Tree`] and a [`Checked`] tree to Roger, or does it all in [`Language::compile`]. One
//! in format 2 becomes a [`Guest`] of a runtime, which compiles each function when it is first called.
//! `docs/kit.md` is the contract for what a folder may hold.

#![forbid(unsafe_code)]

mod bundled;
mod dense;
mod dynamix;
mod folder;
mod grammar;
mod language;
mod open;
mod rules;
mod scopes;
mod term;
mod tokens;

pub use bundled::Bundled;
pub use folder::{Definition, EXAMPLES, Format, Manifest};
pub use language::{Checked, Faults, Language, Options, Tree, check_syntax};
pub use open::{Guest, GuestOptions, Purpose};

type Result<T, E = tenter_source::Diagnostic> = std::result::Result<T, E>;

//! Dynamix: rules that turn a checked program into Roger.
//!
//! A run-time primitive is emitted where it is called, and its result is a register. So a rule's
//! effects happen in the order in which it is written, whatever it passes to other rules.
//! [`roger`] then puts the values that are used once back into expressions.

mod check;
mod code;
mod expand;
mod layout;
mod machine;
mod primitives;
mod queries;
mod roger;

use crate::rules::Stage;

pub use check::check;
pub use code::Operand;
pub use expand::{Input, expand};
pub use layout::Layout;

pub const STAGE: Stage =
    Stage { extension: "dnx", root_module: "dynamic-semantics", entry: "eval" };

/// The fault is boxed, so that a term comes back in a register.
type Result<T> = std::result::Result<T, Box<tenter_source::Diagnostic>>;

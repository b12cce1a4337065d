//! Scope and type rules: they build a program's scope graph and report its static errors.
//!
//! Each statement of a rule is a goal, and a goal that needs an unknown waits for it. So the rules
//! say what holds, and [`solve`] finds an order.

mod check;
mod graph;
mod primitives;
mod solve;
mod waiting;

use crate::rules::Stage;

pub use check::check;
pub use graph::{Captures, DeclarationId, Graph, Name, Resolution, ScopeId, Sharing};
pub use solve::{Files, ImportError, solve};

pub const STAGE: Stage =
    Stage { extension: "scopes", root_module: "static-semantics", entry: "check" };

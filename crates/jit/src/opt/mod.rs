//! The optimiser. It knows no policy and no processor.
//!
//! It runs while a trace is recorded, because what it knows decides where the trace merges. The
//! [`Optimiser`] sends each operation through the passes, and emits it only if none removes it. Each
//! pass keeps its own state. They share only [`Words`], the facts about each word, which hold from
//! the point where they are learnt to the next label.
//!
//! | Pass | Its job |
//! |---|---|
//! | `frames` | keeps slots in words, and inlines frames |
//! | `offsets`, `fold` | algebra and constants |
//! | `division` | divides by a constant without dividing |
//! | `guards` | decides tests from facts, and learns from those that stay |
//! | `cse` | computes each thing once |
//! | `allocations` | puts off making objects and boxes |
//! | `loads`, `stores` | forward what memory holds; put off stores and leave out barriers |
//! | `snapshots` | describes exits |
//! | `polls` | counts the debt that decides where polls go |
//! | `assumptions` | gathers what each section relies on |
//! | `dead`, `hoisting` | run over the finished trace |
//!
//! `tests/` has a file for each, with listings before and after.

mod advisor;
mod allocations;
mod assumptions;
mod builder;
mod cse;
mod dead;
mod division;
mod fold;
mod frames;
mod guards;
mod hoisting;
mod loads;
mod offsets;
mod pipeline;
mod polls;
mod rewriter;
mod snapshots;
mod stores;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use advisor::Advisor;
pub(crate) use frames::SlotState;
pub(crate) use loads::{KnownLoad, LoadSet};
pub(crate) use pipeline::{Optimiser, Size, Workspace};
pub(crate) use words::Words;

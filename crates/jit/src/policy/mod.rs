//! Where traces start, what they inline, and where they merge and end. It knows no processor.
//!
//! Nothing here emits an instruction or can make a trace wrong: policy only chooses among things
//! that the optimiser offers, and the optimiser makes each of them safe.
//!
//! | File | Decides |
//! |---|---|
//! | `heat`, `pacing` | when a trace is recorded |
//! | `merge` | what a trace does at a merge point |
//! | `signature`, `fit` | what a new version knows; whether an old one will do |
//! | `inlining` | which calls a trace follows into the callee |
//! | `hints`, `pins`, `handlers` | how a trace follows a guest program through its interpreter |
//!
//! `course` holds what these know about the trace being recorded, and `points` and `lineage` what
//! they remember from one trace to the next.

mod course;
mod fit;
mod handlers;
pub(crate) mod heat;
mod hints;
mod inlining;
mod lineage;
mod merge;
mod pacing;
mod pins;
mod points;
mod signature;

pub(crate) use course::{Course, Policy};
pub(crate) use inlining::MAX_INLINED_BASE;
pub(crate) use lineage::steps_before;
pub(crate) use merge::{Arrival, Merger, Outcome, StepStart};
pub(crate) use pacing::Pacing;
pub(crate) use points::Claim;

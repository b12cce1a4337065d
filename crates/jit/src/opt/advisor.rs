//! The few questions that the optimiser asks of whoever drives it.

use super::loads::{KnownLoad, LoadSet};
use super::words::Words;
use crate::ir::{Note, Objects};

/// No answer can make a trace wrong.
pub(crate) trait Advisor {
    /// For an exit that is being made.
    fn note(&mut self) -> Note;

    /// The loads that every exit is to pass on, and that are the last to be forgotten.
    fn pinned_loads(&self, words: &Words, loads: &[KnownLoad], objects: &dyn Objects) -> LoadSet;

    /// Whether stores should be put off where they can be.
    fn defers_stores(&self) -> bool;
}

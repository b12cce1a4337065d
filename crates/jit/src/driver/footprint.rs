//! The procedures and shapes that the cache knows by number.
//!
//! Traces, versions, merge points and inlining decisions all name positions and shapes, and rely on
//! what those meant when they were recorded. None of them is ever revised. Instead a machine that
//! frees code gives no number in the footprint a new meaning until the cache has been flushed.

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_heap::Shape;

use crate::ir::{Op, Pc, Test, Trace};

#[derive(Default)]
pub struct Footprint {
    /// By a procedure's entry: how many steps have been recorded in it.
    steps: FxHashMap<Pc, u64>,
    shapes: FxHashSet<Shape>,
}

impl Footprint {
    /// The entry of each procedure, with a measure of how much has been compiled from it.
    pub fn procedures(&self) -> impl Iterator<Item = (Pc, u64)> {
        self.steps.iter().map(|(&entry, &steps)| (entry, steps))
    }

    /// Besides those of the JIT's constants, and those that the procedures' instructions name.
    pub fn shapes(&self) -> impl Iterator<Item = Shape> {
        self.shapes.iter().copied()
    }

    pub(super) fn note_step(&mut self, entry: Pc) {
        *self.steps.entry(entry).or_default() += 1;
    }

    /// A trace learns any other shape from a test, or from the state of a version.
    pub(super) fn note_shapes(&mut self, trace: &Trace) {
        for instr in &trace.code {
            match &instr.op {
                Op::Guard(Test::HasShape(_, shape), _) | Op::Flag(Test::HasShape(_, shape), _) => {
                    self.shapes.insert(*shape);
                }
                Op::Label { version, .. } => {
                    self.shapes.extend(version.state.nodes.iter().filter_map(|it| it.known().shape))
                }
                _ => {}
            }
        }
    }
}

//! Gathers what each section takes for granted into the `assume` at its start.

use rustc_hash::FxHashSet;

use super::builder::Builder;
use crate::ir::{Assumption, Departure, ExitRole, Leaf, Note, Op, Ref, Snapshot, Version};

#[derive(Default)]
pub(super) struct Assumptions {
    /// The index of the current section's `assume`.
    at: usize,
    listed: FxHashSet<Assumption>,
}

impl Assumptions {
    /// Emits an empty `assume`, which is dead code unless it gets an entry.
    pub fn begin_section(&mut self, builder: &mut Builder) {
        self.at = builder.operations();
        self.listed.clear();
        builder.emit(Op::Assume(Vec::new()), None, None);
    }

    /// Gives the section an exit with the state of the version that starts it.
    pub fn set_exit(
        &self,
        builder: &mut Builder,
        version: &Version,
        parameters: &[Ref],
        note: Note,
    ) {
        let state = version.state.clone();
        let mut leaves: Vec<Leaf> =
            parameters.iter().map(|&value| Leaf { value, needed: false }).collect();
        state.needed_leaves().for_each(|leaf| leaves[leaf.index()].needed = true);
        let departure = Departure { role: ExitRole::Retired, state, learned: None, note };
        builder.instr_mut(self.at).exit = Some(Snapshot { departure, leaves });
    }

    pub fn add(&mut self, builder: &mut Builder, assumption: Assumption) {
        if self.listed.insert(assumption)
            && let Op::Assume(all) = &mut builder.instr_mut(self.at).op
        {
            all.push(assumption);
        }
    }
}

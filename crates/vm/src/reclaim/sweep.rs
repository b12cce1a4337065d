//! Freeing what a census has not found, and all that the VM remembers about it.

use std::rc::Rc;

use tenter_heap::Value;
use tenter_jit::Pc;

use super::Census;
use super::ledger::Gaps;
use crate::code::{ARITY_TABLE, Found, Procedure};
use crate::language::LanguageId;
use crate::{GlobalId, Runtime, Signature};

impl Runtime {
    /// Tells whether it has freed anything that may have held a value. The heap must be collected
    /// next, since a weak reference may still lead to a closure or a record that has lost its meaning.
    pub(super) fn sweep(&mut self, census: &Census) -> bool {
        self.states.iter_mut().for_each(|state| state.sweep_code(census));
        self.sweep_procedures(census);
        self.sweep_sources(census);

        let records = self.ledger.records.sweep(&census.records);
        self.forget_members(&records);
        // These caches are keyed by shapes, and give positions.
        self.code.found.fill(Found::NOTHING);

        let constants = self.ledger.constants.sweep(&census.constants);
        constants.iter().for_each(|&index| self.code.constants[index] = Value::UNSET);
        let globals = self.ledger.globals.sweep(&census.globals);
        globals.iter().for_each(|&index| self.forget_global(GlobalId(index as u32)));
        !constants.is_empty() || !globals.is_empty()
    }

    fn sweep_procedures(&mut self, census: &Census) {
        for index in self.ledger.procedures.sweep(&census.procedures) {
            let empty = Procedure::undefined(Signature::default(), LanguageId::NONE);
            let dead = std::mem::replace(&mut self.code.procedures[index], empty);
            self.tables.statics_mut()[ARITY_TABLE + index] = Value::FALSE;
            dead.positions().for_each(|at| self.tables.forget_position(Pc(at as u32)));
        }
        let defined = self.code.procedures.iter().filter(|procedure| procedure.length > 0);
        let mut used: Vec<_> = defined.map(Procedure::positions).collect();
        used.sort_unstable_by_key(|positions| positions.start);
        let (mut gaps, mut end) = (Gaps::default(), 0);
        for positions in used {
            gaps.add(end..positions.start);
            end = positions.end;
        }
        gaps.add(end..self.code.instrs.len());
        self.ledger.gaps = gaps;
        let code = &self.code;
        self.learned_kinds.retain(|&pc, _| code.is_in_use(pc));
        self.unwritten.forget_positions(|pc| !code.is_in_use(pc));
    }

    fn sweep_sources(&mut self, census: &Census) {
        let sources = &mut self.sources;
        self.ledger.sources.retain(|&id| {
            let is_used = census.sources.contains(&id) || Rc::strong_count(sources.file(id)) > 1;
            if !is_used {
                sources.remove(id);
            }
            is_used
        });
    }
}

//! What profilers and reports ask about loaded code.

use tenter_jit::Pc;
use tenter_source::Span;

use crate::Runtime;

impl Runtime {
    /// The source of the instruction or, if it has none, of the nearest in its procedure.
    pub fn span_near(&self, pc: Pc) -> Option<Span> {
        let procedure = self.code.procedure_at(pc);
        let lines = &self.code.lines[procedure.entry.index()..][..procedure.length];
        let (before, after) = lines.split_at(pc.index() - procedure.entry.index());
        after.iter().chain(before.iter().rev()).find_map(|line| line.span)
    }
}

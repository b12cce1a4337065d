//! What is added and noted in a profiled run. None of it changes a register's use.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use super::emit::Emitter;
use crate::ir::{Instr, Op, Ref};
use crate::masm::{CodeOffset, ExitId, Location, MacroAssembler};

/// Native code holds its address, so it must live as long as that does.
pub(crate) type Counter = Rc<Cell<u64>>;

#[derive(Default)]
pub(crate) struct Probes {
    /// One for the trace's start, then one for each label.
    pub counters: Vec<Counter>,
    /// One for each instruction.
    pub marks: Vec<Mark>,
}

pub(crate) struct Mark {
    /// Its usual path, without any counter.
    pub own_code: Range<CodeOffset>,
    /// Where the instruction's rare path ends.
    pub rare_end: CodeOffset,
    pub exit: Option<ExitId>,
    /// A guard's first operand that is no constant, and where that is at the exit.
    pub tested: Option<(Ref, Location)>,
}

impl<A: MacroAssembler> Emitter<'_, A> {
    pub fn count_passes(&mut self, probes: &mut Probes) {
        let counter = Counter::default();
        self.asm.count(counter.as_ptr() as usize);
        probes.counters.push(counter);
    }

    /// Follows the code of `instr`, which began at `start`.
    pub fn mark(&self, instr: &Instr, start: CodeOffset) -> Mark {
        let mut tested = None;
        if let Op::Guard(..) = instr.op {
            instr.op.for_each_operand(|word| {
                tested = tested.or(self.registers.location(word).map(|location| (word, location)));
            });
        }
        let exit = instr.exit.as_ref().map(|_| ExitId(self.tables.exits.len() as u32 - 1));
        Mark { own_code: start..self.asm.here(), rare_end: self.asm.rare_here(), exit, tested }
    }
}

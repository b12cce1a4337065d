//! What the back end adds and notes in a profiled run. None of it changes a register's use.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use super::asm::*;
use super::emit::Emitter;
use super::registers::Location;
use super::space::CodeOffset;
use crate::arena::Control;
use crate::cache::ExitId;
use crate::ir::{Instr, Op, Ref};

/// Native code holds its address, so it must live as long as that does.
pub(crate) type Counter = Rc<Cell<u64>>;

#[derive(Default)]
pub(crate) struct Probes {
    /// One for the trace's start, then one for each label.
    pub counters: Vec<Counter>,
    /// One for each instruction.
    pub marks: Vec<Mark>,
    /// Where the next instruction starts.
    next: CodeOffset,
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

impl Emitter<'_> {
    /// Counts passes. Neither `rax` nor the flags hold anything at a trace's start or a label.
    pub fn count_passes(&mut self, probes: &mut Probes) {
        let counter = Counter::default();
        self.hot.mov_imm(RAX, counter.as_ptr() as u64);
        self.hot.alu_imm(Alu::Add, Width::Word, Mem::at(RAX, 0), 1);
        probes.counters.push(counter);
        probes.next = self.hot.here();
    }

    /// Follows the code of `instr`, before which there were `earlier_exits`.
    pub fn probe(&mut self, instr: &Instr, earlier_exits: usize, probes: &mut Probes) {
        let own_code = probes.next..self.hot.here();
        probes.next = own_code.end;
        let mut tested = None;
        match instr.op {
            Op::Label { .. } => self.count_passes(probes),
            Op::Guard(..) => instr.op.for_each_operand(|word| {
                tested = tested.or(self.registers.location(word).map(|location| (word, location)));
            }),
            _ => {}
        }
        let exit = (self.cache.exits.len() > earlier_exits).then_some(ExitId(earlier_exits as u32));
        probes.marks.push(Mark { own_code, rare_end: self.cold.here(), exit, tested });
    }
}

/// The address in a trace that the current helper returns to.
///
/// # Safety
/// Native code is calling a helper.
pub(crate) unsafe fn helper_return_address(control: *const Control) -> usize {
    // SAFETY: the trace has called the stub, which has saved the stack pointer at once.
    unsafe { *((*control).return_stack as *const usize) }
}

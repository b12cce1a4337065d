//! The trace so far: its words and its instructions.

use std::ops::{Deref, DerefMut};

use super::polls::Polls;
use super::words::Words;
use crate::ir::{Instr, Op, Pc, Ref, Snapshot, State};

/// It stands in for its [`Words`], which passes ask about far more often than they emit.
pub(super) struct Builder {
    words: Words,
    code: Vec<Instr>,
    polls: Polls,
    pc: Pc,
    step: u32,
}

impl Builder {
    /// Both buffers are empty.
    pub fn new(words: Words, code: Vec<Instr>, pc: Pc) -> Builder {
        Builder { words, code, polls: Polls::new(), pc, step: 0 }
    }

    pub fn into_parts(self) -> (Words, Vec<Instr>) {
        (self.words, self.code)
    }

    pub fn pc(&self) -> Pc {
        self.pc
    }

    pub fn set_pc(&mut self, pc: Pc) {
        self.pc = pc;
    }

    pub fn set_step(&mut self, step: u32) {
        self.step = step;
    }

    pub fn polls(&self) -> &Polls {
        &self.polls
    }

    /// Goes on from a state.
    pub fn resume(&mut self, state: &State) {
        self.pc = state.pc;
        self.polls.resume(state);
    }

    pub fn emit(&mut self, op: Op, result: Option<Ref>, exit: Option<Snapshot>) {
        self.polls.note(&op);
        self.code.push(Instr { op, result, exit, pc: self.pc, step: self.step });
    }

    pub fn operations(&self) -> usize {
        self.code.len()
    }

    /// For an instruction that is completed after it has been emitted.
    pub fn instr_mut(&mut self, index: usize) -> &mut Instr {
        &mut self.code[index]
    }
}

impl Deref for Builder {
    type Target = Words;

    fn deref(&self) -> &Words {
        &self.words
    }
}

impl DerefMut for Builder {
    fn deref_mut(&mut self) -> &mut Words {
        &mut self.words
    }
}

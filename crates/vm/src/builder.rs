//! Writing one procedure.

use tenter_source::Span;

use crate::{Instr, Label, PrimitiveId};

/// What a partial instruction does with operands that it does not handle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fallback {
    Fault,
    /// Jumps there, having changed nothing.
    Jump(Label),
    /// Calls the primitive on its operands, and takes the result for its own.
    Primitive(PrimitiveId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub instr: Instr,
    pub fallback: Fallback,
    pub span: Option<Span>,
}

impl Line {
    /// Where control can go other than to the next line.
    pub fn targets(&self) -> impl Iterator<Item = usize> + use<> {
        let fallback = if let Fallback::Jump(label) = self.fallback { Some(label) } else { None };
        self.instr.target().into_iter().chain(fallback).map(|label| label.0 as usize)
    }
}

/// A procedure's body, to be given to [`Runtime::define`](crate::Runtime::define).
#[derive(Debug, Default)]
pub struct Builder {
    pub(crate) lines: Vec<Line>,
    labels: Vec<Option<u32>>,
    pub(crate) rare_from: Option<usize>,
    span: Option<Span>,
}

impl Builder {
    pub fn new() -> Builder {
        Builder::default()
    }

    /// Sets the source of the instructions that follow.
    pub fn at(&mut self, span: Option<Span>) {
        self.span = span;
    }

    pub fn emit(&mut self, instr: Instr) {
        self.emit_or(instr, Fallback::Fault);
    }

    pub fn emit_or(&mut self, instr: Instr, fallback: Fallback) {
        self.lines.push(Line { instr, fallback, span: self.span });
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(None);
        Label(self.labels.len() as u32 - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.labels[label.0 as usize] = Some(self.lines.len() as u32);
    }

    /// Binds a label that is jumped back to.
    pub fn bind_loop(&mut self, label: Label) {
        self.bind(label);
        self.emit(Instr::Loop);
    }

    /// Marks the rest as seldom run, so that it does not count against inlining.
    pub fn begin_rare_code(&mut self) {
        self.rare_from.get_or_insert(self.lines.len());
    }

    /// Replaces each label by the number of its line, or by `u32::MAX` if it has none.
    pub(crate) fn resolve_labels(&mut self) {
        for line in &mut self.lines {
            let fallback =
                if let Fallback::Jump(label) = &mut line.fallback { Some(label) } else { None };
            for label in line.instr.target_mut().into_iter().chain(fallback) {
                label.0 = self.labels.get(label.0 as usize).copied().flatten().unwrap_or(u32::MAX);
            }
        }
    }
}

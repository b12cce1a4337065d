//! Writing one procedure.

use tenter_heap::Value;
use tenter_source::Span;

use crate::{Instr, Label, PrimitiveId, Reg};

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
    /// Where a value goes that is thrown here, or in what this line calls.
    pub handler: Option<Label>,
    pub span: Option<Span>,
}

impl Line {
    pub fn plain(instr: Instr, span: Option<Span>) -> Line {
        Line { instr, fallback: Fallback::Fault, handler: None, span }
    }

    pub fn labels_mut(&mut self) -> impl Iterator<Item = &mut Label> {
        let fallback =
            if let Fallback::Jump(label) = &mut self.fallback { Some(label) } else { None };
        self.instr.target_mut().into_iter().chain(fallback).chain(&mut self.handler)
    }

    /// Where control can go other than to the next line.
    pub fn targets(&self) -> impl Iterator<Item = usize> + use<> {
        let fallback = if let Fallback::Jump(label) = self.fallback { Some(label) } else { None };
        let labels = self.instr.target().into_iter().chain(fallback).chain(self.handler);
        labels.map(|label| label.0 as usize)
    }
}

/// A procedure's body, to be given to [`Runtime::define`](crate::Runtime::define).
#[derive(Debug, Default)]
pub struct Builder {
    pub(crate) lines: Vec<Line>,
    labels: Vec<Option<u32>>,
    pub(crate) rare_from: Option<usize>,
    pub(crate) starts_as_nil: bool,
    handler: Option<Label>,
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

    /// Sets the handler of the instructions that follow. It must be a [`Instr::Caught`], and a call
    /// must have the same one as the instruction after it.
    pub fn protect(&mut self, handler: Option<Label>) {
        self.handler = handler;
    }

    pub fn emit(&mut self, instr: Instr) {
        self.emit_or(instr, Fallback::Fault);
    }

    pub fn emit_or(&mut self, instr: Instr, fallback: Fallback) {
        self.lines.push(Line { instr, fallback, handler: self.handler, span: self.span });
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

    /// Lets the body read registers that it may not have written. They hold nil.
    pub fn start_registers_as_nil(&mut self) {
        self.starts_as_nil = true;
    }

    /// Puts code that clears these registers in front. Labels must have been resolved.
    pub(crate) fn clear_first(&mut self, registers: &[Reg]) {
        self.lines
            .iter_mut()
            .flat_map(Line::labels_mut)
            .for_each(|label| label.0 += registers.len() as u32);
        self.rare_from = self.rare_from.map(|index| index + registers.len());
        let clear = |&to: &Reg| Line::plain(Instr::Immediate { to, value: Value::NIL }, None);
        self.lines.splice(..0, registers.iter().map(clear));
    }

    /// Replaces each label by the number of its line, or by `u32::MAX` if it has none.
    pub(crate) fn resolve_labels(&mut self) {
        for label in self.lines.iter_mut().flat_map(Line::labels_mut) {
            label.0 = self.labels.get(label.0 as usize).copied().flatten().unwrap_or(u32::MAX);
        }
    }
}

//! Appends lines and blocks to a procedure.

use tenter_roger::open::{Action, BlockId, End, Line, Operand, Procedure, Register};
use tenter_source::Span;

pub struct Writer {
    pub procedure: Procedure,
    /// These two are given to each block that is started.
    pub handler: Option<BlockId>,
    pub is_rare: bool,
    current: BlockId,
}

impl Writer {
    pub fn new() -> Writer {
        let mut procedure = Procedure::default();
        let current = procedure.add_block();
        procedure.order.push(current);
        Writer { procedure, handler: None, is_rare: false, current }
    }

    pub fn blocks<const N: usize>(&mut self) -> [BlockId; N] {
        std::array::from_fn(|_| self.procedure.add_block())
    }

    pub fn line(&mut self, line: Line) {
        self.procedure[self.current].lines.push(line);
    }

    pub fn copy(&mut self, to: Register, from: Operand, span: Span) {
        self.line(Line::new(Some(to), Action::Copy, &[from], span));
    }

    /// Ends the current block, and goes on writing in `next`.
    pub fn end(&mut self, end: End, next: BlockId) {
        self.procedure[self.current].end = end;
        self.procedure.order.push(next);
        let block = &mut self.procedure[next];
        (block.handler, block.is_rare) = (self.handler, self.is_rare);
        self.current = next;
    }

    pub fn enter(&mut self, next: BlockId) {
        self.end(End::Jump(next), next);
    }

    /// Goes on in a new block, which takes up a change of handler or rarity.
    pub fn restart(&mut self) {
        let [next] = self.blocks();
        self.enter(next);
    }

    /// Enters a block that later ones may jump back to.
    pub fn enter_label(&mut self, label: BlockId) {
        self.procedure[label].is_label = true;
        self.enter(label);
    }

    /// What is written next cannot be reached.
    pub fn close(&mut self, end: End) {
        let [unreachable] = self.blocks();
        self.end(end, unreachable);
    }

    pub fn finish(mut self, result: Operand) -> Procedure {
        self.procedure[self.current].end = End::Return(result);
        self.procedure
    }
}

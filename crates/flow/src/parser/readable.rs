//! The notation with labels and infix operators.

use tenter_source::Diagnostic;

use super::{Parsed, Parser};
use crate::graph::{Assignment, Ending, Operator, SPELLINGS};

impl Parser<'_> {
    pub(super) fn readable_block(&mut self) -> Parsed<()> {
        let label = self.before(Self::new_label, ":")?;
        self.body(label, Self::readable_assignment, Self::readable_ending).map(drop)
    }

    fn readable_assignment(&mut self) -> Parsed<Option<Assignment>> {
        if self.following.text != "=" {
            return Ok(None);
        }
        let start = self.current.span;
        let (to, first) = (self.before(Self::variable, "=")?, self.operand()?);
        let operation = match self.infix() {
            Some(operator) => self.advance().and_then(|_| Ok(Some((operator, self.operand()?))))?,
            None => None,
        };
        if self.infix().is_some() {
            let message = "an assignment has at most one operator; use a variable for each result";
            return Err(Diagnostic::at(self.current.span, message));
        }
        Ok(Some(Assignment { to, first, operation, span: start.to(self.previous) }))
    }

    /// The operator that comes next, unless it is a word that starts an assignment or a block.
    fn infix(&self) -> Option<Operator> {
        let spelling = SPELLINGS.iter().find(|spelling| spelling.infix == self.current.text)?;
        (!matches!(self.following.text, "=" | ":")).then_some(spelling.operator)
    }

    fn readable_ending(&mut self) -> Parsed<Ending> {
        if self.accept("goto")? {
            return self.label().map(Ending::Jump);
        } else if !self.accept("if")? {
            let endings = "`goto`, `if`, `promote` or `print_and_stop`";
            return Err(self.expected(&format!("an assignment, or {endings} to end the block")));
        }
        let (test, then) = (self.before(Self::operand, "goto")?, self.before(Self::label, "else")?);
        self.require("goto")?;
        Ok(Ending::If(test, then, self.label()?))
    }
}

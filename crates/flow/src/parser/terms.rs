//! The notation of Prolog terms. The rest of a block is each assignment's last argument, so the
//! closing brackets are counted, and nesting needs no recursion.

use super::{Parsed, Parser};
use crate::graph::{Assignment, Ending, Operator, SPELLINGS};

impl Parser<'_> {
    pub(super) fn term_block(&mut self) -> Parsed<()> {
        self.accept_call("block")?;
        let label = self.before(Self::new_label, ",")?;
        let block = self.body(label, Self::term_assignment, Self::term_ending)?;
        for _ in 0..=block.assignments.len() {
            self.require(")")?;
        }
        self.require(".")
    }

    /// Reads up to the rest of the block.
    fn term_assignment(&mut self) -> Parsed<Option<Assignment>> {
        let start = self.current.span;
        let is_binary = self.accept_call("op2")?;
        if !is_binary && !self.accept_call("op1")? {
            return Ok(None);
        }
        let to = self.before(Self::variable, ",")?;
        let operator = match is_binary {
            true => Some(self.operator()?),
            false => self.require("same").map(|()| None)?,
        };
        self.require(",")?;
        let first = self.before(Self::operand, ",")?;
        let operation = match operator {
            Some(operator) => Some((operator, self.before(Self::operand, ",")?)),
            None => None,
        };
        Ok(Some(Assignment { to, first, operation, span: start.to(self.previous) }))
    }

    fn operator(&mut self) -> Parsed<Operator> {
        let Some(spelling) = SPELLINGS.iter().find(|it| it.term == self.current.text) else {
            let names = SPELLINGS.map(|spelling| spelling.term).join(", ");
            return Err(self.expected(&format!("an operator ({names})")));
        };
        self.advance().map(|_| spelling.operator)
    }

    fn term_ending(&mut self) -> Parsed<Ending> {
        if self.accept_call("jump")? {
            return self.before(Self::label, ")").map(Ending::Jump);
        } else if !self.accept_call("if")? {
            return Err(self.expected("`op1`, `op2`, `jump`, `if`, `promote` or `print_and_stop`"));
        }
        let (test, then) = (self.before(Self::operand, ",")?, self.before(Self::label, ",")?);
        Ok(Ending::If(test, then, self.before(Self::label, ")")?))
    }
}

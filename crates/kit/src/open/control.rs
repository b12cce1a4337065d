//! `if`, `while`, `and`, `or` and `otherwise`.

use tenter_roger::open::{BlockId, End, Operand, Register, Role};

use super::Result;
use super::expand::{Environment, Expander};
use super::primitives::Primitive;
use crate::rules::matching::Place;
use crate::rules::{Control, Expr, Form};
use crate::term::{Shape, Term};

/// Where paths meet that may each bring a value.
#[derive(Clone, Copy)]
pub(super) struct Join {
    pub block: BlockId,
    result: Register,
    has_value: bool,
}

impl Expander<'_> {
    pub(super) fn new_join(&mut self) -> Join {
        let ([block], result) =
            (self.out.blocks(), self.out.procedure.add_register(Role::Temporary));
        Join { block, result, has_value: false }
    }

    /// Sets the join's value, without going there. A term that is no value counts as null.
    pub(super) fn bring(&mut self, join: &mut Join, value: Term, place: Place) -> Result<()> {
        let operand = self.as_operand(value, place)?;
        join.has_value |= operand.is_some();
        self.out.copy(join.result, operand.unwrap_or(Operand::Null), place.program);
        Ok(())
    }

    /// Brings the last value, and goes on at the join.
    pub(super) fn meet(&mut self, mut join: Join, value: Term, place: Place) -> Result<Term> {
        self.bring(&mut join, value, place)?;
        self.out.enter(join.block);
        Ok(if join.has_value { self.value_in(join.result) } else { self.nothing })
    }

    /// `branch` writes the code for each truth that the condition may have.
    pub(super) fn choose(
        &mut self,
        condition: Term,
        place: Place,
        mut branch: impl FnMut(&mut Self, bool) -> Result<Term>,
    ) -> Result<Term> {
        if let Some(truth) = self.known_truth(condition) {
            return branch(self, truth);
        }
        let (condition, mut join) = (self.operand(condition, place)?, self.new_join());
        let [yes, no] = self.out.blocks();
        self.out.end(End::Branch(condition, [yes, no]), yes);
        let value = branch(self, true)?;
        self.bring(&mut join, value, place)?;
        self.out.end(End::Jump(join.block), no);
        let value = branch(self, false)?;
        self.meet(join, value, place)
    }

    pub(super) fn control(
        &mut self,
        control: Control,
        parts: &[Expr],
        environment: Environment,
        place: Place,
    ) -> Result<Term> {
        match control {
            Control::While => return self.repeat(parts, environment, place),
            Control::Otherwise => return self.otherwise(parts, environment),
            Control::If | Control::And | Control::Or => {}
        }
        let first = self.evaluate(&parts[0], environment)?;
        self.choose(first, place, |this, truth| match (control, truth) {
            (Control::If | Control::And, true) | (Control::Or, false) => {
                this.evaluate(&parts[1], environment)
            }
            (Control::If, false) => {
                parts.get(2).map_or(Ok(this.nothing), |it| this.evaluate(it, environment))
            }
            _ if this.is_truth(first) => Ok(this.state.terms.truth(truth)),
            _ => Ok(first),
        })
    }

    fn is_truth(&self, term: Term) -> bool {
        matches!(self.shape(term), Shape::Value(value)
            if value.procedure == self.state.serial && self.out.procedure.role(value.register) == Role::Truth)
    }

    fn repeat(&mut self, parts: &[Expr], environment: Environment, place: Place) -> Result<Term> {
        let [head, body, after] = self.out.blocks();
        self.out.enter_label(head);
        let condition = self.evaluate(&parts[0], environment)?;
        let condition = self.operand(condition, place)?;
        self.out.end(End::Branch(condition, [body, after]), body);
        self.evaluate(&parts[1], environment)?;
        self.out.end(End::Jump(head), after);
        Ok(self.nothing)
    }

    fn otherwise(&mut self, parts: &[Expr], environment: Environment) -> Result<Term> {
        let Form::Call(call) = &parts[0].form else {
            unreachable!("the checker wants an operator")
        };
        let application = self.application(call, parts[0].span, environment)?;
        let (arguments, place) = (&application.arguments, application.place);
        let Some(&Primitive::Operator(operator, folds)) =
            self.guest.primitives.get(application.rule.name)
        else {
            unreachable!("the checker wants an operator")
        };
        match folds.and_then(|function| self.fold(function, arguments)) {
            Some(known) => Ok(known),
            None => self.operate_or(operator, arguments, true, place, |this| {
                this.evaluate(&parts[1], environment)
            }),
        }
    }
}

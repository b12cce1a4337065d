//! Checks the rules before any program meets them.

use tenter_source::Diagnostic;

use super::Hook;
use super::primitives::Primitive;
use crate::grammar::Parser;
use crate::rules::check::{Checker, counted};
use crate::rules::{
    Action, Call, Callee, Case, Control, Expr, Form, RuleId, Rules, Slot, Statement,
};
use crate::term::Terms;

pub fn check(rules: &Rules, entry: RuleId, parser: &Parser, terms: &Terms) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    let primitive = |name: &str| Primitive::named(name).map(Primitive::arity);
    let mut checker = Checker { rules, terms, primitive, faults: &mut faults };
    checker.check(&crate::dynamix::STAGE, entry, parser);
    for hook in Hook::ALL {
        let (name, arity) = hook.name_and_arity();
        let first = hook.rule(rules, terms).and_then(|rule| rules.cases_of(rule).next());
        if let Some(case) =
            first.filter(|it| it.patterns.len() != arity || !it.parameters.is_empty())
        {
            checker.fault(case.span, format!("`{name}` must take {}", counted(arity, "argument")));
        }
    }
    for case in &rules.cases {
        check_routine(&mut checker, case);
        let mut bound = Vec::new();
        for pattern in &case.patterns {
            pattern.walk(&mut |it| {
                bound.extend(if let Form::Variable(slot) = it.form { Some(slot) } else { None })
            });
        }
        Variables { checker: &mut checker, case, bound, mutable: Vec::new() }
            .statements(&case.body);
    }
    faults
}

fn check_routine(checker: &mut Checker, case: &Case) {
    let rules = checker.rules;
    let cases = || rules.cases_of(RuleId { name: case.name, caller: case.author });
    let is_plain = |pattern: &Expr| matches!(pattern.form, Form::Variable(_) | Form::Wildcard);
    if case.is_routine
        && (cases().count() > 1
            || !case.parameters.is_empty()
            || !case.patterns.iter().all(is_plain))
    {
        let message =
            "a routine is given run-time values, so it has one case, and no patterns or rules";
        checker.fault(case.span, message);
    }
}

/// Follows which variables of a case are bound.
struct Variables<'a, 'b> {
    checker: &'b mut Checker<'a>,
    case: &'a Case,
    bound: Vec<Slot>,
    mutable: Vec<Slot>,
}

impl Variables<'_, '_> {
    fn name(&self, slot: Slot) -> &str {
        self.checker.terms.name(self.case.variables[slot.0].name)
    }

    fn pattern(&mut self, pattern: &Expr) {
        let first = self.bound.len();
        self.bound.extend(&self.case.parameters);
        self.checker.pattern(pattern, self.case, &mut self.bound);
        self.bound.drain(first..first + self.case.parameters.len());
    }

    fn statements(&mut self, all: &[Statement]) {
        for statement in all {
            if let Some(otherwise) = &statement.otherwise {
                self.checker
                    .fault(otherwise.span, "this `else` has no `if`; did you mean `otherwise`?");
            }
            match &statement.action {
                Action::Evaluate(expression) => self.expression(expression),
                Action::Equate(pattern, source) => {
                    self.expression(source);
                    self.pattern(pattern);
                }
                &Action::Assign(slot, ref source) => {
                    self.expression(source);
                    if !self.bound.contains(&slot) && !self.case.parameters.contains(&slot) {
                        self.bound.push(slot);
                        self.mutable.push(slot);
                    } else if !self.mutable.contains(&slot) {
                        let message = format!(
                            "`{}` is bound already, so `<-` cannot set it",
                            self.name(slot)
                        );
                        self.checker.fault(statement.span, message);
                    }
                }
                Action::Declare(_) => unreachable!("format 2 has no `!`"),
            }
        }
    }

    fn scoped(&mut self, check: impl FnOnce(&mut Self)) {
        let (bound, mutable) = (self.bound.len(), self.mutable.len());
        check(self);
        self.bound.truncate(bound);
        self.mutable.truncate(mutable);
    }

    fn is_partial_operator(&self, expression: &Expr) -> bool {
        let Form::Call(Call { callee: Callee::Named(rule), .. }) = expression.form else {
            return false;
        };
        self.checker.rules.cases_of(rule).next().is_none()
            && matches!(Primitive::named(self.checker.terms.name(rule.name)),
                Some(Primitive::Operator(operator, _)) if operator.is_partial())
    }

    fn expression(&mut self, expression: &Expr) {
        match &expression.form {
            Form::Variable(slot) if self.bound.contains(slot) => {}
            Form::Variable(slot) => {
                let message = match self.case.parameters.contains(slot) {
                    true => {
                        format!("`{}` is a rule; call it, or pass it in brackets", self.name(*slot))
                    }
                    false => format!("`{}` is not bound", self.name(*slot)),
                };
                self.checker.fault(expression.span, message);
            }
            Form::Wildcard | Form::Last(_) | Form::Typed(_) => {
                self.checker.fault(expression.span, "this can only stand in a pattern");
            }
            Form::Group(statements) => self.scoped(|this| this.statements(statements)),
            Form::Block(block) => self.scoped(|this| {
                block.patterns.iter().for_each(|pattern| this.pattern(pattern));
                this.statements(&block.body);
            }),
            Form::Control(Control::Otherwise, parts) if !self.is_partial_operator(&parts[0]) => {
                let message = "`otherwise` must follow an operator that can refuse its operands, such as `add`";
                self.checker.fault(parts[0].span, message);
            }
            _ => expression.children().for_each(|child| self.expression(child)),
        }
    }
}

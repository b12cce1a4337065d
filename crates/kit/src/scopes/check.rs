//! Checks scope rules before any program meets them.

use tenter_source::Diagnostic;

use super::primitives::Primitive;
use crate::Format;
use crate::grammar::Parser;
use crate::rules::check::{Arity, Checker};
use crate::rules::{Action, Case, Control, Form, RuleId, Rules, Statement};
use crate::term::Terms;

pub fn check(rules: &Rules, entry: RuleId, parser: &Parser, terms: &Terms) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    let primitive: fn(&str) -> Option<Arity> = match rules.format {
        Format::One => |name| Some(Primitive::named(name)?.1),
        Format::Two => |name| Some(Primitive::named_in_format_2(name)?.1),
    };
    let mut checker = Checker { rules, terms, primitive, faults: &mut faults };
    checker.check(&super::STAGE, entry, parser);
    for case in &rules.cases {
        check_case(&mut checker, case);
    }
    faults
}

fn check_statements(checker: &mut Checker, statements: &[Statement]) {
    for statement in statements {
        if matches!(statement.action, Action::Declare(_) | Action::Assign(..)) {
            checker.fault(statement.span, "scope rules have no run-time values; use `=`");
        }
    }
}

fn check_case(checker: &mut Checker, case: &Case) {
    if case.continuation.is_some() {
        checker.fault(case.span, "a rule continuation belongs in Dynamix, not in scope rules");
    }
    if case.is_routine {
        checker.fault(case.span, "a routine belongs in Dynamix, not in scope rules");
    }
    check_statements(checker, &case.body);
    let mut uses = vec![0; case.variables.len()];
    for pattern in &case.patterns {
        pattern.walk(&mut |inner| match inner.form {
            Form::Variable(slot) => uses[slot.0] += 2,
            Form::Typed(_) => checker.fault(inner.span, "only Dynamix patterns can match a type"),
            _ => {}
        });
    }
    let mut variables = Vec::new();
    for expression in case.expressions() {
        expression.walk(&mut |inner| match inner.form {
            Form::Variable(slot) => {
                uses[slot.0] += 1;
                variables.push((slot, inner.span));
            }
            Form::Quote(_) => checker.fault(inner.span, "a quoted block belongs in Dynamix"),
            Form::Block(_) | Form::Control(Control::While | Control::Otherwise, _) => {
                checker.fault(inner.span, "this belongs in Dynamix, not in scope rules")
            }
            Form::Group(ref statements) => check_statements(checker, statements),
            Form::Last(_) => checker.fault(inner.span, "`||` is only for the head of a rule"),
            _ => {}
        });
    }
    for (slot, span) in variables.into_iter().filter(|(slot, _)| uses[slot.0] == 1) {
        let name = checker.terms.name(case.variables[slot.0].name);
        checker.fault(span, format!("`{name}` occurs only once; write `_` if that is meant"));
    }
}

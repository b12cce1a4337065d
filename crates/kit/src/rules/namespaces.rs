//! Finds namespaces that are asked for, but that no scope rule can declare.

use rustc_hash::FxHashSet;
use tenter_source::Diagnostic;

use super::{Author, Callee, Case, Expr, Form, RuleId, Rules};
use crate::term::{Shape, Symbol, Terms};

/// The primitives that take a namespace, and as which argument.
const USERS: &[(&str, usize)] = &[
    ("lookup", 1),
    ("resolve", 1),
    ("resolve-scope", 1),
    ("associate-index", 2),
    ("declared", 1),
    ("declaration", 1),
    ("occurrences", 1),
    ("members", 1),
    ("register", 1),
    ("entry", 1),
    ("define", 1),
];
const DECLARERS: &[(&str, usize)] = &[("declare", 1)];

pub fn check(statics: &Rules, dynamics: &Rules, terms: &Terms) -> Vec<Diagnostic> {
    let text = |argument: &Expr| match argument.form {
        Form::Constant(term) => match terms.shape(term) {
            Shape::Text(text) => Some(text),
            _ => None,
        },
        _ => None,
    };
    let declared = sources(statics, DECLARERS, terms);
    // Where a namespace is computed, any may be declared.
    let Some(declared) = declared.into_iter().map(text).collect::<Option<FxHashSet<_>>>() else {
        return Vec::new();
    };
    let used = [statics, dynamics].into_iter().flat_map(|rules| sources(rules, USERS, terms));
    let fault = |argument: &Expr| {
        let name = terms.name(text(argument).filter(|name| !declared.contains(name))?);
        let message = format!("no scope rule declares a name in the namespace `{name}`");
        Some(Diagnostic::at(argument.span, message))
    };
    used.filter_map(fault).collect()
}

/// The expressions that reach these arguments of primitives, directly or through rules' parameters.
fn sources<'r>(rules: &'r Rules, primitives: &[(&str, usize)], terms: &Terms) -> Vec<&'r Expr> {
    let mut calls: Vec<(&Case, RuleId, &[Expr])> = Vec::new();
    for case in &rules.cases {
        for expression in case.expressions() {
            expression.walk(&mut |inner| {
                if let Form::Call(call) = &inner.form
                    && let Callee::Named(rule) = call.callee
                {
                    calls.push((case, rule, &call.arguments));
                }
            });
        }
    }
    let mut pending: Vec<(&Case, &Expr)> = Vec::new();
    for &(case, rule, arguments) in &calls {
        if rules.cases_of(rule).next().is_none()
            && let Some(&(_, position)) = primitives.iter().find(|it| it.0 == terms.name(rule.name))
        {
            pending.extend(arguments.get(position).map(|argument| (case, argument)));
        }
    }
    let (mut found, mut followed) = (Vec::new(), FxHashSet::<(Symbol, Author, usize)>::default());
    while let Some((case, argument)) = pending.pop() {
        let is_its_pattern = |pattern: &Expr| matches!((&pattern.form, &argument.form), (Form::Variable(a), Form::Variable(b)) if a == b);
        let Some(position) = case.patterns.iter().position(is_its_pattern) else {
            found.push(argument);
            continue;
        };
        if !followed.insert((case.name, case.author, position)) {
            continue;
        }
        for &(caller, rule, arguments) in calls.iter().filter(|call| call.1.name == case.name) {
            if rules.cases_of(rule).any(|callee| callee.author == case.author) {
                pending.extend(arguments.get(position).map(|argument| (caller, argument)));
            }
        }
    }
    found.sort_by_key(|argument| argument.span.start);
    found
}

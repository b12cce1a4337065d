//! Finds namespaces that are asked for, but that no scope rule can declare.

use rustc_hash::FxHashSet;
use tenter_source::Diagnostic;

use super::{Author, Callee, Case, Expr, Form, RuleId, Rules};
use crate::term::{Shape, Symbol, Terms};

/// The primitives that take a namespace, and as which argument.
const USERS: &[(&str, usize)] = &[
    ("lookup", 1),
    ("visible", 1),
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
/// Format 2's, besides those.
const VARIABLE_USERS: &[(&str, usize)] = &[("load", 1), ("store", 1), ("bind", 1)];
const LABEL_USERS: &[(&str, usize)] = &[("place", 1), ("goto", 1)];
const DECLARERS: &[(&str, usize)] = &[("declare", 1)];

fn text(argument: &Expr, terms: &Terms) -> Option<Symbol> {
    let Form::Constant(term) = argument.form else { return None };
    if let Shape::Text(text) = terms.shape(term) { Some(text) } else { None }
}

/// The namespaces whose names are variables in format 2, or `None` if one is computed.
pub fn of_variables(dynamics: &Rules, terms: &Terms) -> Option<FxHashSet<Symbol>> {
    sources(dynamics, VARIABLE_USERS, terms).into_iter().map(|it| text(it, terms)).collect()
}

pub fn check(statics: &Rules, dynamics: &Rules, terms: &Terms) -> Vec<Diagnostic> {
    let text = |argument: &Expr| text(argument, terms);
    let declared = sources(statics, DECLARERS, terms);
    // Where a namespace is computed, any may be declared.
    let Some(declared) = declared.into_iter().map(text).collect::<Option<FxHashSet<_>>>() else {
        return Vec::new();
    };
    let users = [USERS, VARIABLE_USERS, LABEL_USERS].concat();
    let used = [statics, dynamics].into_iter().flat_map(|rules| sources(rules, &users, terms));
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
        if !rules.has(rule)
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

//! The checks that both stages share: calls, patterns, and agreement with the grammar.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_source::{Diagnostic, Span};

use super::{Author, Call, Callee, Case, Expr, Form, RuleId, Rules, Slot, Stage};
use crate::grammar::Parser;
use crate::term::{Symbol, Terms};

pub type Arity = RangeInclusive<usize>;

pub struct Checker<'a> {
    pub rules: &'a Rules,
    pub terms: &'a Terms,
    /// The arity of the stage's primitive with this name.
    pub primitive: fn(&str) -> Option<Arity>,
    pub faults: &'a mut Vec<Diagnostic>,
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Checker<'_> {
    pub fn fault(&mut self, span: Span, message: impl Into<String>) {
        self.faults.push(Diagnostic::at(span, message));
    }

    pub fn check(&mut self, stage: &Stage, entry: RuleId, parser: &Parser) {
        let rules = self.rules;
        if !rules.cases_of(entry).any(|case| case.patterns.len() == 1 && case.parameters.is_empty())
        {
            self.fault(rules.root, format!("a rule `{}(program)` is needed", stage.entry));
        }
        for case in &rules.cases {
            self.head(case);
            for expression in case.expressions() {
                expression.walk(&mut |inner| {
                    if let Form::Call(call) = &inner.form {
                        self.call(call, inner.span, case);
                    }
                });
            }
        }
        self.coverage(parser);
    }

    fn head(&mut self, case: &Case) {
        let shape = |case: &Case| (case.parameters.len(), case.patterns.len());
        let rule = RuleId { name: case.name, caller: case.author };
        if let Some((rules, arguments)) = self.rules.cases_of(rule).next().map(shape)
            && (rules, arguments) != shape(case)
        {
            let (rules, arguments) =
                (counted(rules, "rule parameter"), counted(arguments, "argument"));
            let name = self.terms.name(case.name);
            self.fault(case.span, format!("another case of `{name}` has {arguments} and {rules}"));
        }
        let mut bound = case.parameters.clone();
        for pattern in &case.patterns {
            self.pattern(pattern, case, &mut bound);
        }
    }

    /// Adds the pattern's variables to `bound`.
    pub fn pattern(&mut self, pattern: &Expr, case: &Case, bound: &mut Vec<Slot>) {
        pattern.walk(&mut |inner| match inner.form {
            Form::Variable(slot) if bound.contains(&slot) => {
                let name = self.terms.name(case.variables[slot.0].name);
                self.fault(inner.span, format!("`{name}` is bound twice; compare with `same`"));
            }
            Form::Variable(slot) => bound.push(slot),
            Form::Add(_)
            | Form::Subtract(_)
            | Form::Call(_)
            | Form::Quote(_)
            | Form::Group(_)
            | Form::Control(..)
            | Form::Block(_) => {
                self.fault(inner.span, "a pattern cannot compute; is a `;` missing before it?");
            }
            _ => {}
        });
    }

    /// How many rules and arguments it takes. Reports it if it does not exist.
    fn arity(&mut self, rule: RuleId, span: Span, case: &Case) -> Option<(usize, Arity)> {
        let name = self.terms.name(rule.name);
        if let Some(first) = self.rules.cases_of(rule).next() {
            return Some((first.parameters.len(), first.patterns.len()..=first.patterns.len()));
        }
        let arity = (self.primitive)(name);
        if arity.is_none() {
            let hint = if case.parameters.iter().any(|it| case.variables[it.0].name == rule.name) {
                format!("in a quoted block, write `~{name}`")
            } else {
                "is an import missing?".to_owned()
            };
            self.fault(span, format!("there is no rule or primitive `{name}`; {hint}"));
        }
        Some((0, arity?))
    }

    fn call(&mut self, call: &Call, span: Span, case: &Case) {
        let passed: Vec<_> = (call.rules.iter())
            .map(|&rule| match rule {
                Callee::Named(rule) => Some((rule, self.arity(rule, span, case)?.1)),
                Callee::Parameter(_) => None,
            })
            .collect();
        let Callee::Named(rule) = call.callee else { return };
        let Some((rules, arity)) = self.arity(rule, span, case) else { return };
        let (name, given) = (self.terms.name(rule.name), call.arguments.len());
        if !arity.contains(&given) {
            let wanted = match (*arity.start(), *arity.end()) {
                (least, usize::MAX) => format!("at least {}", counted(least, "argument")),
                (least, most) if least == most => counted(least, "argument"),
                (least, most) => format!("{least} to {most} arguments"),
            };
            self.fault(span, format!("`{name}` takes {wanted}, not {given}"));
        }
        if rules != passed.len() {
            let wanted = counted(rules, "rule");
            self.fault(span, format!("`{name}` takes {wanted} in brackets, not {}", passed.len()));
        }
        for (position, passed) in passed.into_iter().enumerate() {
            if let Some((passed, arity)) = passed
                && let Some(count) =
                    self.arguments_given(rule, position).find(|it| !arity.contains(it))
            {
                let (passed, count) = (self.terms.name(passed.name), counted(count, "argument"));
                self.fault(span, format!("`{name}` would call `{passed}` with {count}"));
            }
        }
    }

    /// How many arguments `rule` gives its rule parameter at `position`, at each call.
    fn arguments_given(
        &self,
        rule: RuleId,
        position: usize,
    ) -> impl Iterator<Item = usize> + use<> {
        let mut counts = Vec::new();
        for case in self.rules.cases_of(rule) {
            for expression in case.expressions() {
                expression.walk(&mut |inner| {
                    if let Form::Call(call) = &inner.form
                        && let Callee::Parameter(slot) = call.callee
                        && case.parameters.get(position) == Some(&slot)
                    {
                        counts.push(call.arguments.len());
                    }
                });
            }
        }
        counts.into_iter()
    }

    /// An argument that is taken apart with no catch-all case must be ready for the whole sort.
    fn coverage(&mut self, parser: &Parser) {
        let mut mentioned = FxHashSet::default();
        let mut open = FxHashSet::default();
        let mut handled = Vec::new();
        for case in self.rules.cases.iter().filter(|case| case.author == Author::Language) {
            for (position, pattern) in case.patterns.iter().enumerate() {
                match subject(pattern).form {
                    Form::Apply(name, _) => handled.push(((case.name, position), name)),
                    Form::Variable(_) | Form::Wildcard => drop(open.insert((case.name, position))),
                    _ => {}
                }
                pattern.walk(&mut |inner| {
                    if let Form::Apply(name, _) = inner.form {
                        mentioned.insert(name);
                    }
                });
            }
        }
        let mut examined = FxHashSet::default();
        for (argument, name) in handled {
            if open.contains(&argument) || !examined.insert(name) {
                continue;
            }
            for other in parser.alternatives_to(name) {
                if mentioned.insert(other.name) {
                    let (rule, missing) =
                        (self.terms.name(argument.0), self.terms.name(other.name));
                    self.fault(other.span, format!("no case of `{rule}` handles `{missing}`"));
                }
            }
        }
    }
}

/// The part of a pattern that looks at the argument itself, or its first item.
fn subject(pattern: &Expr) -> &Expr {
    match &pattern.form {
        Form::At(pair) => subject(&pair[1]),
        Form::Typed(pair) if !matches!(pair[0].form, Form::Variable(_) | Form::Wildcard) => {
            subject(&pair[0])
        }
        Form::List(items, _) if !items.is_empty() => subject(&items[0]),
        _ => pattern,
    }
}

/// Reports the patterns that ask for a term which neither the grammar nor any rule makes.
pub fn constructors(stages: &[&Rules], parser: &Parser, terms: &Terms) -> Vec<Diagnostic> {
    let built_in = [
        (Symbol::NONE, 0),
        (Symbol::SOME, 1),
        (Symbol::FALSE, 0),
        (Symbol::TRUE, 0),
        (Symbol::PRELUDE, 2),
    ];
    let mut arities = FxHashMap::<Symbol, Vec<usize>>::default();
    for (name, arity) in parser.constructors().iter().map(|it| (it.name, it.arity)).chain(built_in)
    {
        arities.entry(name).or_default().push(arity);
    }
    let parsed = arities.clone();
    let cases = || stages.iter().flat_map(|rules| &rules.cases);
    let own = |case: &&Case| case.author == Author::Language;
    let mut faults = Vec::new();
    let mut check = |expression: &Expr, arities: &FxHashMap<_, Vec<_>>, must_exist: bool| {
        expression.walk(&mut |inner| {
            let Form::Apply(name, children) = &inner.form else { return };
            let text = terms.name(*name);
            let message = match arities.get(name) {
                _ if *name == Symbol::TUPLE => return,
                Some(known) if !known.contains(&children.len()) => {
                    format!("`{text}` has {}, not {}", counted(known[0], "part"), children.len())
                }
                None if must_exist => format!("neither the grammar nor any rule makes `{text}`"),
                _ => return,
            };
            faults.push(Diagnostic::at(inner.span, message));
        });
    };
    for expression in cases().flat_map(Case::expressions) {
        expression.walk(&mut |inner| {
            if let Form::Apply(name, children) = &inner.form {
                arities.entry(*name).or_default().push(children.len());
            }
        });
    }
    for case in cases().filter(own) {
        case.expressions().for_each(|expression| check(expression, &parsed, false));
        case.patterns.iter().for_each(|pattern| check(pattern, &arities, true));
    }
    faults
}

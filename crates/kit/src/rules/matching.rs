//! Chooses the first case of a rule whose patterns match the arguments.

use tenter_source::{Diagnostic, Sources, Span};

use super::{Author, Case, Expr, Form, RuleId, Rules};
use crate::scopes::Graph;
use crate::term::{Few, Shape, Symbol, Term, Terms};

pub enum Mismatch {
    Differs,
    /// Any of these unknowns may decide.
    Undecided(Few),
}

pub struct Matcher<'a> {
    pub terms: &'a mut Terms,
    pub graph: &'a Graph,
    /// Whether an unknown may yet be worked out. If not, it differs from every pattern.
    pub can_wait: bool,
    /// A case's variables, by slot.
    pub variables: &'a mut Vec<Option<Term>>,
}

impl Matcher<'_> {
    /// Leaves the case's parameters and pattern variables in `variables`.
    pub fn choose<'r>(
        &mut self,
        rules: &'r Rules,
        rule: RuleId,
        parameters: &[Term],
        arguments: &[Term],
    ) -> Result<&'r Case, Mismatch> {
        for case in rules.cases_of(rule) {
            if case.patterns.len() != arguments.len() || case.parameters.len() != parameters.len() {
                break;
            }
            if let Some((position, wanted)) = case.constructor
                && matches!(self.terms.shape(arguments[position]), Shape::Apply(name, _) if name != wanted)
            {
                continue;
            }
            if self.variables.len() < case.variables.len() {
                self.variables.resize(case.variables.len(), None);
            }
            match self.all(&case.patterns, arguments.iter().copied()) {
                Err(Mismatch::Differs) => self.variables.fill(None),
                Err(undecided) => return Err(undecided),
                Ok(()) => {
                    self.terms.count_application(rule.name, case.span);
                    self.variables.truncate(case.variables.len());
                    for (slot, &rule) in case.parameters.iter().zip(parameters) {
                        self.variables[slot.0] = Some(rule);
                    }
                    return Ok(case);
                }
            }
        }
        Err(Mismatch::Differs)
    }

    /// A difference anywhere decides, even after a part that is undecided.
    fn all(
        &mut self,
        patterns: &[Expr],
        terms: impl Iterator<Item = Term>,
    ) -> Result<(), Mismatch> {
        let mut unknowns = Few::new();
        for (pattern, term) in patterns.iter().zip(terms) {
            // Most patterns are these, and need no call.
            if let Form::Variable(slot) = pattern.form {
                self.variables[slot.0] = Some(term);
                continue;
            }
            match self.matches(pattern, term) {
                Ok(()) => {}
                Err(Mismatch::Differs) => return Err(Mismatch::Differs),
                Err(Mismatch::Undecided(more)) => unknowns.extend(more),
            }
        }
        if unknowns.is_empty() { Ok(()) } else { Err(Mismatch::Undecided(unknowns)) }
    }

    pub fn matches(&mut self, pattern: &Expr, term: Term) -> Result<(), Mismatch> {
        let require = |holds: bool| if holds { Ok(()) } else { Err(Mismatch::Differs) };
        match (&pattern.form, self.terms.shape(term)) {
            (Form::Wildcard, _) => Ok(()),
            (Form::Variable(slot), _) => {
                self.variables[slot.0] = Some(term);
                Ok(())
            }
            (Form::At(pair), _) => self.all(&pair[..], [term, term].into_iter()),
            (Form::Typed(pair), _) => {
                self.matches(&pair[0], term)?;
                let known = self.graph.attached(self.terms, term, Symbol::TYPE);
                self.matches(&pair[1], known.ok_or(Mismatch::Differs)?)
            }
            (_, Shape::Unknown) => Err(self.undecided(term)),
            (&Form::Constant(wanted), shape) => require(shape == self.terms.shape(wanted)),
            (Form::Apply(wanted, patterns), Shape::Apply(name, children)) if *wanted == name => {
                let children = Few::from_slice(self.terms.children(children));
                require(children.len() == patterns.len())?;
                self.all(patterns, children.into_iter())
            }
            (Form::List(patterns, tail), _) => self.list(patterns, tail.as_deref(), term),
            (Form::Last(pair), Shape::Cons(..)) => {
                let (mut items, _) = self.terms.items(term);
                let last = items.pop();
                let front = self.terms.list(&items, Terms::NIL);
                self.all(&pair[..], [front].into_iter().chain(last))
            }
            _ => Err(Mismatch::Differs),
        }
    }

    fn undecided(&self, unknown: Term) -> Mismatch {
        if self.can_wait {
            Mismatch::Undecided(Few::from_slice(&[self.terms.follow(unknown)]))
        } else {
            Mismatch::Differs
        }
    }

    fn list(
        &mut self,
        items: &[Expr],
        tail: Option<&Expr>,
        mut list: Term,
    ) -> Result<(), Mismatch> {
        for pattern in items {
            match self.terms.shape(list) {
                Shape::Cons(head, rest) => {
                    self.matches(pattern, head)?;
                    list = rest;
                }
                Shape::Unknown => return Err(self.undecided(list)),
                _ => return Err(Mismatch::Differs),
            }
        }
        match (tail, self.terms.shape(list)) {
            (Some(tail), _) => self.matches(tail, list),
            (None, Shape::Nil) => Ok(()),
            (None, Shape::Unknown) => Err(self.undecided(list)),
            (None, _) => Err(Mismatch::Differs),
        }
    }
}

/// Where a rule is at work.
#[derive(Clone, Copy)]
pub struct Place {
    /// The piece of the program: that of the nearest call to have one as an argument.
    pub program: Span,
    pub definition: Span,
}

impl Place {
    pub fn narrowed_to(self, arguments: &[Term], terms: &Terms) -> Place {
        let program = arguments.iter().find_map(|&argument| terms.span(argument));
        Place { program: program.unwrap_or(self.program), ..self }
    }

    /// A fault of the definition that this program has brought to light.
    pub fn fault(self, message: &str, sources: &Sources) -> Diagnostic {
        let program = sources.locate(self.program);
        Diagnostic::at(self.definition, format!("{message} (while compiling {program})"))
    }
}

pub fn no_case(rule: RuleId, arguments: &[Term], terms: &Terms) -> String {
    let arguments: Vec<_> = arguments.iter().map(|&argument| terms.brief(argument)).collect();
    format!("no case matches `{}({})`", terms.name(rule.name), arguments.join(", "))
}

pub fn too_much_work(terms: &Terms) -> String {
    let culprit =
        terms.busiest_rule().map(|(rule, count)| format!("; `{rule}` was applied {count} times"));
    let lead = "the rules ran past their limit of work";
    format!(
        "{lead}: one never ends, or the program is nested too deeply{}",
        culprit.unwrap_or_default()
    )
}

/// Where a case's code is located: at the piece of the program that its patterns look into or, when
/// rules are profiled, at its own head.
pub fn taken_apart(case: &Case, arguments: &[Term], terms: &Terms) -> Option<Span> {
    fn by(pattern: &Expr, term: Term, terms: &Terms) -> Option<Span> {
        match (&pattern.form, terms.shape(term)) {
            (Form::Apply(..), _) => terms.span(term),
            (Form::At(pair), _) => by(&pair[1], term, terms),
            (Form::Typed(pair), _) => by(&pair[0], term, terms),
            (Form::List(items, _), Shape::Cons(head, _)) => by(items.first()?, head, terms),
            _ => None,
        }
    }
    if terms.profile.is_some() {
        return (case.author == Author::Language).then_some(case.span);
    }
    case.patterns.iter().zip(arguments).find_map(|(pattern, &term)| by(pattern, term, terms))
}

/// Lets a stage do work in proportion to the program.
pub fn limit_work(terms: &mut Terms) {
    terms.allow_work(3_000_000 + 3000 * terms.origins());
}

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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    Matches,
    Differs,
    /// The unknowns that may decide have been noted.
    Undecided,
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
        let (cases, mut unknowns) = (rules.named(rule).ok_or(Mismatch::Differs)?, Few::new());
        let shape =
            arguments.get(cases.position).map_or(Shape::Unknown, |&it| self.terms.shape(it));
        for case in cases.candidates(shape).map(|index| &rules.cases[index]) {
            if case.patterns.len() != arguments.len() || case.parameters.len() != parameters.len() {
                break;
            }
            self.variables.clear();
            self.variables.resize(case.variables.len(), None);
            match self.all(&case.patterns, |_, at| arguments[at], &mut unknowns) {
                Fit::Differs => unknowns.clear(),
                Fit::Undecided => return Err(Mismatch::Undecided(unknowns)),
                Fit::Matches => {
                    self.terms.count_application(rule.name, case.span);
                    for (slot, &rule) in case.parameters.iter().zip(parameters) {
                        self.variables[slot.0] = Some(rule);
                    }
                    return Ok(case);
                }
            }
        }
        Err(Mismatch::Differs)
    }

    pub fn matches(&mut self, pattern: &Expr, term: Term) -> Result<(), Mismatch> {
        let mut unknowns = Few::new();
        match self.fit(pattern, term, &mut unknowns) {
            Fit::Matches => Ok(()),
            Fit::Differs => Err(Mismatch::Differs),
            Fit::Undecided => Err(Mismatch::Undecided(unknowns)),
        }
    }

    /// A difference anywhere decides, even after a part that is undecided.
    #[inline]
    fn all(
        &mut self,
        patterns: &[Expr],
        term_at: impl Fn(&Terms, usize) -> Term,
        unknowns: &mut Few,
    ) -> Fit {
        let mut whole = Fit::Matches;
        for (at, pattern) in patterns.iter().enumerate() {
            match self.fit(pattern, term_at(self.terms, at), unknowns) {
                Fit::Matches => {}
                Fit::Differs => return Fit::Differs,
                Fit::Undecided => whole = Fit::Undecided,
            }
        }
        whole
    }

    /// Most patterns are the first two kinds, and need no call.
    #[inline(always)]
    fn fit(&mut self, pattern: &Expr, term: Term, unknowns: &mut Few) -> Fit {
        match pattern.form {
            Form::Wildcard => {}
            Form::Variable(slot) => self.variables[slot.0] = Some(term),
            _ => return self.look_into(pattern, term, unknowns),
        }
        Fit::Matches
    }

    fn look_into(&mut self, pattern: &Expr, term: Term, unknowns: &mut Few) -> Fit {
        match (&pattern.form, self.terms.shape(term)) {
            (Form::Apply(wanted, patterns), Shape::Apply(name, children))
                if *wanted == name && self.terms.children(children).len() == patterns.len() =>
            {
                self.all(patterns, |terms, at| terms.children(children)[at], unknowns)
            }
            (Form::At(pair), _) => self.all(&pair[..], |_, _| term, unknowns),
            (Form::Typed(pair), _) => match self.fit(&pair[0], term, unknowns) {
                Fit::Matches => (self.graph.attached(self.terms, term, Symbol::TYPE))
                    .map_or(Fit::Differs, |known| self.fit(&pair[1], known, unknowns)),
                other => other,
            },
            (_, Shape::Unknown) => self.undecided(term, unknowns),
            (&Form::Constant(wanted), shape) if shape == self.terms.shape(wanted) => Fit::Matches,
            (Form::List(patterns, tail), _) => self.list(patterns, tail.as_deref(), term, unknowns),
            (Form::Last(pair), Shape::Cons(..)) => {
                let (items, _) = self.terms.items(term);
                let (front, last) = items.split_at(items.len() - 1);
                let parts = [self.terms.list(front, Terms::NIL), last[0]];
                self.all(&pair[..], |_, at| parts[at], unknowns)
            }
            _ => Fit::Differs,
        }
    }

    fn undecided(&self, unknown: Term, unknowns: &mut Few) -> Fit {
        if !self.can_wait {
            return Fit::Differs;
        }
        unknowns.push(self.terms.follow(unknown));
        Fit::Undecided
    }

    #[inline]
    fn list(
        &mut self,
        items: &[Expr],
        tail: Option<&Expr>,
        mut list: Term,
        unknowns: &mut Few,
    ) -> Fit {
        for pattern in items {
            match self.terms.shape(list) {
                Shape::Cons(head, rest) => match self.fit(pattern, head, unknowns) {
                    Fit::Matches => list = rest,
                    other => return other,
                },
                Shape::Unknown => return self.undecided(list, unknowns),
                _ => return Fit::Differs,
            }
        }
        match (tail, self.terms.shape(list)) {
            (Some(tail), _) => self.fit(tail, list, unknowns),
            (None, Shape::Nil) => Fit::Matches,
            (None, Shape::Unknown) => self.undecided(list, unknowns),
            (None, _) => Fit::Differs,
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
#[inline]
pub fn taken_apart(case: &Case, arguments: &[Term], terms: &Terms) -> Option<Span> {
    fn by(mut pattern: &Expr, mut term: Term, terms: &Terms) -> Option<Span> {
        loop {
            (pattern, term) = match &pattern.form {
                Form::Apply(..) => return terms.span(term),
                Form::At(pair) => (&pair[1], term),
                Form::Typed(pair) => (&pair[0], term),
                Form::List(items, _) => match terms.shape(term) {
                    Shape::Cons(head, _) => (items.first()?, head),
                    _ => return None,
                },
                _ => return None,
            }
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

//! Checks Dynamix rules before any program meets them: names, and the stage of each expression.

use rustc_hash::{FxHashMap, FxHashSet};
use tenter_source::{Diagnostic, Span};

use super::Layout;
use super::primitives::{Gives, Meaning, Primitive, Query, Takes};
use crate::grammar::Parser;
use crate::rules::check::Checker;
use crate::rules::{
    Action, Author, Call, Callee, Case, Expr, Form, RuleId, Rules, Slot, Statement,
};
use crate::term::{Shape, Symbol, Term, Terms};

pub const OPEN_BLOCK: &str = "this block must end with a jump, a call, `exit` or `fail`";

/// What each rule gives, where all its cases that say so agree.
type Results = FxHashMap<(Symbol, Author), Gives>;

pub fn check(
    rules: &Rules,
    layout: &Layout,
    entry: RuleId,
    parser: &Parser,
    terms: &Terms,
) -> Vec<Diagnostic> {
    let mut faults = Vec::new();
    let primitive = |name: &str| Primitive::named(name).map(|it| it.arity());
    let mut checker = Checker { rules, terms, primitive, faults: &mut faults };
    checker.check(&super::STAGE, entry, parser);
    let syntax = parser.constructors().iter().map(|it| it.name).collect();

    // The first pass learns what rules give, and the second holds their callers to it.
    let mut results = Results::default();
    let known_faults = checker.faults.len();
    for _ in 0..2 {
        checker.faults.truncate(known_faults);
        let mut learnt = FxHashMap::<_, Vec<Gives>>::default();
        for case in &rules.cases {
            let stages = vec![None; case.variables.len()];
            let (checker, results, syntax) = (&mut checker, &results, &syntax);
            let gives = Staging {
                checker,
                layout,
                results,
                syntax,
                case,
                stages,
                quotes: Vec::new(),
                level: 0,
            }
            .case();
            learnt.entry((case.name, case.author)).or_default().push(gives);
        }
        results = learnt.into_iter().map(|(rule, all)| (rule, agreed(all))).collect();
    }
    faults
}

fn agreed(mut all: Vec<Gives>) -> Gives {
    all.retain(|gives| !matches!(gives, Gives::Unknown | Gives::Control));
    match all.first() {
        Some(&first @ (Gives::Value | Gives::Term)) if all.iter().all(|&it| it == first) => first,
        _ => Gives::Unknown,
    }
}

fn primitive_of(call: &Call, rules: &Rules, terms: &Terms) -> Option<Primitive> {
    let Callee::Named(rule) = call.callee else { return None };
    rules.cases_of(rule).next().is_none().then(|| Primitive::named(terms.name(rule.name)))?
}

/// The argument of `return(...)`.
fn returned<'a>(expression: &'a Expr, rules: &Rules, terms: &Terms) -> Option<&'a Expr> {
    let Form::Call(call) = &expression.form else { return None };
    match (primitive_of(call, rules, terms)?.meaning, &call.arguments[..]) {
        (Meaning::Query(Query::Return), [result]) => Some(result),
        _ => None,
    }
}

struct Staging<'a, 'b> {
    checker: &'b mut Checker<'a>,
    layout: &'b Layout,
    results: &'b Results,
    /// The grammar's constructors.
    syntax: &'b FxHashSet<Symbol>,
    case: &'a Case,
    /// What each variable holds, once it is bound.
    stages: Vec<Option<Gives>>,
    /// The blocks that are left to check, each with its level.
    quotes: Vec<(&'a [Statement], Span, usize)>,
    /// How many quoted blocks are around the body that is being checked.
    level: usize,
}

impl<'a> Staging<'a, '_> {
    fn case(mut self) -> Gives {
        let case = self.case;
        for pattern in &case.patterns {
            self.pattern(pattern, Gives::Unknown);
        }
        if let Some((label, _)) = case.continuation {
            self.bind(label, Gives::Label, case.span);
        }
        let mut gives = self.body(&case.body, case.continuation.is_none());
        if let Some((_, result)) = &case.continuation {
            gives = result.as_ref().map_or(Gives::Nothing, |result| self.expression(result));
        }
        while let Some((body, span, level)) = self.quotes.pop() {
            self.level = level;
            let is_rule = |last: &Statement| {
                matches!(&last.action, Action::Evaluate(Expr { form: Form::Call(call), .. })
                    if self.primitive(call).is_none())
            };
            let may_jump = body.last().is_some_and(is_rule);
            if !matches!(self.body(body, false), Gives::Control | Gives::Unknown) && !may_jump {
                self.checker.fault(span, OPEN_BLOCK);
            }
        }
        gives
    }

    fn primitive(&self, call: &Call) -> Option<Primitive> {
        primitive_of(call, self.checker.rules, self.checker.terms)
    }

    fn name(&self, slot: Slot) -> &'a str {
        self.checker.terms.name(self.case.variables[slot.0].name)
    }

    fn bind(&mut self, slot: Slot, gives: Gives, span: Span) {
        if self.stages[slot.0].replace(gives).is_some() || self.case.parameters.contains(&slot) {
            self.checker.fault(span, format!("`{}` is bound already", self.name(slot)));
        }
    }

    fn pattern(&mut self, pattern: &Expr, gives: Gives) {
        let inner = match pattern.form {
            Form::Variable(slot) => {
                self.stages[slot.0] = Some(gives);
                return self.require_unassigned(slot, pattern.span);
            }
            Form::Apply(name, _) if self.syntax.contains(&name) => Gives::Term,
            _ => Gives::Unknown,
        };
        pattern.children().for_each(|child| self.pattern(child, inner));
    }

    fn require_unassigned(&mut self, slot: Slot, span: Span) {
        if self.case.variables[slot.0].assigned {
            let message = format!("`{}` is bound here, so `<-` cannot set it", self.name(slot));
            self.checker.fault(span, message);
        }
    }

    /// What the last statement gives.
    fn body(&mut self, body: &'a [Statement], has_result: bool) -> Gives {
        for statement in body {
            if let Some((slot, body, span)) = statement.named_quote() {
                self.bind(slot, Gives::Label, statement.span);
                self.quotes.push((body, span, self.level + 1));
            } else if let Action::Declare(slot) = statement.action {
                self.bind(slot, Gives::Value, statement.span);
            }
        }
        let mut gives = Gives::Nothing;
        for (index, statement) in body.iter().enumerate() {
            if let Some(otherwise) = &statement.otherwise {
                self.checker.fault(otherwise.span, "`else` belongs in scope rules, not in Dynamix");
            }
            gives = Gives::Nothing;
            match &statement.action {
                Action::Evaluate(expression) => {
                    let result = returned(expression, self.checker.rules, self.checker.terms);
                    if result.is_some() && !(has_result && index + 1 == body.len()) {
                        let message =
                            "`return` is no jump: it can only end a rule that has no `; k`";
                        self.checker.fault(statement.span, message);
                    }
                    gives = self.expression(result.unwrap_or(expression));
                }
                Action::Assign(slot, source) => self.assign(*slot, source, statement.span),
                Action::Equate(pattern, source) if statement.named_quote().is_none() => {
                    self.equate(pattern, source);
                }
                Action::Equate(..) | Action::Declare(_) => {}
            }
        }
        gives
    }

    fn assign(&mut self, slot: Slot, source: &'a Expr, span: Span) {
        match self.expression(source) {
            Gives::Term | Gives::Path => {
                let message = "`<-` sets a register, but this is known at compile time; use `=`";
                self.checker.fault(source.span, message);
            }
            Gives::Nothing => self.checker.fault(source.span, "this gives no value"),
            _ => {}
        }
        let is_outer = self.case.variables[slot.0].level < self.level;
        match self.stages[slot.0].replace(Gives::Value) {
            None if self.case.parameters.contains(&slot) => self.require_unassigned(slot, span),
            None if is_outer => {
                let name = self.name(slot);
                self.checker
                    .fault(span, format!("`{name}` is not bound; declare it with `!{name}`"));
            }
            Some(Gives::Label) => self.require_unassigned(slot, span),
            _ => {}
        }
    }

    fn equate(&mut self, pattern: &Expr, source: &'a Expr) {
        let gives = self.expression(source);
        match gives {
            Gives::Value => {
                let message = "`=` binds at compile time, but this is a run-time value; use `<-`";
                self.checker.fault(source.span, message);
            }
            Gives::Nothing | Gives::Control => {
                self.checker.fault(source.span, "this gives no value")
            }
            _ => {}
        }
        let is_bound =
            |slot: &Slot| self.stages[slot.0].is_some() || self.case.parameters.contains(slot);
        let mut bound = (0..self.stages.len()).map(Slot).filter(is_bound).collect();
        self.checker.pattern(pattern, self.case, &mut bound);
        self.pattern(pattern, gives);
    }

    fn expression(&mut self, expression: &'a Expr) -> Gives {
        let span = expression.span;
        match &expression.form {
            &Form::Variable(slot) => return self.variable(slot, span),
            Form::Call(call) => return self.call(call),
            Form::Quote(body) => {
                self.quotes.push((body, span, self.level + 1));
                return Gives::Label;
            }
            Form::Wildcard | Form::Last(_) | Form::Typed(_) => {
                self.checker.fault(span, "this can only stand in a pattern");
                return Gives::Unknown;
            }
            &Form::Constant(term) => self.constant(term, span),
            _ => {}
        }
        let computes = matches!(expression.form, Form::Add(_) | Form::Subtract(_) | Form::At(_));
        for child in expression.children() {
            self.argument(child, if computes { Takes::Term } else { Takes::Anything });
        }
        if let Form::List(..) = expression.form { Gives::Path } else { Gives::Term }
    }

    fn constant(&mut self, term: Term, span: Span) {
        let (numbering, kind, name) = match self.checker.terms.shape(term) {
            Shape::Link(name) => (&self.layout.links, "link label", name),
            Shape::Continuation(name) => (&self.layout.continuations, "continuation", name),
            _ => return,
        };
        if numbering.index(name).is_none() {
            let name = self.checker.terms.name(name);
            self.checker.fault(span, format!("the signature has no {kind} `{name}`"));
        }
    }

    fn variable(&mut self, slot: Slot, span: Span) -> Gives {
        self.stages[slot.0].unwrap_or_else(|| {
            let (name, own) = (self.name(slot), &self.case.variables[slot.0]);
            let mut others = self.case.variables.iter().zip(&self.stages);
            let outer = others.rfind(|(other, stage)| {
                other.name == own.name && other.level < own.level && stage.is_some()
            });
            let message = match outer {
                Some((outer, _)) => {
                    let tildes = "~".repeat(own.level - outer.level);
                    format!("`{name}` is not bound in this quoted block; write `{tildes}{name}`")
                }
                None if self.case.parameters.contains(&slot) => {
                    format!("`{name}` is a rule; call it, or pass it in brackets")
                }
                None => format!("`{name}` is not bound"),
            };
            self.checker.fault(span, message);
            Gives::Unknown
        })
    }

    fn call(&mut self, call: &'a Call) -> Gives {
        let primitive = self.primitive(call);
        for (position, argument) in call.arguments.iter().enumerate() {
            self.argument(
                argument,
                primitive.as_ref().map_or(Takes::Anything, |it| it.takes(position)),
            );
        }
        match (primitive, call.callee) {
            (Some(primitive), _) => primitive.gives,
            (None, Callee::Named(rule)) => {
                let first = self.checker.rules.cases_of(rule).next();
                let known = first.and_then(|case| self.results.get(&(case.name, case.author)));
                known.copied().unwrap_or(Gives::Unknown)
            }
            (None, Callee::Parameter(_)) => Gives::Unknown,
        }
    }

    fn argument(&mut self, argument: &'a Expr, takes: Takes) {
        let may_fit = match argument.form {
            Form::Variable(_) | Form::Call(_) => matches!(takes, Takes::Slot | Takes::Place),
            Form::Constant(term) => {
                takes == Takes::Slot
                    && matches!(self.checker.terms.shape(term), Shape::Continuation(_))
            }
            _ => false,
        };
        let message = match (takes, self.expression(argument)) {
            (_, Gives::Nothing | Gives::Control) => "this gives no value",
            (_, Gives::Term) if may_fit => return,
            (Takes::Place, Gives::Term) => {
                "a path such as `[0]`, or a run-time index, is needed here"
            }
            (Takes::Value | Takes::Slot, Gives::Term | Gives::Path)
            | (Takes::Frame, Gives::Term) => {
                "a run-time value is needed here, but this is known at compile time; \
                 evaluate it, or load it with `int` or `text`"
            }
            (Takes::Term, Gives::Value | Gives::Label) => {
                "this must be known at compile time, but it is a run-time value"
            }
            _ => return,
        };
        self.checker.fault(argument.span, message);
    }
}

//! Figure 4.3, with the annotations and the original implementation's further forms.

use std::rc::Rc;

use tenter_source::Span;

use super::store::{Name, Store, Value};
use crate::sexp::{Form, Sexp};
use crate::{Console, Outcome, Stop};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ExprId(pub usize);

pub struct Lambda {
    pub parameters: Vec<Name>,
    pub rest: Option<Name>,
    /// A `begin`.
    pub body: ExprId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LoopMark {
    Start,
    Close,
}

#[derive(Clone)]
pub enum Expr {
    Literal(Value),
    Variable(Name),
    Lambda(Rc<Lambda>),
    Define(Name, ExprId),
    DefineFunction(Name, Rc<Lambda>),
    Set(Name, ExprId),
    If(ExprId, ExprId, Option<ExprId>),
    Begin(Rc<[ExprId]>),
    /// The operator, then the operands.
    Application(Rc<[ExprId]>),
    Apply(ExprId, ExprId),
    /// `and` or `or` of two: the second is evaluated if the first has this truth.
    Logic(bool, ExprId, ExprId),
    /// One binding of a `let`, and all that follows it. The name stays bound afterwards.
    Let {
        name: Name,
        is_recursive: bool,
        value: ExprId,
        rest: ExprId,
    },
    Loop(LoopMark, ExprId),
    Splits,
    Merges,
    /// It is an error only once it is evaluated.
    Malformed(String),
}

pub struct Parser<'a, 'c> {
    pub exprs: Vec<(Expr, Span)>,
    pub store: &'a mut Store,
    pub console: &'a mut Console<'c>,
}

impl Parser<'_, '_> {
    fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        self.exprs.push((expr, span));
        ExprId(self.exprs.len() - 1)
    }

    fn all(&mut self, forms: &[Sexp]) -> Outcome<Rc<[ExprId]>> {
        forms.iter().map(|form| self.expr(form)).collect()
    }

    pub fn begin(&mut self, forms: &[Sexp], whole: Span) -> Outcome<ExprId> {
        let span =
            forms.first().zip(forms.last()).map_or(whole, |(first, last)| first.span.to(last.span));
        self.all(forms).map(|all| self.add(Expr::Begin(all), span))
    }

    fn expr(&mut self, form: &Sexp) -> Outcome<ExprId> {
        match self.compound(form) {
            Err(Stop::Stuck(fault)) => Ok(self.add(Expr::Malformed(fault.message), form.span)),
            other => other,
        }
    }

    fn lambda(
        &mut self,
        required: &[Sexp],
        rest: Option<&Sexp>,
        body: &[Sexp],
        span: Span,
    ) -> Outcome<Rc<Lambda>> {
        Ok(Rc::new(Lambda {
            parameters: required.iter().map(Sexp::name).collect::<Outcome<_>>()?,
            rest: rest.map(Sexp::name).transpose()?,
            body: self.begin(body, span)?,
        }))
    }

    fn compound(&mut self, form: &Sexp) -> Outcome<ExprId> {
        let span = form.span;
        let expr = match (&form.form, form.tagged()) {
            (Form::Symbol(name), _) => Expr::Variable(name.clone()),
            (_, ("quote", [datum])) => Expr::Literal(self.store.quote(self.console, datum)?),
            (_, ("lambda", [parameters, body @ ..])) => Expr::Lambda(match &parameters.form {
                Form::List(required, rest) => self.lambda(required, rest.as_deref(), body, span)?,
                _ => self.lambda(&[], Some(parameters), body, span)?,
            }),
            (_, ("define", [Sexp { form: Form::List(header, rest), .. }, body @ ..]))
                if !header.is_empty() =>
            {
                Expr::DefineFunction(
                    header[0].name()?,
                    self.lambda(&header[1..], rest.as_deref(), body, span)?,
                )
            }
            (_, ("define", [name, value])) => Expr::Define(name.name()?, self.expr(value)?),
            (_, ("set!", [name, value])) => Expr::Set(name.name()?, self.expr(value)?),
            (_, ("if", [test, then, otherwise @ ..])) if otherwise.len() < 2 => {
                Expr::If(self.expr(test)?, self.expr(then)?, self.all(otherwise)?.first().copied())
            }
            (_, ("begin", forms)) => Expr::Begin(self.all(forms)?),
            (_, ("apply", [rator, rands])) => Expr::Apply(self.expr(rator)?, self.expr(rands)?),
            (_, ("cond", clauses)) => return self.cond(clauses, span),
            (_, (name @ ("and" | "or"), [])) => Expr::Literal(Value::Boolean(name == "and")),
            (_, (name @ ("and" | "or"), [earlier @ .., last])) => {
                let (earlier, last) = (self.all(earlier)?, self.expr(last)?);
                return Ok(earlier.iter().rfold(last, |rest, &it| {
                    self.add(Expr::Logic(name == "and", it, rest), span)
                }));
            }
            (_, ("let", [bindings, ..])) if bindings.items()?.len() > 1 => {
                return Err(bindings.expected("at most one binding"));
            }
            (_, (kind @ ("let" | "let*" | "letrec"), [bindings, body @ ..])) => {
                let body = self.begin(body, span)?;
                return bindings.items()?.iter().try_rfold(body, |rest, binding| {
                    let [name, value] = binding.items()? else {
                        return Err(binding.expected("(name value)"));
                    };
                    let (name, value) = (name.name()?, self.expr(value)?);
                    Ok(self
                        .add(Expr::Let { name, is_recursive: kind == "letrec", value, rest }, span))
                });
            }
            (_, (name @ ("can-start-loop" | "can-close-loop"), operands @ ([_] | [_, _]))) => {
                let mark = if name == "can-start-loop" { LoopMark::Start } else { LoopMark::Close };
                let name_then_label = self.all(operands)?.iter().rev().copied().collect();
                Expr::Loop(mark, self.add(Expr::Begin(name_then_label), span))
            }
            (_, ("splits-control-flow", [])) => Expr::Splits,
            (_, ("merges-control-flow", [])) => Expr::Merges,
            (_, ("is-evaluating", [operand])) => return self.expr(operand),
            (Form::List(..), _) if form.items()?.is_empty() => {
                return Err(form.expected("an operator"));
            }
            (Form::List(items, _), _) => Expr::Application(self.all(items)?),
            _ => Expr::Literal(self.store.quote(self.console, form)?),
        };
        Ok(self.add(expr, span))
    }

    fn cond(&mut self, clauses: &[Sexp], span: Span) -> Outcome<ExprId> {
        let exhausted = self.add(Expr::Literal(Value::Nil), span);
        clauses.iter().try_rfold(exhausted, |rest, clause| {
            let [test, body @ ..] = clause.items()? else { return Err(clause.expected("a test")) };
            let body = self.begin(body, clause.span)?;
            if clause.tagged().0 == "else" {
                return Ok(body);
            }
            self.expr(test).map(|test| self.add(Expr::If(test, body, Some(rest)), clause.span))
        })
    }
}

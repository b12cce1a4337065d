//! The forms that the expander knows itself, other than definitions.

use std::rc::Rc;

use tenter_source::Diagnostic;

use super::Expander;
use super::scope::{Binding, Scope};
use super::syntax::Syntax;
use crate::ast::letrec::{self, Definition};
use crate::ast::{Clause, Expr, Formals, Local, builtins};
use crate::compile::Result;

/// The name of a procedure that no variable is defined as.
pub const ANONYMOUS: &str = "lambda";

#[derive(Clone, Copy)]
pub enum Special {
    Expression(fn(&mut Expander, Usage) -> Result<Expr>),
    Begin,
    CondExpand,
    Include {
        folds_case: bool,
    },
    Define,
    DefineValues,
    DefineSyntax,
    DefineRecordType,
    DefineLibrary,
    Import,
    SyntaxRules,
    /// Has a meaning only inside other forms.
    Auxiliary,
}

impl Special {
    pub fn named(name: &str) -> Option<Special> {
        Some(Special::Expression(match name {
            "quote" => quote,
            "quasiquote" => super::quasiquote::expand,
            "lambda" => lambda,
            "case-lambda" => case_lambda,
            "if" => conditional,
            "set!" => assignment,
            "and" => |this, usage| this.exprs(usage.operands, usage.scope).map(Expr::all),
            "or" => |this, usage| this.exprs(usage.operands, usage.scope).map(Expr::any),
            "when" => |this, usage| one_armed(this, usage, true),
            "unless" => |this, usage| one_armed(this, usage, false),
            "cond" => cond,
            "case" => case,
            "do" => do_loop,
            "let" => plain_let,
            "let*" => sequential_let,
            "letrec" | "letrec*" => |this, usage| this.letrec(usage),
            "let-values" => |this, usage| let_values(this, usage, false),
            "let*-values" => |this, usage| let_values(this, usage, true),
            "let-syntax" => |this, usage| let_syntax(this, usage, false),
            "letrec-syntax" => |this, usage| let_syntax(this, usage, true),
            "syntax-error" => syntax_error,
            "%linklet" => crate::linklet::literal,
            "begin" => return Some(Special::Begin),
            "cond-expand" => return Some(Special::CondExpand),
            "include" => return Some(Special::Include { folds_case: false }),
            "include-ci" => return Some(Special::Include { folds_case: true }),
            "define" => return Some(Special::Define),
            "define-values" => return Some(Special::DefineValues),
            "define-syntax" => return Some(Special::DefineSyntax),
            "define-record-type" => return Some(Special::DefineRecordType),
            "define-library" => return Some(Special::DefineLibrary),
            "import" => return Some(Special::Import),
            "syntax-rules" => return Some(Special::SyntaxRules),
            "else" | "=>" | "..." | "_" | "unquote" | "unquote-splicing" => {
                return Some(Special::Auxiliary);
            }
            _ => return None,
        }))
    }
}

/// One use of a special form.
#[derive(Clone, Copy)]
pub struct Usage<'a> {
    pub form: &'a Syntax,
    pub operands: &'a [Syntax],
    pub scope: &'a Scope,
}

impl<'a> Usage<'a> {
    pub fn of(form: &'a Syntax, scope: &'a Scope) -> Result<Usage<'a>> {
        match form.as_items() {
            Some([_, operands @ ..]) => Ok(Usage { form, operands, scope }),
            _ => Err(form.error("this form cannot have a dot")),
        }
    }

    pub fn name(self) -> &'a str {
        self.form.as_tagged().map_or("", |(name, _)| name)
    }

    /// The error for operands that do not have this shape.
    pub fn expected(self, shape: &str) -> Diagnostic {
        self.form.expected(&format!("({} {shape})", self.name()))
    }

    /// The bindings and the body of a form like `let`.
    pub fn bindings_and_body(self) -> Result<(Vec<[&'a Syntax; 2]>, &'a [Syntax])> {
        let [bindings, body @ ..] = self.operands else {
            return Err(self.expected("(binding ...) body ..."));
        };
        let pair = |binding: &'a Syntax| match binding.as_items() {
            Some([name, value]) => Ok([name, value]),
            _ => Err(binding.expected("(name value)")),
        };
        Ok((bindings.items()?.iter().map(pair).collect::<Result<_>>()?, body))
    }

    fn is_keyword(self, syntax: &Syntax, keyword: &str) -> bool {
        syntax.as_identifier().is_some_and(|it| self.scope.is_keyword(it, keyword))
    }
}

impl Scope {
    pub fn add_local(&self, name: &Syntax) -> Result<Local> {
        let identifier = name.identifier()?;
        let local = Local::new(identifier.name.clone());
        match self.bind(identifier.clone(), Binding::Local(local.clone(), None)) {
            Some(_) => Err(name.error(format!("`{}` is bound twice", identifier.name))),
            None => Ok(local),
        }
    }

    pub fn add_formals(&self, formals: &Syntax) -> Result<Formals> {
        let (required, rest) = match formals.as_list() {
            Some(list) => (&list.items[..], list.tail.as_ref()),
            None => (&[][..], Some(formals)),
        };
        Ok(Formals {
            required: required.iter().map(|name| self.add_local(name)).collect::<Result<_>>()?,
            rest: rest.map(|name| self.add_local(name)).transpose()?,
        })
    }
}

impl Expander<'_> {
    pub(super) fn clause(
        &mut self,
        formals: &Syntax,
        body: &[Syntax],
        usage: Usage,
    ) -> Result<Clause> {
        let scope = usage.scope.inner();
        let formals = scope.add_formals(formals)?;
        Ok(Clause { formals, body: self.body(body, usage.form, &scope)? })
    }

    pub(super) fn procedure(&self, name: Rc<str>, clauses: Vec<Clause>) -> Expr {
        Expr::lambda(name, clauses, self.in_prelude)
    }

    /// The value of a variable. A procedure without a name gets the variable's.
    pub(super) fn value_for(&mut self, name: &Syntax, value: &Syntax, at: &Scope) -> Result<Expr> {
        Ok(self.expr(value, at)?.named(&name.identifier()?.name))
    }

    /// Calls a procedure that may call itself.
    fn enter_loop(&self, name: Local, clause: Clause, arguments: Vec<Expr>) -> Expr {
        let shown = self.prelude_name.as_ref().unwrap_or(&name.name);
        let value = self.procedure(shown.clone(), vec![clause]);
        let call = name.get().call(arguments);
        letrec::bind(vec![Definition { local: Some(name), value, mentions: vec![0] }], call)
    }
}

impl Expr {
    pub fn named(self, name: &Rc<str>) -> Expr {
        match self.as_lambda().filter(|lambda| *lambda.name == *ANONYMOUS) {
            Some(it) => Expr::lambda(name.clone(), it.clauses.clone(), it.hidden).at(self.span),
            None => self,
        }
    }
}

fn quote(this: &mut Expander, usage: Usage) -> Result<Expr> {
    let [datum] = usage.operands else { return Err(usage.expected("datum")) };
    this.quote(datum)
}

fn lambda(this: &mut Expander, usage: Usage) -> Result<Expr> {
    let [formals, body @ ..] = usage.operands else {
        return Err(usage.expected("parameters body ..."));
    };
    let clause = this.clause(formals, body, usage)?;
    Ok(this.procedure(ANONYMOUS.into(), vec![clause]))
}

fn case_lambda(this: &mut Expander, usage: Usage) -> Result<Expr> {
    let clause = |clause: &Syntax| match clause.as_items() {
        Some([formals, body @ ..]) => this.clause(formals, body, usage),
        _ => Err(clause.expected("(parameters body ...)")),
    };
    let clauses = usage.operands.iter().map(clause).collect::<Result<Vec<Clause>>>()?;
    if clauses.is_empty() {
        return this.reference(Binding::BuiltIn("%no-clauses".into()), usage.form);
    }
    Ok(this.procedure(ANONYMOUS.into(), clauses))
}

fn conditional(this: &mut Expander, usage: Usage) -> Result<Expr> {
    let ([test, then, otherwise @ ..], ..=3) = (usage.operands, usage.operands.len()) else {
        return Err(usage.expected("test consequent [alternative]"));
    };
    let (test, then) = (this.expr(test, usage.scope)?, this.expr(then, usage.scope)?);
    Ok(test.choose(then, this.sequence(otherwise, usage.scope)?))
}

fn assignment(this: &mut Expander, usage: Usage) -> Result<Expr> {
    let [name, value] = usage.operands else { return Err(usage.expected("name value")) };
    let value = this.value_for(name, value, usage.scope)?;
    this.assignment(name, value, usage.scope)
}

fn one_armed(this: &mut Expander, usage: Usage, when: bool) -> Result<Expr> {
    let [test, body @ ..] = usage.operands else { return Err(usage.expected("test body ...")) };
    let (test, body) = (this.expr(test, usage.scope)?, this.sequence(body, usage.scope)?);
    Ok(if when { test.choose(body, Expr::void()) } else { test.choose(Expr::void(), body) })
}

/// Each clause's test, or `None` for `else`, and what follows it.
fn clauses<'a>(
    clauses: &'a [Syntax],
    usage: Usage,
) -> Result<Vec<(Option<&'a Syntax>, &'a [Syntax])>> {
    let split = |(index, clause): (usize, &'a Syntax)| match clause.as_items() {
        Some([test, body @ ..]) if !usage.is_keyword(test, "else") => Ok((Some(test), body)),
        Some([_, body @ ..]) if index + 1 == clauses.len() => Ok((None, body)),
        Some([_, ..]) => Err(clause.error("`else` must be the last clause")),
        _ => Err(clause.expected("(test expression ...)")),
    };
    clauses.iter().enumerate().map(split).collect()
}

/// What follows a clause's test, and whether it is a procedure to call.
fn consequent(this: &mut Expander, body: &[Syntax], usage: Usage) -> Result<(Expr, bool)> {
    match body {
        [arrow, receiver] if usage.is_keyword(arrow, "=>") => {
            Ok((this.expr(receiver, usage.scope)?, true))
        }
        _ => Ok((this.sequence(body, usage.scope)?, false)),
    }
}

fn cond(this: &mut Expander, usage: Usage) -> Result<Expr> {
    let mut rest = Expr::void();
    for (test, body) in clauses(usage.operands, usage)?.into_iter().rev() {
        let Some(test) = test else {
            rest = this.sequence(body, usage.scope)?;
            continue;
        };
        let test = this.expr(test, usage.scope)?;
        rest = match consequent(this, body, usage)? {
            _ if body.is_empty() => test.or(rest),
            (then, false) => test.choose(then, rest),
            (receiver, true) => Expr::sharing(&[test], |value| {
                value[0].clone().choose(receiver.call(value.to_vec()), rest)
            }),
        };
    }
    Ok(rest)
}

fn case(this: &mut Expander, usage: Usage) -> Result<Expr> {
    let [key, cases @ ..] = usage.operands else { return Err(usage.expected("key clause ...")) };
    let (value, mut rest) = (Local::temporary(), Expr::void());
    for (data, body) in clauses(cases, usage)?.into_iter().rev() {
        let (then, is_receiver) = consequent(this, body, usage)?;
        let then = if is_receiver { then.call(vec![value.get()]) } else { then };
        let Some(data) = data else {
            rest = then;
            continue;
        };
        let test = |datum: &Syntax| Ok(builtins::eqv(value.get(), this.quote(datum)?));
        rest = Expr::any(data.items()?.iter().map(test).collect::<Result<_>>()?).choose(then, rest);
    }
    Ok(Expr::bind(vec![(value, this.expr(key, usage.scope)?)], rest))
}

fn do_loop(this: &mut Expander, usage: Usage) -> Result<Expr> {
    let [variables, exit, commands @ ..] = usage.operands else {
        return Err(usage.expected("((name start [step]) ...) (test result ...) command ..."));
    };
    let Some([test, results @ ..]) = exit.as_items() else {
        return Err(exit.expected("(test result ...)"));
    };
    let (inner, name) = (usage.scope.inner(), Local::new("do".into()));
    let (mut locals, mut starts, mut steps) = (Vec::new(), Vec::new(), Vec::new());
    for variable in variables.items()? {
        let Some([name, start, step @ ..]) = variable.as_items().filter(|it| it.len() <= 3) else {
            return Err(variable.expected("(name start [step])"));
        };
        locals.push(inner.add_local(name)?);
        starts.push(this.expr(start, usage.scope)?);
        steps.push(step.first().unwrap_or(name).clone());
    }
    let (test, results) = (this.expr(test, &inner)?, this.sequence(results, &inner)?);
    let again = this.sequence(commands, &inner)?.then(name.get().call(this.exprs(&steps, &inner)?));
    let clause = Clause { formals: Formals::fixed(locals), body: test.choose(results, again) };
    Ok(this.enter_loop(name, clause, starts))
}

fn plain_let(this: &mut Expander, usage: Usage) -> Result<Expr> {
    let name = usage.operands.first().filter(|first| first.as_identifier().is_some());
    let operands = &usage.operands[usize::from(name.is_some())..];
    let (bindings, body) = Usage { operands, ..usage }.bindings_and_body()?;
    let values = bindings.iter().map(|[name, value]| this.value_for(name, value, usage.scope));
    let values = values.collect::<Result<Vec<Expr>>>()?;
    let outer = if name.is_some() { usage.scope.inner() } else { usage.scope.clone() };
    let name = name.map(|name| outer.add_local(name)).transpose()?;
    let inner = outer.inner();
    let locals = bindings.iter().map(|[name, _]| inner.add_local(name));
    let locals = locals.collect::<Result<Vec<Local>>>()?;
    let body = this.body(body, usage.form, &inner)?;
    Ok(match name {
        Some(name) => {
            this.enter_loop(name, Clause { formals: Formals::fixed(locals), body }, values)
        }
        None => Expr::bind(locals.into_iter().zip(values).collect(), body),
    })
}

fn sequential_let(this: &mut Expander, usage: Usage) -> Result<Expr> {
    fn bind(this: &mut Expander, bindings: &[[&Syntax; 2]], body: Usage) -> Result<Expr> {
        let Some(([name, value], rest)) = bindings.split_first() else {
            return this.body(body.operands, body.form, body.scope);
        };
        let (value, scope) = (this.value_for(name, value, body.scope)?, &body.scope.inner());
        let local = scope.add_local(name)?;
        let body = this.nested(name, |this| bind(this, rest, Usage { scope, ..body }))?;
        Ok(Expr::bind(vec![(local, value)], body))
    }
    let (bindings, operands) = usage.bindings_and_body()?;
    bind(this, &bindings, Usage { operands, ..usage })
}

fn let_values(this: &mut Expander, usage: Usage, is_sequential: bool) -> Result<Expr> {
    let (bindings, body) = usage.bindings_and_body()?;
    let (mut inner, mut receivers) = (usage.scope.inner(), Vec::new());
    for [formals, value] in bindings {
        let value = this.expr(value, if is_sequential { &inner } else { usage.scope })?;
        if is_sequential {
            inner = inner.inner();
        }
        receivers.push((inner.add_formals(formals)?, value, formals.span));
    }
    let body = this.body(body, usage.form, &inner)?.at(usage.form.span);
    Ok(receivers.into_iter().rfold(body, |body, (formals, value, span)| {
        builtins::receive(&formals, value, body).at(span)
    }))
}

fn let_syntax(this: &mut Expander, usage: Usage, is_recursive: bool) -> Result<Expr> {
    let ((bindings, body), inner) = (usage.bindings_and_body()?, usage.scope.inner());
    for [name, transformer] in bindings {
        let binding =
            this.transformer(transformer, if is_recursive { &inner } else { usage.scope })?;
        inner.bind(name.identifier()?.clone(), binding);
    }
    this.body(body, usage.form, &inner)
}

fn syntax_error(this: &mut Expander, usage: Usage) -> Result<Expr> {
    let Some(mut message) = usage.operands.first().and_then(|it| this.string_text(it)) else {
        return Err(usage.expected("\"message\" form ..."));
    };
    for irritant in &usage.operands[1..] {
        message = message + " " + &this.show(irritant)?;
    }
    Err(usage.form.error(message))
}

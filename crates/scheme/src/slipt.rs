//! SLIPT, the small Scheme of Vandercammen's thesis on meta-tracing, translated to the core language.
//!
//! Its environment grows as evaluation goes on: a `define` or a `let` adds to it until the
//! enclosing sequence ends, even from inside one branch of an `if`.

use std::rc::Rc;

use tenter_heap::Value;
use tenter_source::Diagnostic;
use tenter_vm::Side;

use crate::ast::letrec::{self, Definition};
use crate::ast::{Clause, Datum, Expr, Formals, Kind, Local, Operation, Test, Variable, builtins};
use crate::compile::{Result, out_of_memory};
use crate::data;
use crate::expand::{ANONYMOUS, Binding, Expander, Form, Syntax};

#[derive(Clone)]
enum Slot {
    Local(Local),
    /// Made outside any procedure, so at most once.
    Global(Variable),
    /// A pair whose first part is the variable, which will outlive the form that makes it.
    Cell(Local),
    /// A cell that an earlier form has made on some of its paths, and unset on the others.
    Leaked(Local),
}

/// Where the current form must put the cells of its variables, for the forms after it.
type Leaks<'a> = &'a [Local];

/// Translates the scope of a new variable, given the variable's value.
type Rest<'r, 'a, 'b> = &'r dyn Fn(&mut Translator<'a, 'b>, Expr) -> Result<Expr>;

type Bindings = Vec<(Local, Expr)>;

enum Source<'s> {
    Value(&'s Syntax),
    /// As `Value`, but it can refer to the variable.
    Recursive(&'s Syntax),
    Procedure(&'s Syntax, &'s [Syntax]),
}

struct Translator<'a, 'b> {
    expander: &'a mut Expander<'b>,
    environment: Vec<(Rc<str>, Slot)>,
    in_procedure: bool,
    depth: usize,
    is_too_deep: bool,
}

const MAX_DEPTH: usize = 10_000;

/// The program sees the `given` variables, besides the natives.
pub fn translate(expander: &mut Expander, forms: &[Syntax], given: &[Variable]) -> Result<Expr> {
    Translator {
        expander,
        environment: given.iter().map(|it| (it.name.clone(), Slot::Global(it.clone()))).collect(),
        in_procedure: false,
        depth: 0,
        is_too_deep: false,
    }
    .begin(forms, &[])
}

fn nil() -> Expr {
    Expr::immediate(Value::NIL)
}

/// Reads the cell's variable, or writes it if there is a `new` value.
fn in_cell(cell: &Local, new: Option<Expr>) -> Expr {
    match new {
        Some(new) => Operation::SetPart(Side::First, "set-car!").of([cell.get(), new]),
        None => Operation::GetPart(Side::First, "car").of([cell.get()]),
    }
}

/// These leave the value computed before them as it is.
fn is_mark(form: &Syntax) -> bool {
    matches!(form.as_tagged(), Some(("splits-control-flow" | "merges-control-flow", [])))
}

/// The names that evaluating the form may add to the environment.
fn leaked_names(form: &Syntax) -> Vec<&Rc<str>> {
    let (mut names, mut pending) = (Vec::new(), vec![form]);
    while let Some(form) = pending.pop() {
        let mut bound = Vec::new();
        match form.as_tagged() {
            Some(("define", [target, ..])) => bound.push(target),
            Some(("let" | "let*" | "letrec", [bindings, body @ ..])) => {
                bound.extend(bindings.as_items().unwrap_or_default());
                pending.extend(body.iter().filter(|_| body.len() == 1));
            }
            Some(("if", [_, forms @ ..]) | ("and" | "or", forms) | ("begin", forms @ [_])) => {
                pending.extend(forms);
            }
            Some(("cond", clauses)) => pending.extend(clauses.iter().filter_map(|clause| {
                if let Some([_, only]) = clause.as_items() { Some(only) } else { None }
            })),
            _ => {}
        }
        for target in bound {
            let name = target.as_list().and_then(|list| list.items.first()).unwrap_or(target);
            names.extend(name.as_identifier().map(|identifier| &identifier.name));
        }
    }
    names
}

fn mentions(forms: &[Syntax], name: &str) -> bool {
    let mut pending: Vec<&Syntax> = forms.iter().collect();
    while let Some(form) = pending.pop() {
        if form.as_name() == Some(name) {
            return true;
        }
        pending.extend(form.as_list().into_iter().flat_map(|list| &list.items));
    }
    false
}

impl<'a, 'b> Translator<'a, 'b> {
    /// Translates a part whose additions to the environment end with it.
    fn nested(
        &mut self,
        at: &Syntax,
        work: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        if self.depth == MAX_DEPTH {
            self.is_too_deep = true;
            return Err(at.error(format!(
                "forms are nested more than {MAX_DEPTH} deep here, \
                 counting each earlier form of a sequence as a level"
            )));
        }
        let length = self.environment.len();
        self.depth += 1;
        let expr = crate::ast::deeper(|| work(self))?;
        self.depth -= 1;
        self.environment.truncate(length);
        Ok(expr.at(at.span))
    }

    fn expr(&mut self, form: &Syntax, leaks: Leaks) -> Result<Expr> {
        self.nested(form, |this| match &form.form {
            Form::Identifier(identifier) => this.variable(&identifier.name, None, form),
            Form::List(_) => {
                let (depth, in_procedure) = (this.depth, this.in_procedure);
                this.compound(form, leaks).or_else(|error| {
                    if this.is_too_deep {
                        return Err(error);
                    }
                    (this.depth, this.in_procedure) = (depth, in_procedure);
                    this.failure(error)
                })
            }
            Form::Atom(_) | Form::Vector(_) => this.expander.quote(form),
        })
    }

    /// A malformed form is an error only once it is evaluated.
    fn failure(&mut self, error: Diagnostic) -> Result<Expr> {
        let runtime = &mut *self.expander.runtime;
        let message = data::string(&mut runtime.heap, &error.message).map_err(out_of_memory)?;
        let message = Expr::constant(Datum::Rooted(runtime.add_constant(message)));
        Ok(Operation::Fail("%uncaught").of([message, nil()]).at(error.span))
    }

    fn compound(&mut self, form: &Syntax, leaks: Leaks) -> Result<Expr> {
        match form.as_tagged().unwrap_or_default() {
            ("quote", [datum]) => self.expander.quote(datum),
            ("lambda", [parameters, body @ ..]) => self.procedure(parameters, body),
            ("begin", forms) => self.begin(forms, leaks),
            ("define", [_, ..]) => self.define(form, leaks, &|_, value| Ok(value)),
            ("set!", [name, value]) => {
                let (value, stored) = (self.expr(value, &[])?, Local::temporary());
                let write = self.variable(&name.identifier()?.name, Some(stored.get()), name)?;
                Ok(Expr::bind(vec![(stored.clone(), value)], write.then(stored.get())))
            }
            ("if", [test, then, otherwise @ ..]) if otherwise.len() <= 1 => {
                let (test, then) = (self.expr(test, &[])?, self.expr(then, leaks)?);
                Ok(test.choose(then, self.begin(otherwise, leaks)?))
            }
            ("cond", clauses) => clauses.iter().try_rfold(nil(), |rest, clause| {
                let Some([test, body @ ..]) = clause.as_items() else {
                    return Err(clause.expected("(test expression ...)"));
                };
                let body = self.begin(body, leaks)?;
                let is_else = test.as_name() == Some("else");
                Ok(if is_else { body } else { self.expr(test, &[])?.choose(body, rest) })
            }),
            (name @ ("and" | "or"), []) => Ok(Expr::boolean(name == "and")),
            ("and", forms) => self.chain(forms, leaks, Expr::and),
            ("or", forms) => self.chain(forms, leaks, Expr::or),
            (name @ ("let" | "let*" | "letrec"), [bindings, body @ ..]) => {
                if name == "let" && bindings.items()?.len() > 1 {
                    return Err(bindings.error("`let` takes at most one binding; use `let*`"));
                }
                self.bindings(bindings.items()?, name == "letrec", body, leaks)
            }
            ("can-start-loop" | "can-close-loop", [_] | [_, _]) => self.annotation(form),
            ("is-evaluating", [operand]) => self.expr(operand, &[]),
            _ if is_mark(form) => Ok(self.annotation(form)?.then(nil())),
            _ => self.application(form),
        }
    }

    /// With two or more forms it is a scope.
    fn begin(&mut self, forms: &[Syntax], leaks: Leaks) -> Result<Expr> {
        let last = forms.iter().rposition(|form| !is_mark(form));
        let (steps, marks) = forms.split_at(last.map_or(0, |last| last + 1));
        let value = self.chain(steps, if forms.len() == 1 { leaks } else { &[] }, Expr::then)?;
        // A mark must not cost a tail call, and paths meet after a call anyway.
        if marks.is_empty() || value.may_end_in_call() {
            return Ok(value);
        }
        let marks = marks.iter().map(|mark| self.annotation(mark)).collect::<Result<_>>()?;
        Ok(Expr::sharing(&[value], |value| Expr::sequence(marks).then(value[0].clone())))
    }

    fn annotation(&mut self, form: &Syntax) -> Result<Expr> {
        let (name, operands) = form.as_tagged().unwrap_or_default();
        let (bindings, arguments) = self.operands(operands)?;
        let hint =
            builtins::hint(name, &arguments).ok_or_else(|| form.expected("an annotation"))?;
        Ok(Expr::bind(bindings, hint).at(form.span))
    }

    /// Forms that each see what the earlier ones have bound.
    fn chain(
        &mut self,
        forms: &[Syntax],
        leaks: Leaks,
        join: fn(Expr, Expr) -> Expr,
    ) -> Result<Expr> {
        let (first, later) = match forms {
            [] => return Ok(nil()),
            [only] => return self.expr(only, leaks),
            [first, later @ ..] => (first, later),
        };
        self.nested(first, |this| {
            if let Some(("define", [_, ..])) = first.as_tagged() {
                return this.define(first, leaks, &|this, value| {
                    Ok(join(value, this.chain(later, leaks, join)?))
                });
            }
            let (mut all, mut names) = (leaks.to_vec(), leaked_names(first));
            names.sort();
            names.dedup();
            names.retain(|name| mentions(later, name));
            let is_new = |name: &&Rc<str>| leaks.iter().all(|leak| leak.name != **name);
            all.extend(names.iter().copied().filter(is_new).map(|name| Local::new(name.clone())));
            let first = this.expr(first, &all)?;
            let visible = all.iter().filter(|leak| names.contains(&&leak.name));
            // A later form may leak another cell, which closures made before it must not see.
            let cells: Bindings =
                visible.map(|it| (Local::new(it.name.clone()), it.get())).collect();
            this.environment
                .extend(cells.iter().map(|(it, _)| (it.name.clone(), Slot::Leaked(it.clone()))));
            let both = join(first, Expr::bind(cells, this.chain(later, leaks, join)?));
            let unset = |local: Local| (local, Expr::immediate(Value::UNSET));
            Ok(Expr::bind(all.drain(leaks.len()..).map(unset).collect(), both))
        })
    }

    fn define(&mut self, form: &Syntax, leaks: Leaks, rest: Rest<'_, 'a, 'b>) -> Result<Expr> {
        match (&form.items()?[1..], form.items()?[1].as_list()) {
            ([header, body @ ..], Some(list)) if !list.items.is_empty() => {
                let parameters =
                    Syntax::list(list.items[1..].to_vec(), list.tail.clone(), header.span);
                self.bind(&list.items[0], Source::Procedure(&parameters, body), leaks, rest)
            }
            ([name, value], None) => self.bind(name, Source::Value(value), leaks, rest),
            _ => Err(form.expected("(define name value)")),
        }
    }

    fn bindings(
        &mut self,
        bindings: &[Syntax],
        is_recursive: bool,
        body: &[Syntax],
        leaks: Leaks,
    ) -> Result<Expr> {
        let Some((binding, others)) = bindings.split_first() else {
            return self.begin(body, leaks);
        };
        let Some([name, value]) = binding.as_items() else {
            return Err(binding.expected("(name value)"));
        };
        let source = if is_recursive { Source::Recursive(value) } else { Source::Value(value) };
        self.nested(binding, |this| {
            this.bind(name, source, leaks, &|this, _| {
                this.bindings(others, is_recursive, body, leaks)
            })
        })
    }

    fn bind(
        &mut self,
        name: &Syntax,
        source: Source,
        leaks: Leaks,
        rest: Rest<'_, 'a, 'b>,
    ) -> Result<Expr> {
        let name = &name.identifier()?.name;
        let leak = leaks.iter().find(|leak| leak.name == *name);
        let slot = match leak {
            Some(_) => Slot::Cell(Local::new(name.clone())),
            None if self.in_procedure => Slot::Local(Local::new(name.clone())),
            None => Slot::Global(Variable::new(name.clone())),
        };
        let is_recursive = !matches!(source, Source::Value(_));
        self.environment.extend(is_recursive.then(|| (name.clone(), slot.clone())));
        let value = match source {
            Source::Value(value) | Source::Recursive(value) => self.expr(value, &[])?,
            Source::Procedure(parameters, body) => {
                self.nested(parameters, |this| this.procedure(parameters, body))?
            }
        };
        let value = value.named(name);
        self.environment.push((name.clone(), slot.clone()));
        Ok(match slot {
            Slot::Global(variable) => {
                let rest = rest(self, Expr::new(Kind::Global(variable.clone())))?;
                Expr::new(Kind::DefineGlobal(variable, value)).then(rest)
            }
            Slot::Local(local) => {
                let (rest, mentions) =
                    (rest(self, local.get())?, Vec::from_iter(is_recursive.then_some(0)));
                letrec::bind(vec![Definition { local: Some(local), value, mentions }], rest)
            }
            Slot::Cell(cell) | Slot::Leaked(cell) => {
                let mut steps = vec![in_cell(&cell, Some(value))];
                steps.extend(leak.map(|leak| leak.set(cell.get())));
                steps.push(rest(self, in_cell(&cell, None))?);
                let new = Operation::Pair.of([Expr::immediate(Value::UNSET), nil()]);
                Expr::bind(vec![(cell, new)], Expr::sequence(steps))
            }
        })
    }

    fn procedure(&mut self, parameters: &Syntax, body: &[Syntax]) -> Result<Expr> {
        let (required, rest) = match parameters.as_list() {
            Some(list) => (&list.items[..], list.tail.as_ref()),
            None => (&[][..], Some(parameters)),
        };
        let local = |name: &Syntax| name.identifier().map(|it| Local::new(it.name.clone()));
        let required = required.iter().map(local).collect::<Result<Vec<Local>>>()?;
        let formals = Formals { required, rest: rest.map(local).transpose()? };
        self.environment.extend(formals.all().map(|it| (it.name.clone(), Slot::Local(it.clone()))));
        let was_in_procedure = std::mem::replace(&mut self.in_procedure, true);
        let body = self.begin(body, &[])?;
        self.in_procedure = was_in_procedure;
        Ok(Expr::lambda(ANONYMOUS.into(), vec![Clause { formals, body }], false))
    }

    /// Reads the variable, or writes it if there is a `new` value.
    fn variable(&mut self, name: &Rc<str>, new: Option<Expr>, place: &Syntax) -> Result<Expr> {
        let local = |local: &Local| new.clone().map_or_else(|| local.get(), |it| local.set(it));
        let global = |variable: Variable| match new.clone() {
            Some(new) => {
                variable.is_assigned.set(true);
                Expr::new(Kind::SetGlobal(variable, new))
            }
            None => Expr::new(Kind::Global(variable)),
        };
        let mut leaked = Vec::new();
        let mut slots = self.environment.iter().rev().filter(|(other, _)| other == name);
        let certain = loop {
            match slots.next().map(|(_, slot)| slot) {
                Some(Slot::Leaked(it)) => leaked.push(it.clone()),
                Some(Slot::Local(it)) => break local(it),
                Some(Slot::Cell(it)) => break in_cell(it, new.clone()),
                Some(Slot::Global(it)) => break global(it.clone()),
                None => match self.native(name).filter(|_| new.is_none()) {
                    Some(native) => {
                        break self.expander.reference(Binding::BuiltIn(native), place)?;
                    }
                    None => break global(Variable::new(name.clone())),
                },
            }
        };
        Ok(leaked.iter().rfold(certain, |outer, it| {
            Test::Same
                .of([it.get(), Expr::immediate(Value::UNSET)])
                .choose(outer, in_cell(it, new.clone()))
        }))
    }

    /// The prelude's name for the native of this name.
    fn native(&self, name: &Rc<str>) -> Option<Rc<str>> {
        let (own, world) = (format!("%slipt-{name}"), &self.expander.world);
        if world.prelude.defines(&own) {
            return Some(own.into());
        }
        (world.libraries.is_standard(name) && !world.prelude.is_syntax(name)).then(|| name.clone())
    }

    /// Bindings that evaluate the operands from right to left, and their values from left to right.
    fn operands(&mut self, operands: &[Syntax]) -> Result<(Bindings, Vec<Expr>)> {
        let bind = |operand: &Syntax| Ok((Local::temporary(), self.expr(operand, &[])?));
        let bindings = operands.iter().rev().map(bind).collect::<Result<Bindings>>()?;
        let values = bindings.iter().rev().map(|(local, _)| local.get()).collect();
        Ok((bindings, values))
    }

    /// The operator is evaluated last.
    fn application(&mut self, form: &Syntax) -> Result<Expr> {
        let Some([operator, operands @ ..]) = form.as_items() else {
            return Err(form.expected("(procedure argument ...)"));
        };
        let (bindings, arguments) = self.operands(operands)?;
        let native = operator.as_identifier().map(|it| &it.name).filter(|&name| {
            (&**name, operands.len()) == ("apply", 2)
                || self.environment.iter().all(|(other, _)| other != name)
        });
        let call = match native.and_then(|name| self.native(name)) {
            Some(native) => self.expander.call_built_in(&native, arguments, operator)?,
            None => self.expr(operator, &[])?.call(arguments),
        };
        Ok(Expr::bind(bindings, call))
    }
}

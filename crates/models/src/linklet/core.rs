//! Racket Core: the grammar of Figure 4 and the reductions of Figure 5.
//!
//! The report's `βv` and `let` replace the one environment Σ for good, also in the context. Here they
//! substitute cells for the variables, which keeps scope lexical and leaves no need for Σ.

use std::fmt::{self, Display};
use std::rc::Rc;

use dashu_int::IBig;

use crate::console::{brief, deeper, stuck};
use crate::sexp::{Form, Sexp};
use crate::{Console, Outcome};

pub type Name = Rc<str>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Primitive {
    Add1,
    Sub1,
    Add,
    Multiply,
    Less,
}

const PRIMITIVES: [(&str, Primitive); 5] = [
    ("add1", Primitive::Add1),
    ("sub1", Primitive::Sub1),
    ("+", Primitive::Add),
    ("*", Primitive::Multiply),
    ("<", Primitive::Less),
];

#[derive(Clone)]
pub enum Term {
    Number(IBig),
    Boolean(bool),
    Void,
    /// A `Lambda` that has been evaluated. Substitution has closed it.
    Closure(Rc<Term>),
    /// With its cell, once it has one.
    Variable(Name, Option<Cell>),
    Raises(String),
    Compound(Head, Vec<Term>),
}

#[derive(Clone)]
pub enum Head {
    Apply,
    If,
    Begin,
    Primitive(Primitive),
    /// The value, then the variable.
    Set,
    /// The body.
    Lambda(Vec<Name>),
    /// The values, then the body.
    Let(Vec<Name>),
}

#[derive(Clone, Default)]
pub struct Variable {
    pub value: Option<Term>,
    pub is_constant: bool,
}

/// σ
#[derive(Default)]
pub struct Store(Vec<Variable>);

impl Store {
    pub fn allocate(&mut self, console: &mut Console, value: Option<Term>) -> Outcome<Cell> {
        console.allocate(8)?;
        self.0.push(Variable { value, is_constant: false });
        Ok(Cell(self.0.len() - 1))
    }

    pub fn at(&mut self, cell: Cell) -> &mut Variable {
        &mut self.0[cell.0]
    }

    pub fn read(&self, name: &str, cell: Option<Cell>) -> Outcome<Term> {
        let value = cell.and_then(|cell| self.0[cell.0].value.clone());
        value.map_or_else(|| stuck(format!("`{name}` has no value")), Ok)
    }

    pub fn write(&mut self, name: &str, cell: Cell, value: Term) -> Outcome {
        if self.at(cell).is_constant {
            return stuck(format!("`{name}` is constant"));
        }
        self.at(cell).value = Some(value);
        Ok(())
    }
}

pub fn distinct<'a>(names: impl IntoIterator<Item = &'a Name>, place: &Sexp) -> Outcome {
    let mut seen = std::collections::HashSet::new();
    let repeated = names.into_iter().find(|&name| !seen.insert(name));
    repeated.map_or(Ok(()), |name| Err(place.expected(&format!("`{name}` only once here"))))
}

impl Term {
    pub fn parse(form: &Sexp) -> Outcome<Term> {
        let all = |forms: &[Sexp]| forms.iter().map(Term::parse).collect::<Outcome<Vec<Term>>>();
        let (head, operands) = form.tagged();
        if let Some(&(_, primitive)) = PRIMITIVES.iter().find(|named| named.0 == head) {
            let arity = if matches!(primitive, Primitive::Add1 | Primitive::Sub1) { 1 } else { 2 };
            let wrong = || form.expected(&format!("{arity} operands for `{head}`"));
            let operands = Some(operands).filter(|all| all.len() == arity).ok_or_else(wrong)?;
            return Ok(Term::Compound(Head::Primitive(primitive), all(operands)?));
        }
        Ok(match (&form.form, head, operands) {
            (Form::Integer(number), ..) => Term::Number(number.clone()),
            (Form::Boolean(truth), ..) => Term::Boolean(*truth),
            (Form::Symbol(name), ..) if matches!(&**name, "true" | "false") => {
                Term::Boolean(&**name == "true")
            }
            (Form::Symbol(name), ..) => Term::Variable(name.clone(), None),
            (_, "void", []) => Term::Void,
            (_, "raises", [reason]) => {
                Term::Raises(reason.symbol().map_or("an error".to_owned(), |it| it.to_string()))
            }
            (_, "if", [_, _, _]) => Term::Compound(Head::If, all(operands)?),
            (_, "begin", [_, ..]) => Term::Compound(Head::Begin, all(operands)?),
            (_, "set!", [name, value]) => Term::Compound(
                Head::Set,
                vec![Term::parse(value)?, Term::Variable(name.name()?, None)],
            ),
            (_, "lambda", [parameters, body]) => {
                let names =
                    parameters.items()?.iter().map(Sexp::name).collect::<Outcome<Vec<_>>>()?;
                distinct(&names, parameters)?;
                Term::Compound(Head::Lambda(names), vec![Term::parse(body)?])
            }
            (_, "let-values", [bindings, body]) => {
                let binding = |binding: &Sexp| match binding.items()? {
                    [names, value] if names.items()?.len() == 1 => {
                        Ok((names.items()?[0].name()?, Term::parse(value)?))
                    }
                    _ => Err(binding.expected("((name) value)")),
                };
                let (names, mut parts): (Vec<_>, Vec<_>) =
                    bindings.items()?.iter().map(binding).collect::<Outcome<_>>()?;
                distinct(&names, bindings)?;
                parts.push(Term::parse(body)?);
                Term::Compound(Head::Let(names), parts)
            }
            (
                _,
                "void" | "raises" | "if" | "begin" | "set!" | "lambda" | "let-values"
                | "define-values",
                _,
            ) => {
                return Err(form.expected("a form of Racket Core"));
            }
            (Form::List(items, None), ..) if !items.is_empty() => {
                Term::Compound(Head::Apply, all(items)?)
            }
            _ => return Err(form.expected("a form of Racket Core")),
        })
    }

    pub fn is_value(&self) -> bool {
        matches!(self, Term::Number(_) | Term::Boolean(_) | Term::Void | Term::Closure(_))
    }

    /// Shows the visitor each free variable, with its cell and whether it is being assigned.
    pub fn free_variables(
        &mut self,
        bound: &mut Vec<Name>,
        visit: &mut dyn FnMut(&Name, &mut Option<Cell>, bool),
    ) {
        let Term::Compound(head, parts) = self else {
            if let Term::Variable(name, cell @ None) = self
                && !bound.contains(name)
            {
                visit(name, cell, false);
            }
            return;
        };
        let (outer, Some((last, earlier))) = (bound.len(), parts.split_last_mut()) else { return };
        earlier.iter_mut().for_each(|part| part.free_variables(bound, visit));
        if let Head::Lambda(names) | Head::Let(names) = head {
            bound.extend_from_slice(names);
        }
        match head {
            Head::Set => last.free_variables(bound, &mut |name, cell, _| visit(name, cell, true)),
            _ => last.free_variables(bound, visit),
        }
        bound.truncate(outer);
    }

    pub fn substitute(mut self, cells: &[(Name, Cell)]) -> Term {
        self.free_variables(&mut Vec::new(), &mut |name, cell, _| {
            *cell = cells.iter().find(|binding| binding.0 == *name).map(|binding| binding.1);
        });
        self
    }

    /// `run-rc` of Figure 6.
    pub fn evaluate(mut self, store: &mut Store, console: &mut Console) -> Outcome<Term> {
        while !self.is_value() {
            let rule = self.reduce(store, console, 0)?;
            console.step(rule, || brief(&self.to_string()))?;
        }
        Ok(self)
    }

    /// Finds the hole of E, and reduces what is in it.
    fn reduce(
        &mut self,
        store: &mut Store,
        console: &mut Console,
        depth: usize,
    ) -> Outcome<&'static str> {
        if let Term::Compound(head, parts) = self {
            let evaluated = match head {
                Head::Lambda(_) => 0,
                Head::If | Head::Set => 1,
                Head::Let(names) => names.len(),
                Head::Apply | Head::Begin | Head::Primitive(_) => parts.len(),
            };
            if let Some(hole) = parts[..evaluated].iter_mut().find(|part| !part.is_value()) {
                return hole.reduce(store, console, deeper(depth)?);
            }
        }
        let rule;
        (rule, *self) = contract(std::mem::replace(self, Term::Void), store, console)?;
        Ok(rule)
    }
}

/// Figure 5.
fn contract(
    redex: Term,
    store: &mut Store,
    console: &mut Console,
) -> Outcome<(&'static str, Term)> {
    let (head, mut parts) = match redex {
        Term::Raises(reason) => {
            return console
                .step("error", || format!("(raises {reason})"))
                .and(stuck(format!("the program raises {reason}")));
        }
        Term::Variable(name, cell) => return Ok(("lookup", store.read(&name, cell)?)),
        Term::Compound(Head::Lambda(_), _) => {
            return Ok(("closure", Term::Closure(Rc::new(redex))));
        }
        Term::Compound(head, parts) => (head, parts),
        _ => unreachable!("a value is no redex"),
    };
    let mut bind = |names: &[Name], values: &[Term], body: &Term| {
        let cell = |(name, value): (&Name, &Term)| {
            Ok((name.clone(), store.allocate(console, Some(value.clone()))?))
        };
        names
            .iter()
            .zip(values)
            .map(cell)
            .collect::<Outcome<Vec<_>>>()
            .map(|cells| body.clone().substitute(&cells))
    };
    Ok(match (head, &parts[..]) {
        (Head::Set, [value, Term::Variable(name, cell)]) => {
            store.read(name, *cell)?;
            cell.iter().try_for_each(|&cell| store.write(name, cell, value.clone()))?;
            ("set!", Term::Void)
        }
        (Head::Begin, _) => ("begin", parts.swap_remove(parts.len() - 1)),
        (Head::Let(names), [values @ .., body]) => ("let", bind(&names, values, body)?),
        (Head::If, [Term::Boolean(false), ..]) => ("if-false", parts.swap_remove(2)),
        (Head::If, _) => ("if-true", parts.swap_remove(1)),
        (Head::Primitive(primitive), operands) => ("δ", delta(primitive, operands, console)?),
        (_, [Term::Closure(lambda), arguments @ ..]) => match &**lambda {
            Term::Compound(Head::Lambda(names), body) if names.len() == arguments.len() => {
                ("βv", bind(names, arguments, &body[0])?)
            }
            _ => return stuck(format!("the closure does not take {} arguments", arguments.len())),
        },
        (_, parts) => return stuck(format!("cannot call {}", parts[0])),
    })
}

fn delta(primitive: Primitive, operands: &[Term], console: &mut Console) -> Outcome<Term> {
    let number = match (primitive, operands) {
        (Primitive::Add1, [Term::Number(a)]) => a + 1,
        (Primitive::Sub1, [Term::Number(a)]) => a - 1,
        (Primitive::Add, [Term::Number(a), Term::Number(b)]) => a + b,
        (Primitive::Multiply, [Term::Number(a), Term::Number(b)]) => a * b,
        (Primitive::Less, [Term::Number(a), Term::Number(b)]) => return Ok(Term::Boolean(a < b)),
        _ => {
            return stuck(format!(
                "expected numbers in {}",
                Term::Compound(Head::Primitive(primitive), operands.to_vec())
            ));
        }
    };
    console.number(number).map(Term::Number)
}

impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (head, parts) = match self {
            Term::Number(number) => return number.fmt(f),
            Term::Boolean(truth) => return truth.fmt(f),
            Term::Void => return f.write_str("(void)"),
            Term::Closure(_) => return f.write_str("closure"),
            Term::Variable(name, None) => return name.fmt(f),
            Term::Variable(name, Some(Cell(cell))) => return write!(f, "{name}@{cell}"),
            Term::Raises(reason) => return write!(f, "(raises {reason})"),
            Term::Compound(head, parts) => (head, parts),
        };
        let mut words: Vec<String> = parts.iter().map(Term::to_string).collect();
        let first = match head {
            Head::Apply => words.remove(0),
            Head::If => "if".to_owned(),
            Head::Begin => "begin".to_owned(),
            Head::Primitive(own) => {
                PRIMITIVES.iter().filter(|named| named.1 == *own).map(|named| named.0).collect()
            }
            Head::Set => format!("set! {}", words.remove(1)),
            Head::Lambda(names) => format!("lambda ({})", names.join(" ")),
            Head::Let(names) => {
                let bindings = names
                    .iter()
                    .zip(words.drain(..names.len()))
                    .map(|(name, value)| format!("(({name}) {value})"));
                format!("let-values ({})", bindings.collect::<Vec<_>>().join(" "))
            }
        };
        words.insert(0, first);
        write!(f, "({})", words.join(" "))
    }
}

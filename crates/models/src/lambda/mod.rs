//! The call-by-value lambda calculus with pairs, from part 2 of Derici's report.

pub mod big_step;
pub mod denotation;
pub mod small_step;
pub mod witness;

use std::fmt::{self, Display};
use std::rc::Rc;

use dashu_int::IBig;
use denotation::Domain;
use tenter_source::SourceFile;

use crate::console::{brief, stuck};
use crate::sexp::{self, Form, Sexp};
use crate::{Console, Outcome, with_large_stack};

pub type Name = Rc<str>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
}

impl Operator {
    pub fn apply(self, a: &IBig, b: &IBig) -> IBig {
        match self {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
        }
    }
}

/// `car` or `cdr`, as an index into a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Car = 0,
    Cdr = 1,
}

/// Figure 15.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Number(IBig),
    Variable(Name),
    Lambda(Name, Rc<Term>),
    Arithmetic(Operator, Rc<[Term; 2]>),
    Apply(Rc<[Term; 2]>),
    /// The first branch is for a number other than 0.
    If(Rc<[Term; 3]>),
    Pair(Rc<[Term; 2]>),
    Part(Side, Rc<Term>),
}

impl Term {
    /// `bound` holds the variables in scope.
    fn parse(form: &Sexp, bound: &mut Vec<Name>) -> Outcome<Term> {
        let mut two = |a: &Sexp, b: &Sexp| {
            Outcome::Ok(Rc::new([Term::parse(a, bound)?, Term::parse(b, bound)?]))
        };
        Ok(match (&form.form, form.tagged()) {
            (_, ("+", [a, b])) => Term::Arithmetic(Operator::Add, two(a, b)?),
            (_, ("-", [a, b])) => Term::Arithmetic(Operator::Subtract, two(a, b)?),
            (_, ("*", [a, b])) => Term::Arithmetic(Operator::Multiply, two(a, b)?),
            (_, ("cons", [a, b])) => Term::Pair(two(a, b)?),
            (_, ("car", [pair])) => Term::Part(Side::Car, Rc::new(Term::parse(pair, bound)?)),
            (_, ("cdr", [pair])) => Term::Part(Side::Cdr, Rc::new(Term::parse(pair, bound)?)),
            (_, ("if", [a, b, c])) => Term::If(Rc::new([
                Term::parse(a, bound)?,
                Term::parse(b, bound)?,
                Term::parse(c, bound)?,
            ])),
            (_, ("lambda" | "λ", [parameter, body])) => {
                let [name] = parameter.items()? else {
                    return Err(parameter.expected("one parameter"));
                };
                bound.push(name.name()?);
                let body = Term::parse(body, bound)?;
                bound.pop();
                Term::Lambda(name.name()?, Rc::new(body))
            }
            (Form::List(items, None), _) if items.len() == 2 => {
                Term::Apply(two(&items[0], &items[1])?)
            }
            (Form::Integer(number), _) => Term::Number(number.clone()),
            (Form::Symbol(name), _) if bound.contains(name) => Term::Variable(name.clone()),
            (Form::Symbol(_), _) => return Err(form.expected("a variable that is bound")),
            _ => return Err(form.expected("a term")),
        })
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Term::Number(number) => number.fmt(f),
            Term::Variable(name) => name.fmt(f),
            Term::Lambda(name, body) => write!(f, "(lambda ({name}) {body})"),
            Term::Arithmetic(operator, parts) => {
                write!(f, "({} {} {})", ["+", "-", "*"][*operator as usize], parts[0], parts[1])
            }
            Term::Apply(parts) => write!(f, "({} {})", parts[0], parts[1]),
            Term::If(parts) => write!(f, "(if {} {} {})", parts[0], parts[1], parts[2]),
            Term::Pair(parts) => write!(f, "(cons {} {})", parts[0], parts[1]),
            Term::Part(side, pair) => write!(f, "({} {pair})", ["car", "cdr"][*side as usize]),
        }
    }
}

/// Reduces each closed term in the file, and prints its value. A report also gets the denotation
/// that its big-step run gives, and the tables of the functions that it applies.
pub fn run(file: &SourceFile, console: &mut Console) -> Outcome {
    with_large_stack(|| {
        for form in sexp::read_all(file)? {
            let term = Term::parse(&form, &mut Vec::new())?;
            let value = small_step::evaluate(term.clone(), console)
                .map_err(|stop| stop.at(Some(form.span)))?;
            if console.report.is_some() {
                explain(&term, console)?;
            }
            console.print(&format!("{value}\n"))?;
        }
        Ok(())
    })
}

fn explain(term: &Term, console: &mut Console) -> Outcome {
    let (run, mut domain) = (big_step::evaluate(term, console)?, Domain::default());
    let (meaning, proof) = witness::build(&run, &mut domain);
    if !domain.check(term, &mut Vec::new(), meaning, &proof) {
        return stuck("the run's denotation does not pass its check");
    }
    domain.tables().try_for_each(|line| console.note(|| format!("== {}", brief(&line))))?;
    console.note(|| format!("== checked: {} ∈ E[[e]]∅", domain.show(meaning)))
}

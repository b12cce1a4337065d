//! The big-step semantics, ρ ⊢ e ⇒ v, with environments and closures.

use std::rc::Rc;

use dashu_int::IBig;

use super::{Name, Term};
use crate::console::{deeper, stuck};
use crate::{Console, Outcome};

#[derive(Clone)]
pub enum Value {
    Number(IBig),
    Closure(Name, Rc<Term>, Env),
    Pair(Rc<[Value; 2]>),
}

#[derive(Clone, Default)]
pub struct Env(Option<Rc<(Name, Value, Env)>>);

/// A derivation of ρ ⊢ term ⇒ value.
pub struct Run {
    pub term: Term,
    pub value: Value,
    /// In the order of evaluation. An application's last is its body, and an `if`'s its branch.
    pub premises: Vec<Run>,
}

pub fn evaluate(term: &Term, console: &mut Console) -> Outcome<Run> {
    derive(term, &Env::default(), console, 0)
}

fn derive(term: &Term, env: &Env, console: &mut Console, depth: usize) -> Outcome<Run> {
    console.allocate(16)?;
    let (depth, mut premises) = (deeper(depth)?, Vec::new());
    let mut premise = |term: &Term, env: &Env| {
        let run = derive(term, env, console, depth)?;
        let value = run.value.clone();
        premises.push(run);
        Outcome::Ok(value)
    };
    let value = match term {
        Term::Number(number) => Value::Number(number.clone()),
        Term::Variable(name) => {
            let mut bindings =
                std::iter::successors(env.0.as_ref(), |binding| binding.2.0.as_ref());
            let Some(binding) = bindings.find(|binding| binding.0 == *name) else {
                return stuck("a variable is free");
            };
            binding.1.clone()
        }
        Term::Lambda(name, body) => Value::Closure(name.clone(), body.clone(), env.clone()),
        Term::Arithmetic(operator, two) => match (premise(&two[0], env)?, premise(&two[1], env)?) {
            (Value::Number(a), Value::Number(b)) => {
                Value::Number(console.number(operator.apply(&a, &b))?)
            }
            _ => return stuck("expected two numbers"),
        },
        Term::Apply(two) => match (premise(&two[0], env)?, premise(&two[1], env)?) {
            (Value::Closure(name, body, outer), argument) => {
                premise(&body, &Env(Some(Rc::new((name, argument, outer)))))?
            }
            _ => return stuck("expected a function"),
        },
        Term::If(three) => match premise(&three[0], env)? {
            Value::Number(number) => premise(&three[1 + usize::from(number.is_zero())], env)?,
            _ => return stuck("expected a number"),
        },
        Term::Pair(two) => Value::Pair(Rc::new([premise(&two[0], env)?, premise(&two[1], env)?])),
        Term::Part(side, pair) => match premise(pair, env)? {
            Value::Pair(two) => two[*side as usize].clone(),
            _ => return stuck("expected a pair"),
        },
    };
    Ok(Run { term: term.clone(), value, premises })
}

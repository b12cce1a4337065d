//! The standard reduction relation, by substitution.

use std::rc::Rc;

use super::{Name, Term};
use crate::console::{brief, deeper, stuck};
use crate::{Console, Outcome};

pub fn evaluate(mut term: Term, console: &mut Console) -> Outcome<Term> {
    while let Some(rule) = reduce(&mut term, console, 0)? {
        console.step(rule, || brief(&term.to_string()))?;
    }
    Ok(term)
}

fn parts(term: &mut Term) -> &mut [Term] {
    match term {
        Term::Number(_) | Term::Variable(_) => &mut [],
        Term::Lambda(_, part) | Term::Part(_, part) => std::slice::from_mut(Rc::make_mut(part)),
        Term::Arithmetic(_, two) | Term::Apply(two) | Term::Pair(two) => {
            Rc::make_mut(two).as_mut_slice()
        }
        Term::If(three) => Rc::make_mut(three).as_mut_slice(),
    }
}

/// The value is closed, so nothing can be captured.
fn substitute(
    term: &mut Term,
    name: &Name,
    value: &Term,
    console: &mut Console,
    depth: usize,
) -> Outcome {
    console.allocate(1)?;
    match term {
        Term::Variable(own) if own == name => *term = value.clone(),
        Term::Lambda(own, _) if own == name => {}
        _ => parts(term)
            .iter_mut()
            .try_for_each(|part| substitute(part, name, value, console, deeper(depth)?))?,
    }
    Ok(())
}

/// Makes one step, unless the term is a value.
pub fn reduce(
    term: &mut Term,
    console: &mut Console,
    depth: usize,
) -> Outcome<Option<&'static str>> {
    console.allocate(1)?;
    let evaluated = match term {
        Term::Number(_) | Term::Lambda(..) => return Ok(None),
        Term::If(_) => 1,
        _ => 2,
    };
    for part in parts(term).iter_mut().take(evaluated) {
        if let Some(rule) = reduce(part, console, deeper(depth)?)? {
            return Ok(Some(rule));
        }
    }
    let no_rule = |term: &Term| stuck(format!("no rule applies to {}", brief(&term.to_string())));
    let rule;
    (rule, *term) = match &*term {
        Term::Pair(_) => return Ok(None),
        Term::Apply(two) => {
            let Term::Lambda(name, body) = &two[0] else { return no_rule(term) };
            let mut body = Term::clone(body);
            substitute(&mut body, name, &two[1], console, depth)?;
            ("beta", body)
        }
        Term::Arithmetic(operator, two) => {
            let [Term::Number(a), Term::Number(b)] = &**two else { return no_rule(term) };
            ("delta", Term::Number(console.number(operator.apply(a, b))?))
        }
        Term::If(three) => match &three[0] {
            Term::Number(number) if number.is_zero() => ("if-zero", three[2].clone()),
            Term::Number(_) => ("if-nz", three[1].clone()),
            _ => return no_rule(term),
        },
        Term::Part(side, pair) => {
            let Term::Pair(two) = &**pair else { return no_rule(term) };
            (["car", "cdr"][*side as usize], two[*side as usize].clone())
        }
        _ => return no_rule(term),
    };
    Ok(Some(rule))
}

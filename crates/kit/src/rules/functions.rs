//! The primitives that compute one term from others. Both stages have them.

use super::check::Arity;
use crate::term::{Shape, Symbol, Term, Terms};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Length,
    Concat,
    Same,
    Less,
    Number,
    Explode,
    Implode,
    Add,
    Subtract,
}

/// An argument that is not of the kind that a primitive needs.
pub struct Misuse {
    pub wanted: &'static str,
    pub found: Term,
}

impl Misuse {
    pub fn message(&self, terms: &Terms) -> String {
        let found = match terms.shape(self.found) {
            Shape::Apply(Symbol::TUPLE, parts) if terms.children(parts).is_empty() => {
                "no value".into()
            }
            _ => terms.brief(self.found),
        };
        format!("expected {}, found {found}", self.wanted)
    }
}

pub fn number(term: Term, terms: &Terms) -> Result<i64, Misuse> {
    let Shape::Int(value) = terms.shape(term) else {
        return Err(Misuse { wanted: "a compile-time number", found: term });
    };
    Ok(value)
}

pub fn string(term: Term, terms: &Terms) -> Result<Symbol, Misuse> {
    let Shape::Text(text) = terms.shape(term) else {
        return Err(Misuse { wanted: "a string", found: term });
    };
    Ok(text)
}

pub fn list(term: Term, terms: &mut Terms) -> Result<Vec<Term>, Misuse> {
    let (items, end) = terms.items(term);
    terms.charge(items.len());
    (terms.shape(end) == Shape::Nil)
        .then_some(items)
        .ok_or(Misuse { wanted: "a list", found: term })
}

impl Function {
    pub fn named(name: &str) -> Option<Function> {
        Some(match name {
            "length" => Function::Length,
            "concat" => Function::Concat,
            "same" => Function::Same,
            "less" => Function::Less,
            "number" => Function::Number,
            "explode-string" => Function::Explode,
            "implode-string" => Function::Implode,
            _ => return None,
        })
    }

    pub fn arity(self) -> Arity {
        match self {
            Function::Concat => 0..=usize::MAX,
            Function::Same | Function::Less | Function::Add | Function::Subtract => 2..=2,
            Function::Length | Function::Number | Function::Explode | Function::Implode => 1..=1,
        }
    }

    pub fn apply(self, all: &[Term], terms: &mut Terms) -> Result<Term, Misuse> {
        let wrong = |wanted| Misuse { wanted, found: all[0] };
        Ok(match self {
            Function::Length => {
                let length = terms.length(all[0]);
                terms.count(length.ok_or_else(|| wrong("a list, a tuple or a string"))?)
            }
            Function::Concat => terms.concat(all),
            Function::Same => {
                let is_same = terms.equal(all[0], all[1]);
                terms.truth(is_same)
            }
            Function::Less => terms.truth(number(all[0], terms)? < number(all[1], terms)?),
            Function::Number => {
                let value = terms.name(string(all[0], terms)?).parse();
                terms.add(Shape::Int(value.map_err(|_| wrong("the digits of a 64-bit number"))?))
            }
            Function::Explode => {
                let units: Vec<_> = terms.name(string(all[0], terms)?).encode_utf16().collect();
                let units: Vec<_> =
                    units.into_iter().map(|unit| terms.count(unit.into())).collect();
                terms.list(&units, Terms::NIL)
            }
            Function::Implode => {
                let items = list(all[0], terms)?;
                let unit = |item| u16::try_from(number(item, terms).ok()?).ok();
                let units: Option<Vec<_>> = items.into_iter().map(unit).collect();
                let text = units.and_then(|units| String::from_utf16(&units).ok());
                terms.text(&text.ok_or_else(|| wrong("a list of UTF-16 units"))?)
            }
            Function::Add | Function::Subtract => {
                let operate =
                    if self == Function::Add { i64::checked_add } else { i64::checked_sub };
                let value = operate(number(all[0], terms)?, number(all[1], terms)?);
                terms
                    .add(Shape::Int(value.ok_or_else(|| wrong("a number that does not overflow"))?))
            }
        })
    }
}

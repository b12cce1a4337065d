//! The primitives that compute one term from others. Both stages have them.

use std::borrow::Cow;

use tenter_roger::ast::IBig;

use super::check::Arity;
use super::tables::{find, group};
use crate::term::{Shape, Symbol, Term, Terms};

const BYTES_PER_STEP: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Length,
    Concat,
    Same,
    Less,
    Number,
    Explode,
    Implode,
    Contains,
    Find,
    Group,
    Add,
    Subtract,
    Multiply,
    Unequal,
    Not,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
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

pub fn truth(term: Term, terms: &Terms) -> Result<bool, Misuse> {
    match terms.shape(term) {
        Shape::Apply(name @ (Symbol::TRUE | Symbol::FALSE), _) => Ok(name == Symbol::TRUE),
        _ => Err(Misuse { wanted: "True() or False()", found: term }),
    }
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

/// Rewrites digits that start with `0x`, `0o` or `0b`, and leaves any others.
pub fn decimal(digits: &str) -> Cow<'_, str> {
    match digits.contains(['x', 'o', 'b']).then(|| IBig::from_str_with_radix_prefix(digits)) {
        Some(Ok((number, radix))) if radix != 10 => number.to_string().into(),
        _ => digits.into(),
    }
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
            "contains" => Function::Contains,
            "find" => Function::Find,
            "group" => Function::Group,
            _ => return None,
        })
    }

    /// Those behind format 2's operators.
    pub fn of_operator(name: &str) -> Option<Function> {
        Some(match name {
            "add" => Function::Add,
            "subtract" => Function::Subtract,
            "multiply" => Function::Multiply,
            "equal" => Function::Same,
            "unequal" => Function::Unequal,
            "not" => Function::Not,
            "less" => Function::Less,
            "less-or-equal" => Function::LessOrEqual,
            "greater" => Function::Greater,
            "greater-or-equal" => Function::GreaterOrEqual,
            _ => return None,
        })
    }

    pub fn arity(self) -> Arity {
        match self {
            Function::Concat => 0..=usize::MAX,
            Function::Length | Function::Number | Function::Explode | Function::Implode => 1..=1,
            Function::Group | Function::Not => 1..=1,
            _ => 2..=2,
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
            Function::Same | Function::Unequal => {
                let is_same = terms.equal(all[0], all[1]);
                terms.truth(is_same == (self == Function::Same))
            }
            Function::Not => terms.truth(!truth(all[0], terms)?),
            Function::Less => terms.truth(number(all[0], terms)? < number(all[1], terms)?),
            Function::LessOrEqual => terms.truth(number(all[0], terms)? <= number(all[1], terms)?),
            Function::Greater => terms.truth(number(all[0], terms)? > number(all[1], terms)?),
            Function::GreaterOrEqual => {
                terms.truth(number(all[0], terms)? >= number(all[1], terms)?)
            }
            Function::Number => {
                let value = decimal(terms.name(string(all[0], terms)?)).parse();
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
            Function::Contains => {
                let [whole, part] = [string(all[0], terms)?, string(all[1], terms)?];
                let holds = terms.name(whole).contains(terms.name(part));
                terms.charge(terms.name(whole).len() / BYTES_PER_STEP);
                terms.truth(holds)
            }
            Function::Find => find(string(all[0], terms)?, all[1], terms)?,
            Function::Group => group(all[0], terms)?,
            Function::Add | Function::Subtract | Function::Multiply => {
                let operate = match self {
                    Function::Add => i64::checked_add,
                    Function::Subtract => i64::checked_sub,
                    _ => i64::checked_mul,
                };
                let value = operate(number(all[0], terms)?, number(all[1], terms)?);
                terms
                    .add(Shape::Int(value.ok_or_else(|| wrong("a number that does not overflow"))?))
            }
        })
    }
}

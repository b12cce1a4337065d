//! What each operator does. To add a family, write a file with a table, and list it here.
//!
//! An operator that is in no table stops a run as "not in the model". A fault of one that has an
//! `otherwise` is its refusal.

mod arrays;
mod control;
mod digits;
mod integers;
mod kinds;
mod numbers;
mod outside;
mod several;
mod tables;
mod texts;
mod vectors;

use std::collections::HashMap;

use super::values::Value;
use super::{Attempt, Machine};

/// The rules have been checked to give it the right number of operands.
pub type Meaning = fn(&mut Machine, &[Value]) -> Attempt;

type Family = &'static [(&'static str, Meaning)];

const FAMILIES: &[Family] = &[
    arrays::ALL,
    control::ALL,
    digits::ALL,
    integers::ALL,
    kinds::ALL,
    numbers::ALL,
    outside::ALL,
    several::ALL,
    tables::ALL,
    texts::ALL,
    vectors::ALL,
];

pub fn all() -> HashMap<&'static str, Meaning> {
    FAMILIES.iter().copied().flatten().copied().collect()
}

fn truth(holds: bool) -> Attempt {
    Ok(Value::Boolean(holds))
}

#[cfg(test)]
mod tests {
    use tenter_roger::open::Operator;

    #[test]
    fn each_meaning_is_the_only_one_of_an_operator() {
        let all = super::all();
        assert_eq!(all.len(), super::FAMILIES.iter().map(|family| family.len()).sum());
        assert_eq!(all.keys().find(|name| Operator::named(name).is_none()), None);
    }
}

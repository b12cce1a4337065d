//! The variables that generated code may use, and what is known of each.

use crate::Choices;

/// Every [`Type::Array`] has at least this many elements.
pub const ARRAY_LENGTH: usize = 8;
/// The length of the global `pool`, an old array of records.
pub const POOL_LENGTH: usize = 16;

/// What can be done to a value without a fault. Most types have many representations.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Integer,
    Boolean,
    /// Answers `+`, `-`, `*` and `<` as an integer does: by being one, inheriting or overloading.
    Number,
    /// Answers `get` and `set` with integers: by being an array, inheriting or overloading.
    Array,
    /// An object literal with the integer fields `x` and `y`.
    Pair,
    /// Has the integer fields `a` and `b`, a record `link`, any `tag` and the methods `m0`, `m1`, ….
    /// It may be cyclic, so it is never printed.
    Record,
    /// Can only be tested for truth or stand on the right of `==`.
    Any,
}

impl Type {
    pub const ALL: [Self; 7] = [
        Self::Integer,
        Self::Boolean,
        Self::Number,
        Self::Array,
        Self::Pair,
        Self::Record,
        Self::Any,
    ];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Free,
    /// A global that looks constant until a late turn of a hot loop assigns it.
    Late,
    ReadOnly,
    /// A read-only loop counter, in `0..turns`.
    Counter {
        turns: usize,
    },
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub access: Access,
}

/// Names are unique in a program, so nothing shadows and FML's compile order does not matter.
#[derive(Default)]
pub struct Scope {
    variables: Vec<Variable>,
    names_taken: usize,
}

impl Scope {
    pub fn fresh_name(&mut self, prefix: &str) -> String {
        self.names_taken += 1;
        format!("{prefix}{}", self.names_taken)
    }

    pub fn declare(&mut self, name: &str, ty: Type, access: Access) {
        self.variables.push(Variable { name: name.to_owned(), ty, access });
    }

    pub fn mark(&self) -> usize {
        self.variables.len()
    }

    pub fn since(&self, mark: usize) -> &[Variable] {
        &self.variables[mark..]
    }

    pub fn forget_since(&mut self, mark: usize) {
        self.variables.truncate(mark);
    }

    /// Prefers recent variables, so that locals are not drowned by the globals.
    pub fn choose(
        &self,
        random: &mut Choices,
        suits: impl Fn(&Variable) -> bool,
    ) -> Option<Variable> {
        let suitable: Vec<&Variable> = self.variables.iter().filter(|v| suits(v)).collect();
        let last = suitable.len().checked_sub(1)?;
        let position = random.usize(..=last).max(random.usize(..=last));
        Some(suitable[position].clone())
    }

    /// The name and the number of turns of an enclosing loop's counter.
    pub fn counter(&self, random: &mut Choices) -> Option<(String, usize)> {
        match self.choose(random, |v| matches!(v.access, Access::Counter { .. }))? {
            Variable { name, access: Access::Counter { turns }, .. } => Some((name, turns)),
            _ => None,
        }
    }
}

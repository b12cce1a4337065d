//! Arrays of a fixed length.

use super::integers::int32;
use super::{Family, truth};
use crate::open::values::{Object, Value};
use crate::open::{Attempt, Machine, fault};

type Index = fn(&Machine, Value) -> Attempt<i64>;

const PLAIN: Index = |machine, value| machine.integer(value);

pub const ALL: Family = &[
    ("is-vector", |machine, all| truth(matches!(machine.object(all[0]), Some(Object::Vector(_))))),
    ("vector", |machine, all| Ok(machine.add(Object::Vector(all.to_vec()))?)),
    ("new-vector", |machine, all| {
        let Value::Integer(length @ 0..=0x7FFF_FFFF) = all[0] else {
            return machine.expected("a size of 0 or more", all[0]);
        };
        // Before the memory is taken.
        machine.console.allocate(length as usize)?;
        Ok(machine.add(Object::Vector(vec![all[1]; length as usize]))?)
    }),
    ("vector-length", |machine, all| length(machine, all[0]).map(Value::count)),
    ("vector-at", |machine, all| element(machine, all, PLAIN).copied()),
    ("vector-at32", |machine, all| element(machine, all, int32).copied()),
    ("set-vector-at", |machine, all| set(machine, all, PLAIN)),
    ("set-vector-at32", |machine, all| set(machine, all, int32)),
];

impl Machine<'_, '_, '_> {
    pub fn without_parts<T>(&self, wanted: &str, found: Value) -> Attempt<T> {
        match found {
            Value::Null => fault("operand", "this is null, so it has no fields or elements"),
            _ => self.expected(wanted, found),
        }
    }
}

fn length(machine: &Machine, vector: Value) -> Attempt<usize> {
    match machine.object(vector) {
        Some(Object::Vector(elements)) => Ok(elements.len()),
        _ => machine.without_parts("a vector", vector),
    }
}

fn element<'m>(machine: &'m mut Machine, all: &[Value], index: Index) -> Attempt<&'m mut Value> {
    let (size, index) = (length(machine, all[0])?, index(machine, all[1])?);
    match machine.object_mut(all[0]) {
        Some(Object::Vector(all)) if (0..size as i64).contains(&index) => {
            Ok(&mut all[index as usize])
        }
        _ => fault("index", format!("index {index} is out of range: the size is {size}")),
    }
}

fn set(machine: &mut Machine, all: &[Value], index: Index) -> Attempt {
    *element(machine, all, index)? = all[2];
    Ok(Value::Null)
}

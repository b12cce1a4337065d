//! Pairs and arrays.

use super::Family;
use crate::open::values::{Object, Value, outside};
use crate::open::{Attempt, Machine, fault};

pub const ALL: Family = &[
    ("pair", |machine, all| Ok(machine.add(Object::Pair(all[0], all[1]))?)),
    ("head", |machine, all| Ok(machine.pair(all[0])?.0)),
    ("tail", |machine, all| Ok(machine.pair(all[0])?.1)),
    ("array", |machine, all| Ok(machine.add(Object::Array(all.to_vec()))?)),
    ("new-array", |machine, all| {
        let array = machine.add(Object::Array(Vec::new()))?;
        let length = machine.length(all[0])?;
        machine.resize(array, length, all[1]).map(|_| array)
    }),
    ("array-length", |machine, all| Ok(Value::count(machine.array(all[0])?.len()))),
    ("element", |machine, all| Ok(*machine.element(all[0], all[1])?)),
    ("set-element", |machine, all| {
        *machine.element(all[0], all[1])? = all[2];
        Ok(Value::Null)
    }),
    ("push", |machine, all| {
        let length = machine.array(all[0])?.len();
        machine.resize(all[0], length + 1, all[1])
    }),
    ("pop", |machine, all| {
        machine.array(all[0])?.pop().map_or_else(|| fault("index", "the array is empty"), Ok)
    }),
    ("resize-array", |machine, all| {
        machine.integer(all[1])?;
        machine.resize(all[0], machine.length(all[1])?, all[2])
    }),
    ("copy-elements", |machine, all| {
        let (room, source) = (machine.array(all[0])?.len(), machine.array(all[2])?.len());
        let (at, range) = (machine.position(all[1], room)?, machine.range(all[3], all[4], source)?);
        let (end, part) = (at + range.len(), machine.array(all[2])?[range].to_vec());
        if end > room {
            return outside(end as i64 - 1, room);
        }
        machine.array(all[0])?[at..end].copy_from_slice(&part);
        Ok(Value::Null)
    }),
];

impl Machine<'_, '_, '_> {
    pub fn pair(&self, value: Value) -> Attempt<(Value, Value)> {
        match self.object(value) {
            Some(&Object::Pair(head, tail)) => Ok((head, tail)),
            _ => self.expected("a pair", value),
        }
    }

    pub fn array(&mut self, value: Value) -> Attempt<&mut Vec<Value>> {
        if !matches!(self.object(value), Some(Object::Array(_))) {
            return self.expected("an array", value);
        }
        let Some(Object::Array(elements)) = self.object_mut(value) else { unreachable!() };
        Ok(elements)
    }

    fn length(&self, value: Value) -> Attempt<usize> {
        match value {
            Value::Integer(length @ 0..) => Ok(length as usize),
            _ => self.expected("a length", value),
        }
    }

    fn element(&mut self, array: Value, index: Value) -> Attempt<&mut Value> {
        let length = self.array(array)?.len();
        let index = self.index(index, length)?;
        Ok(&mut self.array(array)?[index])
    }

    fn resize(&mut self, array: Value, length: usize, fill: Value) -> Attempt {
        let growth = length.saturating_sub(self.array(array)?.len());
        self.console.allocate(growth.saturating_mul(2))?;
        self.array(array)?.resize(length, fill);
        Ok(Value::Null)
    }
}

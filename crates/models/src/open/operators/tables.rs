//! Tables, objects, and cursors over both.

use std::collections::HashSet;

use super::{Family, truth};
use crate::open::values::{Entries, Object, Value};
use crate::open::{Attempt, Machine};

const WORDS_OF_AN_ENTRY: usize = 10;

pub const ALL: Family = &[
    ("new-table", |machine, _| Ok(machine.add(Object::Table(Entries::default()))?)),
    ("table-size", |machine, all| Ok(Value::count(machine.table(all[0])?.places.len()))),
    ("entry", |machine, all| Ok(machine.find(machine.table(all[0])?, all[1]).unwrap_or(all[2]))),
    ("set-entry", |machine, all| {
        machine.table(all[0])?;
        machine.put(all[0], all[1], all[2])
    }),
    ("remove-entry", |machine, all| {
        machine.table(all[0])?;
        machine.remove(all[0], all[1])
    }),
    ("new-object", |machine, all| {
        Ok(machine.add(Object::Shaped { prototype: all[0], properties: Entries::default() })?)
    }),
    ("own-property", |machine, all| {
        Ok(machine.find(machine.shaped(all[0])?.1, all[1]).unwrap_or(all[2]))
    }),
    ("property", |machine, all| {
        machine.shaped(all[0])?;
        // Prototypes may form a cycle.
        let (mut holder, mut asked) = (all[0], HashSet::new());
        while let Some(Object::Shaped { prototype, properties }) = machine.object(holder)
            && asked.insert(machine.key(holder))
        {
            if let Some(found) = machine.find(properties, all[1]) {
                return Ok(found);
            }
            holder = *prototype;
        }
        Ok(all[2])
    }),
    ("set-property", |machine, all| {
        machine.shaped(all[0])?;
        machine.put(all[0], all[1], all[2])
    }),
    ("remove-property", |machine, all| {
        machine.shaped(all[0])?;
        machine.remove(all[0], all[1])
    }),
    ("prototype", |machine, all| Ok(machine.shaped(all[0])?.0)),
    ("set-prototype", |machine, all| match machine.object_mut(all[0]) {
        Some(Object::Shaped { prototype, .. }) => {
            *prototype = all[1];
            Ok(Value::Null)
        }
        _ => machine.expected("an object", all[0]),
    }),
    ("new-cursor", |machine, all| {
        machine.entries(all[0])?;
        let (key, value) = (Value::Null, Value::Null);
        Ok(machine.add(Object::Cursor { subject: all[0], next: 0, key, value })?)
    }),
    ("advance", |machine, all| {
        let Some(&Object::Cursor { subject, next, .. }) = machine.object(all[0]) else {
            return machine.expected("a cursor", all[0]);
        };
        let list = &machine.entries(subject)?.list;
        let found = (next..list.len()).find_map(|at| Some((at, list[at]?)));
        if let Some(((at, (key, value)), cursor)) = found.zip(machine.object_mut(all[0])) {
            *cursor = Object::Cursor { subject, next: at + 1, key, value };
        }
        truth(found.is_some())
    }),
    ("cursor-key", |machine, all| match machine.object(all[0]) {
        Some(&Object::Cursor { key, .. }) => Ok(key),
        _ => machine.expected("a cursor", all[0]),
    }),
    ("cursor-value", |machine, all| match machine.object(all[0]) {
        Some(&Object::Cursor { value, .. }) => Ok(value),
        _ => machine.expected("a cursor", all[0]),
    }),
];

impl Machine<'_, '_, '_> {
    fn table(&self, value: Value) -> Attempt<&Entries> {
        match self.object(value) {
            Some(Object::Table(entries)) => Ok(entries),
            _ => self.expected("a table", value),
        }
    }

    /// Its prototype and its properties.
    fn shaped(&self, value: Value) -> Attempt<(Value, &Entries)> {
        match self.object(value) {
            Some(Object::Shaped { prototype, properties }) => Ok((*prototype, properties)),
            _ => self.expected("an object", value),
        }
    }

    fn entries(&mut self, value: Value) -> Attempt<&mut Entries> {
        if !matches!(self.object(value), Some(Object::Table(_) | Object::Shaped { .. })) {
            return self.expected("a table or an object", value);
        }
        match self.object_mut(value) {
            Some(Object::Table(entries) | Object::Shaped { properties: entries, .. }) => {
                Ok(entries)
            }
            _ => unreachable!(),
        }
    }

    fn find(&self, entries: &Entries, key: Value) -> Option<Value> {
        entries.list[*entries.places.get(&self.key(key))?].map(|(_, value)| value)
    }

    fn put(&mut self, holder: Value, key: Value, value: Value) -> Attempt {
        let (sameness, Entries { list, places }) = (self.key(key), self.entries(holder)?);
        let at = *places.entry(sameness).or_insert(list.len());
        match list.get_mut(at) {
            Some(entry) => *entry = entry.map(|(first_key, _)| (first_key, value)),
            None => {
                list.push(Some((key, value)));
                self.console.allocate(WORDS_OF_AN_ENTRY)?;
            }
        }
        Ok(Value::Null)
    }

    fn remove(&mut self, holder: Value, key: Value) -> Attempt {
        let (sameness, Entries { list, places }) = (self.key(key), self.entries(holder)?);
        truth(places.remove(&sameness).and_then(|at| list[at].take()).is_some())
    }
}

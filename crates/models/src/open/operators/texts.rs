//! Texts.

use super::Family;
use crate::open::values::{Object, Value};

pub const ALL: Family = &[
    ("text-length", |machine, all| Ok(Value::count(machine.text(all[0])?.len()))),
    ("text-at", |machine, all| {
        let text = machine.text(all[0])?;
        Ok(Value::count(text[machine.index(all[1], text.len())?] as usize))
    }),
    ("char-text", |machine, all| {
        let code = machine.integer(all[0])?;
        let character = u32::try_from(code).ok().and_then(char::from_u32);
        match character.filter(|_| code < 256 || !machine.program.has_byte_texts) {
            Some(character) => Ok(machine.add(Object::Text([character].into()))?),
            None => machine.expected("a character's code", all[0]),
        }
    }),
    ("join-texts", |machine, all| {
        let both = [machine.text(all[0])?, machine.text(all[1])?].concat();
        Ok(machine.add(Object::Text(both.into()))?)
    }),
    ("join-all", |machine, all| {
        let (parts, separator) = (machine.array(all[0])?.clone(), machine.text(all[1])?);
        let mut whole = Vec::new();
        for (at, part) in parts.into_iter().enumerate() {
            let (before, part) = (if at == 0 { &[] } else { &*separator }, machine.text(part)?);
            machine.console.allocate((before.len() + part.len()) / 2)?;
            whole.extend(before.iter().chain(&*part));
        }
        Ok(machine.add(Object::Text(whole.into()))?)
    }),
    ("slice-text", |machine, all| {
        let text = machine.text(all[0])?;
        let range = machine.range(all[1], all[2], text.len())?;
        Ok(machine.add(Object::Text(text[range].into()))?)
    }),
    ("find-text", |machine, all| {
        let (text, part) = (machine.text(all[0])?, machine.text(all[1])?);
        let mut starts = machine.position(all[2], text.len())?..=text.len();
        Ok(starts.find(|&at| text[at..].starts_with(&part)).map_or(Value::Null, Value::count))
    }),
    ("compare-texts", |machine, all| {
        Ok(Value::Integer(machine.text(all[0])?.cmp(&machine.text(all[1])?) as i64))
    }),
    ("intern", |machine, all| Ok(machine.intern(machine.text(all[0])?)?)),
];

//! Faults, continuations and loading.

use super::Family;
use crate::Stop;
use crate::console::stuck;
use crate::open::calls::{Closure, Continuation};
use crate::open::values::{Object, Value};
use crate::open::{Abrupt, Attempt, Machine, fault};

/// Any other name stands for `other`.
const KINDS: [&str; 7] =
    ["operand", "index", "zero-divisor", "arguments", "stack-overflow", "file", "syntax"];

pub const ALL: Family = &[
    ("offer", |_, all| Err(Abrupt::Throw(all[0]))),
    ("tail-apply", |machine, all| Err(Abrupt::TailCall(all[0], machine.items(all[1])?))),
    ("continuation", |machine, _| Ok(machine.add(Object::Continuation(machine.callers.clone()))?)),
    ("resume", |machine, all| {
        machine.callers = machine.continuation(all[0])?;
        Err(Abrupt::Return(all[1]))
    }),
    ("reinstate", |machine, all| {
        machine.callers = machine.continuation(all[0])?;
        Ok(Value::Null)
    }),
    ("fault", |machine, all| {
        let name = machine.string(all[0])?;
        fault(KINDS.into_iter().find(|&it| it == name).unwrap_or("other"), machine.string(all[1])?)
    }),
    ("fail", |machine, all| Ok(stuck(machine.string(all[0])?)?)),
    ("exit", |machine, all| match all[0] {
        Value::Integer(status @ 0..=255) => Err(Stop::Exit(status as u8).into()),
        other => machine.expected("a status from 0 to 255", other),
    }),
    ("stack-trace", |machine, all| match all[0] {
        Value::Integer(most @ 0..) => machine.stack_trace(most as usize),
        other => machine.expected("a number of calls", other),
    }),
    ("load-text", |machine, all| {
        let (source, name) = (machine.bytes(all[0])?, machine.string(all[1])?);
        machine.console.allocate(WORDS_OF_A_PROGRAM + 32 * source.len())?;
        match machine.program.load(&name, &source) {
            Ok(function) => Ok(machine.add(Object::Closure(Closure::plain(&function)))?),
            Err(error) => {
                let place = error.span.map(|span| machine.program.sources().locate(span) + ": ");
                fault("syntax", place.unwrap_or_default() + &error.message)
            }
        }
    }),
];

/// About what the kit keeps of a short one.
const WORDS_OF_A_PROGRAM: usize = 4000;

impl Machine<'_, '_, '_> {
    fn continuation(&self, value: Value) -> Attempt<Continuation> {
        match (value, self.object(value)) {
            (Value::Null, _) => Ok(None),
            (_, Some(Object::Continuation(callers))) => Ok(callers.clone()),
            _ => self.expected("a continuation", value),
        }
    }

    fn stack_trace(&mut self, most: usize) -> Attempt {
        let calls = self.visible_calls().take(most).map(|(name, span)| {
            let file = self.program.sources().file(span.file);
            (name.to_owned(), file.name().to_owned(), file.line_of(span.start))
        });
        let mut entries = Vec::new();
        for (name, file, line) in calls.collect::<Vec<_>>() {
            let entry = vec![self.new_text(&name)?, self.new_text(&file)?, Value::count(line)];
            entries.push(self.add(Object::Array(entry))?);
        }
        Ok(self.add(Object::Array(entries))?)
    }
}

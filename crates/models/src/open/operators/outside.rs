//! The three streams. Files and the environment would make runs differ, so they are left out, and the
//! clock stands still.

use super::Family;
use crate::Stop;
use crate::open::values::{Object, Value};

pub const ALL: Family = &[
    ("write", |machine, all| {
        machine.console.print_bytes(&machine.bytes(all[0])?)?;
        Ok(Value::Null)
    }),
    ("write-error", |machine, all| {
        machine.console.print_error(&machine.bytes(all[0])?)?;
        Ok(Value::Null)
    }),
    ("flush", |machine, _| Ok(machine.console.flush().map(|()| Value::Null)?)),
    ("clock", |_, _| Ok(Value::Float(0.0))),
    ("read-line", |machine, _| {
        let mut line = Vec::new();
        machine.console.flush()?;
        if machine.console.input.read_until(b'\n', &mut line).map_err(Stop::Io)? == 0 {
            return Ok(Value::Null);
        } else if line.pop_if(|&mut last| last == b'\n').is_some() {
            line.pop_if(|&mut last| last == b'\r');
        }
        match machine.program.has_byte_texts {
            true => Ok(machine.add(Object::Text(line.into_iter().map(char::from).collect()))?),
            false => machine.new_text(&String::from_utf8_lossy(&line)),
        }
    }),
];

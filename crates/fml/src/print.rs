//! `print`, and values as text.

use rustc_hash::FxHashSet;
use tenter_heap::{Object, Value};
use tenter_objects::arrays::Array;
use tenter_objects::numbers::Digits;
use tenter_vm::{Fault, Interrupt, Primitive, PrimitiveEffect, Runtime};

use crate::lexer::escaped;
use crate::link::State;

/// A value in an error message is cut off after this many bytes.
const DESCRIPTION_BYTES: usize = 80;

#[derive(Debug)]
enum Piece {
    Text(String),
    Argument,
    /// Only bytecode from elsewhere can have one.
    UnknownEscape(char),
}

#[derive(Debug)]
pub(crate) struct Format(Vec<Piece>);

impl Format {
    pub fn parse(format: &str) -> Format {
        let (mut pieces, mut characters) = (Vec::new(), format.chars());
        while let Some(character) = characters.next() {
            let plain = match character {
                '~' => Err(Piece::Argument),
                '\\' => {
                    let Some(next) = characters.next() else { break };
                    escaped(next).ok_or(Piece::UnknownEscape(next))
                }
                other => Ok(other),
            };
            match (plain, pieces.last_mut()) {
                (Ok(plain), Some(Piece::Text(text))) => text.push(plain),
                (Ok(plain), _) => pieces.push(Piece::Text(plain.into())),
                (Err(piece), _) => pieces.push(piece),
            }
        }
        Format(pieces)
    }
}

/// Takes the number of a format, then the arguments.
pub(crate) const PRINT: Primitive = Primitive {
    name: "print",
    least_arguments: 1,
    most_arguments: None,
    effect: PrimitiveEffect::Reads,
    run: print,
};

fn print(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value, Fault> {
    let interrupt = arguments.iter().any(|it| it.is_pointer()).then(|| runtime.interrupt.clone());
    let (state, _, output) = runtime.state_mut::<State>();
    let Format(pieces) = &state.formats[arguments[0].as_fixnum().unwrap_or_default() as usize];
    let mismatch = || {
        let wanted = pieces.iter().filter(|piece| matches!(piece, Piece::Argument)).count();
        Fault::arity("this format", wanted, false, arguments.len() - 1)
    };
    let mut values = arguments[1..].iter();
    for piece in pieces {
        match piece {
            Piece::Text(text) => output.write(text.as_bytes())?,
            Piece::Argument => {
                // Shared parts can make a small value's text very long.
                let mut sink = |bytes: &[u8]| match interrupt.as_ref().is_some_and(Interrupt::take)
                {
                    true => Err(Fault::Interrupted),
                    false => output.write(bytes),
                };
                show(state, *values.next().ok_or_else(mismatch)?, &mut sink)?
            }
            Piece::UnknownEscape(character) => {
                return Err(Fault::error(format!("unknown escape `\\{character}` in a format")));
            }
        }
    }
    values.next().map_or(Ok(Value::NIL), |_| Err(mismatch()))
}

pub(crate) fn describe(runtime: &Runtime, value: Value) -> String {
    let mut text = Vec::new();
    let shown = show(runtime.state(), value, &mut |bytes| {
        text.extend_from_slice(bytes);
        if text.len() > DESCRIPTION_BYTES { Err(Fault::Interrupted) } else { Ok(()) }
    });
    String::from_utf8_lossy(&text).into_owned() + if shown.is_ok() { "" } else { "..." }
}

type Sink<'a> = dyn FnMut(&[u8]) -> Result<(), Fault> + 'a;

fn show(state: &State, value: Value, sink: &mut Sink) -> Result<(), Fault> {
    // The objects being shown, from the outermost in, each with the number of its parts done.
    let mut open: Vec<(Object, usize)> = Vec::new();
    let mut on_path = FxHashSet::default();
    let mut next = Some(value);
    loop {
        match next.map(|value| value.as_object().ok_or(value)) {
            Some(Ok(object)) if !on_path.insert(object) => {
                return Err(Fault::error("cannot print a value that contains itself"));
            }
            Some(Ok(object)) => {
                sink(if is_array(object) { b"[" } else { b"object(" })?;
                open.push((object, 0));
            }
            Some(Err(atom)) => show_atom(atom, sink)?,
            None => {}
        }
        let Some((object, done)) = open.last_mut() else { return Ok(()) };
        let part = part(state, *object, *done);
        next = part.map(|(_, value)| value);
        if let Some((name, _)) = part {
            sink(if *done > 0 { b", " } else { b"" })?;
            name.map_or(Ok(()), |name| sink(name.as_bytes()).and_then(|()| sink(b"=")))?;
            *done += 1;
        } else {
            sink(if is_array(*object) { b"]" } else { b")" })?;
            on_path.remove(object);
            open.pop();
        }
    }
}

fn is_array(object: Object) -> bool {
    Array::of_any_shape(object.value()).is_some()
}

/// An element, or the parent or a field with its name.
fn part(state: &State, object: Object, position: usize) -> Option<(Option<&str>, Value)> {
    let Some(fields) = state.fields.get(&object.shape()) else {
        // FML has no floats, so every element is a value.
        return Some((None, Array::of_any_shape(object.value())?.element(position)?.as_value()?));
    };
    let has_parent = object.len() > fields.len() && object.get(0) != Value::NIL;
    match position.checked_sub(has_parent.into()) {
        None => Some((Some(".."), object.get(0))),
        Some(field) => {
            fields.get(field).map(|(name, index)| (Some(name.as_str()), object.get(*index)))
        }
    }
}

fn show_atom(atom: Value, sink: &mut Sink) -> Result<(), Fault> {
    match (atom, atom.as_int32()) {
        (_, Some(number)) => sink(Digits::default().of_i64(number.into()).as_bytes()),
        (Value::TRUE, _) => sink(b"true"),
        (Value::FALSE, _) => sink(b"false"),
        _ => sink(b"null"),
    }
}

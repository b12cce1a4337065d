//! Input, output and the timer.

use std::io::{self, BufRead, Read};
use std::time::Instant;

use tenter_heap::Value;
use tenter_objects::numbers::Digits;
use tenter_objects::text::Text;
use tenter_vm::{Fault, Runtime};

use super::faults::expected;
use super::text::{character, text_of};
use super::{Outcome, State, int};
use crate::value::{CONTINUATION, CONTROL_FRAME, Plain, TEXT, is_code, text};

/// How many characters of a text are quoted at a time.
const PRINTED_PIECE: usize = 1 << 12;

fn write(runtime: &mut Runtime, content: &str) -> Outcome {
    runtime.output.write(content.as_bytes()).map(|()| Value::NIL)
}

/// Objects are numbered in the order in which they are first printed.
fn number(runtime: &mut Runtime, object: Value) -> usize {
    let shown = &mut runtime.state_mut::<State>().0.shown;
    let next = shown.len() + 1;
    *shown.entry(object).or_insert(next)
}

pub fn print(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let value = all[0];
    if let Some(text) = Text::of(value, TEXT) {
        write(runtime, "TextV(\"")?;
        for piece in text.chars(&runtime.heap).pieces(PRINTED_PIECE) {
            let quoted = format!("{:?}", piece.to_str());
            runtime.output.write(&quoted.as_bytes()[1..quoted.len() - 1])?;
        }
        return write(runtime, "\")\n");
    }
    let line = match Plain::of(value) {
        Some(Plain::Null) => "NULL\n".to_owned(),
        Some(Plain::Int(number)) => format!("IntV({number})\n"),
        Some(Plain::Integer(number)) => format!("IntegerV({number})\n"),
        Some(Plain::Float(number)) => format!("FloatV({})\n", Digits::default().of_float(number)),
        _ if is_code(value) => return Err(expected("something to print", value)),
        _ => {
            let (sort, name) = match value.as_object().map(|object| object.shape()) {
                Some(CONTINUATION) => ("Continuation", "continuation"),
                Some(CONTROL_FRAME) => ("ControlFrame", "controlFrame"),
                _ => ("Frame", "frame"),
            };
            format!("{sort}({name}_{})\n", number(runtime, value))
        }
    };
    write(runtime, &line)
}

pub fn print_char(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    let code = int(all[0])?;
    let waiting = &mut runtime.state_mut::<State>().0.high_surrogate;
    let character = match (waiting.take(), code) {
        (None, 0xD800..0xDC00) => {
            *waiting = Some(code as u16);
            return Ok(Value::NIL);
        }
        (None, _) => character(all[0])?,
        (Some(high), _) => {
            let pair =
                u16::try_from(code).ok().and_then(|low| char::decode_utf16([high, low]).next());
            let lone = || expected("the second half of a UTF-16 pair", all[0]);
            pair.and_then(Result::ok).ok_or_else(lone)?
        }
    };
    write(runtime, character.encode_utf8(&mut [0; 4]))
}

pub fn print_text(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    text_of(all[0])?
        .chars(&runtime.heap)
        .write_utf8(|bytes| runtime.output.write(bytes))
        .map(|()| Value::NIL)
}

/// `suffices` says whether `from` needs no more than these bytes.
fn read<T>(
    runtime: &mut Runtime,
    suffices: impl FnOnce(&[u8]) -> bool,
    from: impl FnOnce(&mut dyn BufRead) -> io::Result<T>,
) -> Result<T, Fault> {
    if !runtime.input.has_ready(suffices) {
        runtime.output.flush()?;
    }
    let outcome = runtime.input.with(from);
    outcome.map_err(|error| match error.kind() {
        io::ErrorKind::Interrupted => Fault::Interrupted,
        _ => Fault::error(format!("cannot read the input: {error}")),
    })
}

fn next_char(input: &mut dyn BufRead) -> io::Result<Option<char>> {
    let (mut bytes, mut length) = ([0; 4], 0);
    while let Some(&byte) = input.fill_buf()?.first() {
        bytes[length] = byte;
        let decoded = str::from_utf8(&bytes[..=length]);
        let is_wrong = decoded.is_err_and(|error| error.error_len().is_some());
        // A byte that cuts a character short may start the next.
        input.consume(usize::from(length == 0 || !is_wrong));
        length += 1;
        match decoded {
            Ok(text) => return Ok(text.chars().next()),
            Err(_) if is_wrong => break,
            Err(_) => {}
        }
    }
    Ok((length > 0).then_some(char::REPLACEMENT_CHARACTER))
}

pub fn read_char(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    let has_char = |ready: &[u8]| ready.len() >= 4 || ready.first().is_some_and(u8::is_ascii);
    Ok(Value::int32(read(runtime, has_char, next_char)?.map_or(-1, |character| character as i32)))
}

pub fn read_line(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    let line = match runtime.state_mut::<State>().0.unread_line.take() {
        Some(line) => line,
        None => {
            let (mut bytes, limit) = (Vec::new(), runtime.heap.max_bytes().min(1 << 30) / 4);
            let line =
                |input: &mut dyn BufRead| input.take(limit as u64).read_until(b'\n', &mut bytes);
            match read(runtime, |ready| ready.contains(&b'\n'), line)? {
                0 => return Ok(Value::NIL),
                length if length == limit => return Err(Fault::error("the line is too long")),
                _ => {}
            }
            let line = bytes.strip_suffix(b"\r\n").or(bytes.strip_suffix(b"\n"));
            String::from_utf8_lossy(line.unwrap_or(&bytes)).into_owned()
        }
    };
    let (state, heap, _) = runtime.state_mut::<State>();
    Ok(text(heap, &line).inspect_err(|_| state.unread_line = Some(line))?)
}

pub fn tick(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    runtime.state_mut::<State>().0.timer = Instant::now();
    Ok(Value::NIL)
}

/// Writes to standard error. If that is closed, there is nobody left to tell.
pub fn report(runtime: &mut Runtime, content: &str) -> Outcome {
    runtime.output.flush()?;
    let _ = runtime.output.errors.write_all(content.as_bytes());
    Ok(Value::NIL)
}

pub fn tock(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    let milliseconds = runtime.state::<State>().timer.elapsed().as_secs_f64() * 1000.0;
    report(runtime, &format!("Duration: {milliseconds:.3}ms\n"))?;
    tick(runtime, &[])
}

/// The VM answers a full heap with a full collection, and then calls again.
pub fn collect(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    let is_collecting = &mut runtime.state_mut::<State>().0.is_collecting;
    *is_collecting = !*is_collecting;
    if *is_collecting { Err(Fault::HeapFull) } else { Ok(Value::NIL) }
}

//! Streams, whole files, clocks and the environment. What names a file or reads the
//! environment needs the host's permission.

use std::fs::{self, File};
use std::io::{self, BufRead, Read, Write};
use std::path::Path;
use std::time::SystemTime;

use tenter_heap::{Heap, Value};
use tenter_objects::text::{Chars, Sort, Text};
use tenter_source::Diagnostic;
use tenter_vm::{ErrorKind, Fault, LanguageState, NO_FILES, Primitive, Runtime};

use super::data::new_array;
use super::text::text;
use super::{KINDS, State, exclusive, expected, new_text, reading, sort_of};

/// A line that has been read, but for which the heap had no room.
#[derive(Default)]
pub(super) struct Undelivered(Option<Vec<u8>>);

impl LanguageState for Undelivered {}

/// A byte string as it is, and any other text in UTF-8.
pub(super) fn write_bytes<E>(
    heap: &Heap,
    text: Text,
    mut write: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    match (text.sort(), text.chars(heap)) {
        (Sort::Bytes, Chars::Narrow(bytes)) => write(bytes),
        (_, characters) => characters.write_utf8(write),
    }
}

pub(super) fn bytes_of(runtime: &Runtime, value: Value) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    write_bytes(&runtime.heap, text(value)?, |part| bytes.write_all(part))
        .map_err(Fault::Output)?;
    Ok(bytes)
}

pub(super) fn string(runtime: &Runtime, value: Value) -> Result<String, Fault> {
    Ok(String::from_utf8_lossy(&bytes_of(runtime, value)?).into_owned())
}

pub const WRITE: Primitive = reading("write", 1, |runtime, all| {
    write_bytes(&runtime.heap, text(all[0])?, |bytes| runtime.output.write(bytes))
        .map(|()| Value::NIL)
});

pub const WRITE_ERROR: Primitive = reading("write-error", 1, |runtime, all| {
    runtime.output.flush()?;
    let bytes = bytes_of(runtime, all[0])?;
    // If standard error is closed, there is nobody left to tell.
    let _ = runtime.output.errors.write_all(&bytes);
    Ok(Value::NIL)
});

pub const FLUSH: Primitive =
    reading("flush", 0, |runtime, _| runtime.output.flush().map(|()| Value::NIL));

fn next_line(runtime: &mut Runtime) -> Result<Vec<u8>, Fault> {
    if !runtime.input.has_ready(|ready| ready.contains(&b'\n')) {
        runtime.output.flush()?;
    }
    let (mut line, most) = (Vec::new(), runtime.heap.max_bytes() as u64);
    match runtime.input.with(|input| input.take(most).read_until(b'\n', &mut line)) {
        Ok(_) => Ok(line),
        Err(error) if error.kind() == io::ErrorKind::Interrupted => Err(Fault::Interrupted),
        Err(error) => {
            Err(Fault::new(ErrorKind::File, format!("cannot read the input: {error}"), &[]))
        }
    }
}

pub const READ_LINE: Primitive = reading("read-line", 1, |runtime, all| {
    let waiting = runtime.state_mut::<Undelivered>().0.0.take();
    let line = waiting.map_or_else(|| next_line(runtime), Ok)?;
    let content = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(&line);
    match Text::from_utf8(&mut runtime.heap, sort_of(all[0]), content) {
        _ if line.is_empty() => Ok(Value::NIL),
        Ok(text) => Ok(text.value()),
        Err(full) => {
            runtime.state_mut::<Undelivered>().0.0 = Some(line);
            Err(full.into())
        }
    }
});

pub const READ_CHAR: Primitive = reading("read-char", 0, |runtime, _| {
    let code = crate::primitives::io::read_char(runtime, &[])?.as_int32();
    Ok(code.and_then(|code| code.try_into().ok()).map_or(Value::NIL, Value::index))
});

/// `verb` says in a fault what could not be done.
fn with_file<T>(
    runtime: &Runtime,
    name: Value,
    verb: &str,
    work: impl FnOnce(&Path) -> io::Result<T>,
) -> Result<T, Fault> {
    let name = string(runtime, name)?;
    let outcome = match runtime.may_use_system {
        true => work(Path::new(&name)).map_err(|error| error.to_string()),
        false => Err(NO_FILES.to_owned()),
    };
    outcome.map_err(|why| Fault::new(ErrorKind::File, format!("cannot {verb} {name}: {why}"), &[]))
}

pub const READ_FILE: Primitive = reading("read-file", 2, |runtime, all| {
    let (mut bytes, sort, most) = (Vec::new(), sort_of(all[0]), runtime.heap.max_bytes() as u64);
    with_file(runtime, all[1], "read", |path| {
        File::open(path)?.take(most).read_to_end(&mut bytes)
    })?;
    let unmarked = bytes.strip_prefix("\u{FEFF}".as_bytes()).filter(|_| sort != Sort::Bytes);
    Ok(Text::from_utf8(&mut runtime.heap, sort, unmarked.unwrap_or(&bytes))?.value())
});

pub const WRITE_FILE: Primitive = reading("write-file", 2, |runtime, all| {
    let bytes = bytes_of(runtime, all[1])?;
    with_file(runtime, all[0], "write", |path| fs::write(path, bytes)).map(|()| Value::NIL)
});

pub const APPEND_TO_FILE: Primitive = reading("append-to-file", 2, |runtime, all| {
    let bytes = bytes_of(runtime, all[1])?;
    let append =
        |path: &Path| File::options().append(true).create(true).open(path)?.write_all(&bytes);
    with_file(runtime, all[0], "write", append).map(|()| Value::NIL)
});

pub const REMOVE_FILE: Primitive = reading("remove-file", 1, |runtime, all| {
    with_file(runtime, all[0], "remove", |path| fs::remove_file(path)).map(|()| Value::NIL)
});

pub const COMMAND_LINE: Primitive = reading("command-line", 1, |runtime, all| {
    let words = runtime.state::<State>().command_line.clone();
    let words = words.iter().map(|word| new_text(runtime, sort_of(all[0]), word));
    let words: Vec<Value> = words.collect::<Result<_, _>>()?;
    Ok(new_array(runtime, &words)?)
});

pub const ENVIRONMENT: Primitive = reading("environment", 2, |runtime, all| {
    let name = string(runtime, all[1])?;
    let Some(value) = std::env::var_os(name).filter(|_| runtime.may_use_system) else {
        return Ok(Value::NIL);
    };
    Ok(Text::from_utf8(&mut runtime.heap, sort_of(all[0]), value.as_encoded_bytes())?.value())
});

pub const CLOCK: Primitive = reading("clock", 0, |runtime, _| {
    let seconds = runtime.state::<State>().started.elapsed().as_secs_f64();
    Ok(runtime.heap.checked_float(seconds)?)
});

pub const TIME: Primitive = reading("time", 0, |runtime, _| {
    let seconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
    Ok(runtime.heap.checked_float(seconds)?)
});

pub const FAIL: Primitive =
    reading("fail", 1, |runtime, all| Err(Diagnostic::new(string(runtime, all[0])?).into()));

pub const FAULT: Primitive = reading("fault", 2, |runtime, all| {
    let name = string(runtime, all[0])?;
    let (kind, _) = KINDS.into_iter().find(|it| it.1 == name).unwrap_or(KINDS[0]);
    Err(Fault::new(kind, string(runtime, all[1])?, &[]))
});

pub const EXIT: Primitive = reading("exit", 1, |_, all| {
    let status = all[0].as_fixnum().and_then(|status| u8::try_from(status).ok());
    Err(Fault::Exit(status.ok_or_else(|| expected("a status from 0 to 255", all[0]))?))
});

pub const STACK_TRACE: Primitive = exclusive("stack-trace", 2, |runtime, all| {
    let most = all[1].as_fixnum().and_then(|most| most.try_into().ok());
    let most = most.ok_or_else(|| expected("a number of calls", all[1]))?;
    let calls = runtime.calls_in_progress().take(most).map(|(name, span)| {
        let place = span.map(|span| (runtime.sources.file(span.file), span.start));
        let (file, line) = place.map_or(("", 0), |(file, at)| (file.name(), file.line_of(at)));
        ([name, file].map(str::to_owned), line)
    });
    let (sort, mut entries) = (sort_of(all[0]), Vec::new());
    for ([name, file], line) in calls.collect::<Vec<_>>() {
        let (name, file) = (new_text(runtime, sort, &name)?, new_text(runtime, sort, &file)?);
        entries.push(new_array(runtime, &[name, file, Value::index(line)])?);
    }
    Ok(new_array(runtime, &entries)?)
});

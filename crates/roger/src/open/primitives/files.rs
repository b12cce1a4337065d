//! Open files. The numbers 0, 1 and 2 stand for the standard streams. A failure is no fault: it gives a
//! pair of the system's message and its number.

use std::fs::File;
use std::io::{self, IsTerminal, SeekFrom, Write};
use std::process::Stdio;

use rustc_hash::FxHashMap;
use tenter_heap::{FinaliserQueue, Heap, Shape, Value};
use tenter_objects::Role;
use tenter_objects::text::Text;
use tenter_vm::{Fault, LanguageState, Primitive, Runtime};

use super::paths::{failure, permitted, shell, status};
use super::stream::{Device, Stream, Unread, wrong_direction};
use super::system::{string, write_bytes};
use super::text::text;
use super::{Outcome, expected, integer, reading, sort_of};

/// An array that holds its stream's number.
const HANDLE: Shape = Role::File.shape();
/// An open file counts as so much garbage, so that a program which closes none does not run out.
const WEIGHT: usize = 1 << 16;
/// The system's `EMFILE`.
const TOO_MANY_FILES: i32 = 24;

pub(super) struct Files {
    streams: FxHashMap<Value, Stream>,
    opened: usize,
    unreachable: FinaliserQueue,
    input: Unread,
}

impl Files {
    pub fn new(heap: &mut Heap) -> Files {
        let (streams, opened, input) = Default::default();
        Files { streams, opened, unreachable: FinaliserQueue::new(heap), input }
    }
}

impl LanguageState for Files {
    fn finalise(&mut self, heap: &mut Heap) -> bool {
        while let Some(handle) = self.unreachable.take_due(heap) {
            self.streams.remove(&handle.get(0));
        }
        false
    }
}

/// Writes out the files that the program has left open.
pub fn flush_files(runtime: &mut Runtime) -> io::Result<()> {
    let streams = runtime.state_mut::<Files>().0.streams.values_mut();
    streams.map(Stream::flush).fold(Ok(()), Result::and)
}

fn number(handle: Value) -> Value {
    handle.with_shape(HANDLE).map_or(Value::NIL, |handle| handle.get(0))
}

fn stream(runtime: &mut Runtime, handle: Value) -> io::Result<&mut Stream> {
    runtime.state_mut::<Files>().0.streams.get_mut(&number(handle)).ok_or_else(wrong_direction)
}

fn open(runtime: &mut Runtime, start: impl FnOnce() -> io::Result<Stream>) -> Outcome {
    let (files, heap, _) = runtime.state_mut::<Files>();
    files.opened += 1;
    let number = Value::index(files.opened);
    let handle = heap.with_values(HANDLE, &[number])?;
    match permitted(runtime).and_then(|()| start()) {
        Ok(stream) => {
            let (files, heap, _) = runtime.state_mut::<Files>();
            files.streams.insert(number, stream);
            files.unreachable.watch(heap, handle);
            heap.hasten_collection(WEIGHT);
            Ok(handle.value())
        }
        Err(error)
            if error.raw_os_error() == Some(TOO_MANY_FILES) && runtime.can_collect_and_retry() =>
        {
            Err(Fault::HeapFull)
        }
        Err(error) => failure(runtime, &error),
    }
}

pub const OPEN_FILE: Primitive = reading("open-file", 2, |runtime, all| {
    let (path, mode) = (super::paths::path(runtime, all[0])?, string(runtime, all[1])?);
    let (first, both) = (mode.chars().next(), mode.contains('+'));
    let [reads, writes, appends] = ['r', 'w', 'a'].map(|letter| first == Some(letter));
    let mut options = File::options();
    options
        .read(reads || both)
        .write(!reads || both)
        .append(appends)
        .create(!reads)
        .truncate(writes);
    open(runtime, || Ok(Stream::new(Device::File(options.open(path)?), !reads || both)))
});

pub const OPEN_COMMAND: Primitive = reading("open-command", 2, |runtime, all| {
    let (mut command, writes) = (shell(runtime, all[0])?, string(runtime, all[1])? == "w");
    if writes {
        command.stdin(Stdio::piped())
    } else {
        command.stdout(Stdio::piped())
    };
    open(runtime, || Ok(Stream::new(Device::Command(command.spawn()?), writes)))
});

fn unread(runtime: &mut Runtime, handle: Value) -> io::Result<(&mut Unread, &mut Heap)> {
    let (files, heap, _) = runtime.state_mut::<Files>();
    match handle.as_fixnum() {
        Some(0) => Ok((&mut files.input, heap)),
        _ => Ok((
            &mut files.streams.get_mut(&number(handle)).ok_or_else(wrong_direction)?.unread,
            heap,
        )),
    }
}

/// Reads until `wanted` gives a length, or to the end. That is given all that is at hand, and how much
/// of it it has seen before.
fn gather(
    runtime: &mut Runtime,
    handle: Value,
    wanted: impl Fn(&[u8], usize) -> Option<usize>,
) -> Result<io::Result<usize>, Fault> {
    let mut seen = 0;
    loop {
        let most = runtime.heap.max_bytes();
        let bytes = match unread(runtime, handle) {
            Ok((unread, _)) => unread.bytes(),
            Err(error) => return Ok(Err(error)),
        };
        if let Some(length) = wanted(bytes, seen) {
            return Ok(Ok(length));
        } else if bytes.len() > most {
            return Err(Fault::HeapFull);
        }
        seen = bytes.len();
        let has_more = if handle.as_fixnum() == Some(0) {
            runtime.output.flush()?;
            let input = runtime.input.clone();
            input.with(|mut source| runtime.state_mut::<Files>().0.input.fill(&mut source))
        } else {
            stream(runtime, handle).and_then(Stream::fill)
        };
        match has_more {
            Ok(true) => {}
            Ok(false) => return Ok(Ok(seen)),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {
                return Err(Fault::Interrupted);
            }
            Err(error) => return Ok(Err(error)),
        }
    }
}

fn read(
    runtime: &mut Runtime,
    all: &[Value],
    wanted: impl Fn(&[u8], usize) -> Option<usize>,
) -> Outcome {
    match gather(runtime, all[1], wanted)?.and_then(|length| Ok((length, unread(runtime, all[1])?)))
    {
        Ok((length, (unread, heap))) => {
            let text = Text::from_utf8(heap, sort_of(all[0]), &unread.bytes()[..length])?;
            unread.take(length);
            Ok(text.value())
        }
        Err(error) => failure(runtime, &error),
    }
}

pub const READ_BYTES: Primitive = reading("read-bytes", 3, |runtime, all| {
    let count = usize::try_from(integer(all[2])?).unwrap_or(usize::MAX);
    read(runtime, all, |bytes, _| (bytes.len() >= count).then_some(count))
});

pub const READ_UP_TO: Primitive = reading("read-up-to", 3, |runtime, all| {
    let last = integer(all[2])? as u8;
    read(runtime, all, |bytes, seen| memchr::memchr(last, &bytes[seen..]).map(|at| seen + at + 1))
});

pub const PEEK_BYTE: Primitive = reading("peek-byte", 1, |runtime, all| {
    let gathered = gather(runtime, all[0], |bytes, _| bytes.first().map(|_| 1))?;
    match gathered.and_then(|_| Ok(unread(runtime, all[0])?.0.bytes().first().copied())) {
        Ok(byte) => Ok(byte.map_or(Value::NIL, |byte| Value::index(byte.into()))),
        Err(error) => failure(runtime, &error),
    }
});

fn done(runtime: &mut Runtime, outcome: io::Result<()>) -> Outcome {
    outcome.map_or_else(|error| failure(runtime, &error), |()| Ok(Value::NIL))
}

pub const WRITE_BYTES: Primitive = reading("write-bytes", 2, |runtime, all| {
    let text = text(all[1])?;
    let (files, heap, output) = runtime.state_mut::<Files>();
    let outcome = match (all[0].as_fixnum(), files.streams.get_mut(&number(all[0]))) {
        (Some(1), _) => Ok(write_bytes(heap, text, |bytes| output.write(bytes))?),
        (Some(2), _) => {
            output.flush().map(|()| write_bytes(heap, text, |it| output.errors.write_all(it)))?
        }
        (_, Some(stream)) => write_bytes(heap, text, |bytes| stream.write(bytes)),
        _ => Err(wrong_direction()),
    };
    done(runtime, outcome)
});

pub const SEEK_FILE: Primitive = reading("seek-file", 3, |runtime, all| {
    let offset = integer(all[2])?;
    let to = match &*string(runtime, all[1])? {
        "start" => SeekFrom::Start(offset as u64),
        "here" => SeekFrom::Current(offset),
        "end" => SeekFrom::End(offset),
        _ => return Err(expected(r#""start", "here" or "end""#, all[1])),
    };
    match stream(runtime, all[0]).and_then(|stream| stream.seek(to)) {
        Ok(position) => Ok(runtime.heap.int64(position as i64)),
        Err(error) => failure(runtime, &error),
    }
});

pub const FLUSH_FILE: Primitive = reading("flush-file", 1, |runtime, all| {
    if all[0].as_fixnum().is_some() {
        return runtime.output.flush().map(|()| Value::NIL);
    }
    let outcome = stream(runtime, all[0]).and_then(Stream::flush);
    done(runtime, outcome)
});

pub const CLOSE_FILE: Primitive = reading("close-file", 1, |runtime, all| {
    runtime.output.flush()?;
    let stream = runtime.state_mut::<Files>().0.streams.remove(&number(all[0]));
    match stream.map_or(Ok(None), |mut stream| stream.close()) {
        Ok(ended) => Ok(ended.map_or(Value::NIL, status)),
        Err(error) => failure(runtime, &error),
    }
});

pub const IS_TERMINAL: Primitive = reading("is-terminal", 0, |runtime, _| {
    Ok(Value::boolean(runtime.may_use_system && io::stdin().is_terminal()))
});

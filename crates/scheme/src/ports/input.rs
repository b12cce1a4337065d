//! Reading from a port that is open for input. A byte that is not UTF-8 reads as U+FFFD.

use tenter_heap::{Heap, Object, UnitCell, Value};
use tenter_vm::{ErrorKind, Fault, Output, Runtime};

use super::files::OpenStream;
use super::{FLAGS, FOLDS_CASE, INPUT_FILE_BYTES, POSITION, Port, READ_END};
use crate::data::{self, Bytes, EOF, State, Symbols};
use crate::reader::{Input, Problem, Reader};

/// A view of a port's coming bytes that reaches as far as it must, and consumes nothing.
struct Lookahead<'a> {
    buffer: Object,
    unread: std::ops::Range<usize>,
    /// Takes the buffer's place once that is too short.
    spill: Option<Vec<u8>>,
    stream: Option<&'a mut OpenStream>,
    output: &'a mut Output,
    most_bytes: usize,
    has_ended: bool,
    fault: Option<Fault>,
}

impl Input for Lookahead<'_> {
    #[inline]
    fn bytes(&self) -> Bytes<'_> {
        match &self.spill {
            Some(spill) => Bytes::Outside(spill),
            None => Bytes::Inside(&self.buffer.cells()[self.unread.clone()]),
        }
    }

    fn fetch(&mut self) -> bool {
        let Some(stream) = self.stream.as_mut().filter(|_| !self.has_ended) else { return false };
        let spill = self.spill.get_or_insert_with(|| {
            self.buffer.cells()[self.unread.clone()].iter().map(UnitCell::get).collect()
        });
        let mut piece = [0; INPUT_FILE_BYTES];
        let outcome = match spill.len() < self.most_bytes {
            true => stream.read(&mut piece, self.output),
            false => Err(Fault::HeapFull),
        };
        let count = outcome.unwrap_or_else(|fault| {
            self.fault = Some(fault);
            0
        });
        spill.extend_from_slice(&piece[..count]);
        self.has_ended = count == 0;
        !self.has_ended
    }
}

impl Lookahead<'_> {
    fn reach(&mut self, length: usize) -> bool {
        while self.bytes().len() < length && self.fetch() {}
        self.bytes().len() >= length
    }

    /// The character at this offset, and its size.
    fn character(&mut self, heap: &Heap, at: usize) -> Option<(char, usize)> {
        let first = self.reach(at + 1).then(|| self.bytes().read(heap)[at])?;
        let size = (first.leading_ones() as usize).clamp(1, 4);
        let bytes = self.reach(at + size).then(|| &self.bytes().read(heap)[at..at + size]);
        let character = bytes.and_then(|bytes| str::from_utf8(bytes).ok()?.chars().next());
        Some(character.map_or((char::REPLACEMENT_CHARACTER, 1), |character| (character, size)))
    }
}

/// Returns how many bytes have come. Out of line, so that only this has a large frame.
#[inline(never)]
fn refill(
    heap: &mut Heap,
    buffer: Object,
    stream: &mut OpenStream,
    output: &mut Output,
) -> Result<usize, Fault> {
    let mut piece = [0; INPUT_FILE_BYTES];
    let count = stream.read(&mut piece[..buffer.len().min(INPUT_FILE_BYTES)], output)?;
    heap.write_units(buffer, 0, &piece[..count]);
    Ok(count)
}

/// What was read, and how many bytes it took.
type Scanned = (Result<Value, Fault>, usize);

impl Port {
    /// Consumes what `scan` says, unless the heap is full: then it is all read again later.
    fn scan(
        self,
        runtime: &mut Runtime,
        scan: impl FnOnce(&mut Lookahead, &mut Heap, &mut Symbols) -> Scanned,
    ) -> Result<Value, Fault> {
        let (state, heap, output) = runtime.state_mut::<State>();
        let (mut stream, buffer, mut has_ended) = (state.files.of(self), self.buffer(), false);
        if let Some(stream) = stream.as_mut().filter(|_| self.get(POSITION) == self.get(READ_END)) {
            let count = refill(heap, buffer, stream, output)?;
            self.set(heap, POSITION, 0);
            self.set(heap, READ_END, count);
            has_ended = count == 0;
        }
        let (unread, most_bytes) = (self.get(POSITION)..self.get(READ_END), heap.max_bytes() / 4);
        let mut ahead = Lookahead {
            buffer,
            unread,
            spill: None,
            stream,
            output,
            most_bytes,
            has_ended,
            fault: None,
        };
        let (outcome, used) = match (scan(&mut ahead, heap, &mut state.symbols), ahead.fault) {
            (_, Some(fault)) | ((Err(fault @ Fault::HeapFull), _), None) => (Err(fault), 0),
            (scanned, None) => scanned,
        };
        if let (Some(spill), Some(stream)) = (ahead.spill, ahead.stream) {
            spill[used..].iter().rev().for_each(|&byte| stream.unread.push_front(byte));
            self.set(heap, POSITION, ahead.unread.end);
        } else {
            self.set(heap, POSITION, ahead.unread.start + used);
        }
        outcome
    }

    pub fn read_char(self, runtime: &mut Runtime, consumes: bool) -> Result<Value, Fault> {
        self.scan(runtime, |ahead, heap, _| match ahead.character(heap, 0) {
            Some((character, size)) => {
                (Ok(Value::char(character)), if consumes { size } else { 0 })
            }
            None => (Ok(EOF), 0),
        })
    }

    pub fn read_byte(self, runtime: &mut Runtime, consumes: bool) -> Result<Value, Fault> {
        self.scan(runtime, |ahead, _, _| match ahead.bytes().get(0) {
            Some(byte) => (Ok(Value::index(byte.into())), consumes.into()),
            None => (Ok(EOF), 0),
        })
    }

    pub fn read_line(self, runtime: &mut Runtime) -> Result<Value, Fault> {
        self.scan(runtime, |ahead, heap, _| {
            let mut length = 0;
            let terminator = loop {
                let rest = &ahead.bytes().read(heap)[length..];
                let found = memchr::memchr2(b'\n', b'\r', rest);
                length += found.unwrap_or(rest.len());
                if found.is_some() {
                    let is_return =
                        ahead.bytes().read(heap)[length] == b'\r' && ahead.reach(length + 2);
                    break if is_return && ahead.bytes().read(heap)[length + 1] == b'\n' {
                        2
                    } else {
                        1
                    };
                } else if !ahead.fetch() {
                    break 0;
                }
            };
            if length + terminator == 0 {
                return (Ok(EOF), 0);
            }
            let line = data::decoded_string(heap, ahead.bytes().slice(0..length));
            (line.map_err(Fault::from), length + terminator)
        })
    }

    pub fn read_string(self, runtime: &mut Runtime, most: usize) -> Result<Value, Fault> {
        if most == 0 {
            return Ok(data::string(&mut runtime.heap, "")?);
        }
        self.scan(runtime, |ahead, heap, _| {
            let (mut text, mut used) = (String::new(), 0);
            for _ in 0..most {
                let Some((character, size)) = ahead.character(heap, used) else { break };
                text.push(character);
                used += size;
            }
            (if used == 0 { Ok(EOF) } else { data::string(heap, &text).map_err(Fault::from) }, used)
        })
    }

    /// Gives up to `most` bytes to `take`, or else returns the end-of-file object.
    pub fn read_bytes(
        self,
        runtime: &mut Runtime,
        most: usize,
        take: impl FnOnce(&mut Heap, Bytes) -> Result<Value, Fault>,
    ) -> Result<Value, Fault> {
        if most == 0 {
            return take(&mut runtime.heap, Bytes::Outside(&[]));
        }
        self.scan(runtime, |ahead, heap, _| {
            let count = if ahead.reach(most) { most } else { ahead.bytes().len() };
            (if count == 0 { Ok(EOF) } else { take(heap, ahead.bytes().slice(0..count)) }, count)
        })
    }

    pub fn read_datum(self, runtime: &mut Runtime) -> Result<Value, Fault> {
        let mut folds_case = self.has(FOLDS_CASE);
        let datum = self.scan(runtime, |ahead, heap, symbols| {
            let mut reader = Reader::new(ahead, 0, heap, symbols);
            reader.lexer.folds_case = folds_case;
            let outcome = reader.read();
            let used;
            (folds_case, used) = (reader.lexer.folds_case, reader.lexer.position);
            let datum = outcome.map_err(|error| match error.problem {
                Problem::HeapFull => Fault::HeapFull,
                Problem::Incomplete(message) | Problem::Malformed(message) => {
                    let text = String::from_utf8_lossy(&ahead.bytes().read(heap)[error.range]);
                    let text: String = text.chars().take(40).collect();
                    Fault::new(ErrorKind::Syntax, format!("read: {message}: {text}"), &[])
                }
            });
            (datum.map(|datum| datum.map_or(EOF, |(value, _)| value)), used)
        })?;
        let flags = self.get(FLAGS) & !FOLDS_CASE | if folds_case { FOLDS_CASE } else { 0 };
        self.set(&mut runtime.heap, FLAGS, flags);
        Ok(datum)
    }
}

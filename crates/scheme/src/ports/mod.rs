//! Ports. Each has a buffer of bytes in the heap, in which text is UTF-8.
//!
//! A port over a string or bytevector is nothing more, so it is collected like any other object.
//! A port over a file is closed by the collection that finds it unreachable.
//! The prelude reads and writes single bytes of the buffer itself while there is room.
//!
//! An output file's real buffer is outside the heap, where it can be written out whatever ends the
//! process. The one in the heap only gathers single bytes, and any other write hands them over.

mod files;
mod input;
mod output;

use std::io::Write;

use tenter_heap::{Heap, HeapFull, Object, Value};
use tenter_vm::{Fault, Runtime};

use crate::data::{BYTEVECTOR, PORT, State};
pub(crate) use files::{Files, Stream, file_fault};
pub use output::flush_files;
pub(crate) use output::hand_over_to_files;

const INPUT_FILE_BYTES: usize = 1 << 15;
const OUTPUT_FILE_BYTES: usize = 512;

// `lib/ports.scm` knows the first four.
const BUFFER: usize = 0;
const POSITION: usize = 1;
/// Where the bytes that can be read end. Zero unless the port is open for input.
const READ_END: usize = 2;
/// Where the room for writing ends. Zero unless the port is open for output.
const WRITE_END: usize = 3;
const FLAGS: usize = 4;
/// The stream's index in [`Files`], or false.
const STREAM: usize = 5;

const INPUT: usize = 1;
const BINARY: usize = 2;
const CLOSED: usize = 4;
const FOLDS_CASE: usize = 8;
const STANDARD_OUTPUT: usize = 16;
const STANDARD_ERROR: usize = 32;
const IN_MEMORY: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Text,
    Binary,
}

#[derive(Clone, Copy)]
pub(crate) struct Port(Object);

impl Port {
    #[inline]
    pub fn of(value: Value) -> Option<Port> {
        value.with_shape(PORT).map(Port)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    fn new(heap: &mut Heap, flags: usize, content: Content, room: usize) -> Result<Port, HeapFull> {
        let buffer = heap.zeroed(BYTEVECTOR, room)?;
        Port::with_buffer(heap, flags, content, buffer)
    }

    fn with_buffer(
        heap: &mut Heap,
        flags: usize,
        content: Content,
        buffer: Object,
    ) -> Result<Port, HeapFull> {
        let write_end = Value::index(if flags & INPUT == 0 { buffer.len() } else { 0 });
        let flags = Value::index(flags | if content == Content::Binary { BINARY } else { 0 });
        let (buffer, zero) = (buffer.value(), Value::index(0));
        Ok(Port(heap.with_values(PORT, &[buffer, zero, zero, write_end, flags, Value::FALSE])?))
    }

    /// The bytevector becomes the port's own.
    pub fn reading(heap: &mut Heap, content: Content, bytes: Object) -> Result<Port, HeapFull> {
        let port = Port::with_buffer(heap, INPUT | IN_MEMORY, content, bytes)?;
        port.set(heap, READ_END, bytes.len());
        Ok(port)
    }

    pub fn collecting(heap: &mut Heap, content: Content) -> Result<Port, HeapFull> {
        Port::new(heap, IN_MEMORY, content, 64)
    }

    pub fn standard_output(heap: &mut Heap) -> Result<Port, HeapFull> {
        Port::new(heap, STANDARD_OUTPUT, Content::Text, 0)
    }

    pub fn standard_error(heap: &mut Heap) -> Result<Port, HeapFull> {
        Port::new(heap, STANDARD_ERROR, Content::Text, 0)
    }

    /// Opens the stream only once the port is allocated, since that can be tried again.
    pub fn on_stream(
        runtime: &mut Runtime,
        is_input: bool,
        content: Content,
        open: impl FnOnce() -> Result<Stream, Fault>,
    ) -> Result<Port, Fault> {
        let (state, heap, _) = runtime.state_mut::<State>();
        let (flags, room) =
            if is_input { (INPUT, INPUT_FILE_BYTES) } else { (0, OUTPUT_FILE_BYTES) };
        let port = Port::new(heap, flags, content, room)?;
        let index = state.files.add(heap, open()?, port);
        port.set(heap, STREAM, index);
        // A port that is dropped should not hold its file for long, however small it is in the heap.
        heap.hasten_collection(INPUT_FILE_BYTES - room);
        Ok(port)
    }

    pub fn is_input(self) -> bool {
        self.has(INPUT)
    }

    pub fn is_open(self) -> bool {
        !self.has(CLOSED)
    }

    pub fn content(self) -> Content {
        if self.has(BINARY) { Content::Binary } else { Content::Text }
    }

    pub fn close(self, runtime: &mut Runtime) -> Result<(), Fault> {
        let is_standard_output = self.is_open() && self.has(STANDARD_OUTPUT);
        let flushed = if is_standard_output { self.flush(runtime) } else { Ok(()) };
        let (state, heap, _) = runtime.state_mut::<State>();
        self.close_in(&mut state.files, heap).and(flushed)
    }

    fn close_in(self, files: &mut Files, heap: &mut Heap) -> Result<(), Fault> {
        let mut flushed = Ok(());
        if let Some(index) = self.stream_index() {
            if !self.is_input() {
                flushed = self.with_file(files, heap, |file, _| file.flush());
            }
            files.remove(index);
            // The port is still watched, and so would bring its buffer through one more collection.
            heap.set(self.0, BUFFER, Value::FALSE);
        }
        heap.set(self.0, STREAM, Value::FALSE);
        self.set(heap, READ_END, 0);
        self.set(heap, WRITE_END, 0);
        self.set(heap, FLAGS, self.get(FLAGS) | CLOSED);
        flushed
    }

    #[inline]
    fn get(self, field: usize) -> usize {
        self.0.get(field).as_fixnum().unwrap_or_default() as usize
    }

    #[inline]
    fn set(self, heap: &mut Heap, field: usize, number: usize) {
        heap.set(self.0, field, Value::index(number));
    }

    #[inline]
    fn has(self, flag: usize) -> bool {
        self.get(FLAGS) & flag != 0
    }

    #[inline]
    fn buffer(self) -> Object {
        self.0.get(BUFFER).as_object().expect("only a closed file has no buffer")
    }

    fn stream_index(self) -> Option<usize> {
        Some(self.0.get(STREAM).as_fixnum()? as usize)
    }
}

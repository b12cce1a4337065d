//! Input and output. The prelude supplies the port where a program leaves it out.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use tenter_heap::{Object, Value};
use tenter_vm::rescue::RescuedWriter;
use tenter_vm::{Fault, NO_FILES, Primitive};

use super::call::{Call, Outcome, truth};
use crate::data::{self, Bytes, EOF, PORT};
use crate::ports::{Content, Port, Stream, file_fault};
use crate::printer::Style;

pub const PRIMITIVES: &[Primitive] = &[
    primitive!(Reads, "%port-ref", 2, |call| field(call).map(|(port, index)| port.get(index))),
    primitive!(Writes, "%port-set!", 3, |call| {
        let ((port, index), value) = (field(call)?, call.arguments[2]);
        call.heap().set(port, index, value);
        Ok(Value::VOID)
    }),
    primitive!(Writes, "%display", 2, |call| print(call, Style::Display)),
    primitive!(Writes, "%write", 2, |call| print(call, Style::Write)),
    primitive!(Writes, "%write-shared", 2, |call| print(call, Style::WriteShared)),
    primitive!(Writes, "%write-simple", 2, |call| print(call, Style::WriteSimple)),
    primitive!(Writes, "%write-char", 2, |call| {
        write(call, Bytes::Outside(call.character(0)?.encode_utf8(&mut [0; 4]).as_bytes()))
    }),
    primitive!(Writes, "%write-u8", 2, |call| write(call, Bytes::Outside(&[call.byte(0)?]))),
    primitive!(Writes, "%write-string", 2..=4, |call| {
        let string = call.string(0)?;
        let range = call.range(2, string)?;
        output(call, 1)?.write_chars(call.runtime, string, range).map(|()| Value::VOID)
    }),
    primitive!(Writes, "%write-bytevector", 2..=4, |call| {
        let bytevector = call.bytevector(0)?;
        write(call, Bytes::Inside(&bytevector.cells()[call.range(2, bytevector)?]))
    }),
    primitive!(Writes, "%flush-output-port", 1, |call| {
        output(call, 0)?.flush(call.runtime).map(|()| Value::VOID)
    }),
    primitive!(Writes, "%read", 1, |call| input(call, 0)?.read_datum(call.runtime)),
    primitive!(Writes, "%read-char", 1, |call| input(call, 0)?.read_char(call.runtime, true)),
    primitive!(Writes, "%peek-char", 1, |call| input(call, 0)?.read_char(call.runtime, false)),
    primitive!(Writes, "%read-u8", 1, |call| input(call, 0)?.read_byte(call.runtime, true)),
    primitive!(Writes, "%peek-u8", 1, |call| input(call, 0)?.read_byte(call.runtime, false)),
    primitive!(Writes, "%read-line", 1, |call| input(call, 0)?.read_line(call.runtime)),
    primitive!(Writes, "%read-string", 2, |call| {
        let most = call.count(0)?;
        input(call, 1)?.read_string(call.runtime, most)
    }),
    primitive!(Writes, "%read-bytevector", 2, |call| {
        let most = call.count(0)?;
        input(call, 1)?.read_bytes(call.runtime, most, |heap, bytes| {
            Ok(data::copied_bytevector(heap, bytes)?.value())
        })
    }),
    primitive!(Writes, "%read-bytevector!", 2..=4, read_into),
    primitive!(Reads, "%char-ready?", 1, |call| input(call, 0).map(|_| Value::TRUE)),
    primitive!(Reads, "eof-object", 0, |_| Ok(EOF)),
    predicate!("eof-object?", |value| value == EOF),
    predicate!("port?", |value| Port::of(value).is_some()),
    predicate!("input-port?", |value| Port::of(value).is_some_and(Port::is_input)),
    predicate!("output-port?", |value| Port::of(value).is_some_and(|port| !port.is_input())),
    predicate!("textual-port?", |value| Port::of(value).map(Port::content) == Some(Content::Text)),
    predicate!("binary-port?", |value| Port::of(value).map(Port::content) == Some(Content::Binary)),
    primitive!(Reads, "input-port-open?", 1, |call| is_open(call, true)),
    primitive!(Reads, "output-port-open?", 1, |call| is_open(call, false)),
    primitive!(Writes, "close-port", 1, |call| close(call, "a port", |_| true)),
    primitive!(Writes, "close-input-port", 1, |call| close(call, "an input port", Port::is_input)),
    primitive!(Writes, "close-output-port", 1, |call| {
        close(call, "an output port", |port| !port.is_input())
    }),
    primitive!(Reads, "%standard-input", 0, |call| {
        let stream = Stream::StandardInput(call.runtime.input.clone());
        Ok(Port::on_stream(call.runtime, true, Content::Text, || Ok(stream))?.value())
    }),
    primitive!(
        Reads,
        "%standard-output",
        0,
        |call| Ok(Port::standard_output(call.heap())?.value())
    ),
    primitive!(Reads, "%standard-error", 0, |call| Ok(Port::standard_error(call.heap())?.value())),
    primitive!(Reads, "open-input-string", 1, |call| {
        let string = call.string(0)?;
        let bytes = data::encoded(call.heap(), string, 0..string.len())?;
        Ok(Port::reading(call.heap(), Content::Text, bytes)?.value())
    }),
    primitive!(Reads, "open-input-bytevector", 1, |call| {
        let bytevector = call.bytevector(0)?;
        let copy = data::copied_bytevector(call.heap(), Bytes::Inside(bytevector.cells()))?;
        Ok(Port::reading(call.heap(), Content::Binary, copy)?.value())
    }),
    primitive!(Reads, "open-output-string", 0, |call| {
        Ok(Port::collecting(call.heap(), Content::Text)?.value())
    }),
    primitive!(Reads, "open-output-bytevector", 0, |call| {
        Ok(Port::collecting(call.heap(), Content::Binary)?.value())
    }),
    primitive!(Reads, "get-output-string", 1, |call| {
        let (buffer, used) =
            call.argument(0, "a string output port", |value| Port::of(value)?.collected())?;
        Ok(data::decoded_string(call.heap(), Bytes::Inside(&buffer.cells()[..used]))?)
    }),
    primitive!(Reads, "get-output-bytevector", 1, |call| {
        let what = "a bytevector output port";
        let (buffer, used) = call.argument(0, what, |value| Port::of(value)?.collected())?;
        Ok(data::copied_bytevector(call.heap(), Bytes::Inside(&buffer.cells()[..used]))?.value())
    }),
    primitive!(Reads, "open-input-file", 1, |call| open_file(call, true, Content::Text)),
    primitive!(Reads, "open-binary-input-file", 1, |call| open_file(call, true, Content::Binary)),
    primitive!(Reads, "open-output-file", 1, |call| open_file(call, false, Content::Text)),
    primitive!(Reads, "open-binary-output-file", 1, |call| open_file(call, false, Content::Binary)),
    primitive!(Reads, "file-exists?", 1, |call| truth(Path::new(&path(call)?).exists())),
    primitive!(Reads, "delete-file", 1, |call| {
        let deleted = fs::remove_file(path(call)?);
        deleted.map(|()| Value::VOID).map_err(|error| file_fault(call.name, &error, call.arguments))
    }),
];

/// A port, and the index of one of its fields.
fn field(call: &Call) -> Result<(Object, usize), Fault> {
    let port = call.argument(0, "a port", |value| value.with_shape(PORT))?;
    Ok((port, call.position(1, 0..port.len(), port)?))
}

fn open_port(call: &Call, index: usize, is_input: bool) -> Result<Port, Fault> {
    let what = if is_input { "an input port" } else { "an output port" };
    let port = call.argument(index, what, |value| {
        Port::of(value).filter(|port| port.is_input() == is_input)
    })?;
    if port.is_open() { Ok(port) } else { Err(call.fault("the port is closed", &[])) }
}

fn input(call: &Call, index: usize) -> Result<Port, Fault> {
    open_port(call, index, true)
}

fn output(call: &Call, index: usize) -> Result<Port, Fault> {
    open_port(call, index, false)
}

fn is_open(call: &Call, is_input: bool) -> Outcome {
    let port = call.argument(0, "a port", Port::of)?;
    truth(port.is_open() && port.is_input() == is_input)
}

fn close(call: &mut Call, what: &str, is_allowed: fn(Port) -> bool) -> Outcome {
    let port = call.argument(0, what, |value| Port::of(value).filter(|&port| is_allowed(port)))?;
    port.close(call.runtime).map(|()| Value::VOID)
}

fn print(call: &mut Call, style: Style) -> Outcome {
    output(call, 1)?.print(call.runtime, call.arguments[0], style).map(|()| Value::VOID)
}

fn write(call: &mut Call, bytes: Bytes) -> Outcome {
    output(call, 1)?.write(call.runtime, bytes).map(|()| Value::VOID)
}

fn read_into(call: &mut Call) -> Outcome {
    let target = call.bytevector(0)?;
    let range = call.range(2, target)?;
    input(call, 1)?.read_bytes(call.runtime, range.len(), |heap, bytes| {
        bytes.write_to(heap, target, range.start);
        Ok(Value::index(bytes.len()))
    })
}

/// Every primitive that names a file gets the name here.
fn path(call: &Call) -> Result<String, Fault> {
    if !call.runtime.may_use_system {
        return Err(file_fault(call.name, &io::Error::other(NO_FILES), call.arguments));
    }
    call.text(0)
}

fn open_file(call: &mut Call, is_input: bool, content: Content) -> Outcome {
    let path = path(call)?;
    let open = || match is_input {
        true if Path::new(&path).is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        true => File::open(&path).map(Stream::InputFile),
        false => File::create(&path).map(RescuedWriter::new).map(Stream::OutputFile),
    };
    let can_retry = call.runtime.can_collect_and_retry();
    let fault = |error: io::Error| match error.raw_os_error() {
        // A full collection closes the ports that nothing reaches.
        Some(libc::EMFILE | libc::ENFILE) if can_retry => Fault::HeapFull,
        _ => file_fault(call.name, &error, call.arguments),
    };
    let open = || open().map_err(fault);
    Ok(Port::on_stream(call.runtime, is_input, content, open)?.value())
}

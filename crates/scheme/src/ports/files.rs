//! The operating system's side of the ports that are open.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};

use tenter_heap::Value;
use tenter_vm::rescue::RescuedWriter;
use tenter_vm::{ErrorKind, Fault, Input, Output};

use super::Port;

pub(crate) enum Stream {
    InputFile(File),
    OutputFile(RescuedWriter),
    StandardInput(Input),
}

pub(super) struct OpenStream {
    pub stream: Stream,
    pub port: Value,
    /// Bytes that were taken from the stream and then not used.
    pub unread: VecDeque<u8>,
}

#[derive(Default)]
pub(crate) struct Files {
    streams: Vec<Option<OpenStream>>,
}

pub(crate) fn file_fault(action: &str, error: &io::Error, about: &[Value]) -> Fault {
    let reason = error.to_string();
    let reason = reason.split(" (os error").next().unwrap_or_default().to_lowercase();
    let colon = if about.is_empty() { "" } else { ":" };
    Fault::new(ErrorKind::File, format!("{action}: {reason}{colon}"), about)
}

impl Files {
    pub(super) fn add(&mut self, stream: Stream, port: Port) -> usize {
        let index = self.streams.iter().position(Option::is_none).unwrap_or_else(|| {
            self.streams.push(None);
            self.streams.len() - 1
        });
        self.streams[index] =
            Some(OpenStream { stream, port: port.value(), unread: VecDeque::new() });
        index
    }

    pub(super) fn remove(&mut self, index: usize) {
        self.streams[index] = None;
    }

    pub(super) fn of(&mut self, port: Port) -> Option<&mut OpenStream> {
        self.streams[port.stream_index()?].as_mut()
    }

    pub(super) fn ports(&self) -> Vec<Port> {
        self.streams.iter().flatten().filter_map(|open| Port::of(open.port)).collect()
    }

    pub fn visit_roots(&mut self, visitor: &mut dyn FnMut(&mut Value)) {
        self.streams.iter_mut().flatten().for_each(|open| visitor(&mut open.port));
    }
}

impl OpenStream {
    /// Gives zero at the end of the stream.
    pub fn read(&mut self, buffer: &mut [u8], output: &mut Output) -> Result<usize, Fault> {
        let outcome = match &mut self.stream {
            _ if !self.unread.is_empty() => self.unread.read(buffer),
            Stream::InputFile(file) => file.read(buffer),
            Stream::OutputFile(_) => Ok(0),
            Stream::StandardInput(input) => {
                // Whoever types the input must see the prompt first.
                output.flush()?;
                input.with(|input| input.read(buffer))
            }
        };
        outcome.map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => Fault::Interrupted,
            _ => file_fault("cannot read from a port", &error, &[]),
        })
    }
}

//! The operating system's side of the ports that are open.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};

use tenter_heap::{FinaliserQueue, Heap, Value};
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
    /// Bytes that were taken from the stream and then not used.
    pub unread: VecDeque<u8>,
}

pub(crate) struct Files {
    streams: Vec<Option<OpenStream>>,
    vacant: Vec<usize>,
    /// Watches each port that has had a stream.
    ports: FinaliserQueue,
    /// The first failure to write out an unreachable port. It is reported when the program ends.
    pub(super) late_fault: Option<Fault>,
}

pub(crate) fn file_fault(action: &str, error: &io::Error, about: &[Value]) -> Fault {
    let reason = error.to_string();
    let reason = reason.split(" (os error").next().unwrap_or_default().to_lowercase();
    let colon = if about.is_empty() { "" } else { ":" };
    Fault::new(ErrorKind::File, format!("{action}: {reason}{colon}"), about)
}

impl Files {
    pub fn new(heap: &mut Heap) -> Files {
        let ports = FinaliserQueue::new(heap);
        Files { streams: Vec::new(), vacant: Vec::new(), ports, late_fault: None }
    }

    pub(super) fn add(&mut self, heap: &mut Heap, stream: Stream, port: Port) -> usize {
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.streams.push(None);
            self.streams.len() - 1
        });
        self.streams[index] = Some(OpenStream { stream, unread: VecDeque::new() });
        self.ports.watch(heap, port.0);
        index
    }

    pub(super) fn remove(&mut self, index: usize) {
        self.streams[index] = None;
        self.vacant.push(index);
    }

    pub(super) fn of(&mut self, port: Port) -> Option<&mut OpenStream> {
        self.streams[port.stream_index()?].as_mut()
    }

    pub(super) fn open_ports(&self, heap: &Heap) -> Vec<Port> {
        let ports = self.ports.watched(heap).iter().map(|&object| Port(object));
        ports.filter(|port| port.is_open()).collect()
    }

    /// Tells whether any of them was still open.
    pub fn close_unreachable(&mut self, heap: &mut Heap) -> bool {
        let mut has_closed = false;
        while let Some(port) = self.ports.take_due(heap).map(Port) {
            has_closed |= port.is_open();
            if let Err(fault) = port.close_in(self, heap) {
                self.late_fault.get_or_insert(fault);
            }
        }
        has_closed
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

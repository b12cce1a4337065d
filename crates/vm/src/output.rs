//! The program's standard output and standard error.

use std::io::{self, BufWriter, IsTerminal, Write};

use crate::Fault;
use crate::rescue::RescuedWriter;

enum Sink {
    Standard(RescuedWriter),
    Other(BufWriter<Box<dyn Write>>),
}

pub struct Output {
    sink: Sink,
    pub errors: Box<dyn Write>,
    flushes_lines: bool,
    bytes_written: u64,
}

impl Output {
    pub fn new(sink: impl Write + 'static) -> Output {
        Output::to(Sink::Other(BufWriter::with_capacity(1 << 16, Box::new(sink))), false)
    }

    /// A terminal sees each line at once.
    pub fn standard() -> Output {
        Output::to(Sink::Standard(RescuedWriter::standard_output()), io::stdout().is_terminal())
    }

    fn to(sink: Sink, flushes_lines: bool) -> Output {
        Output { sink, errors: Box::new(io::stderr()), flushes_lines, bytes_written: 0 }
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        self.bytes_written += bytes.len() as u64;
        match &mut self.sink {
            Sink::Standard(sink) => sink.write_all(bytes),
            Sink::Other(sink) => sink.write_all(bytes),
        }
        .map_err(Fault::Output)?;
        if self.flushes_lines && bytes.contains(&b'\n') { self.flush() } else { Ok(()) }
    }

    pub(crate) fn bytes_written(&self) -> u64 {
        self.bytes_written
    }

    pub fn flush(&mut self) -> Result<(), Fault> {
        match &mut self.sink {
            Sink::Standard(sink) => sink.flush(),
            Sink::Other(sink) => sink.flush(),
        }
        .map_err(Fault::Output)
    }
}

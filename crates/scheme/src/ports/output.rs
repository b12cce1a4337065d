//! Writing to a port that is open for output.

use std::io::{self, Write};
use std::ops::Range;

use tenter_heap::{Heap, Object, Value};
use tenter_objects::text::Text;
use tenter_vm::rescue::RescuedWriter;
use tenter_vm::{Fault, Runtime};

use super::{
    BUFFER, Files, IN_MEMORY, POSITION, Port, STANDARD_ERROR, STANDARD_OUTPUT, Stream, WRITE_END,
    file_fault,
};
use crate::data::{BYTEVECTOR, Bytes, State};
use crate::printer::{Printer, Style};

const PRINTED_PIECE_BYTES: usize = 1 << 14;

/// Writes out what the program has left in the buffers of open files. Due when it ends.
pub fn flush_files(runtime: &mut Runtime) -> Result<(), Fault> {
    let flushed = for_each_file(runtime, RescuedWriter::flush);
    runtime.state_mut::<State>().0.files.late_fault.take().map_or(flushed, Err)
}

/// Moves what has gathered in the heap to the files' own buffers. Due before work that may take long.
pub(crate) fn hand_over_to_files(runtime: &mut Runtime) -> Result<(), Fault> {
    for_each_file(runtime, |_| Ok(()))
}

fn for_each_file(
    runtime: &mut Runtime,
    action: fn(&mut RescuedWriter) -> io::Result<()>,
) -> Result<(), Fault> {
    let (State { files, .. }, heap, _) = runtime.state_mut::<State>();
    let outputs = files.open_ports(heap).into_iter().filter(|port| !port.is_input());
    // One file's failure is no reason to lose the others.
    let outcomes: Vec<_> =
        outputs.map(|port| port.with_file(files, heap, |file, _| action(file))).collect();
    outcomes.into_iter().collect()
}

impl Port {
    #[inline]
    pub fn write(self, runtime: &mut Runtime, bytes: Bytes) -> Result<(), Fault> {
        if self.has(IN_MEMORY) {
            let (start, end) = (self.get(POSITION), self.get(POSITION) + bytes.len());
            if end > self.get(WRITE_END) {
                self.grow(runtime, bytes.len())?;
            }
            bytes.write_to(&mut runtime.heap, self.buffer(), start);
            self.set(&mut runtime.heap, POSITION, end);
            Ok(())
        } else if self.has(STANDARD_OUTPUT) {
            runtime.output.write(bytes.read(&runtime.heap))
        } else if self.has(STANDARD_ERROR) {
            runtime.output.flush()?;
            runtime.output.errors.write_all(bytes.read(&runtime.heap)).map_err(Fault::Output)
        } else {
            let (state, heap, _) = runtime.state_mut::<State>();
            self.with_file(&mut state.files, heap, |file, heap| file.write_all(bytes.read(heap)))
        }
    }

    #[cold]
    fn grow(self, runtime: &mut Runtime, more_bytes: usize) -> Result<(), Fault> {
        let used = self.get(POSITION);
        let larger = runtime.heap.zeroed(BYTEVECTOR, 2 * used + more_bytes)?;
        runtime.heap.copy_units::<u8>(larger, 0, self.buffer(), 0..used);
        runtime.heap.set(self.0, BUFFER, larger.value());
        self.set(&mut runtime.heap, WRITE_END, larger.len());
        Ok(())
    }

    /// If the port has a file, hands it the bytes that have gathered, and then acts on it.
    pub(super) fn with_file(
        self,
        files: &mut Files,
        heap: &mut Heap,
        action: impl FnOnce(&mut RescuedWriter, &Heap) -> io::Result<()>,
    ) -> Result<(), Fault> {
        let Some(Stream::OutputFile(file)) = files.of(self).map(|open| &mut open.stream) else {
            return Ok(());
        };
        let used = self.get(POSITION);
        self.set(heap, POSITION, 0);
        file.write_all(&self.buffer().bytes(heap)[..used])
            .and_then(|()| action(file, heap))
            .map_err(|error| file_fault("cannot write to a file", &error, &[]))
    }

    pub fn flush(self, runtime: &mut Runtime) -> Result<(), Fault> {
        if self.has(STANDARD_OUTPUT) {
            runtime.output.flush()
        } else {
            let (state, heap, _) = runtime.state_mut::<State>();
            self.with_file(&mut state.files, heap, |file, _| file.flush())
        }
    }

    pub fn print(self, runtime: &mut Runtime, value: Value, style: Style) -> Result<(), Fault> {
        let mut printer = Printer::new(&runtime.heap, value, style);
        self.write_pieces(runtime, |runtime, text| {
            printer.print(runtime, text, PRINTED_PIECE_BYTES)
        })
    }

    pub fn write_chars(
        self,
        runtime: &mut Runtime,
        string: Text,
        range: Range<usize>,
    ) -> Result<(), Fault> {
        if let Some(cells) = string.narrow_cells().map(|all| &all[range.clone()])
            && cells.len() <= PRINTED_PIECE_BYTES
            && runtime.heap.read(cells).is_ascii()
        {
            return self.write(runtime, Bytes::Inside(cells));
        }
        let mut rest = range;
        self.write_pieces(runtime, |runtime, text| {
            let end = rest.end.min(rest.start + PRINTED_PIECE_BYTES);
            text.push_str(&string.chars(&runtime.heap).slice(rest.start..end).to_str());
            rest.start = end;
            !rest.is_empty()
        })
    }

    /// `next_piece` appends to the text, and tells whether there is more to come.
    #[inline]
    fn write_pieces(
        self,
        runtime: &mut Runtime,
        mut next_piece: impl FnMut(&Runtime, &mut String) -> bool,
    ) -> Result<(), Fault> {
        let (start, mut text) = (self.get(POSITION), String::new());
        loop {
            let has_more = next_piece(runtime, &mut text);
            match self.write(runtime, Bytes::Outside(text.as_bytes())) {
                Ok(()) if has_more && runtime.interrupt.take() => return Err(Fault::Interrupted),
                Ok(()) if has_more => text.clear(),
                Err(Fault::HeapFull) => {
                    // All pieces are written again after a collection.
                    self.set(&mut runtime.heap, POSITION, start);
                    return Err(Fault::HeapFull);
                }
                outcome => return outcome,
            }
        }
    }

    /// The buffer and how much of it is written, if this is an output port over a string or
    /// bytevector.
    pub fn collected(self) -> Option<(Object, usize)> {
        (self.has(IN_MEMORY) && !self.is_input()).then(|| (self.buffer(), self.get(POSITION)))
    }
}

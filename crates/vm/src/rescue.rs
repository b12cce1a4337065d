//! Buffered output that a signal handler, or an allocator that has failed, can still write out.
//!
//! Each thread lists its buffers, and [`write_out_then`] walks that list without a lock and without
//! allocating. It may cut in between any two instructions of the thread, so each change is published
//! by one store: bytes are copied before the length grows, and a buffer is whole before it is listed.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Write};
use std::ptr::{self, NonNull};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, compiler_fence};

const CAPACITY: usize = 1 << 16;

/// Ends the process.
pub type Ending = fn() -> !;

thread_local! {
    static NEWEST: AtomicPtr<Buffer> = const { AtomicPtr::new(ptr::null_mut()) };
    /// Set by a rescue that has cut into a write, and so has left the work to that write.
    static POSTPONED: Cell<Option<Ending>> = const { Cell::new(None) };
}

enum Sink {
    StandardOutput,
    File(File),
}

impl Sink {
    fn write_all(&self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Sink::File(file) => (&*file).write_all(bytes),
            #[cfg(unix)]
            Sink::StandardOutput => {
                // `io::Stdout` has a lock and a buffer of its own.
                // SAFETY: descriptor 1 is open for as long as Rust code runs, and is not closed here.
                let file: File = unsafe { std::os::fd::FromRawFd::from_raw_fd(1) };
                std::mem::ManuallyDrop::new(file).write_all(bytes)
            }
            #[cfg(not(unix))]
            Sink::StandardOutput => {
                io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())
            }
        }
    }
}

struct Buffer {
    sink: Sink,
    /// The start of `RescuedWriter::_room`.
    bytes: *mut u8,
    length: AtomicUsize,
    /// While this is set, only the write in progress knows how much the system has taken.
    is_writing: AtomicBool,
    older: AtomicPtr<Buffer>,
}

impl Buffer {
    /// Writes what is held, and then `more`. What cannot be written is dropped.
    fn write_out(&self, more: &[u8]) -> io::Result<()> {
        self.is_writing.store(true, SeqCst);
        // SAFETY: that many bytes have been filled, and nothing appends during this call.
        let held = unsafe { std::slice::from_raw_parts(self.bytes, self.length.load(Acquire)) };
        let outcome = self.sink.write_all(held).and_then(|()| self.sink.write_all(more));
        self.length.store(0, Release);
        self.is_writing.store(false, SeqCst);
        outcome
    }
}

/// This thread's, from the newest. No writer may be dropped while they are in use.
fn buffers<'a>() -> impl Iterator<Item = &'a Buffer> {
    // SAFETY: a writer stays on its thread, and takes its buffer off the list before freeing it.
    let follow = |link: &AtomicPtr<Buffer>| unsafe { link.load(Acquire).as_ref() };
    std::iter::successors(NEWEST.with(follow), move |buffer| follow(&buffer.older))
}

/// Whether this thread has a writer for something other than standard output.
pub fn has_files() -> bool {
    buffers().any(|buffer| matches!(buffer.sink, Sink::File(_)))
}

/// Writes out this thread's buffers, and then calls `end`. It is fit for a signal handler.
///
/// If it has cut into a write it returns, and the thread does all this once that write is over. A
/// further call does not wait: it gives up on whichever write is in progress, which may be to a pipe
/// that nobody reads.
pub fn write_out_then(end: Ending) {
    let is_first = POSTPONED.replace(Some(end)).is_none();
    if !(is_first && buffers().any(|buffer| buffer.is_writing.load(SeqCst))) {
        write_out();
        end()
    }
}

/// Writes out this thread's buffers, but for one that is being written already.
pub fn write_out() {
    for buffer in buffers().filter(|buffer| !buffer.is_writing.load(SeqCst)) {
        // One file's failure is no reason to lose the others.
        let _ = buffer.write_out(&[]);
    }
}

/// A buffered writer whose bytes [`write_out`] can reach.
pub struct RescuedWriter {
    /// Not a `Box`, since the list points to it too.
    buffer: NonNull<Buffer>,
    _room: Vec<u8>,
}

impl RescuedWriter {
    pub fn standard_output() -> RescuedWriter {
        RescuedWriter::listed(Sink::StandardOutput)
    }

    pub fn new(file: File) -> RescuedWriter {
        RescuedWriter::listed(Sink::File(file))
    }

    fn listed(sink: Sink) -> RescuedWriter {
        let mut room = Vec::with_capacity(CAPACITY);
        let buffer = NonNull::from(Box::leak(Box::new(Buffer {
            sink,
            bytes: room.as_mut_ptr(),
            length: AtomicUsize::new(0),
            is_writing: AtomicBool::new(false),
            older: AtomicPtr::new(NEWEST.with(|newest| newest.load(Relaxed))),
        })));
        NEWEST.with(|newest| newest.store(buffer.as_ptr(), Release));
        RescuedWriter { buffer, _room: room }
    }

    #[inline]
    fn buffer(&self) -> &Buffer {
        // SAFETY: it lives until the writer is dropped.
        unsafe { self.buffer.as_ref() }
    }

    #[cold]
    fn write_through(&mut self, bytes: &[u8]) -> io::Result<()> {
        let outcome = self.buffer().write_out(bytes);
        compiler_fence(SeqCst);
        if let Some(end) = POSTPONED.get() {
            write_out();
            end()
        }
        outcome
    }
}

impl Write for RescuedWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        let buffer = self.buffer();
        let length = buffer.length.load(Relaxed);
        if bytes.len() > CAPACITY - length {
            return self.write_through(bytes);
        }
        // SAFETY: there is room, and nothing else refers to the part past the length.
        unsafe { buffer.bytes.add(length).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        buffer.length.store(length + bytes.len(), Release);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.write_through(&[])
    }
}

impl Drop for RescuedWriter {
    fn drop(&mut self) {
        // Whoever wants to know of a failure has flushed already.
        let _ = self.flush();
        let own = self.buffer.as_ptr();
        NEWEST.with(|newest| {
            let mut links = [newest].into_iter().chain(buffers().map(|buffer| &buffer.older));
            let link = links.find(|link| link.load(Relaxed) == own).expect("it is listed");
            link.store(self.buffer().older.load(Relaxed), SeqCst);
        });
        compiler_fence(SeqCst);
        // SAFETY: it came from a box, and the list no longer reaches it.
        drop(unsafe { Box::from_raw(own) });
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn each_open_writer_is_written_out_once_whichever_were_closed() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["a", "b", "c", "d"].map(|name| folder.path().join(name));
        let contents = || paths.each_ref().map(|path| fs::read_to_string(path).unwrap());
        let mut writers = paths.each_ref().map(|it| RescuedWriter::new(File::create(it).unwrap()));
        writers.iter_mut().for_each(|writer| writer.write_all(b"x").unwrap());
        let [a, b, mut c, d] = writers;
        drop((b, d));
        assert_eq!(contents(), ["", "x", "", "x"]);
        write_out();
        assert_eq!((contents(), has_files()), (["x"; 4].map(String::from), true));
        let long = "y".repeat(CAPACITY);
        write!(c, "-{long}-").unwrap();
        drop((a, c));
        assert_eq!(contents(), ["x", "x", &format!("x-{long}-"), "x"]);
        assert!(!has_files());
    }
}

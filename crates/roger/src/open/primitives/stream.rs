//! An open file or pipe, with its buffers.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::process::{Child, ExitStatus};

const BUFFER_BYTES: usize = 1 << 14;

/// What has been read, but not taken. Nothing is taken until the heap has had room for it.
#[derive(Default)]
pub struct Unread {
    bytes: Vec<u8>,
    start: usize,
}

impl Unread {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    pub fn take(&mut self, count: usize) {
        self.start += count;
    }

    /// Tells whether there was more.
    pub fn fill(&mut self, source: &mut dyn Read) -> io::Result<bool> {
        self.bytes.drain(..std::mem::take(&mut self.start));
        let length = self.bytes.len();
        self.bytes.resize(length + BUFFER_BYTES, 0);
        let count = source.read(&mut self.bytes[length..]);
        self.bytes.truncate(length + *count.as_ref().unwrap_or(&0));
        count.map(|count| count > 0)
    }
}

pub enum Device {
    File(File),
    Command(Child),
}

pub struct Stream {
    device: Device,
    may_write: bool,
    pub unread: Unread,
    unwritten: Vec<u8>,
}

/// The system's `EBADF`.
pub fn wrong_direction() -> io::Error {
    io::Error::from_raw_os_error(9)
}

impl Stream {
    pub fn new(device: Device, may_write: bool) -> Stream {
        Stream { device, may_write, unread: Unread::default(), unwritten: Vec::new() }
    }

    pub fn fill(&mut self) -> io::Result<bool> {
        self.flush()?;
        match &mut self.device {
            Device::File(file) => self.unread.fill(file),
            Device::Command(child) => {
                self.unread.fill(child.stdout.as_mut().ok_or_else(wrong_direction)?)
            }
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !self.may_write {
            return Err(wrong_direction());
        } else if !self.unread.bytes().is_empty() {
            self.seek(SeekFrom::Current(0))?;
        }
        self.unwritten.extend_from_slice(bytes);
        if self.unwritten.len() >= BUFFER_BYTES { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        let outcome = match &mut self.device {
            Device::File(file) => file.write_all(&self.unwritten),
            Device::Command(child) => {
                child.stdin.as_mut().map_or(Ok(()), |it| it.write_all(&self.unwritten))
            }
        };
        self.unwritten.clear();
        outcome
    }

    pub fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.flush()?;
        let Device::File(file) = &mut self.device else {
            return Err(io::ErrorKind::NotSeekable.into());
        };
        let ahead = self.unread.bytes().len() as i64;
        let to = if let SeekFrom::Current(offset) = to {
            SeekFrom::Current(offset.saturating_sub(ahead))
        } else {
            to
        };
        file.seek(to).inspect(|_| self.unread = Unread::default())
    }

    /// A command is waited for.
    pub fn close(&mut self) -> io::Result<Option<ExitStatus>> {
        let flushed = self.flush();
        let Device::Command(child) = &mut self.device else { return flushed.map(|()| None) };
        child.stdout = None;
        child.wait().map(Some)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // Whoever wanted to hear of a failure has closed it.
        let _ = self.close();
    }
}

//! Executable memory. One file is mapped twice, writable and executable, so no mapping is both
//! and patching needs no system call.

use std::fs::File;
use std::io;

use memmap2::{Mmap, MmapMut, MmapOptions};
use tenter_heap::Mapping;

use super::asm::Asm;
use super::stubs::Stubs;

/// More than any one trace can take.
const TRACE_ROOM: usize = 8 << 20;
/// For signal handlers, which run on whatever stack is current.
const SIGNAL_ROOM: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CodeOffset(pub u32);

/// The usual paths of traces fill the first half, and their rare paths the second.
pub(crate) struct CodeSpace {
    writable: MmapMut,
    executable: Mmap,
    capacity: usize,
    pub(super) hot: CodeOffset,
    pub(super) cold: CodeOffset,
    pub(super) stubs: Stubs,
    /// The end of a jump to an exit that is the last thing in the first half.
    pub(super) final_jump: Option<CodeOffset>,
    return_stack: Mapping,
}

#[cfg(target_os = "linux")]
fn anonymous_file() -> io::Result<File> {
    use std::os::fd::FromRawFd;
    // SAFETY: the name is a C string, and a new descriptor has no other owner.
    unsafe {
        match libc::memfd_create(c"tenter-code".as_ptr(), libc::MFD_CLOEXEC) {
            -1 => Err(io::Error::last_os_error()),
            descriptor => Ok(File::from_raw_fd(descriptor)),
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn anonymous_file() -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

impl CodeSpace {
    /// `max_depth` bounds the number of native calls in progress.
    pub fn new(capacity: usize, max_depth: usize) -> io::Result<CodeSpace> {
        let capacity = capacity.min(1 << 29);
        let file = anonymous_file()?;
        file.set_len(2 * (capacity + TRACE_ROOM) as u64)?;
        // SAFETY: nothing else can open the file, and code is written only while none runs.
        let (writable, executable) =
            unsafe { (MmapOptions::new().map_mut(&file)?, MmapOptions::new().map_exec(&file)?) };
        let return_stack = Mapping::reserve((8 * max_depth).next_multiple_of(16) + SIGNAL_ROOM)?;
        let mut asm = Asm::new(CodeOffset(0));
        let stubs = Stubs::emit(&mut asm);
        let mut space = CodeSpace {
            writable,
            executable,
            capacity,
            hot: stubs.end,
            cold: stubs.end,
            stubs,
            final_jump: None,
            return_stack,
        };
        space.write(&asm);
        space.clear();
        Ok(space)
    }

    fn cold_start(&self) -> CodeOffset {
        CodeOffset((self.capacity + TRACE_ROOM) as u32)
    }

    /// Drops all traces.
    pub fn clear(&mut self) {
        (self.hot, self.cold, self.final_jump) = (self.stubs.end, self.cold_start(), None);
    }

    pub fn used_bytes(&self) -> usize {
        (self.hot.0 - self.stubs.end.0 + self.cold.0 - self.cold_start().0) as usize
    }

    pub fn has_room(&self) -> bool {
        self.used_bytes() < self.capacity
    }

    pub(super) fn write(&mut self, asm: &Asm) {
        self.writable[asm.origin.0 as usize..][..asm.bytes.len()].copy_from_slice(&asm.bytes);
    }

    /// Redirects the jump that ends at `end`.
    pub(super) fn redirect(&mut self, end: CodeOffset, target: CodeOffset) {
        self.writable[end.0 as usize - 4..][..4]
            .copy_from_slice(&target.0.wrapping_sub(end.0).to_le_bytes());
    }

    pub(super) fn bytes(&self, start: CodeOffset, end: CodeOffset) -> &[u8] {
        &self.writable[start.0 as usize..end.0 as usize]
    }

    pub fn return_stack_base(&self) -> usize {
        self.return_stack.end()
    }

    /// Runs the root trace of the anchor whose position, as a fixnum, is `pc`.
    ///
    /// # Safety
    /// `arena` is the one that the traces were compiled for, with its control block filled in.
    pub unsafe fn enter(&self, arena: *mut u8, pc: u64) -> u64 {
        // SAFETY: the entry stub follows the C convention, and the caller vouches for the rest.
        unsafe {
            let entry = self.executable.as_ptr().add(self.stubs.enter.0 as usize);
            std::mem::transmute::<*const u8, extern "C" fn(*mut u8, u64) -> u64>(entry)(arena, pc)
        }
    }
}

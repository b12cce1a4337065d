//! Executable memory. One file is mapped twice, writable and executable, so no mapping is both
//! and patching needs no system call.

use std::fs::File;
use std::io;
use std::ops::Range;

use memmap2::{Mmap, MmapMut, MmapOptions};
use tenter_heap::Mapping;

use super::asm::Asm;
use super::stubs::Stubs;

/// More than any one trace can take.
const TRACE_ROOM: usize = 8 << 20;
/// For signal handlers, which run on whatever stack is current.
const SIGNAL_ROOM: usize = 1 << 20;
/// Each costs address space, but no memory.
const MAX_RETIRED_VIEWS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Memory {
    File,
    /// `perf` applies a map only to anonymous memory, and needs each address to keep one meaning.
    ForPerf,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CodeOffset(pub u32);

/// The usual paths of traces fill the first half, and their rare paths the second.
pub(crate) struct CodeSpace {
    writable: MmapMut,
    executable: Mmap,
    memory: Memory,
    /// Earlier executable views, kept so that their addresses are not used again.
    retired: Vec<Mmap>,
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

/// Another view of shared anonymous memory.
#[cfg(target_os = "linux")]
fn executable_view(shared: &MmapMut) -> io::Result<Mmap> {
    let view = MmapOptions::new().len(shared.len()).no_reserve_swap().map_anon()?;
    let (from, flags) = (shared.as_ptr().cast_mut(), libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED);
    // SAFETY: an old size of zero leaves `shared` in place, and only the new `view` is replaced.
    match unsafe { libc::mremap(from.cast(), 0, view.len(), flags, view.as_ptr()) } {
        libc::MAP_FAILED => Err(io::Error::last_os_error()),
        _ => view.make_exec(),
    }
}

#[cfg(not(target_os = "linux"))]
fn executable_view(_: &MmapMut) -> io::Result<Mmap> {
    Err(io::ErrorKind::Unsupported.into())
}

impl Memory {
    fn map_twice(self, bytes: usize) -> io::Result<(MmapMut, Mmap)> {
        let file = match self {
            Memory::File => anonymous_file().and_then(|it| it.set_len(bytes as u64).map(|()| it)),
            Memory::ForPerf => File::options().read(true).write(true).open("/dev/zero"),
        }?;
        // SAFETY: nothing else can reach the memory, and code is written only while none runs.
        let writable = unsafe { MmapOptions::new().len(bytes).map_mut(&file)? };
        let executable = match self {
            // SAFETY: as above.
            Memory::File => unsafe { MmapOptions::new().len(bytes).map_exec(&file)? },
            Memory::ForPerf => executable_view(&writable)?,
        };
        Ok((writable, executable))
    }
}

impl CodeSpace {
    /// `max_depth` bounds the number of native calls in progress.
    pub fn new(capacity: usize, max_depth: usize, memory: Memory) -> io::Result<CodeSpace> {
        let capacity = capacity.min(1 << 29);
        let (writable, executable) = memory.map_twice(2 * (capacity + TRACE_ROOM))?;
        let return_stack = Mapping::reserve((8 * max_depth).next_multiple_of(16) + SIGNAL_ROOM)?;
        let mut asm = Asm::new(CodeOffset(0));
        let stubs = Stubs::emit(&mut asm);
        let mut space = CodeSpace {
            writable,
            executable,
            memory,
            retired: Vec::new(),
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
        // Code holds no absolute address of code, so it runs the same from any view.
        if self.memory == Memory::ForPerf
            && self.hot > self.stubs.end
            && self.retired.len() < MAX_RETIRED_VIEWS
            && let Ok(view) = executable_view(&self.writable)
        {
            self.retired.push(std::mem::replace(&mut self.executable, view));
        }
        (self.hot, self.cold, self.final_jump) = (self.stubs.end, self.cold_start(), None);
    }

    /// Where the code at this offset runs.
    pub fn address(&self, offset: CodeOffset) -> usize {
        self.executable.as_ptr() as usize + offset.0 as usize
    }

    pub fn addresses(&self) -> Range<usize> {
        let start = self.address(CodeOffset(0));
        start..start + self.executable.len()
    }

    /// The code that all traces share.
    pub fn shared_code(&self) -> Range<CodeOffset> {
        CodeOffset(0)..self.stubs.end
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

//! Executable memory. No mapping is ever both writable and executable.
//!
//! Systems refuse different things, so there are three ways to get it, which are tried in turn:
//!
//! | Way | Writing costs | Refused under |
//! |---|---|---|
//! | a memfd, mapped twice | nothing | `ulimit -f`, some sandboxes |
//! | one mapping, switched by `mprotect` | two system calls | `PR_SET_MDWE`, SELinux |
//! | shared anonymous memory, mapped twice by `mremap` | nothing | SELinux, emulators |

use std::io;
use std::ops::Range;

/// Each costs address space, but no memory.
const MAX_OLD_VIEWS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Visibility {
    Ordinary,
    /// `perf` applies a map only to anonymous memory, and needs each address to keep one meaning.
    ToPerf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Way {
    File,
    Switched,
    Shared,
}

pub(crate) struct CodeMemory {
    executable: system::View,
    /// `None` if the one view is switched.
    writable: Option<system::View>,
    visibility: Visibility,
    /// Earlier executable views, kept so that their addresses are not used again.
    old_views: Vec<system::View>,
}

impl CodeMemory {
    /// If every way fails, the error is that of the last.
    pub fn new(bytes: usize, visibility: Visibility) -> io::Result<CodeMemory> {
        let ways: &[Way] = match visibility {
            Visibility::Ordinary => &[Way::File, Way::Switched, Way::Shared],
            Visibility::ToPerf => &[Way::Shared, Way::Switched, Way::File],
        };
        let none = Err(io::ErrorKind::Unsupported.into());
        ways.iter()
            .fold(none, |found, &way| found.or_else(|_| CodeMemory::by(way, bytes, visibility)))
    }

    fn by(way: Way, bytes: usize, visibility: Visibility) -> io::Result<CodeMemory> {
        let (executable, writable) = match way {
            Way::File => system::map_file_twice(bytes).map(|(code, data)| (code, Some(data)))?,
            Way::Shared => {
                system::map_shared_twice(bytes).map(|(code, data)| (code, Some(data)))?
            }
            Way::Switched => (system::map_private(bytes)?, None),
        };
        Ok(CodeMemory { executable, writable, visibility, old_views: Vec::new() })
    }

    /// Where the code runs.
    pub fn addresses(&self) -> Range<usize> {
        self.executable.addresses()
    }

    pub fn read(&self, range: Range<usize>) -> &[u8] {
        assert!(range.start <= range.end && range.end <= self.addresses().len());
        let start = (self.addresses().start + range.start) as *const u8;
        // SAFETY: the range is mapped and readable, and is written only under `&mut self`.
        unsafe { std::slice::from_raw_parts(start, range.len()) }
    }

    /// No code may be running. After an error none may run again.
    pub fn write(&mut self, offset: usize, bytes: &[u8]) -> io::Result<()> {
        let range = offset..offset + bytes.len();
        assert!(range.end <= self.addresses().len());
        let start = self.writable.as_ref().unwrap_or(&self.executable).addresses().start + offset;
        // SAFETY: the range is mapped, is writable when this is called, and is not borrowed.
        let copy =
            || unsafe { (start as *mut u8).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        if self.writable.is_some() || bytes.is_empty() {
            copy();
            return Ok(());
        }
        self.executable.allow(range.clone(), Use::Write)?;
        copy();
        self.executable.allow(range, Use::Execute)
    }

    /// Says that the code is about to be replaced. It may move, so it must hold no address of code.
    pub fn begin_anew(&mut self) {
        if self.visibility == Visibility::ToPerf
            && self.old_views.len() < MAX_OLD_VIEWS
            && let Some(Ok(view)) = self.writable.as_ref().map(|it| it.duplicate(Use::Execute))
        {
            self.old_views.push(std::mem::replace(&mut self.executable, view));
        }
    }
}

/// What a mapping allows besides reading.
#[derive(Clone, Copy)]
enum Use {
    Write,
    Execute,
}

#[cfg(target_os = "linux")]
mod system {
    use std::ffi::{c_int, c_void};
    use std::fs::File;
    use std::io;
    use std::ops::Range;
    use std::os::fd::{AsRawFd, FromRawFd};
    use std::ptr::null_mut;

    use super::Use;

    const NO_FILE: c_int = -1;
    const ANONYMOUS: c_int = libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;

    pub(super) struct View {
        start: *mut c_void,
        bytes: usize,
    }

    impl Use {
        fn protection(self) -> c_int {
            match self {
                Use::Write => libc::PROT_READ | libc::PROT_WRITE,
                Use::Execute => libc::PROT_READ | libc::PROT_EXEC,
            }
        }
    }

    impl View {
        fn adopt(start: *mut c_void, bytes: usize) -> io::Result<View> {
            if start == libc::MAP_FAILED {
                Err(io::Error::last_os_error())
            } else {
                Ok(View { start, bytes })
            }
        }

        fn map(bytes: usize, purpose: Use, flags: c_int, file: c_int) -> io::Result<View> {
            // SAFETY: the system chooses an address that nothing uses.
            View::adopt(
                unsafe { libc::mmap(null_mut(), bytes, purpose.protection(), flags, file, 0) },
                bytes,
            )
        }

        pub fn addresses(&self) -> Range<usize> {
            self.start as usize..self.start as usize + self.bytes
        }

        /// Changes the protection of the pages that hold these offsets.
        pub fn allow(&self, range: Range<usize>, purpose: Use) -> io::Result<()> {
            // SAFETY: the first call only reads a setting, and the pages belong to this view.
            let result = unsafe {
                let first = range.start - range.start % libc::sysconf(libc::_SC_PAGESIZE) as usize;
                libc::mprotect(self.start.add(first), range.end - first, purpose.protection())
            };
            if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
        }

        /// Another view of shared memory.
        pub fn duplicate(&self, purpose: Use) -> io::Result<View> {
            // SAFETY: an old size of zero leaves this view in place.
            let start = unsafe { libc::mremap(self.start, 0, self.bytes, libc::MREMAP_MAYMOVE) };
            let view = View::adopt(start, self.bytes)?;
            view.allow(0..self.bytes, purpose).map(|()| view)
        }
    }

    impl Drop for View {
        fn drop(&mut self) {
            // SAFETY: the view owns the range, and no code in it is running.
            unsafe { libc::munmap(self.start, self.bytes) };
        }
    }

    pub(super) fn map_file_twice(bytes: usize) -> io::Result<(View, View)> {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the pointer is valid. If the call fails, the limit counts as zero.
        unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit) };
        // Growing a file past the limit would raise a signal.
        if limit.rlim_cur < bytes as libc::rlim_t {
            return Err(io::Error::from_raw_os_error(libc::EFBIG));
        }
        // SAFETY: the name is a C string, and a new descriptor has no other owner.
        let file = unsafe {
            match libc::memfd_create(c"tenter-code".as_ptr(), libc::MFD_CLOEXEC) {
                NO_FILE => return Err(io::Error::last_os_error()),
                descriptor => File::from_raw_fd(descriptor),
            }
        };
        file.set_len(bytes as u64)?;
        let view = |purpose: Use| View::map(bytes, purpose, libc::MAP_SHARED, file.as_raw_fd());
        Ok((view(Use::Execute)?, view(Use::Write)?))
    }

    /// The executable view comes first, since a system may forbid memory to become executable later.
    pub(super) fn map_shared_twice(bytes: usize) -> io::Result<(View, View)> {
        let executable = View::map(bytes, Use::Execute, libc::MAP_SHARED | ANONYMOUS, NO_FILE)?;
        executable.duplicate(Use::Write).map(|writable| (executable, writable))
    }

    /// It starts writable, to find out at once whether the system lets it be switched.
    pub(super) fn map_private(bytes: usize) -> io::Result<View> {
        let view = View::map(bytes, Use::Write, libc::MAP_PRIVATE | ANONYMOUS, NO_FILE)?;
        view.allow(0..bytes, Use::Execute).map(|()| view)
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::io;
    use std::ops::Range;

    use super::Use;

    pub(super) enum View {}

    impl View {
        pub fn addresses(&self) -> Range<usize> {
            match *self {}
        }

        pub fn allow(&self, _: Range<usize>, _: Use) -> io::Result<()> {
            match *self {}
        }

        pub fn duplicate(&self, _: Use) -> io::Result<View> {
            match *self {}
        }
    }

    pub(super) use self::map_file_twice as map_shared_twice;

    pub(super) fn map_file_twice(_: usize) -> io::Result<(View, View)> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn map_private(_: usize) -> io::Result<View> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    fn permissions(address: usize) -> String {
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let holds = |line: &&str| {
            let mut bounds =
                line.split(['-', ' ']).map(|it| usize::from_str_radix(it, 16).unwrap());
            (bounds.next().unwrap()..bounds.next().unwrap()).contains(&address)
        };
        maps.lines().find(holds).unwrap().split(' ').nth(1).unwrap()[..3].to_owned()
    }

    #[test]
    fn what_is_written_can_be_run_and_is_not_writable_there() {
        for way in [Way::File, Way::Switched, Way::Shared] {
            let mut memory = CodeMemory::by(way, 1 << 20, Visibility::ToPerf).unwrap();
            let first_address = memory.addresses().start;
            // This crosses the end of a page.
            memory.write(0xFFFE, b"code").unwrap();
            memory.begin_anew();
            memory.write(0xFFFF, b"ur").unwrap();
            assert_eq!(memory.read(0xFFFD..0x10003), b"\0cure\0", "{way:?}");
            for offset in [0xFFFE, 0x10001] {
                assert_eq!(permissions(memory.addresses().start + offset), "r-x", "{way:?}");
            }
            assert_eq!(memory.addresses().start == first_address, way == Way::Switched);
        }
    }
}

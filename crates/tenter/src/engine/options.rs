//! An engine's settings.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::time::Duration;

use tenter_heap::CollectorKind;
use tenter_machine::Mode;
use tenter_machine::internal::{LEAST_HEAP, engine_mode};
use tenter_vm::Config;

/// A garbage collector. `docs/collectors.md` compares them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Collector {
    /// A nursery and a compacted old space.
    #[default]
    Generational,
    /// One space, compacted by sliding.
    MarkCompact,
    /// Two halves, with copying from one to the other.
    Semispace,
}

/// The settings of an [`Engine`](crate::Engine). By default a guest can reach nothing outside it.
#[derive(Default)]
#[must_use]
pub struct Options {
    pub(super) config: Config,
    pub(super) is_unpaced: bool,
    pub(super) time_limit: Option<Duration>,
    pub(super) may_use_system: bool,
    pub(super) library_path: Vec<PathBuf>,
    pub(super) input: Option<Box<dyn Read>>,
    pub(super) output: Option<Box<dyn Write>>,
    pub(super) error_output: Option<Box<dyn Write>>,
}

impl Options {
    /// Sets when to compile.
    pub fn jit(mut self, mode: Mode) -> Options {
        self.config.jit.mode = engine_mode(mode);
        self
    }

    /// Compiles hot code at once, so that every run forms the same traces. By default, compiling waits
    /// while it has cost much more than it has saved.
    pub fn unpaced(mut self) -> Options {
        self.is_unpaced = true;
        self
    }

    /// Chooses the garbage collector.
    pub fn collector(mut self, collector: Collector) -> Options {
        self.config.heap.collector = match collector {
            Collector::Generational => CollectorKind::Generational,
            Collector::MarkCompact => CollectorKind::MarkCompact,
            Collector::Semispace => CollectorKind::Semispace,
        };
        self
    }

    /// Caps the heap, and also the captured output: 2 GiB by default, and never under 64 KiB.
    pub fn max_heap(mut self, bytes: usize) -> Options {
        self.config.heap.max_bytes = bytes.max(LEAST_HEAP);
        self
    }

    /// Caps the guest's stack: 512 MiB by default, and never under about 2 MiB.
    pub fn max_stack(mut self, bytes: usize) -> Options {
        self.config.max_stack_bytes = bytes;
        self
    }

    /// Caps the wall-clock time of each load and each call.
    pub fn time_limit(mut self, limit: Duration) -> Options {
        self.time_limit = Some(limit);
        self
    }

    /// Lets the guest use files, also for its imports, and read environment variables.
    pub fn allow_system(mut self) -> Options {
        self.may_use_system = true;
        self
    }

    /// Adds a folder to search for Scheme libraries and Roger modules, which needs [`Options::allow_system`].
    pub fn library_folder(mut self, folder: impl Into<PathBuf>) -> Options {
        self.library_path.push(folder.into());
        self
    }

    /// Gives the guest a standard input. By default it is empty.
    pub fn input(mut self, source: impl Read + 'static) -> Options {
        self.input = Some(Box::new(source));
        self
    }

    /// Sends the guest's standard output here, instead of capturing it.
    pub fn output(mut self, sink: impl Write + 'static) -> Options {
        self.output = Some(Box::new(sink));
        self
    }

    /// Sends the guest's standard error here, instead of capturing it.
    pub fn error_output(mut self, sink: impl Write + 'static) -> Options {
        self.error_output = Some(Box::new(sink));
        self
    }
}

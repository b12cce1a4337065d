//! The code space. The stubs and the usual paths of traces fill its first half, and their rare paths
//! the second.

use std::io;
use std::ops::Range;

use tenter_heap::Mapping;

use crate::masm::{CodeOffset, Piece, Stubs};
use crate::os::{CodeMemory, Visibility};

/// More than any one trace can take.
const TRACE_ROOM: usize = 8 << 20;
/// For signal handlers, which run on whatever stack is current.
const SIGNAL_ROOM: usize = 1 << 20;

pub(super) struct CodeSpace {
    memory: CodeMemory,
    capacity: usize,
    /// Where the next usual and rare paths go.
    ends: [CodeOffset; 2],
    stubs: Stubs,
    return_stack: Mapping,
}

impl CodeSpace {
    /// `max_depth` bounds the number of native calls in progress.
    pub fn new(
        capacity: usize,
        max_depth: usize,
        visibility: Visibility,
        (shared, stubs): (Piece, Stubs),
    ) -> io::Result<CodeSpace> {
        let capacity = capacity.min(1 << 29);
        let memory = CodeMemory::new(2 * (capacity + TRACE_ROOM), visibility)?;
        let return_stack = Mapping::reserve((8 * max_depth).next_multiple_of(16) + SIGNAL_ROOM)?;
        let mut space =
            CodeSpace { memory, capacity, ends: Default::default(), stubs, return_stack };
        space.ends = space.starts();
        space.write(&shared)?;
        Ok(space)
    }

    fn starts(&self) -> [CodeOffset; 2] {
        [self.stubs.end, CodeOffset((self.capacity + TRACE_ROOM) as u32)]
    }

    pub fn ends(&self) -> [CodeOffset; 2] {
        self.ends
    }

    pub fn stubs(&self) -> Stubs {
        self.stubs
    }

    /// Drops all traces.
    pub fn clear(&mut self) {
        if self.used_bytes() > 0 {
            self.memory.begin_anew();
        }
        self.ends = self.starts();
    }

    pub fn addresses(&self) -> Range<usize> {
        self.memory.addresses()
    }

    pub fn used_bytes(&self) -> usize {
        self.ends.iter().zip(self.starts()).map(|(end, start)| (end.0 - start.0) as usize).sum()
    }

    pub fn has_room(&self) -> bool {
        self.used_bytes() < self.capacity
    }

    /// Adds a trace's usual and rare paths.
    pub fn append(&mut self, pieces: &[Piece; 2]) -> io::Result<()> {
        self.ends = pieces.each_ref().map(Piece::end);
        pieces.iter().try_for_each(|piece| self.write(piece))
    }

    pub fn write(&mut self, piece: &Piece) -> io::Result<()> {
        self.memory.write(piece.origin.0 as usize, &piece.bytes)
    }

    pub fn bytes(&self, code: Range<CodeOffset>) -> &[u8] {
        self.memory.read(code.start.0 as usize..code.end.0 as usize)
    }

    pub fn return_stack_base(&self) -> usize {
        self.return_stack.end()
    }
}

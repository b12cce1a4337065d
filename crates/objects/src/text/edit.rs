//! Replacing the characters of a text of the sort [`Sort::Mutable`]. Ranges must be in bounds.

use std::ops::Range;

use tenter_heap::{Heap, HeapFull};

use super::{START, STORAGE, Sort, State, Storage, Text, Width};

impl Text {
    #[inline]
    pub fn fill(
        &mut self,
        heap: &mut Heap,
        range: Range<usize>,
        character: char,
    ) -> Result<(), HeapFull> {
        assert!(range.end <= self.length);
        self.prepare_write(heap, Width::of(character))?;
        self.storage.fill(heap, self.start + range.start..self.start + range.end, character);
        Ok(())
    }

    /// Writes a range of `source` from `at` on. The two may be one text.
    pub fn overwrite(
        &mut self,
        heap: &mut Heap,
        at: usize,
        source: Text,
        range: Range<usize>,
    ) -> Result<(), HeapFull> {
        assert!(at + range.len() <= self.length);
        let width = source.chars(heap).slice(range.clone()).needed_width();
        self.prepare_write(heap, width)?;
        let from = source.start + range.start..source.start + range.end;
        self.storage.write(heap, self.start + at, source.storage.cells(from));
        Ok(())
    }

    /// Leaves the text with no digest, and with storage of its own that is at least this wide.
    #[inline]
    fn prepare_write(&mut self, heap: &mut Heap, width: Width) -> Result<(), HeapFull> {
        assert!(self.sort == Sort::Mutable, "only a mutable text is changed");
        if !self.state().is_shared() && width <= self.width() {
            self.set_state(heap, self.state().with_digest(None));
            return Ok(());
        }
        let width = width.max(self.chars(heap).needed_width());
        let storage = Storage::blank(heap, width, self.length)?;
        storage.write(heap, 0, self.cells());
        heap.set_field(self.record, STORAGE, storage.value());
        heap.set_field(self.record, START, storage.width().tag(0));
        self.set_state(heap, State::NEW);
        (self.storage, self.start) = (storage, 0);
        Ok(())
    }
}

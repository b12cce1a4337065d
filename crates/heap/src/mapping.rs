//! Reserved address space. It reads as zero, and takes memory only where it is touched.

use std::io;
use std::ops::Range;

use memmap2::{MmapOptions, MmapRaw};

/// The granule of the ranges given back to the system; a multiple of every page size.
const GRANULE: usize = 1 << 16;

#[derive(Debug)]
pub struct Mapping(MmapRaw);

impl Mapping {
    pub fn reserve(bytes: usize) -> io::Result<Mapping> {
        Ok(Mapping(MmapOptions::new().len(bytes).no_reserve_swap().map_anon()?.into()))
    }

    #[inline(always)]
    pub fn start(&self) -> usize {
        self.0.as_mut_ptr() as usize
    }

    pub fn end(&self) -> usize {
        self.start() + self.0.len()
    }

    /// The whole granules inside a range of addresses, as an offset and a length.
    fn granules(&self, range: Range<usize>) -> (usize, usize) {
        let start = (range.start - self.start()).next_multiple_of(GRANULE);
        let end = (range.end.min(self.end()) - self.start()) / GRANULE * GRANULE;
        (start.min(end), end.saturating_sub(start))
    }

    /// Gives the memory behind unused addresses back to the system.
    pub(crate) fn release(&self, range: Range<usize>) {
        let (_offset, _length) = self.granules(range);
        // SAFETY: the caller no longer uses the range. If this fails, the memory merely stays.
        #[cfg(unix)]
        let _ = unsafe {
            self.0.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, _offset, _length)
        };
    }

    /// Asks for large pages, which cost far fewer faults and TLB misses.
    pub fn prefer_large_pages(&self, range: Range<usize>) {
        let (_offset, _length) = self.granules(range);
        #[cfg(target_os = "linux")]
        let _ = self.0.advise_range(memmap2::Advice::HugePage, _offset, _length);
    }
}

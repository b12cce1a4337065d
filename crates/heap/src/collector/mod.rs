//! The interface between the heap and a collector, and the list of collectors.
//!
//! The heap allocates by bumping a pointer through an [`Area`] that the collector has handed it. A
//! collector decides where that area is, and combines the policies in `evacuate` and `compact`.

mod generational;
mod mark_compact;
mod semispace;

use std::fmt::Debug;
use std::io;
use std::ops::Range;

use crate::remembered::RememberedSet;
use crate::weak::WeakRoots;
use crate::{Extent, HeapConfig, Mapping, Roots};

const MIB: usize = 1 << 20;
const LARGE_PAGE: usize = 2 * MIB;
/// Room for inline allocation between a collection falling due and the next safe point.
pub(crate) const SLACK: usize = 64 * MIB;
/// An area that is this far past its budget has been filled by one long primitive.
pub(crate) const OVERRUN: usize = 2 * MIB;
/// What a program may allocate between collections, unless it holds more than that.
const USUAL_BUDGET: usize = 4 * MIB;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CollectorKind {
    #[default]
    Generational,
    MarkCompact,
    Semispace,
}

impl CollectorKind {
    pub const NAMED: [(&str, CollectorKind); 3] = [
        ("generational", CollectorKind::Generational),
        ("mark-compact", CollectorKind::MarkCompact),
        ("semispace", CollectorKind::Semispace),
    ];

    pub(crate) fn start(self, config: HeapConfig) -> io::Result<Box<dyn Collector>> {
        Ok(match self {
            CollectorKind::Generational => Box::new(generational::Generational::new(config)?),
            CollectorKind::MarkCompact => Box::new(mark_compact::MarkCompact::new(config)?),
            CollectorKind::Semispace => Box::new(semispace::Semispace::new(config)?),
        })
    }
}

/// Where the program allocates until the next collection. There is room from `start` for what is
/// left of the collector's capacity, and for [`SLACK`] more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Area {
    pub start: usize,
    /// A collection is due after this many bytes.
    pub budget: usize,
}

pub(crate) struct Request<'a> {
    /// The least to collect.
    pub extent: Extent,
    pub roots: &'a mut dyn Roots,
    /// The size of the roots that every collection must scan. A budget that grows with it keeps a
    /// deep stack from costing quadratic time.
    pub root_bytes: usize,
    /// The end of what has been allocated in the area.
    pub top: usize,
    /// The fields below `young_start` that have been given a pointer to above it.
    pub remembered: &'a mut RememberedSet,
    /// The policies settle and sweep these.
    pub weak: &'a mut WeakRoots,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Collected {
    /// Whether any object may have moved, and not only young ones.
    pub is_major: bool,
    /// What a minor collection has made old, if there was one.
    pub promoted_bytes: Option<usize>,
    /// Whether so little room is left that the program would do little but collect.
    pub is_full: bool,
}

pub(crate) trait Collector: Debug {
    fn area(&self) -> Area;

    /// The objects outside the area. After a major collection, these are just the live ones.
    fn kept(&self) -> Range<usize>;

    /// How many bytes of objects there can be at once.
    fn capacity(&self) -> usize;

    /// The write barrier remembers pointers from below this address to above it. It never changes.
    fn young_start(&self) -> usize {
        usize::MAX
    }

    /// A place outside the area for a large object, if the collector has one.
    fn reserve_large(&mut self, _bytes: usize) -> Option<usize> {
        None
    }

    /// The area has overrun, and may come to take all that is left of the capacity.
    fn release_spare_memory(&mut self) {}

    /// Frees the area, and makes a new one. No object is young afterwards.
    ///
    /// # Safety
    /// The area holds well-formed objects up to `request.top`, and the roots only valid values.
    unsafe fn collect(&mut self, request: Request) -> Collected;
}

/// `N` spaces in one reservation, in the order of their addresses.
#[derive(Debug)]
struct Spaces<const N: usize> {
    starts: [usize; N],
    wrecks_vacated: bool,
    mapping: Mapping,
}

impl<const N: usize> Spaces<N> {
    /// Each has room for `capacity` bytes and the slack.
    fn reserve(capacity: usize, config: HeapConfig) -> io::Result<Self> {
        let bytes = capacity.checked_add(SLACK + LARGE_PAGE).ok_or(io::ErrorKind::OutOfMemory)?;
        let bytes = bytes / LARGE_PAGE * LARGE_PAGE;
        let mapping = Mapping::reserve(bytes.saturating_mul(N).saturating_add(2 * LARGE_PAGE))?;
        let first = mapping.start().next_multiple_of(LARGE_PAGE);
        let starts = std::array::from_fn(|index| first + index * bytes);
        for start in starts {
            // A short run stays on small pages and so never pays for clearing a large one.
            mapping.prefer_large_pages(start + LARGE_PAGE..start + bytes);
        }
        Ok(Spaces { starts, wrecks_vacated: config.stress, mapping })
    }

    /// Gives unused memory back to the system, but for the first `kept` bytes.
    fn vacate(&self, Range { start, end }: Range<usize>, kept: usize) {
        if self.wrecks_vacated {
            // SAFETY: the range is vacant. The pattern reads as a wild pointer.
            unsafe { (start as *mut u8).write_bytes(0xD9, end - start) };
        }
        if start + kept < end {
            self.mapping.release(start + kept..end);
        }
    }
}

/// For a collector that looks at everything each time: as much again as it has just looked at.
fn proportional_budget(live_bytes: usize, root_bytes: usize, capacity: usize) -> usize {
    USUAL_BUDGET.max(live_bytes + 2 * root_bytes).min(capacity.saturating_sub(live_bytes))
}

fn is_nearly_full(live_bytes: usize, capacity: usize) -> bool {
    live_bytes + capacity / 32 > capacity
}

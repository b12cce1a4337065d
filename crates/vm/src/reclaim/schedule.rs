//! When a census is due. One costs in proportion to all that is live, so the next waits until as
//! much again has been loaded. Only loading brings one on.

use tenter_heap::Heap;

/// About how many bytes each thing takes.
pub(crate) mod cost {
    use tenter_source::SourceFile;

    pub const PROCEDURE: usize = 256;
    pub const INSTRUCTION: usize = 96;
    pub const CONSTANT: usize = 32;
    pub const GLOBAL: usize = 128;
    pub const RECORD_TYPE: usize = 256;

    pub fn of_source(file: &SourceFile) -> usize {
        160 + file.name().len() + file.text().len()
    }
}

const LEAST_ALLOWANCE: usize = 2 << 20;
/// Near a limit the allowance shrinks, down to this.
const CRAMPED_ALLOWANCE: usize = 64 << 10;
/// More than a collector lets garbage grow by, so that garbage alone brings on no census.
const LEAST_HEAP_GROWTH: usize = 24 << 20;
/// Fewer loads than this are not suspected of having made the heap grow.
const FEW_LOADS: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    /// What is loaded now is the program itself.
    Starting,
    Running,
    /// More has been loaded since the first run began.
    Growing,
}

#[derive(Debug)]
pub(crate) struct Schedule {
    stage: Stage,
    /// Whether there has been a load since the last look at the schedule.
    has_news: bool,
    /// Since the last census.
    loads: u32,
    charged: usize,
    allowance: usize,
    /// A constant or a global may hold any amount, which shows only in the size of the heap.
    heap_allowance: usize,
}

impl Schedule {
    pub fn new(heap: &Heap) -> Schedule {
        Schedule {
            stage: Stage::Starting,
            has_news: false,
            loads: 0,
            charged: 0,
            allowance: LEAST_ALLOWANCE,
            heap_allowance: heap_allowance(heap),
        }
    }

    pub fn charge(&mut self, bytes: usize) {
        self.charged += bytes;
    }

    pub(super) fn charged(&self) -> usize {
        self.charged
    }

    pub(super) fn note_load(&mut self, charged_before: usize) {
        if self.charged > charged_before {
            (self.has_news, self.loads) = (true, self.loads.saturating_add(1));
        }
    }

    #[inline]
    pub fn has_news(&self) -> bool {
        self.has_news
    }

    /// Whether there can be more dead code than the program itself has.
    pub fn has_grown(&self) -> bool {
        self.stage == Stage::Growing
    }

    /// Deals with the news.
    pub(super) fn is_due(&mut self, heap: &Heap) -> bool {
        self.has_news = false;
        if self.stage == Stage::Starting {
            self.stage = Stage::Running;
            self.allowance = self.allowance.max(std::mem::take(&mut self.charged));
            return heap.is_stressed();
        }
        self.stage = Stage::Growing;
        heap.is_stressed()
            || self.charged >= self.allowance
            || self.loads >= FEW_LOADS && heap.used_bytes() >= self.heap_allowance
    }

    /// How much dead code may wait beside this much that is live.
    pub(super) fn allowance(live_bytes: usize, room_bytes: usize) -> usize {
        live_bytes.max(LEAST_ALLOWANCE).min(room_bytes / 2).max(CRAMPED_ALLOWANCE)
    }

    /// To be called after a census and the collection that ends it.
    pub(super) fn restart(&mut self, allowance: usize, heap: &Heap) {
        (self.loads, self.charged) = (0, 0);
        (self.allowance, self.heap_allowance) = (allowance, heap_allowance(heap));
    }
}

fn heap_allowance(heap: &Heap) -> usize {
    let (live, capacity) = (heap.used_bytes(), heap.capacity());
    let room = capacity.saturating_sub(live);
    live + (live + LEAST_HEAP_GROWTH).min(room / 2).max(capacity / 32)
}

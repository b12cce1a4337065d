//! From hashes to entries, by linear probing. It is at most half full.
//!
//! A cell is zero, or has a hash in its low half and the place of a value in its high half. So the
//! index can be rebuilt, and closed up after a removal, with no look at any key.

use tenter_heap::{Class, Heap, HeapFull, Object, Shape, UnitCell, Value};
use tenter_jit::probe;

use crate::shapes::Shared;

pub(super) const INDEX_SHAPE: Shape = Shared::Index.shape(Class::Bytes);
pub(super) const PLACE_SHIFT: u32 = u32::BITS;

#[derive(Clone, Copy)]
pub(super) struct Index(Object);

fn cell(hash: u32, place: usize) -> u64 {
    (place as u64) << PLACE_SHIFT | u64::from(hash)
}

#[inline(always)]
fn place_in(cell: u64) -> usize {
    (cell >> PLACE_SHIFT) as usize
}

#[inline(always)]
fn vacancy(cells: &[u64], hash: u32) -> usize {
    let mut at = probe(cells, hash);
    while cells[at] != 0 {
        at = (at + 1) & (cells.len() - 1);
    }
    at
}

impl Index {
    /// With room for `capacity`, which is a power of two, and with these hashes and places.
    pub fn new(
        heap: &mut Heap,
        capacity: usize,
        content: impl Iterator<Item = (u32, usize)>,
    ) -> Result<Index, HeapFull> {
        let fill = |cells: &mut [u64]| {
            content.for_each(|(hash, place)| cells[vacancy(cells, hash)] = cell(hash, place));
            cells.len()
        };
        heap.with_words_up_to(INDEX_SHAPE, 2 * capacity, fill).map(Index)
    }

    #[inline(always)]
    pub fn of(object: Object) -> Index {
        Index(object)
    }

    pub fn value(self) -> Value {
        self.0.value()
    }

    #[inline(always)]
    fn cells(&self) -> &[UnitCell<u64>] {
        self.0.cells()
    }

    #[inline(always)]
    fn mask(self) -> usize {
        self.cells().len() - 1
    }

    /// Every hash with its place.
    pub fn content(self) -> impl Iterator<Item = (u32, usize)> {
        let cells = (0..=self.mask()).map(move |at| self.cells()[at].get());
        cells.filter(|&cell| cell != 0).map(|cell| (cell as u32, place_in(cell)))
    }

    /// The cells from one on, with their numbers, up to an empty one.
    #[inline(always)]
    fn run_from(self, first: usize) -> impl Iterator<Item = (usize, u64)> {
        let numbers = (first..).map(move |at| at & self.mask());
        numbers.map(move |at| (at, self.cells()[at].get())).take_while(|&(_, cell)| cell != 0)
    }

    /// The places of the values whose keys have this hash.
    #[inline(always)]
    pub fn candidates(self, hash: u32) -> impl Iterator<Item = usize> {
        let cells = self.run_from(hash as usize).map(|(_, cell)| cell);
        cells.filter(move |&cell| cell as u32 == hash).map(place_in)
    }

    /// As a search of the candidates, but as one plain loop.
    #[inline(always)]
    pub fn find(self, hash: u32, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let (cells, mut at) = (self.cells(), hash as usize);
        loop {
            match cells[at & (cells.len() - 1)].get() {
                0 => return None,
                cell if cell as u32 == hash && is_wanted(place_in(cell)) => {
                    return Some(place_in(cell));
                }
                _ => at += 1,
            }
        }
    }

    #[inline]
    pub fn insert(self, heap: &mut Heap, hash: u32, place: usize) {
        heap.set_unit(self.0, vacancy(heap.read(self.cells()), hash), cell(hash, place));
    }

    /// Moves later cells of the run back into the gap, so that no search is cut short.
    pub fn remove(self, heap: &mut Heap, hash: u32, place: usize) {
        let mut run = self.run_from(hash as usize);
        let Some((mut gap, _)) = run.find(|&(_, found)| found == cell(hash, place)) else { return };
        for (at, cell) in run {
            let distance_from = |start: usize| at.wrapping_sub(start) & self.mask();
            if distance_from(cell as u32 as usize) >= distance_from(gap) {
                heap.set_unit(self.0, gap, cell);
                gap = at;
            }
        }
        heap.set_unit(self.0, gap, 0_u64);
    }
}

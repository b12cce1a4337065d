//! Load forwarding: a location that has been read or written is not read again until something
//! may have changed it.

use super::offsets;
use super::words::Words;
use crate::ir::{Place, Ref, Region};

/// More would only keep registers busy.
const MAX_KNOWN_LOADS: usize = 32;

/// A place, and the word that it holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KnownLoad {
    place: Place<Ref>,
    value: Ref,
    is_read: bool,
    is_written: bool,
    is_carried: bool,
    is_pending: bool,
}

impl KnownLoad {
    pub fn place(&self) -> Place<Ref> {
        self.place
    }

    pub fn value(&self) -> Ref {
        self.value
    }

    /// Whether it was read in this turn of the loop, and before any store to it.
    pub fn is_read(&self) -> bool {
        self.is_read
    }

    /// Whether the value comes from a store in this turn of the loop.
    pub fn is_written(&self) -> bool {
        self.is_written
    }

    /// Whether it came with a state, as when a loop keeps it from one turn to the next.
    pub fn is_carried(&self) -> bool {
        self.is_carried
    }

    /// Whether the store has been put off, so that memory does not hold the value.
    pub fn is_pending(&self) -> bool {
        self.is_pending
    }
}

/// Some of the known loads, by their position.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct LoadSet(u128);

impl LoadSet {
    pub fn contains(self, position: usize) -> bool {
        self.0 >> position & 1 == 1
    }

    pub fn insert(&mut self, position: usize) {
        self.0 |= 1 << position;
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

pub(super) fn may_overlap(words: &Words, a: Place<Ref>, b: Place<Ref>) -> bool {
    a.may_overlap(b, |x, y| offsets::differ(words, x, y))
}

pub(super) fn is_same(words: &Words, a: Place<Ref>, b: Place<Ref>) -> bool {
    a.access == b.access && a.map(|it| words.resolve(it)) == b.map(|it| words.resolve(it))
}

pub(super) struct Loads {
    is_on: bool,
    /// In the order in which they came. No two that are pending overlap.
    known: Vec<KnownLoad>,
}

impl Loads {
    pub fn new(is_on: bool) -> Loads {
        Loads { is_on, known: Vec::new() }
    }

    pub fn all(&self) -> &[KnownLoad] {
        &self.known
    }

    fn position(&self, words: &Words, place: Place<Ref>) -> Option<usize> {
        self.known.iter().position(|load| is_same(words, load.place, place))
    }

    /// What the place holds, if that is known.
    pub fn forward(&mut self, words: &Words, place: Place<Ref>) -> Option<Ref> {
        let position = self.position(words, place)?;
        let load = &mut self.known[position];
        load.is_read |= !load.is_written;
        Some(words.resolve(load.value))
    }

    /// Whether what the place holds would be remembered.
    pub fn tracks(&self, place: Place<Ref>) -> bool {
        self.is_on && place.access.region != Region::VOLATILE
    }

    fn add(&mut self, place: Place<Ref>, value: Ref, finish: impl FnOnce(KnownLoad) -> KnownLoad) {
        if self.tracks(place) {
            let [is_read, is_written, is_carried, is_pending] = [false; 4];
            self.known.push(finish(KnownLoad {
                place,
                value,
                is_read,
                is_written,
                is_carried,
                is_pending,
            }));
        }
    }

    pub fn note_load(&mut self, place: Place<Ref>, value: Ref) {
        self.add(place, value, |load| KnownLoad { is_read: true, ..load });
    }

    pub fn note_carried(&mut self, place: Place<Ref>, value: Ref, is_pending: bool) {
        self.add(place, value, |load| KnownLoad { is_carried: true, is_pending, ..load });
    }

    /// Forgets what the store may have changed. None of that may be pending, but for the place itself.
    pub fn note_store(&mut self, words: &Words, place: Place<Ref>, value: Ref, is_pending: bool) {
        self.known
            .retain(|it| is_same(words, it.place, place) || !may_overlap(words, it.place, place));
        let written = |load| KnownLoad { place, value, is_written: true, is_pending, ..load };
        let Some(position) = self.position(words, place) else {
            return self.add(place, value, written);
        };
        self.known[position] = written(self.known[position]);
        // Two places that were apart can have become one, when a guard made a constant of a word.
        let mut positions = 0..;
        self.known
            .retain(|it| positions.next() == Some(position) || !is_same(words, it.place, place));
    }

    /// Takes a pending store that is due, which the caller must make.
    pub fn take_pending(
        &mut self,
        is_due: impl Fn(Place<Ref>) -> bool,
    ) -> Option<(Place<Ref>, Ref)> {
        let load = self.known.iter_mut().find(|load| load.is_pending && is_due(load.place))?;
        load.is_pending = false;
        Some((load.place, load.value))
    }

    pub fn pending_count(&self) -> usize {
        self.known.iter().filter(|load| load.is_pending).count()
    }

    pub fn is_full(&self) -> bool {
        self.known.len() >= MAX_KNOWN_LOADS
    }

    /// Forgets the oldest of the loads that are worth least.
    pub fn evict(&mut self, pinned: LoadSet) {
        let worth = |position: usize| {
            let KnownLoad { is_pending, is_carried, .. } = self.known[position];
            (is_pending, pinned.contains(position), is_carried)
        };
        let position = (0..self.known.len()).min_by_key(|&position| worth(position));
        let evicted = self.known.remove(position.expect("there is a load to forget"));
        assert!(!evicted.is_pending, "fewer stores are put off than loads are known");
    }

    pub fn forget_mutable(&mut self) {
        self.known.retain(|load| !load.place.access.mutable);
    }

    /// Forgets all, and gives those that are to be kept.
    pub fn split_off(&mut self, kept: LoadSet) -> Loads {
        let (mut known, mut positions) = (std::mem::take(&mut self.known), 0..);
        known.retain(|_| positions.next().is_some_and(|position| kept.contains(position)));
        Loads { known, ..*self }
    }

    pub fn begin_turn(&mut self) {
        self.known.iter_mut().for_each(|load| (load.is_read, load.is_written) = (false, false));
    }

    pub fn clear(&mut self) {
        self.known.clear();
    }
}

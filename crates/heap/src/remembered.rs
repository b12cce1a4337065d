//! The remembered set: old fields that may point to young objects.
//!
//! Single stores go to a log. Bulk stores, and a log that fills up before a safe point comes, go to
//! a bitmap with a bit for each old word. So the set never takes more than 2 MiB and a 64th of the
//! old space, and a collection looks only at the cards that were written.

use std::io;
use std::ops::Range;

use crate::{Mapping, Value};

/// A collection is due once the log has this many entries.
const LOG_DUE: usize = 1 << 17;
const LOG_FULL: usize = 2 * LOG_DUE;
const BITS: usize = u64::BITS as usize;
/// A card is this many words of the bitmap, and so stands for 32 KiB.
const CARD_BLOCKS: usize = 64;
const CARD_FIELDS: usize = CARD_BLOCKS * BITS;
/// After a collection that has met more cards, the bitmap's memory goes back to the system.
const CARDS_KEPT: usize = 1024;

#[repr(C)]
struct Card {
    is_listed: bool,
    blocks: [u64; CARD_BLOCKS],
}

#[derive(Debug)]
pub(crate) struct RememberedSet {
    log: Vec<*mut Value>,
    /// The addresses that old objects can have.
    old: Range<usize>,
    cards: Mapping,
    /// The cards that have a bit set.
    listed: Vec<usize>,
}

impl RememberedSet {
    pub fn new(old: Range<usize>) -> io::Result<RememberedSet> {
        let cards = Mapping::reserve((old.len() / 8 / CARD_FIELDS + 1) * size_of::<Card>())?;
        Ok(RememberedSet { log: Vec::new(), old, cards, listed: Vec::new() })
    }

    /// Tells whether a collection is now due.
    #[inline]
    pub fn add(&mut self, field: *mut Value) -> bool {
        self.log.push(field);
        let is_due = self.log.len() >= LOG_DUE;
        if is_due && self.log.len() >= LOG_FULL {
            self.spill_log();
        }
        is_due
    }

    #[cold]
    fn spill_log(&mut self) {
        while let Some(field) = self.log.pop() {
            self.add_run(field, 1);
        }
    }

    /// Adds `count` fields that follow each other in one object.
    pub fn add_run(&mut self, first: *mut Value, count: usize) {
        if !self.old.contains(&(first as usize)) {
            return;
        }
        let mut index = (first as usize - self.old.start) / 8;
        let end = index + count;
        while index < end {
            let here = (end - index).min(BITS - index % BITS);
            let card = self.card(index / CARD_FIELDS);
            card.blocks[index / BITS % CARD_BLOCKS] |= u64::MAX >> (BITS - here) << (index % BITS);
            if !std::mem::replace(&mut card.is_listed, true) {
                self.listed.push(index / CARD_FIELDS);
            }
            index += here;
        }
    }

    fn card(&mut self, number: usize) -> &mut Card {
        let address = self.cards.start() + number * size_of::<Card>();
        assert!(address < self.cards.end());
        // SAFETY: the mapping is a whole number of cards, and zeros are an empty card.
        unsafe { &mut *(address as *mut Card) }
    }

    /// Empties the set. A field may be shown more than once.
    #[inline(always)]
    pub fn drain(&mut self, mut visit: impl FnMut(*mut Value)) {
        self.log.drain(..).for_each(&mut visit);
        let is_widely_used = self.listed.len() > CARDS_KEPT;
        while let Some(number) = self.listed.pop() {
            let first = (self.old.start as *mut Value).wrapping_add(number * CARD_FIELDS);
            let card = self.card(number);
            card.is_listed = false;
            for (index, block) in card.blocks.iter_mut().enumerate() {
                while *block != 0 {
                    visit(first.wrapping_add(index * BITS + block.trailing_zeros() as usize));
                    *block &= *block - 1;
                }
            }
        }
        if is_widely_used {
            self.cards.release(self.cards.start()..self.cards.end());
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn it_gives_back_just_what_was_added_and_its_log_stays_short() {
        const START: usize = 1 << 30;
        const FIELDS: usize = 1 << 23;
        let field = |index: usize| (START + 8 * index) as *mut Value;
        let mut random = fastrand::Rng::with_seed(1);
        let mut set = RememberedSet::new(START..START + 8 * FIELDS).unwrap();
        for stores in [10, 3 * LOG_FULL, 0, 1000] {
            let mut model = BTreeSet::new();
            for turn in 0..stores {
                let first = random.usize(..FIELDS / 400) * 400;
                if turn % 1000 == 0 {
                    let count = random.usize(..300);
                    set.add_run(field(first + 7), count);
                    model.extend((first + 7..first + 7 + count).map(field));
                } else {
                    set.add(field(first));
                    model.insert(field(first));
                }
            }
            assert!(set.log.capacity() <= LOG_FULL);
            let mut drained = BTreeSet::new();
            set.drain(|field| _ = drained.insert(field));
            assert_eq!(drained, model);
        }
    }
}

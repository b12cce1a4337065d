//! Stores. While a trace follows a guest, one to a fixed index is put off until something may read
//! the memory, and an exit makes it instead. So an interpreter's registers, stack and variables
//! stay in machine registers, also from one turn of a loop to the next.

use tenter_heap::{Kinds, Value};

use super::loads::KnownLoad;
use super::{Def, Optimiser};
use crate::config::Pass;
use crate::ir::{Op, Ref};
use crate::ops::{Cell, Place, Region};

/// Fewer than the known loads, so that making room for one of those never forces a store.
const MAX_PENDING: usize = 20;

impl Optimiser<'_> {
    pub fn store(&mut self, place: Place<Ref>, value: Ref) {
        if let Some(field) = self.virtual_field(place) {
            self.fields[field] = value;
            return;
        }
        let place = place.map(|word| self.operand(word));
        let same = self.find_load(place);
        let earlier = same.map(|position| self.loads.remove(position));
        self.settle_stores(|this, other| this.may_overlap(other.place, place));
        let mut loads = std::mem::take(&mut self.loads);
        let mut position = same.unwrap_or(loads.len());
        position -= loads[..position].iter().filter(|it| self.may_overlap(it.place, place)).count();
        loads.retain(|other| !self.may_overlap(other.place, place));
        self.loads = loads;

        let is_pending = self.can_wait(place);
        if !is_pending {
            self.emit_store(place, value);
        }
        let load =
            KnownLoad { written: true, is_pending, ..KnownLoad::new(place, self.resolve(value)) };
        match earlier {
            Some(KnownLoad { read, carried, .. }) => {
                self.loads.insert(position, KnownLoad { read, carried, ..load });
            }
            None => {
                self.make_room_for_load();
                self.note_load(load);
            }
        }
    }

    fn can_wait(&self, Place { index, access, .. }: Place<Ref>) -> bool {
        self.lineage.guest.is_some()
            && self.passes.has(Pass::Stores)
            && self.passes.has(Pass::Loads)
            && matches!(access.cell, Cell::Static | Cell::Pair | Cell::Field)
            && access.mutable
            && access.region != Region::VOLATILE
            && self.bits(index).is_some()
            && self.loads.iter().filter(|load| load.is_pending).count() < MAX_PENDING
    }

    fn emit_store(&mut self, place: Place<Ref>, value: Ref) {
        let (place, value) = (place.map(|word| self.resolve(word)), self.operand(value));
        let barrier = matches!(place.access.cell, Cell::Pair | Cell::Field)
            && self.info(value).known.kinds.meets(Kinds::POINTER)
            && self.bits(value).is_none_or(|bits| Value::from_bits(bits).is_pointer())
            && self.info(place.object).def != Def::Allocated(self.polls);
        self.emit(Op::Store { place, value, barrier }, None, None);
    }

    /// Makes those of the pending stores that are due. No two of them overlap, so order is free.
    pub fn settle_stores(&mut self, is_due: impl Fn(&Self, &KnownLoad) -> bool) {
        for position in 0..self.loads.len() {
            let load = self.loads[position];
            if load.is_pending && is_due(self, &load) {
                self.loads[position].is_pending = false;
                self.emit_store(load.place, load.value);
            }
        }
    }

    pub fn settle_all_stores(&mut self) {
        self.settle_stores(|_, _| true);
    }
}

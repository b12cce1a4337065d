//! Load forwarding: a location that has been read or written is not read again until something
//! may have changed it.

use super::{Def, Optimiser};
use crate::config::Pass;
use crate::facts::{Known, Range};
use crate::ir::{Op, Ref, Ty};
use crate::ops::{Cell, Place, Region};

/// More would only keep registers busy.
const MAX_KNOWN_LOADS: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct KnownLoad {
    pub place: Place<Ref>,
    pub value: Ref,
    /// Whether it was read since the last loop header, and before any store to it.
    pub read: bool,
    /// Whether the value comes from a store since the last loop header.
    pub written: bool,
    /// Whether the enclosing loop keeps it from one turn to the next.
    pub carried: bool,
    /// Whether the store has been put off, so that memory does not hold the value.
    pub is_pending: bool,
}

impl KnownLoad {
    pub fn new(place: Place<Ref>, value: Ref) -> KnownLoad {
        KnownLoad { place, value, read: false, written: false, carried: false, is_pending: false }
    }
}

impl Optimiser<'_> {
    /// The index in `loads` of what is known about the place.
    pub fn find_load(&self, place: Place<Ref>) -> Option<usize> {
        let place = place.map(|word| self.resolve(word));
        (self.loads.iter()).position(|load| {
            load.place.access == place.access && load.place.map(|word| self.resolve(word)) == place
        })
    }

    pub fn load(&mut self, place: Place<Ref>) -> Ref {
        let value = self.content(place);
        self.make_room_for_load();
        self.note_read(place, value);
        value
    }

    /// As `load`, but nothing that is known gets forgotten to make room.
    pub fn content(&mut self, place: Place<Ref>) -> Ref {
        if let Some(field) = self.virtual_field(place) {
            return self.resolve(self.fields[field]);
        }
        if let Some(index) = self.find_load(place) {
            let load = &mut self.loads[index];
            load.read |= !load.written;
            return self.resolve(self.loads[index].value);
        }
        let place = place.map(|word| self.operand(word));
        let (ty, range) = match place.access.cell {
            Cell::Byte => (Ty::Int, Range::new(0, u8::MAX.into())),
            Cell::CodePoint => (Ty::Int, Range::new(0, char::MAX as i64)),
            Cell::Word => (Ty::Int, Range::FULL),
            Cell::Static | Cell::Pair | Cell::Field => (Ty::Value, Range::FULL),
        };
        if let (Some(object), Some(index)) = (self.bits(place.object), self.bits(place.index))
            && !place.access.mutable
            && self.passes.has(Pass::Fold)
        {
            // SAFETY: the recorded execution has just read this place.
            let content =
                unsafe { Place { object, index, access: place.access }.read(self.statics) };
            if self.lineage.guest.is_some() {
                self.note_fold(object, index);
            }
            return self.constant(ty, content);
        }
        self.settle_stores(|this, store| this.may_overlap(store.place, place));
        let value = self.word(ty, Def::Opaque, Known::NOTHING, range);
        self.emit(Op::Load(place), Some(value), None);
        self.note_load(KnownLoad { read: true, ..KnownLoad::new(place, value) });
        value
    }

    pub(super) fn may_overlap(&self, a: Place<Ref>, b: Place<Ref>) -> bool {
        let differ = |x: Ref, y: Ref| self.bits(x).zip(self.bits(y)).is_some_and(|(x, y)| x != y);
        (a.access.cell, a.access.region) == (b.access.cell, b.access.region)
            && !differ(a.index, b.index)
            && !self.are_apart(a.index, b.index)
            && !differ(a.object, b.object)
    }

    pub(super) fn make_room_for_load(&mut self) {
        while self.loads.len() >= MAX_KNOWN_LOADS {
            let pinned = self.pinned_loads();
            let worth = |position: usize| {
                let KnownLoad { is_pending, carried, .. } = self.loads[position];
                (is_pending, pinned.contains(position), carried)
            };
            self.loads
                .remove((0..self.loads.len()).min_by_key(|&position| worth(position)).unwrap_or(0));
        }
    }

    pub(super) fn note_load(&mut self, load: KnownLoad) {
        if self.passes.has(Pass::Loads) && load.place.access.region != Region::VOLATILE {
            self.loads.push(load);
        }
    }

    pub(super) fn forget_mutable_loads(&mut self) {
        self.loads.retain(|load| !load.place.access.mutable);
    }
}

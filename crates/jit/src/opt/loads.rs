//! Load forwarding: a location that has been read or written is not read again until something
//! may have changed it.

use tenter_heap::{Kinds, Value};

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
    /// Whether it was read since the last loop header.
    pub read: bool,
    /// Whether the value comes from a store.
    pub written: bool,
    /// Whether the enclosing loop keeps it from one turn to the next.
    pub carried: bool,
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
        self.note_read(place, value);
        value
    }

    fn content(&mut self, place: Place<Ref>) -> Ref {
        if let Some(field) = self.virtual_field(place) {
            return self.resolve(self.fields[field]);
        }
        if let Some(index) = self.find_load(place) {
            self.loads[index].read = true;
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
        let value = self.word(ty, Def::Opaque, Known::NOTHING, range);
        self.emit(Op::Load(place), Some(value), None);
        self.note_load(KnownLoad { place, value, read: true, written: false, carried: false });
        value
    }

    pub fn store(&mut self, place: Place<Ref>, value: Ref) {
        if let Some(field) = self.virtual_field(place) {
            self.fields[field] = value;
            return;
        }
        let (place, value) = (place.map(|word| self.operand(word)), self.operand(value));
        let barrier = matches!(place.access.cell, Cell::Pair | Cell::Field)
            && self.info(value).known.kinds.meets(Kinds::POINTER)
            && self.bits(value).is_none_or(|bits| Value::from_bits(bits).is_pointer())
            && self.info(place.object).def != Def::Allocated(self.polls);
        self.emit(Op::Store { place, value, barrier }, None, None);

        let same = self.find_load(place);
        let mut loads = std::mem::take(&mut self.loads);
        if let Some(index) = same {
            (loads[index].value, loads[index].written) = (value, true);
        }
        let mut indices = 0..;
        loads.retain(|load| indices.next() == same || !self.may_overlap(load.place, place));
        self.loads = loads;
        if same.is_none() {
            self.note_load(KnownLoad { place, value, read: false, written: true, carried: false });
        }
    }

    fn may_overlap(&self, a: Place<Ref>, b: Place<Ref>) -> bool {
        let differ = |x: Ref, y: Ref| self.bits(x).zip(self.bits(y)).is_some_and(|(x, y)| x != y);
        (a.access.cell, a.access.region) == (b.access.cell, b.access.region)
            && !differ(a.index, b.index)
            && !self.are_apart(a.index, b.index)
            && !differ(a.object, b.object)
    }

    pub(super) fn note_load(&mut self, load: KnownLoad) {
        if self.loads.len() == MAX_KNOWN_LOADS {
            let pinned = self.pinned_loads();
            let is_dear =
                |position: usize| (pinned.contains(position), self.loads[position].carried);
            self.loads.remove(
                (0..MAX_KNOWN_LOADS).min_by_key(|&position| is_dear(position)).unwrap_or(0),
            );
        }
        if self.passes.has(Pass::Loads) && load.place.access.region != Region::VOLATILE {
            self.loads.push(load);
        }
    }

    pub(super) fn forget_mutable_loads(&mut self) {
        self.loads.retain(|load| !load.place.access.mutable);
    }
}

//! The constants that stand for a place in a guest program.
//!
//! They make up each merge point's *flavour*, so one dispatch loop has a separate point for each
//! guest instruction, and every version keeps them. They are the constants in slots, and those in
//! variables and fields that have been seen to select what is folded, as a program counter does.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use tenter_heap::{Class, Form, Kinds, Shape, Value};

use crate::cache::{Cache, Flavour};
use crate::ir::{Ref, Ty};
use crate::machine::{Hint, Pc, Program};
use crate::ops::{Cell, Place};
use crate::opt::{Optimiser, SlotState};

/// An operand may lie this many cells from the program counter.
const MAX_OPERAND_DISTANCE: u64 = 4;
/// The way from a slot to a variable: a closure, then a box.
const MAX_HOLDERS: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Variable {
    Static(u64),
    /// One field of all records or closures of a shape.
    Field(Shape, u64),
}

impl Variable {
    fn field(shape: Shape, index: u64) -> Option<Variable> {
        matches!(shape.class(), Class::Record | Class::Closure)
            .then_some(Variable::Field(shape, index))
    }
}

/// A procedure's entry, and a slot of its frame.
type FrameSlot = (Pc, usize);

/// The slots whose constants are the guest's data, as an accumulator's are. Paths that differ only
/// in these must merge.
#[derive(Default)]
pub(crate) struct DataSlots {
    /// What a slot held at the start of a turn, by where the turn began and what it folded.
    seen: FxHashMap<(FrameSlot, (Pc, u64)), u64>,
    known: FxHashSet<FrameSlot>,
}

impl DataSlots {
    /// Two turns that fold the same places show that the numbers in which they differ chose none.
    pub fn observe(&mut self, slot: FrameSlot, turn: (Pc, u64), bits: u64) {
        if !Value::from_bits(bits).is_pointer()
            && *self.seen.entry((slot, turn)).or_insert(bits) != bits
        {
            self.known.insert(slot);
        }
    }
}

/// The loads that hold pins, or the objects that those are in, by their position.
#[derive(Clone, Copy, Default)]
pub(crate) struct PinnedLoads(u128);

impl PinnedLoads {
    pub fn contains(self, position: usize) -> bool {
        self.0 >> position & 1 == 1
    }
}

impl Optimiser<'_> {
    pub fn is_at_guest_header(&self) -> bool {
        self.lineage.guest.is_some_and(|guest| guest.pending == Some(Hint::LoopHeader))
    }

    pub fn is_place(&self, word: Ref) -> bool {
        const PLACES: Kinds = Kinds::FIXNUM.or(Kinds::INT32).or(Kinds::OBJECT).or(Kinds::PAIR);
        self.lineage.guest.is_some()
            && self.bits(word).is_some()
            && self.info(word).known.kinds.within(PLACES)
    }

    /// At a header, the label alone stands for the place in the current guest procedure.
    fn is_pinned(&self, word: Ref) -> bool {
        match self.lineage.guest.filter(|_| self.is_at_guest_header()) {
            Some(guest) => self.bits(word) == Some(self.cache.pool.read(guest.label)),
            None => self.is_place(word),
        }
    }

    pub fn is_pinned_slot(&self, slot: usize, word: Ref) -> bool {
        match slot < self.base() || !self.is_at_guest_header() {
            true => {
                self.is_place(word) && !(self.data_slots.contains(&slot) && self.is_fixnum(word))
            }
            false => self.is_pinned(word),
        }
    }

    pub fn find_data_slots(&mut self, program: &dyn Program) {
        self.data_slots.clear();
        let Cache { chains, data_slots, .. } = &*self.cache;
        if self.lineage.guest.is_none() || data_slots.known.is_empty() {
            return;
        }
        let callers = chains.links(self.chain).map(|link| (link.return_pc, link.caller, link.base));
        for (pc, chain, end) in callers.chain([(self.pc, self.chain, usize::MAX)]) {
            let (procedure, base) = (program.procedure(pc).entry, chains.base(chain));
            let own = data_slots
                .known
                .iter()
                .filter(|&&(entry, slot)| entry == procedure && base + slot < end);
            self.data_slots.extend(own.map(|&(_, slot)| base + slot));
        }
    }

    fn variable(&self, Place { object, index, access }: Place<Ref>) -> Option<Variable> {
        let index = self.bits(index)?;
        match access.cell {
            Cell::Static => Some(Variable::Static(index)),
            _ => Variable::field(self.info(object).known.shape?, index),
        }
    }

    pub fn note_read(&mut self, place: Place<Ref>, value: Ref) {
        if self.lineage.guest.is_some()
            && let Some(variable) = self.variable(place)
        {
            self.latest_reads.rotate_right(1);
            self.latest_reads[0] = Some((variable, value));
        }
    }

    /// Notes that the trace has read a constant from a place, and learns which variables chose it.
    pub fn note_fold(&mut self, object: u64, index: u64) {
        self.folded = self.folded.wrapping_add(hash((object, index)));
        let is_sequence = Value::from_bits(object).as_object().is_some_and(|object| {
            matches!(object.shape().class(), Class::Array | Class::Bytes | Class::Text)
        });
        for (variable, word) in self.latest_reads.into_iter().flatten() {
            let Some(value) = self.bits(word).map(Value::from_bits) else { continue };
            let is_near = |number: i64| (number as u64).abs_diff(index) <= MAX_OPERAND_DISTANCE;
            if value.bits() == object || is_sequence && value.as_fixnum().is_some_and(is_near) {
                self.cache.steering.insert(variable);
            }
        }
    }

    fn is_pinned_in(&self, variable: Option<Variable>, word: Ref) -> bool {
        let is_label = self.is_at_guest_header();
        self.is_pinned(word)
            && variable.is_some_and(|variable| is_label || self.cache.steering.contains(&variable))
    }

    /// Whether this field of a virtual object is a pin.
    pub fn is_pinned_field(&self, form: Form, index: usize, word: Ref) -> bool {
        let Form::Object(shape, _) = form else { return false };
        self.is_pinned_in(Variable::field(shape, index as u64), word)
    }

    pub fn pinned_loads(&self) -> PinnedLoads {
        let mut pinned = PinnedLoads::default();
        if self.lineage.guest.is_none() {
            return pinned;
        }
        for (position, load) in self.loads.iter().enumerate().rev() {
            let is_holder = !load.place.access.mutable && self.holds_pin(pinned, load.value);
            let is_pin = self.is_pinned_in(self.variable(load.place), load.value);
            pinned.0 |= u128::from(is_holder || is_pin) << position;
        }
        pinned
    }

    /// Whether one of these loads is from the object.
    pub fn holds_pin(&self, pinned: PinnedLoads, object: Ref) -> bool {
        pinned.0 != 0
            && self.loads.iter().enumerate().any(|(position, load)| {
                pinned.contains(position) && self.resolve(load.place.object) == self.resolve(object)
            })
    }

    pub fn current_flavour(&mut self) -> Flavour {
        let Some(guest) = self.lineage.guest else { return Flavour::PLAIN };
        let is_label = self.is_at_guest_header();
        let mut pins: Vec<(u64, Ref)> = Vec::new();
        let end = if is_label { self.base() } else { self.slots.len() };
        for (slot, state) in self.slots.iter().enumerate().take(end) {
            match *state {
                SlotState::Held { value, .. } if self.is_pinned_slot(slot, value) => {
                    pins.push((slot as u64, value));
                }
                SlotState::Held { value, .. } => self.field_pins(value, MAX_HOLDERS, &mut pins),
                SlotState::Home(_) => {}
            }
        }
        for load in self.loads.iter().filter(|_| !is_label) {
            let variable = self.variable(load.place);
            pins.extend(
                self.is_pinned_in(variable, load.value).then(|| (hash(variable), load.value)),
            );
        }
        // A sum, because the order of loads is an accident.
        let mut sum = if is_label { hash(guest.label) } else { 0 };
        for (home, word) in pins {
            let bits = self.bits(word).expect("a pin is a constant");
            sum = sum.wrapping_add(hash((home, self.cache.pool.intern(Ty::Value, bits))));
        }
        Flavour(sum << 2 | if is_label { 1 } else { 2 })
    }

    fn field_pins(&self, object: Ref, levels: u8, pins: &mut Vec<(u64, Ref)>) {
        let Some((form @ Form::Object(shape, _), fields)) = self.as_virtual(object) else { return };
        for (index, &field) in fields.iter().enumerate() {
            if self.is_pinned_field(form, index, field) {
                pins.push((hash((shape.bits(), index)), field));
            } else if levels > 1 {
                self.field_pins(field, levels - 1, pins);
            }
        }
    }
}

/// Mixed, so that sums of these do not cancel.
fn hash(item: impl Hash) -> u64 {
    let linear = FxBuildHasher.hash_one(item);
    FxBuildHasher.hash_one(!linear ^ linear >> 29)
}

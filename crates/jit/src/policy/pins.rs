//! Pins: the constants that stand for a place in a guest program.
//!
//! They make up each merge point's [`Flavour`], and every version keeps them. They are the constants
//! in slots, and those in variables and fields that have been seen to select what is folded, as a
//! program counter does.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use tenter_heap::{Class, Form, Kinds, Shape, Value, tag};

use super::lineage::Guest;
use super::points::Flavour;
use crate::interface::Program;
use crate::ir::{Cell, Objects, Pc, Place, Ref, Ty};
use crate::opt::{KnownLoad, LoadSet, Optimiser, SlotState, Words};

/// An operand may lie this many cells from the program counter.
const MAX_OPERAND_DISTANCE: u64 = 4;
/// The way from a slot to a variable: a closure, then a box.
const MAX_HOLDERS: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Variable {
    Static(u64),
    /// One field of all records or closures of a shape.
    Field(Shape, u64),
}

impl Variable {
    fn field(shape: Shape, index: u64) -> Option<Variable> {
        matches!(shape.class(), Class::Record | Class::Closure)
            .then_some(Variable::Field(shape, index))
    }

    fn at(words: &Words, Place { object, index, access }: Place<Ref>) -> Option<Variable> {
        let index = words.bits(index)?;
        match access.cell {
            Cell::Static => Some(Variable::Static(index)),
            _ => Variable::field(words.known(object).shape?, index),
        }
    }
}

/// A procedure's entry, and a slot of its frame.
type FrameSlot = (Pc, usize);

/// What all traces have shown about which constants steer a guest, and which are only its data.
#[derive(Default)]
pub(super) struct Steering {
    /// The variables that have been seen to select what is folded.
    variables: FxHashSet<Variable>,
    /// What a slot held at the start of a turn, by where the turn began and what it folded.
    seen: FxHashMap<(FrameSlot, (Pc, u64)), u64>,
    /// Paths that differ only in the numbers in these slots must merge.
    data_slots: FxHashSet<FrameSlot>,
}

impl Steering {
    /// Notes what a slot held before a turn of the dispatch loop. Suppose that two turns both fold
    /// `code[7]`, one with `acc = 1` and the other with `acc = 2`. Then `acc` has no say in what is
    /// folded, and so is data. The program counter is 7 both times, and stays a pin.
    pub fn observe(&mut self, slot: FrameSlot, turn: (Pc, u64), bits: u64) {
        if !tag::is_pointer(bits) && *self.seen.entry((slot, turn)).or_insert(bits) != bits {
            self.data_slots.insert(slot);
        }
    }

    /// Those in the trace's frames, counted from its own.
    pub fn data_slots(&self, opt: &Optimiser, program: &dyn Program) -> Vec<usize> {
        let frames = opt.chain().frames(opt.pc()).filter(|_| !self.data_slots.is_empty());
        let in_frame = |(pc, slots): (Pc, std::ops::Range<usize>)| {
            let (procedure, base) = (program.procedure(pc).entry, slots.start);
            let own = self.data_slots.iter().filter(move |(entry, _)| *entry == procedure);
            own.map(move |(_, slot)| base + slot).filter(move |slot| slots.contains(slot))
        };
        frames.flat_map(in_frame).collect()
    }
}

/// What one trace has read and folded while following a guest.
#[derive(Default)]
pub(super) struct Reads {
    /// The sum of the hashes of the constant places that have been read.
    folded: u64,
    latest: [Option<(Variable, Ref)>; 3],
}

impl Reads {
    pub fn folded(&self) -> u64 {
        self.folded
    }

    pub fn note_read(&mut self, words: &Words, place: Place<Ref>, value: Ref) {
        if let Some(variable) = Variable::at(words, place) {
            self.latest.rotate_right(1);
            self.latest[0] = Some((variable, value));
        }
    }

    /// Notes that the trace has read a constant from a place, and learns which variables chose it.
    pub fn note_fold(&mut self, words: &Words, steering: &mut Steering, object: u64, index: u64) {
        self.folded = self.folded.wrapping_add(hash((object, index)));
        // SAFETY: the step has just read from this object.
        let is_sequence = unsafe { Value::from_bits(object) }.as_object().is_some_and(|object| {
            matches!(object.shape().class(), Class::Array | Class::Bytes | Class::Text)
        });
        for (variable, word) in self.latest.into_iter().flatten() {
            let Some(bits) = words.bits(word) else { continue };
            let fixnum = Value::immediate(bits).and_then(Value::as_fixnum);
            let is_near = |number: i64| (number as u64).abs_diff(index) <= MAX_OPERAND_DISTANCE;
            if bits == object || is_sequence && fixnum.is_some_and(is_near) {
                steering.variables.insert(variable);
            }
        }
    }
}

/// Tells pins from other words, at one point of a trace. There are none unless it follows a guest.
#[derive(Clone, Copy)]
pub(super) struct Pins<'a> {
    steering: &'a Steering,
    data_slots: &'a [usize],
    guest: Option<Guest>,
    /// At a header, the label alone stands for the place in the current guest procedure.
    label: Option<u64>,
}

impl<'a> Pins<'a> {
    pub fn new(
        steering: &'a Steering,
        data_slots: &'a [usize],
        guest: Option<Guest>,
        objects: &dyn Objects,
    ) -> Pins<'a> {
        let label = guest.filter(|guest| guest.is_at_header()).map(|it| objects.read(it.label));
        Pins { steering, data_slots, guest, label }
    }

    /// Whether the word is a constant that could stand for a place.
    pub fn is_place(self, words: &Words, word: Ref) -> bool {
        const PLACES: Kinds = Kinds::FIXNUM.or(Kinds::INT32).or(Kinds::OBJECT).or(Kinds::PAIR);
        self.guest.is_some() && words.bits(word).is_some() && words.kinds(word).within(PLACES)
    }

    /// Whether the word is a pin in that slot.
    pub fn in_slot(self, opt: &Optimiser, slot: usize, word: Ref) -> bool {
        let words = opt.words();
        match self.label.filter(|_| slot >= opt.base()) {
            Some(label) => words.bits(word) == Some(label),
            None => {
                self.is_place(words, word)
                    && !(self.data_slots.contains(&slot) && words.is_fixnum(word))
            }
        }
    }

    fn in_variable(self, words: &Words, variable: Option<Variable>, word: Ref) -> bool {
        variable.is_some_and(|variable| match self.label {
            Some(label) => words.bits(word) == Some(label),
            None => self.is_place(words, word) && self.steering.variables.contains(&variable),
        })
    }

    /// Whether the word is a pin in that field of a virtual object.
    pub fn in_field(self, words: &Words, form: Form, index: usize, word: Ref) -> bool {
        let Form::Object(shape, _) = form else { return false };
        self.in_variable(words, Variable::field(shape, index as u64), word)
    }

    /// The loads that hold pins, or the objects that those are in.
    pub fn loads(self, words: &Words, loads: &[KnownLoad]) -> LoadSet {
        let mut pinned = LoadSet::default();
        for (position, load) in loads.iter().enumerate().rev().take_while(|_| self.guest.is_some())
        {
            let is_holder =
                !load.place().access.mutable && holds(words, loads, pinned, load.value());
            if is_holder || self.in_variable(words, Variable::at(words, load.place()), load.value())
            {
                pinned.insert(position);
            }
        }
        pinned
    }

    pub fn flavour(self, opt: &mut Optimiser) -> Flavour {
        let Some(guest) = self.guest else { return Flavour::PLAIN };
        let is_label = guest.is_at_header();
        let mut pins: Vec<(u64, Ref)> = Vec::new();
        let end = if is_label { opt.base() } else { opt.slots().len() };
        for (slot, state) in opt.slots().iter().enumerate().take(end) {
            match *state {
                SlotState::Held { value, .. } if self.in_slot(opt, slot, value) => {
                    pins.push((slot as u64, value));
                }
                SlotState::Held { value, .. } => self.in_fields(opt, value, MAX_HOLDERS, &mut pins),
                SlotState::Home(_) => {}
            }
        }
        for load in opt.loads().iter().filter(|_| !is_label) {
            let variable = Variable::at(opt.words(), load.place());
            if self.in_variable(opt.words(), variable, load.value()) {
                pins.push((hash(variable), load.value()));
            }
        }
        // A sum, because the order of loads is an accident.
        let mut sum = if is_label { hash(guest.label) } else { 0 };
        for (home, word) in pins {
            let bits = opt.words().bits(word).expect("a pin is a constant");
            sum = sum.wrapping_add(hash((home, opt.objects_mut().intern(Ty::Value, bits))));
        }
        Flavour(sum << 2 | if is_label { 1 } else { 2 })
    }

    fn in_fields(self, opt: &Optimiser, object: Ref, levels: u8, pins: &mut Vec<(u64, Ref)>) {
        let Some((form @ Form::Object(shape, _), fields)) = opt.as_virtual(object) else { return };
        for (index, &field) in fields.iter().enumerate() {
            if self.in_field(opt.words(), form, index, field) {
                pins.push((hash((shape.bits(), index)), field));
            } else if levels > 1 {
                self.in_fields(opt, field, levels - 1, pins);
            }
        }
    }
}

/// Whether one of the pinned loads is from the object.
pub(super) fn holds(words: &Words, loads: &[KnownLoad], pinned: LoadSet, object: Ref) -> bool {
    !pinned.is_empty()
        && loads.iter().enumerate().any(|(position, load)| {
            pinned.contains(position) && words.resolve(load.place().object) == words.resolve(object)
        })
}

/// Mixed, so that sums of these do not cancel.
fn hash(item: impl Hash) -> u64 {
    let linear = FxBuildHasher.hash_one(item);
    FxBuildHasher.hash_one(!linear ^ linear >> 29)
}

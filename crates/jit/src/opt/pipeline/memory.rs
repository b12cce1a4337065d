//! Allocation, loads, stores and helpers.

use tenter_heap::Form;

use super::Optimiser;
use crate::config::Pass;
use crate::ir::{Cell, Effect, ExitRole, HelperId, Known, Op, Place, Range, Ref, Ty};
use crate::opt::advisor::Advisor;
use crate::opt::allocations::MAX_VIRTUAL_FIELDS;
use crate::opt::loads::{is_same, may_overlap};
use crate::opt::stores;
use crate::opt::words::{Def, Words};

impl Optimiser<'_> {
    pub fn allocate(&mut self, form: Form) -> Ref {
        self.allocations.new_object(&mut self.builder, form)
    }

    /// Sets a field of an object that `allocate` has just returned. The last field comes last.
    pub fn initialise(&mut self, object: Ref, form: Form, index: usize, value: Ref) {
        *self.allocations.field(&self.builder, object, index).expect("the object is new") = value;
        let stays_virtual =
            self.passes.has(Pass::Allocations) && form.fields() <= MAX_VIRTUAL_FIELDS;
        if index + 1 == form.fields() && !stays_virtual {
            self.make_real(object);
        }
    }

    /// The word, after any allocation of it that has been put off.
    pub fn make_real(&mut self, word: Ref) -> Ref {
        self.allocations.make_real(&mut self.builder, word)
    }

    fn virtual_field(&mut self, place: Place<Ref>) -> Option<&mut Ref> {
        let index = self.builder.bits(place.index)?;
        self.allocations.field(&self.builder, place.object, index as usize)
    }

    /// The place's object and index, if what it holds is a constant.
    pub fn constant_place(&self, place: Place<Ref>) -> Option<Place<u64>> {
        let Place { object, index, access } = place;
        (!access.mutable && self.passes.has(Pass::Fold)).then_some(())?;
        Some(Place { object: self.builder.bits(object)?, index: self.builder.bits(index)?, access })
    }

    /// The place must exist in the execution that is being recorded.
    pub fn load(&mut self, place: Place<Ref>, advisor: &dyn Advisor) -> Ref {
        let value = self.content(place);
        self.make_room_for_load(advisor);
        value
    }

    /// As `load`, but nothing that is known gets forgotten to make room.
    pub(super) fn content(&mut self, place: Place<Ref>) -> Ref {
        if let Some(&mut field) = self.virtual_field(place) {
            return self.builder.resolve(field);
        } else if let Some(value) = self.loads.forward(&self.builder, place) {
            return value;
        }
        let (place, cell) = (place.map(|word| self.make_real(word)), place.access.cell);
        if let Some(constant) = self.constant_place(place) {
            // SAFETY: the recorded execution has just read this place.
            return self.builder.constant(cell.ty(), unsafe { constant.read(self.statics) });
        }
        self.settle_stores(|words, other| may_overlap(words, other, place));
        let range = match cell {
            Cell::Byte => Range::new(0, u8::MAX.into()),
            Cell::CodePoint => Range::new(0, char::MAX as i64),
            Cell::Int32 => Range::INT32,
            Cell::Probe => Range::new(0, i32::MAX.into()),
            _ => Range::FULL,
        };
        let value = self.builder.add(cell.ty(), Def::Opaque, Known::kinds(cell.kinds()), range);
        self.builder.emit(Op::Load(place), Some(value), None);
        self.loads.note_load(place, value);
        value
    }

    fn make_room_for_load(&mut self, advisor: &dyn Advisor) {
        while self.loads.is_full() {
            self.loads.evict(self.pinned_loads(advisor));
        }
    }

    pub fn store(&mut self, place: Place<Ref>, value: Ref, advisor: &dyn Advisor) {
        if let Some(field) = self.virtual_field(place) {
            *field = value;
            return;
        }
        let place = place.map(|word| self.make_real(word));
        // A store that still waits for this very place is never made.
        while self.loads.take_pending(|other| is_same(&self.builder, other, place)).is_some() {}
        self.settle_stores(|words, other| may_overlap(words, other, place));
        let is_pending = advisor.defers_stores()
            && self.passes.has(Pass::Stores)
            && stores::can_wait(&self.builder, &self.loads, place);
        if !is_pending {
            self.emit_store(place, value);
        }
        self.loads.note_store(&self.builder, place, self.builder.resolve(value), is_pending);
        self.make_room_for_load(advisor);
    }

    fn emit_store(&mut self, place: Place<Ref>, value: Ref) {
        let value = self.make_real(value);
        stores::emit(&mut self.builder, place, value);
    }

    /// Makes those of the pending stores that are due. No two of them overlap, so order is free.
    pub(super) fn settle_stores(&mut self, is_due: impl Fn(&Words, Place<Ref>) -> bool) {
        while let Some((place, value)) = self.loads.take_pending(|it| is_due(&self.builder, it)) {
            self.emit_store(place, value);
        }
    }

    pub(super) fn settle_all_stores(&mut self) {
        self.settle_stores(|_, _| true);
    }

    /// Says that a turn of a loop starts here, for what the known loads tell about themselves.
    pub fn begin_turn(&mut self) {
        self.loads.begin_turn();
    }

    pub fn call(
        &mut self,
        helper: HelperId,
        effect: Effect,
        arguments: impl Iterator<Item = Ref>,
        advisor: &mut dyn Advisor,
    ) -> Ref {
        self.settle_all_stores();
        let arguments = arguments.map(|argument| self.make_real(argument)).collect();
        if effect == Effect::Writes {
            self.loads.forget_mutable();
        }
        let exit = self.snapshot(ExitRole::HelperFailed, None, advisor);
        let result = self.builder.opaque(Ty::Value, Known::NOTHING);
        self.builder.emit(Op::Call(helper, effect, arguments), Some(result), Some(exit));
        result
    }
}

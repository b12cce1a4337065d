//! Allocation removal. A new object stays virtual, a list of its fields, until something needs its
//! address. Exits describe virtual objects, so that they can be built there instead.

use tenter_heap::{Form, Value};

use super::{Def, Optimiser};
use crate::config::Pass;
use crate::direct::cell_of;
use crate::facts::{Known, Range};
use crate::ir::{Op, Ref, Ty};
use crate::ops::{Access, Place, Region, Unary};

/// Every exit would have to describe all the fields of a larger object.
const MAX_VIRTUAL_FIELDS: usize = 24;

impl Optimiser<'_> {
    pub fn allocate(&mut self, form: Form) -> Ref {
        let (first, nil) = (self.fields.len(), self.value(Value::NIL));
        self.fields.resize(first + form.fields(), nil);
        self.word(Ty::Value, Def::Virtual(form, first as u32), Known::of_form(form), Range::FULL)
    }

    /// Sets a field of an object that `allocate` has just returned.
    pub(super) fn set_field(&mut self, object: Ref, index: usize, value: Ref) {
        let Def::Virtual(_, first) = self.info(object).def else {
            unreachable!("the object is new")
        };
        self.fields[first as usize + index] = value;
    }

    /// As `set_field`, for a step, which sets the last field last.
    pub fn initialise(&mut self, object: Ref, form: Form, index: usize, value: Ref) {
        self.set_field(object, index, value);
        let stays_virtual =
            self.passes.has(Pass::Allocations) && form.fields() <= MAX_VIRTUAL_FIELDS;
        if index + 1 == form.fields() && !stays_virtual {
            self.operand(object);
        }
    }

    /// The form and fields of the word, if it is a virtual object.
    pub fn as_virtual(&self, word: Ref) -> Option<(Form, &[Ref])> {
        let Def::Virtual(form, first) = self.info(word).def else { return None };
        Some((form, &self.fields[first as usize..][..form.fields()]))
    }

    /// The index in `fields` of a place in a virtual object.
    pub(super) fn virtual_field(&self, place: Place<Ref>) -> Option<usize> {
        let Def::Virtual(_, first) = self.info(place.object).def else { return None };
        Some(first as usize + self.bits(place.index)? as usize)
    }

    /// The word as an operand of an emitted instruction. A virtual object is allocated here,
    /// with all that it reaches.
    pub fn operand(&mut self, word: Ref) -> Ref {
        let word = self.resolve(word);
        let mut unfilled = Vec::new();
        self.give_address(word, &mut unfilled);
        while let Some((object, form, first)) = unfilled.pop() {
            for index in 0..form.fields() {
                let value = self.resolve(self.fields[first + index]);
                self.give_address(value, &mut unfilled);
                let access = Access { cell: cell_of(form), region: Region(0), mutable: true };
                let place = Place { object, index: self.int(index as i64), access };
                self.emit(Op::Store { place, value, barrier: false }, None, None);
            }
        }
        word
    }

    fn give_address(&mut self, word: Ref, unfilled: &mut Vec<(Ref, Form, usize)>) {
        match self.info(word).def {
            Def::Virtual(form, first) => {
                self.info_mut(word).def = Def::Allocated(self.polls);
                self.emit(Op::Allocate(form), Some(word), None);
                unfilled.push((word, form, first as usize));
                self.lineage.allocated = true;
            }
            Def::Unary(Unary::BoxFloat, _) => self.lineage.allocated = true,
            _ => {}
        }
    }
}

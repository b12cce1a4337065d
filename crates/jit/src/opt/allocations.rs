//! Allocation removal. A new object stays *virtual*, a list of its fields, until something needs its
//! address, and a number's box is put off likewise. Exits describe both, and make them if they are taken.

use rustc_hash::FxHashSet;
use tenter_heap::{Form, Value};

use super::builder::Builder;
use super::words::{Def, Words};
use crate::ir::{Access, Cell, Known, Op, Place, Range, Ref, Region, Ty, Unary};

/// Every exit would have to describe all the fields of a larger object.
pub(super) const MAX_VIRTUAL_FIELDS: usize = 24;

#[derive(Default)]
pub(super) struct Allocations {
    /// Of all objects that are or were virtual.
    fields: Vec<Ref>,
    unmade_boxes: FxHashSet<Ref>,
}

impl Allocations {
    pub fn field_count(&self) -> usize {
        self.fields.len()
    }

    pub fn new_object(&mut self, words: &mut Words, form: Form) -> Ref {
        let (first, nil) = (self.fields.len(), words.value(Value::NIL));
        self.fields.resize(first + form.fields(), nil);
        words.add(Ty::Value, Def::Virtual(form, first as u32), Known::of_form(form), Range::FULL)
    }

    /// The word is defined as a box, but that is not emitted so far.
    pub fn put_off_box(&mut self, word: Ref) {
        self.unmade_boxes.insert(word);
    }

    /// The form and fields of the word, if it is a virtual object.
    pub fn as_virtual(&self, words: &Words, word: Ref) -> Option<(Form, &[Ref])> {
        let Def::Virtual(form, first) = words.def(word) else { return None };
        Some((form, &self.fields[first as usize..][..form.fields()]))
    }

    /// The field, if the object is virtual.
    pub fn field(&mut self, words: &Words, object: Ref, index: usize) -> Option<&mut Ref> {
        let Def::Virtual(_, first) = words.def(object) else { return None };
        Some(&mut self.fields[first as usize + index])
    }

    /// The word as an operand of an emitted instruction. What has been put off is made here, with all
    /// that it reaches.
    pub fn make_real(&mut self, builder: &mut Builder, word: Ref) -> Ref {
        let word = builder.resolve(word);
        let mut unfilled = Vec::new();
        self.give_address(builder, word, &mut unfilled);
        while let Some((object, form, first)) = unfilled.pop() {
            for index in 0..form.fields() {
                let value = builder.resolve(self.fields[first + index]);
                self.give_address(builder, value, &mut unfilled);
                let access = Access { cell: Cell::of_form(form), region: Region(0), mutable: true };
                let place = Place { object, index: builder.int(index as i64), access };
                builder.emit(Op::Store { place, value, barrier: false }, None, None);
            }
        }
        word
    }

    fn give_address(
        &mut self,
        builder: &mut Builder,
        word: Ref,
        unfilled: &mut Vec<(Ref, Form, usize)>,
    ) {
        match builder.def(word) {
            Def::Virtual(form, first) => {
                let age = Def::Allocated(builder.polls().count());
                builder.redefine(word, age);
                builder.emit(Op::Allocate(form), Some(word), None);
                unfilled.push((word, form, first as usize));
            }
            Def::Unary(op @ (Unary::BoxFloat | Unary::BoxInt64), raw)
                if self.unmade_boxes.remove(&word) =>
            {
                builder.emit(Op::Unary(op, raw), Some(word), None);
            }
            _ => {}
        }
    }
}

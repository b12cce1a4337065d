//! Data frames as arrays, and the elements of other arrays.

use tenter_heap::{Class, Kinds, Shape};
use tenter_vm::{
    Arith, Comparison, Condition, Fallback, IndexKind, Instr, Operand, Primitive, Reg,
};

use super::{Emitter, Source};
use crate::primitives::faults;

const KIND: IndexKind = IndexKind::Int32;

/// The links, which are nil until set, and then the slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArrayLayout {
    pub shape: Shape,
    pub links: u8,
}

pub(super) fn is_frame(value: Reg, shape: Shape) -> Condition {
    match shape.class() {
        Class::Array => Condition::IsArray(value, shape),
        _ => Condition::HasShape(value, shape),
    }
}

impl Emitter<'_, '_> {
    /// Of an index that every array of the shape has.
    pub fn get_element(
        &mut self,
        to: Reg,
        (array, shape): (Source, Shape),
        index: usize,
        wrong_shape: Primitive,
    ) {
        let (array, index) = (self.register(array), self.register(Source::int(index as i32)));
        self.emit_or(Instr::GetElement { to, array, index, shape, kind: KIND }, wrong_shape);
    }

    /// As `get_element`.
    pub fn set_element(
        &mut self,
        (array, shape): (Source, Shape),
        index: usize,
        value: Source,
        wrong_shape: Primitive,
    ) {
        let [array, index, from] =
            [array, Source::int(index as i32), value].map(|it| self.register(it));
        self.emit_or(Instr::SetElement { array, index, from, shape, kind: KIND }, wrong_shape);
    }

    pub fn expect_frame(&mut self, value: Source, shape: Shape) {
        let (wrong, value) = (self.ending(faults::NOT_A_FRAME, &[value]), self.register(value));
        self.jump_if(is_frame(value, shape), false, wrong);
    }

    /// Adds the number of links to an int that must not be negative. `wrong` is a jump if there are any.
    fn after_links(&mut self, number: Source, links: u8, wrong: Fallback) -> Reg {
        let known = if let Source::Immediate(value) = number { value.as_int32() } else { None };
        if let Some(known @ 0..) = known {
            return self.register(Source::int(known.saturating_add(links.into())));
        }
        let a = self.register(number);
        let Fallback::Jump(target) = wrong else { return a };
        let condition = Condition::Int32(Comparison::Less, a, Operand::Small(0));
        self.body.emit_or(Instr::Branch { expected: true, target, condition }, wrong);
        let (to, b) = (self.scratch(), Operand::Small(links.into()));
        self.emit(Instr::Int32 { op: Arith::Add, to, a, b });
        to
    }

    pub fn new_array_frame(&mut self, to: Reg, layout: ArrayLayout, size: Source, fill: Source) {
        let ArrayLayout { shape, links } = layout;
        let wrong = match links {
            0 => Fallback::Primitive(self.library.primitive(faults::BAD_SIZE)),
            _ => Fallback::Jump(self.ending(faults::BAD_SIZE, &[size])),
        };
        let (length, value) = (self.after_links(size, links, wrong), self.register(fill));
        let to_clear = if fill == Source::NULL { 0 } else { links.into() };
        let frame = if to_clear == 0 { to } else { self.scratch() };
        // Links are no numbers.
        let may_adapt = links == 0;
        let instr =
            Instr::NewArray { to: frame, length, fill: value, shape, kind: KIND, may_adapt };
        self.body.emit_or(instr, wrong);
        for link in 0..to_clear {
            self.set_element((Source::In(frame), shape), link, Source::NULL, faults::NOT_A_FRAME);
        }
        self.copy(to, Source::In(frame));
    }

    fn slot(&mut self, layout: ArrayLayout, frame: Source, slot: Source) -> (Reg, Reg, Fallback) {
        let links = Source::count(layout.links.into());
        let wrong = match layout.links {
            0 => Fallback::Primitive(self.library.primitive(faults::NO_SLOT)),
            _ => Fallback::Jump(self.ending(faults::NO_SLOT_AFTER_LINKS, &[frame, slot, links])),
        };
        (self.register(frame), self.after_links(slot, layout.links, wrong), wrong)
    }

    pub fn get_slot(&mut self, to: Reg, layout: ArrayLayout, frame: Source, slot: Source) {
        let ((array, index, wrong), shape) = (self.slot(layout, frame, slot), layout.shape);
        self.body.emit_or(Instr::GetElement { to, array, index, shape, kind: KIND }, wrong);
    }

    pub fn set_slot(&mut self, layout: ArrayLayout, frame: Source, slot: Source, value: Source) {
        let ((array, index, wrong), shape) = (self.slot(layout, frame, slot), layout.shape);
        let from = self.register(value);
        self.body.emit_or(Instr::SetElement { array, index, from, shape, kind: KIND }, wrong);
    }

    pub fn array_frame_size(&mut self, to: Reg, layout: ArrayLayout, frame: Source) {
        let (array, shape) = (self.register(frame), layout.shape);
        self.emit_or(Instr::Length { to, array, shape, kind: KIND }, faults::NOT_A_FRAME);
        if layout.links > 0 {
            let b = Operand::Small(layout.links.into());
            self.emit(Instr::Int32 { op: Arith::Subtract, to, a: to, b });
        }
    }

    /// Faults unless what has been read from a link is set, or not set, as it should be.
    pub fn expect_link(&mut self, content: Source, should_be_set: bool, name: &str) {
        let is_unset = Condition::Is(self.register(content), Kinds::NIL);
        let message = if should_be_set { faults::missing_link } else { faults::second_link };
        self.fail_if(is_unset, should_be_set, &message(name));
    }
}

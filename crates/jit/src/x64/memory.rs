//! Code for loads, stores, the write barrier and allocation.

use tenter_heap::{Form, tag};

use super::asm::*;
use super::emit::Emitter;
use super::stubs::control;
use crate::arena::STATICS_OFFSET;
use crate::ir::Ref;
use crate::ops::{Cell, Place};

fn width_of(cell: Cell) -> Width {
    match cell.bytes() {
        1 => Width::Byte,
        4 => Width::Half,
        _ => Width::Word,
    }
}

impl Emitter<'_> {
    fn address(&mut self, Place { object, index, access }: Place<Ref>) -> Mem {
        let (scale, cell) = (access.cell.bytes(), access.cell);
        let (base, offset) = if cell == Cell::Static {
            (ARENA, STATICS_OFFSET as i32)
        } else {
            (self.in_register(object), cell.offset())
        };
        let fixed = self
            .immediate(index)
            .and_then(|index| index.checked_mul(scale.into())?.checked_add(offset));
        fixed.map_or_else(
            || Mem::indexed(base, self.in_register(index), scale, offset),
            |offset| Mem::at(base, offset),
        )
    }

    pub fn load(&mut self, place: Place<Ref>, result: Ref) {
        let from = self.address(place);
        let to = self.define(
            result,
            Some(if self.registers.dies(place.object) { place.object } else { place.index }),
        );
        self.hot.load(width_of(place.access.cell), to, from);
    }

    pub fn store(&mut self, place: Place<Ref>, value: Ref, barrier: bool) {
        let to = self.address(place);
        if !barrier {
            return self.store_word(width_of(place.access.cell), to, value);
        }
        let (object, value) = (to.base.expect("an object is a base"), self.in_register(value));
        self.hot.store(Width::Word, to, value);
        // Most stores go to young objects or store old values, and either needs no record.
        self.hot.alu(Alu::Cmp, value, control!(young_start));
        self.hot.jump_if(Cond::ABOVE_OR_EQUAL, self.cold.here());
        let back = self.hot.here();
        self.cold.alu(Alu::Cmp, object, control!(young_start));
        self.cold.jump_if(Cond::ABOVE_OR_EQUAL, back);
        self.cold.test_low_byte(value, 1);
        self.cold.jump_if(Cond::EQUAL, back);
        self.cold.lea(Width::Word, RAX, to);
        self.cold.call(self.stubs.remember);
        self.cold.jump(back);
    }

    /// Needs no check: the heap has slack, and a poll follows before the trace is left.
    pub fn allocate(&mut self, form: Form, result: Ref) {
        let to = self.define(result, None);
        let mut tag = tag::PAIR;
        if let Form::Object(shape, length) = form {
            tag = tag::OBJECT;
            self.hot.mov_imm(RAX, shape.header(length.into()));
            self.hot.store(Width::Word, Mem::at(HEAP_TOP, 0), RAX);
        }
        self.hot.lea(Width::Word, to, Mem::at(HEAP_TOP, tag as i32));
        self.hot.alu_imm(Alu::Add, Width::Word, HEAP_TOP, form.bytes() as i32);
    }
}

//! Addresses for loads and stores.

use super::emit::Emitter;
use crate::interface::arena::STATICS_OFFSET;
use crate::ir::{Cell, Place, Ref};
use crate::masm::{Address, Base, MacroAssembler, Width};

impl<A: MacroAssembler> Emitter<'_, A> {
    fn address(&mut self, Place { object, index, access }: Place<Ref>) -> Address {
        let (base, start) = match access.cell {
            Cell::Static => (Base::Arena, STATICS_OFFSET as i32),
            cell => (Base::Register(self.in_register(object)), cell.offset()),
        };
        let width = match access.cell.bytes() {
            1 => Width::Byte,
            4 => Width::Half,
            _ => Width::Word,
        };
        match self.immediate(index).and_then(|it| it.checked_mul(width as i32)?.checked_add(start))
        {
            Some(offset) => Address { base, index: None, offset, width },
            None => Address { base, index: Some(self.in_register(index)), offset: start, width },
        }
    }

    pub fn load(&mut self, place: Place<Ref>, result: Ref) {
        if place.access.cell == Cell::Probe {
            let (cells, hash) = (self.in_register(place.object), self.in_register(place.index));
            let to = self.define(result, None);
            return self.asm.probe(to, cells, hash);
        }
        let from = self.address(place);
        let reusable = if self.registers.dies(place.object) { place.object } else { place.index };
        let to = self.define(result, Some(reusable));
        self.asm.load(to, from);
    }

    pub fn store(&mut self, place: Place<Ref>, value: Ref, barrier: bool) {
        let to = self.address(place);
        if barrier {
            let value = self.in_register(value);
            self.asm.store_with_barrier(to, value);
        } else {
            self.store_word(to, value);
        }
    }
}

//! The operations within a block.

use tenter_heap::Kinds;
use tenter_vm::{Condition, Instr, Reg};

use super::procedure::Writer;
use super::{Form, PARTS};
use crate::ast::Operator;
use crate::emit::{self, ArrayLayout, Source};
use crate::fast::graph::{Expect, GlobalId, Key, Kind, Op, Site, Test};
use crate::primitives::faults::{self, NOT_A_CONTINUATION, NOT_A_FRAME};
use crate::value::CONTINUATION;

/// A longer array is made first and then filled.
const MAX_ARRAY_FROM_REGISTERS: usize = 64;

impl Form {
    fn array(&self) -> ArrayLayout {
        ArrayLayout { shape: self.shape, links: self.keys.len() as u8 }
    }

    /// `None` if nothing reads it.
    fn index(&self, key: Key) -> Option<usize> {
        match key {
            Key::Slot(slot) if self.is_array => Some(self.keys.len() + slot as usize),
            _ => self.keys.binary_search(&key).ok(),
        }
    }
}

impl<'a> Writer<'a, '_, '_> {
    fn form(&self, op: &Op) -> &'a Form {
        let layout = op.access.expect("an operation on a frame has a layout").layout;
        self.plan.forms[layout].as_ref().expect("a layout that is used has a form")
    }

    fn global(&self, id: GlobalId) -> tenter_vm::GlobalId {
        self.plan.globals[id].expect("a global that is used has been added")
    }

    pub fn test(&self, test: Test, op: &Op) -> emit::Test {
        match test {
            Test::Operator(Operator::IsFrame) => emit::Test::IsFrame(self.form(op).shape),
            Test::Operator(operator) => emit::Test::Operator(operator),
            Test::Identical => emit::Test::Identical,
        }
    }

    pub fn operation(&mut self, to: Reg, op: &Op) {
        let all = self.sources(&op.args);
        match op.kind {
            Kind::Apply(operator) => self.out.apply(to, operator, &all),
            Kind::Test(test) => self.out.flag(to, self.test(test, op), &all),
            Kind::Host(primitive) => self.out.call_by_id(to, primitive, &all),
            Kind::Fault => self.out.call_into(to, faults::FAIL, &all),
            Kind::Expect(expect) => self.expect(expect, all[0], op),
            Kind::New(site) => {
                self.new_frame(to, self.form(op), &self.plan.graph.sites[site], &all)
            }
            Kind::NewFilled => self.out.new_array_frame(to, self.form(op).array(), all[0], all[1]),
            Kind::Get(key) => self.get(to, self.form(op), all[0], key),
            Kind::Set(key) => self.set(self.form(op), all[0], key, all[1]),
            Kind::GetAt => self.out.get_slot(to, self.form(op).array(), all[0], all[1]),
            Kind::SetAt => self.out.set_slot(self.form(op).array(), all[0], all[1], all[2]),
            Kind::Size => self.out.array_frame_size(to, self.form(op).array(), all[0]),
            Kind::GetGlobal(id) => self.out.emit(Instr::GetGlobal { to, global: self.global(id) }),
            Kind::SetGlobal(id) => {
                let from = self.out.register(all[0]);
                self.out.emit(Instr::SetGlobal { global: self.global(id), from })
            }
            Kind::GetPart(part) => {
                let index = PARTS + usize::from(part.0);
                self.out.get_element(to, (all[0], CONTINUATION), index, NOT_A_CONTINUATION)
            }
            Kind::SetPart(part) => {
                let index = PARTS + usize::from(part.0);
                self.out.set_element((all[0], CONTINUATION), index, all[1], NOT_A_CONTINUATION)
            }
            other => unreachable!("{other:?} has no place in a block by now"),
        }
    }

    fn expect(&mut self, expect: Expect, value: Source, op: &Op) {
        let program = self.plan.program;
        let unset = match expect {
            Expect::Frame => return self.out.expect_frame(value, self.form(op).shape),
            Expect::Code => return self.out.expect_code(value),
            Expect::Continuation => {
                return self
                    .out
                    .expect(value, "a continuation", |it| Condition::HasShape(it, CONTINUATION));
            }
            Expect::Linked(link) => {
                return self.out.expect_link(value, true, &program.link_name(link));
            }
            Expect::Unlinked(link) => {
                return self.out.expect_link(value, false, &program.link_name(link));
            }
            Expect::SetRegister => faults::UNSET_REGISTER.to_owned(),
            Expect::SetSlot(part) => {
                faults::unset_continuation(&program.continuation_name(usize::from(part.0) - 1))
            }
        };
        let is_unset = Condition::Is(self.out.register(value), Kinds::SPECIAL);
        self.out.fail_if(is_unset, true, &unset);
    }

    fn new_frame(&mut self, to: Reg, form: &Form, site: &Site, values: &[Source]) {
        let length = form.keys.len() + if form.is_array { site.size as usize } else { 0 };
        let contents =
            site.keys.iter().zip(values).filter_map(|(&key, &it)| Some((form.index(key)?, it)));
        if !form.is_array || length <= MAX_ARRAY_FROM_REGISTERS {
            let mut elements = vec![Source::NULL; length];
            contents.for_each(|(index, value)| elements[index] = value);
            return self.out.new_object(to, form.shape, &elements);
        }
        let (frame, first_free) = (self.out.scratch(), self.out.first_free);
        self.out.new_array_frame(frame, form.array(), Source::int(site.size as i32), Source::NULL);
        for (index, value) in contents {
            self.out.first_free = first_free;
            self.out.set_element((Source::In(frame), form.shape), index, value, NOT_A_FRAME);
        }
        self.out.copy(to, Source::In(frame));
    }

    fn get(&mut self, to: Reg, form: &Form, frame: Source, key: Key) {
        let (shape, index) = (form.shape, form.index(key).expect("it is read here"));
        match key {
            Key::Slot(slot) if form.is_array => {
                self.out.get_slot(to, form.array(), frame, Source::int(slot as i32))
            }
            _ if form.is_array => self.out.get_element(to, (frame, shape), index, NOT_A_FRAME),
            _ => {
                let record = self.out.register(frame);
                self.out.emit_or(
                    Instr::GetField { to, record, shape, index: index as u16 },
                    NOT_A_FRAME,
                )
            }
        }
    }

    fn set(&mut self, form: &Form, frame: Source, key: Key, value: Source) {
        let (shape, index) = (form.shape, form.index(key).expect("it is written here"));
        match key {
            Key::Slot(slot) if form.is_array => {
                self.out.set_slot(form.array(), frame, Source::int(slot as i32), value)
            }
            _ if form.is_array => self.out.set_element((frame, shape), index, value, NOT_A_FRAME),
            _ => {
                let (record, from) = (self.out.register(frame), self.out.register(value));
                self.out.emit_or(
                    Instr::SetField { record, from, shape, index: index as u16 },
                    NOT_A_FRAME,
                )
            }
        }
    }
}

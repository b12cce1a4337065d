//! The instructions on tables, objects and cursors.

use tenter_objects::Operation;
use tenter_objects::shaped::Origin;
use tenter_objects::tables::Sameness;
use tenter_objects::text::Text;
use tenter_vm::{Fault, Instr, Reg};

use super::{Lowered, Lowering};
use crate::code::primitives::{BAD_CURSOR, BAD_OBJECT, BAD_SUBJECT, BAD_TABLE, TEXT};
use crate::code::{Instruction, Property};

impl Lowering<'_, '_> {
    /// A name is loaded into the spare register.
    fn key(&mut self, property: &Property) -> Result<(Reg, Origin), Fault> {
        let name = match property {
            Property::Computed(key) => return Ok((self.reg(key), Origin::Data)),
            Property::Named(name) => name,
        };
        let heap = &mut self.context.runtime.heap;
        let text = Text::from_utf8(heap, TEXT, name.as_bytes())?;
        let name = self.context.linked.names.intern_text(heap, text)?;
        let constant = self.context.runtime.add_constant(name);
        self.out.emit(Instr::Constant { to: self.spare, constant });
        Ok((self.spare, Origin::Program))
    }

    pub(super) fn on_object(&mut self, instruction: &Instruction) -> Result<Lowered, Fault> {
        use Instruction as I;
        use Operation::*;
        let (first, spare) = (self.first, self.spare);
        let r = |it: &crate::code::Register| Reg(first + it.0);
        let (operation, to, given): (Operation, Reg, &[Reg]) = match instruction {
            I::NewTable { to } => (NewTable(Sameness::Content), r(to), &[]),
            I::TableLength { to, table } => (TableLength, r(to), &[r(table)]),
            I::GetEntry { to, table, key, default } => {
                (TableGet, r(to), &[r(table), r(key), r(default)])
            }
            I::SetEntry { table, key, from } => (TableSet, spare, &[r(table), r(key), r(from)]),
            I::RemoveEntry { to, table, key } => (TableRemove, r(to), &[r(table), r(key)]),
            I::NewObject { to, prototype, room } => (NewObject(*room), r(to), &[r(prototype)]),
            I::GetProperty { to, object, property, default } => {
                (GetProperty, r(to), &[r(object), self.key(property)?.0, r(default)])
            }
            I::SetProperty { object, property, from } => {
                let (key, origin) = self.key(property)?;
                (SetProperty(origin), spare, &[r(object), key, r(from)])
            }
            I::RemoveProperty { to, object, property } => {
                (RemoveProperty, r(to), &[r(object), self.key(property)?.0])
            }
            I::GetPrototype { to, object } => (GetPrototype, r(to), &[r(object)]),
            I::SetPrototype { object, from } => (SetPrototype, spare, &[r(object), r(from)]),
            I::NewCursor { to, over } => (NewCursor, r(to), &[r(over)]),
            I::Advance { to, cursor } => (Advance, r(to), &[r(cursor)]),
            I::CursorKey { to, cursor } => (CursorKey, r(to), &[r(cursor)]),
            I::CursorValue { to, cursor } => (CursorValue, r(to), &[r(cursor)]),
            other => unreachable!("{other:?} is lowered elsewhere"),
        };
        let fallback = match operation {
            NewTable(_) | TableLength | TableGet | TableSet | TableRemove => BAD_TABLE,
            NewCursor => BAD_SUBJECT,
            Advance | CursorKey | CursorValue => BAD_CURSOR,
            _ => BAD_OBJECT,
        };
        Ok((Instr::operate(operation, to, given), Some(fallback)))
    }
}

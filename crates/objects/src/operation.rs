//! What a machine's instructions can do with tables and shaped objects.

use tenter_heap::Value;

use crate::cursor;
use crate::library::{Hosted, Outcome};
use crate::shaped::traced::ShapedWord;
use crate::shaped::{HybridWord, Origin};
use crate::tables::Sameness;
use crate::tables::traced::{KeyWord, TableWord};

/// Each is shown with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// `()`
    NewTable(Sameness),
    /// `(table)`: the number of its entries, as a fixnum.
    TableLength,
    /// `(table, key, default)`
    TableGet,
    /// `(table, key, value)`: gives the value.
    TableSet,
    /// `(table, key)`: gives whether the key was there.
    TableRemove,

    /// `(prototype)`: an object with room in itself for this many properties.
    NewObject(u8),
    /// `(object, key, default)`: looks along the prototypes too.
    GetProperty,
    /// `(object, key, default)`
    GetOwnProperty,
    /// `(object, key, value)`: sets it in the object itself, and gives the value.
    SetProperty(Origin),
    /// `(object, key)`: gives whether the object itself had it.
    RemoveProperty,
    /// `(object)`
    GetPrototype,
    /// `(object, prototype)`: gives the object.
    SetPrototype,

    /// `(hybrid)`: its meta, or nil.
    GetMeta,
    /// `(hybrid, hybrid or nil)`: gives the first.
    SetMeta,

    /// `(table, object or hybrid)`: a [cursor](crate::cursor) before the first entry.
    NewCursor,
    /// `(cursor)`: moves to the next entry, and gives whether there is one.
    Advance,
    /// `(cursor)`: nil before the first entry.
    CursorKey,
    /// `(cursor)`: as it was when the cursor got there.
    CursorValue,
}

impl Operation {
    pub const MAX_OPERANDS: usize = 3;

    #[inline(always)]
    pub fn operands(self) -> usize {
        use Operation::*;
        match self {
            NewTable(_) => 0,
            TableLength | NewObject(_) | GetPrototype | GetMeta => 1,
            NewCursor | Advance | CursorKey | CursorValue => 1,
            TableRemove | RemoveProperty | SetPrototype | SetMeta => 2,
            TableGet | TableSet | GetProperty | GetOwnProperty | SetProperty(_) => 3,
        }
    }

    /// Whether it changes its first operand.
    #[inline(always)]
    pub fn writes(self) -> bool {
        use Operation::*;
        matches!(
            self,
            TableSet
                | TableRemove
                | SetProperty(_)
                | RemoveProperty
                | SetPrototype
                | SetMeta
                | Advance
        )
    }

    /// It may allocate. `operand` gives each by its number.
    #[inline(always)]
    pub fn perform<C: Hosted>(
        self,
        cx: &mut C,
        operand: impl Fn(&mut C, usize) -> C::Word,
    ) -> Outcome<C::Word> {
        let first = if self.operands() > 0 { operand(cx, 0) } else { cx.value(Value::NIL) };
        let key = |cx: &mut C| {
            let word = operand(cx, 1);
            KeyWord::of(cx, word)
        };
        let found = match self {
            Operation::NewTable(sameness) => return Ok(TableWord::create(cx, sameness)),
            Operation::TableLength => return Ok(TableWord::of(cx, first)?.len(cx)),
            Operation::TableGet => {
                let (table, key) = (TableWord::of(cx, first)?, key(cx));
                table.get(cx, key)?
            }
            Operation::TableSet => {
                let (table, key, value) = (TableWord::of(cx, first)?, key(cx), operand(cx, 2));
                return table.set(cx, key, value);
            }
            Operation::TableRemove => {
                let (table, key) = (TableWord::of(cx, first)?, key(cx));
                return table.remove(cx, key);
            }

            Operation::NewObject(slots) => return ShapedWord::create(cx, slots, first),
            Operation::GetProperty => {
                let (object, key) = (ShapedWord::of(cx, first)?, key(cx));
                object.get(cx, key)?
            }
            Operation::GetOwnProperty => {
                let (object, key) = (ShapedWord::of(cx, first)?, key(cx));
                object.get_own(cx, key)?
            }
            Operation::SetProperty(origin) => {
                let (object, key, value) = (ShapedWord::of(cx, first)?, key(cx), operand(cx, 2));
                return object.set(cx, (key, origin), value);
            }
            Operation::RemoveProperty => {
                let (object, key) = (ShapedWord::of(cx, first)?, key(cx));
                return object.remove(cx, key);
            }
            Operation::GetPrototype => return Ok(ShapedWord::of(cx, first)?.prototype(cx)),
            Operation::SetPrototype => {
                let (object, prototype) = (ShapedWord::of(cx, first)?, operand(cx, 1));
                object.set_prototype(cx, prototype);
                return Ok(first);
            }

            Operation::GetMeta => return Ok(HybridWord::of(cx, first)?.meta(cx)),
            Operation::SetMeta => {
                let (hybrid, meta) = (HybridWord::of(cx, first)?, operand(cx, 1));
                return hybrid.set_meta(cx, meta).map(|()| first);
            }

            Operation::NewCursor => return cursor::create(cx, first),
            Operation::Advance => return cursor::advance(cx, first),
            Operation::CursorKey => return cursor::field(cx, first, cursor::KEY),
            Operation::CursorValue => return cursor::field(cx, first, cursor::VALUE),
        };
        Ok(found.unwrap_or_else(|| operand(cx, 2)))
    }
}

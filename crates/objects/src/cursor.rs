//! Walking a table, a shaped object or a hybrid, which may change meanwhile.
//!
//! A cursor meets each entry that is there when it gets to it, once. In a table that includes those
//! that have been added since the walk began. It never leaves the trace, so it is seldom allocated.

use tenter_heap::{Class, Heap, HeapFull, Kinds, Shape, Value};
use tenter_jit::{Context, Region, Test, Unary};

use crate::library::{Hosted, Outcome, Refusal};
use crate::routine::Routine;
use crate::shaped::traced::ShapedWord;
use crate::shaped::{Hybrid, HybridWord, Shaped};
use crate::shapes::Shared;
use crate::steps::{Steps, region_of};
use crate::tables::HOLE;
use crate::tables::traced::TableWord;

pub const CURSOR: Shape = Shared::Cursor.shape(Class::Record);
const REGION: Region = region_of(CURSOR);

/// After an object's slots, this is its table.
const SUBJECT: usize = 0;
const POSITION: usize = 1;
/// The table's numbering when the position was taken.
const NUMBERING: usize = 2;
pub(crate) const KEY: usize = 3;
pub(crate) const VALUE: usize = 4;
const FIELDS: usize = 5;

#[inline(always)]
pub(crate) fn create<C: Context>(cx: &mut C, subject: C::Word) -> Outcome<C::Word> {
    if cx.speculate(Test::Is(subject, Kinds::OBJECT))
        && cx.holds(Test::HasShape(subject, Hybrid::SHAPE))
    {
        let start = cx.value(Value::index(Hybrid::FIRST_POSITION));
        return Ok(cx.new_object(CURSOR, FIELDS, &[subject, start]));
    }
    let numbering = match ShapedWord::of(cx, subject) {
        Ok(_) => cx.value(Value::NIL),
        Err(_) => TableWord::of(cx, subject)?.numbering(cx),
    };
    let start = cx.value(Value::index(0));
    Ok(cx.new_object(CURSOR, FIELDS, &[subject, start, numbering]))
}

/// One that goes on from this position of a hybrid.
pub fn in_hybrid(heap: &mut Heap, hybrid: Hybrid, position: usize) -> Result<Value, HeapFull> {
    let mut fields = [Value::NIL; FIELDS];
    (fields[SUBJECT], fields[POSITION]) = (hybrid.value(), Value::index(position));
    Ok(heap.record(CURSOR, fields)?.object().value())
}

#[inline(always)]
pub(crate) fn field<C: Context>(cx: &mut C, cursor: C::Word, field: usize) -> Outcome<C::Word> {
    cx.has_shape(cursor, CURSOR).then(|| cx.field(cursor, field, REGION)).ok_or(Refusal::Unsuited)
}

/// Gives whether there was another entry.
#[inline(always)]
pub(crate) fn advance<C: Hosted>(cx: &mut C, cursor: C::Word) -> Outcome<C::Word> {
    let (subject, done) = (field(cx, cursor, SUBJECT)?, cx.value(Value::FALSE));
    let position = cx.number_field(cursor, POSITION, REGION);
    if let Ok(hybrid) = HybridWord::of(cx, subject) {
        let entry = hybrid.next_entry(cx, position)?;
        return Ok(entry.map_or(done, |(at, key, value)| arrive(cx, cursor, at, key, value)));
    }
    let (table, mut numbering, mut position) = if cx.has_shape(subject, Shaped::SHAPE) {
        let object = ShapedWord::of(cx, subject)?;
        if let Some((slot, key, value)) = object.next_slot(cx, position)? {
            return Ok(arrive(cx, cursor, slot, key, value));
        }
        let Some(table) = object.own_table(cx) else { return Ok(done) };
        (table, table.numbering(cx), cx.int(0))
    } else {
        (TableWord::of(cx, subject)?, cx.field(cursor, NUMBERING, REGION), position)
    };
    let current = table.numbering(cx);
    let mut is_current = cx.are_same(numbering, current) && !cx.is(current, Kinds::NIL);
    loop {
        if is_current {
            let Some((key, value)) = table.entry(cx, position) else { return Ok(done) };
            if !cx.equals(value, HOLE) {
                cx.set_field(cursor, SUBJECT, REGION, table.word);
                cx.set_field(cursor, NUMBERING, REGION, numbering);
                return Ok(arrive(cx, cursor, position, key, value));
            }
        }
        let from = cx.unary(Unary::TagFixnum, position);
        let next = Routine::Resume.call(cx, [table.word, numbering, from])?;
        (numbering, position) = (table.numbering(cx), cx.unary(Unary::Untag, next));
        is_current = true;
    }
}

#[inline(always)]
fn arrive<C: Context>(
    cx: &mut C,
    cursor: C::Word,
    position: C::Word,
    key: C::Word,
    value: C::Word,
) -> C::Word {
    cx.set_successor(cursor, POSITION, REGION, position);
    cx.set_field(cursor, KEY, REGION, key);
    cx.set_field(cursor, VALUE, REGION, value);
    cx.value(Value::TRUE)
}

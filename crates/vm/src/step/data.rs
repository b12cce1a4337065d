//! Pairs and records.

use tenter_heap::{Form, Kinds, Shape};
use tenter_jit::{Access, Cell, Effect, Pc, Place, Region, Test, Unary};

use super::{Cx, hints};
use crate::code::Found;
use crate::primitive::Helper;
use crate::{IndexKind, Name, Reg, Side};

/// A trace tries this many shapes at one instruction before it looks names up as it runs.
pub(super) const MAX_SHAPES: u8 = 12;

impl IndexKind {
    #[inline(always)]
    pub(super) fn holds<C: Cx>(self, cx: &mut C, value: C::Word) -> bool {
        if self == IndexKind::Fixnum {
            cx.is(value, Kinds::FIXNUM)
        } else {
            cx.is(value, Kinds::INT32)
        }
    }

    #[inline(always)]
    pub(super) fn tag<C: Cx>(self, cx: &mut C, raw: C::Word) -> C::Word {
        if self == IndexKind::Fixnum {
            return cx.unary(Unary::TagFixnum, raw);
        }
        let wrapped = cx.unary(Unary::Wrap32, raw);
        cx.unary(Unary::TagInt32, wrapped)
    }
}

#[inline(always)]
fn place<C: Cx>(
    cx: &mut C,
    object: C::Word,
    index: u16,
    cell: Cell,
    region: u32,
    mutable: bool,
) -> Place<C::Word> {
    Place {
        object,
        index: cx.int(index.into()),
        access: Access { cell, region: Region(region), mutable },
    }
}

/// Stores and returns the content; `None` if the machine must stop.
#[inline(always)]
pub(super) fn write<C: Cx>(cx: &mut C, place: Place<C::Word>, content: C::Word) -> Option<C::Word> {
    hints::may_write(cx, place.object, place.index)
        .then(|| cx.store(place, content))
        .map(|()| content)
}

#[inline(always)]
pub(super) fn has_shape<C: Cx>(cx: &mut C, value: C::Word, shape: Shape) -> bool {
    cx.is(value, Kinds::OBJECT) && cx.holds(Test::HasShape(value, shape))
}

#[inline(always)]
pub(super) fn pair<C: Cx>(cx: &mut C, first: C::Word, second: C::Word) -> C::Word {
    let pair = cx.allocate(Form::Pair);
    cx.initialise(pair, Form::Pair, 0, first);
    cx.initialise(pair, Form::Pair, 1, second);
    pair
}

#[inline(always)]
pub(super) fn part<C: Cx>(cx: &mut C, pair: C::Word, side: Side) -> Option<Place<C::Word>> {
    cx.is(pair, Kinds::PAIR).then(|| place(cx, pair, side as u16, Cell::Pair, 0, true))
}

#[inline(always)]
pub(super) fn object<C: Cx>(cx: &mut C, shape: Shape, first: Reg, count: u16) -> C::Word {
    let form = Form::Object(shape, count);
    let object = cx.allocate(form);
    for index in 0..count {
        let value = cx.get(Reg(first.0 + index));
        cx.initialise(object, form, index.into(), value);
    }
    object
}

#[inline(always)]
pub(super) fn captured<C: Cx>(cx: &mut C, closure: C::Word, index: u16) -> Place<C::Word> {
    place(cx, closure, index, Cell::Field, 0, false)
}

#[inline(always)]
fn is_mutable<C: Cx>(cx: &mut C, shape: Shape, index: u16) -> bool {
    cx.machine().record_type(shape).is_some_and(|record| record.fields[usize::from(index)].mutable)
}

#[inline(always)]
pub(super) fn field<C: Cx>(
    cx: &mut C,
    record: C::Word,
    shape: Shape,
    index: u16,
) -> Option<Place<C::Word>> {
    let mutable = !C::RECORDS || is_mutable(cx, shape, index);
    has_shape(cx, record, shape)
        .then(|| place(cx, record, index, Cell::Field, shape.bits(), mutable))
}

/// What the interpreter has found at this instruction before, if that was in the same shape.
#[inline(always)]
pub(super) fn found_before<C: Cx>(cx: &mut C, pc: Pc, holder: C::Word) -> Option<Found> {
    let shape = cx.actual(holder).as_object().filter(|_| !C::RECORDS)?.shape();
    Some(cx.machine().code.found[pc.index()]).filter(|found| found.shape == shape)
}

/// The place of a named field, if a trace may specialise on it.
#[inline(always)]
fn member<C: Cx>(
    cx: &mut C,
    pc: Pc,
    record: C::Word,
    name: Name,
    writes: bool,
) -> Option<Place<C::Word>> {
    if let Some(Found { shape, member }) = found_before(cx, pc, record) {
        return field(cx, record, shape, member as u16);
    }
    let shape = cx.actual(record).as_object()?.shape();
    let index = *cx.machine().members.fields.get(&(shape, name))?;
    if cx.misses() >= MAX_SHAPES || writes && !is_mutable(cx, shape, index) {
        return None;
    }
    cx.machine().code.found[pc.index()] = Found { shape, member: index.into() };
    field(cx, record, shape, index)
}

/// `None` if the machine must stop.
#[inline(always)]
pub(super) fn get_member<C: Cx>(
    cx: &mut C,
    pc: Pc,
    record: C::Word,
    name: Name,
) -> Option<C::Word> {
    if let Some(place) = member(cx, pc, record, name, false) {
        return Some(cx.load(place));
    }
    let name = cx.number(name.0 as usize);
    cx.call(Helper::GetMember.id(), Effect::Reads, &[record, name])
}

/// `None` if the machine must stop.
#[inline(always)]
pub(super) fn set_member<C: Cx>(
    cx: &mut C,
    pc: Pc,
    record: C::Word,
    name: Name,
    value: C::Word,
) -> Option<C::Word> {
    if let Some(place) = member(cx, pc, record, name, true) {
        return write(cx, place, value);
    }
    let name = cx.number(name.0 as usize);
    cx.call(Helper::SetMember.id(), Effect::Writes, &[record, name, value])
}

//! Arrays and bytes. Only direct ones are handled in the interpreter's loop. In hinted programs it is
//! an adaptive array that is watched, and never its storage, which a write may replace.

use tenter_heap::{Class, Form, Kinds, Shape, Value, tag};
use tenter_jit::{Access, Cell, Cmp, Effect, Flow, Pc, Place, Region, Test, Unary};
use tenter_objects::arrays::traced::{self, ArrayWord, Write};
use tenter_objects::arrays::{GROWABLE, adaptive_twin};

use super::{Cx, data, fall_back, hints, put};
use crate::primitive::Helper;
use crate::{IndexKind, Instr, Reg};

/// An array whose length is a constant up to this is allocated inline.
const MAX_INLINE_ARRAY: u64 = 24;

/// A test that holds exactly if the value has this shape or its twin.
#[inline(always)]
pub(super) fn test<C: Cx>(cx: &mut C, value: C::Word, shape: Shape) -> Test<C::Word> {
    if !cx.is(value, Kinds::OBJECT) {
        return Test::Is(value, Kinds::OBJECT);
    }
    let twin_decides = |twin: &Shape| {
        cx.speculate(Test::HasShape(value, *twin)) || !cx.holds(Test::HasShape(value, shape))
    };
    Test::HasShape(value, adaptive_twin(shape).filter(twin_decides).unwrap_or(shape))
}

/// A trace has no guard for a false answer, so that one for an adaptive array needs only its own.
#[inline(always)]
fn is_direct<C: Cx>(cx: &mut C, array: C::Word, shape: Shape) -> bool {
    cx.is(array, Kinds::OBJECT) && cx.speculate(Test::HasShape(array, shape))
}

#[inline(always)]
fn raw_index<C: Cx>(cx: &mut C, index: C::Word, kind: IndexKind) -> Option<C::Word> {
    kind.holds(cx, index).then_some(())?;
    Some(cx.unary(Unary::Untag, index))
}

#[inline(always)]
pub(super) fn direct_length<C: Cx>(
    cx: &mut C,
    array: C::Word,
    shape: Shape,
    kind: IndexKind,
) -> Option<C::Word> {
    (shape != GROWABLE && is_direct(cx, array, shape)).then_some(())?;
    let raw = cx.unary(Unary::Length, array);
    Some(kind.tag(cx, raw))
}

#[inline(always)]
fn direct_element<C: Cx>(
    cx: &mut C,
    array: C::Word,
    index: C::Word,
    shape: Shape,
    kind: IndexKind,
    cell: Cell,
) -> Option<Place<C::Word>> {
    is_direct(cx, array, shape).then_some(())?;
    let (index, length) = (raw_index(cx, index, kind)?, cx.unary(Unary::Length, array));
    let access = Access { cell, region: Region(shape.bits()), mutable: true };
    cx.holds(Test::Int(Cmp::Below, index, length)).then_some(Place { object: array, index, access })
}

#[inline(always)]
pub(super) fn get_direct<C: Cx>(
    cx: &mut C,
    pc: Pc,
    array: C::Word,
    index: C::Word,
    shape: Shape,
    kind: IndexKind,
) -> Option<C::Word> {
    macro_rules! load {
        ($cell:expr) => {{
            let place = direct_element(cx, array, index, shape, kind, $cell)?;
            hints::read(cx, pc, place)
        }};
    }
    if shape.class() == Class::Array {
        return Some(load!(Cell::Field));
    }
    (shape != GROWABLE).then_some(())?;
    let raw = load!(Cell::Byte);
    Some(kind.tag(cx, raw))
}

/// The place of an element, and the value in the form that it is stored in.
#[inline(always)]
pub(super) fn direct_element_to_set<C: Cx>(
    cx: &mut C,
    array: C::Word,
    index: C::Word,
    value: C::Word,
    shape: Shape,
    kind: IndexKind,
) -> Option<(Place<C::Word>, C::Word)> {
    if shape.class() == Class::Array {
        return Some((direct_element(cx, array, index, shape, kind, Cell::Field)?, value));
    }
    (shape != GROWABLE).then_some(())?;
    let (raw, limit) = (raw_index(cx, value, kind)?, cx.int(256));
    let byte = cx.holds(Test::Int(Cmp::Below, raw, limit)).then_some(raw)?;
    Some((direct_element(cx, array, index, shape, kind, Cell::Byte)?, byte))
}

/// Why an instruction has no result.
enum Miss {
    Unsuitable,
    /// The machine must stop.
    Stop,
}

/// Defines a function that runs one sort of instruction out of line, for the operands that those above
/// have refused. It reads the instruction again, so that the interpreter's loop keeps nothing for it.
macro_rules! apart {
    ($name:ident, $instr:pat, |$cx:ident, $pc:ident| $body:block) => {
        #[inline(always)]
        pub(super) fn $name<C: Cx>(cx: &mut C, $pc: Pc) -> Flow {
            cx.apart(
                #[inline(always)]
                move |$cx| match $cx.machine().code.instrs[$pc.index()] {
                    $instr => $body,
                    _ => unreachable!("the step has matched the instruction"),
                },
            )
        }
    };
}

apart!(run_new, Instr::NewArray { to, length, fill, shape, kind, may_adapt }, |cx, pc| {
    let (length, fill) = (cx.get(length), cx.get(fill));
    let site = if may_adapt { pc.to_value() } else { Value::FALSE };
    let array = new(cx, site, length, fill, shape, kind);
    finish(cx, pc, Some(to), [length, fill], array)
});

apart!(run_new_growable, Instr::NewGrowable { to, first, count }, |cx, pc| {
    let fields = [data::object(cx, traced::VALUE_STORAGE, first, count), cx.number(count.into())];
    let array = allocate(cx, Form::Object(GROWABLE, fields.len() as u16), |index| fields[index]);
    put(cx, to, array, Flow::Allocated(pc.next()))
});

apart!(run_length, Instr::Length { to, array, shape, kind }, |cx, pc| {
    let array = cx.get(array);
    let length = adaptive(cx, array, shape).map(|found| found.len(cx));
    let length = length.map(|raw| kind.tag(cx, raw));
    finish(cx, pc, Some(to), [array], length)
});

apart!(run_get, Instr::GetElement { to, array, index, shape, kind }, |cx, pc| {
    let (array, index) = (cx.get(array), cx.get(index));
    let element = get(cx, pc, array, index, shape, kind);
    finish(cx, pc, Some(to), [array, index], element)
});

apart!(run_set, Instr::SetElement { array, index, from, shape, kind }, |cx, pc| {
    let (array, index, from) = (cx.get(array), cx.get(index), cx.get(from));
    let outcome = set(cx, array, index, from, shape, kind);
    finish(cx, pc, None, [array, index, from], outcome)
});

apart!(run_push, Instr::Push { array, from }, |cx, pc| {
    let (array, from) = (cx.get(array), cx.get(from));
    let outcome = push(cx, array, from);
    finish(cx, pc, None, [array, from], outcome)
});

apart!(run_pop, Instr::Pop { to, array }, |cx, pc| {
    let array = cx.get(array);
    let element = pop(cx, array);
    finish(cx, pc, Some(to), [array], element)
});

#[inline(always)]
fn finish<C: Cx, const N: usize>(
    cx: &mut C,
    pc: Pc,
    to: Option<Reg>,
    operands: [C::Word; N],
    outcome: Result<C::Word, Miss>,
) -> Flow {
    let result = match outcome {
        Ok(result) => Ok(result),
        Err(Miss::Unsuitable) => cx.apart(move |cx| fall_back(cx, pc, &operands)),
        Err(Miss::Stop) => Err(Flow::Stop),
    };
    match (result, to) {
        (Ok(result), Some(to)) => put(cx, to, result, Flow::Allocated(pc.next())),
        (Ok(_), None) => Flow::Allocated(pc.next()),
        (Err(flow), _) => flow,
    }
}

#[inline(always)]
fn new<C: Cx>(
    cx: &mut C,
    site: Value,
    length: C::Word,
    fill: C::Word,
    shape: Shape,
    kind: IndexKind,
) -> Result<C::Word, Miss> {
    let (raw, zero) = (raw_index(cx, length, kind).ok_or(Miss::Unsuitable)?, cx.int(0));
    if !cx.holds(Test::Int(Cmp::LessOrEqual, zero, raw)) {
        return Err(Miss::Unsuitable);
    }
    match (shape, cx.known(length).map(|bits| bits >> tag::BITS)) {
        (GROWABLE, Some(0)) => {
            let fields = traced::empty_fields(cx);
            Ok(allocate(cx, Form::Object(shape, fields.len() as u16), |index| fields[index]))
        }
        (GROWABLE, _) => {
            cx.call(Helper::NewGrowable.id(), Effect::Reads, &[length, fill]).ok_or(Miss::Stop)
        }
        (_, Some(count @ ..=MAX_INLINE_ARRAY)) => {
            Ok(allocate(cx, Form::Object(shape, count as u16), |_| fill))
        }
        _ => {
            let arguments = [cx.number(shape.number() as usize), length, fill, cx.value(site)];
            cx.call(Helper::NewArray.id(), Effect::Reads, &arguments).ok_or(Miss::Stop)
        }
    }
}

#[inline(always)]
fn allocate<C: Cx>(cx: &mut C, form: Form, field: impl Fn(usize) -> C::Word) -> C::Word {
    let object = cx.allocate(form);
    (0..form.fields()).for_each(|index| cx.initialise(object, form, index, field(index)));
    object
}

#[inline(always)]
fn adaptive<C: Cx>(cx: &mut C, array: C::Word, shape: Shape) -> Result<ArrayWord<C::Word>, Miss> {
    if let Some(twin) = adaptive_twin(shape)
        && data::has_shape(cx, array, twin)
    {
        return Ok(ArrayWord::fixed(array, twin));
    }
    // For any other shape, this is the guard that `is_direct` has left out.
    match data::has_shape(cx, array, shape) && shape == GROWABLE {
        true => Ok(ArrayWord::growable(array, shape)),
        false => Err(Miss::Unsuitable),
    }
}

#[inline(always)]
fn get<C: Cx>(
    cx: &mut C,
    pc: Pc,
    array: C::Word,
    index: C::Word,
    shape: Shape,
    kind: IndexKind,
) -> Result<C::Word, Miss> {
    let mut found = adaptive(cx, array, shape)?;
    let index = raw_index(cx, index, kind).ok_or(Miss::Unsuitable)?;
    if hints::assume_unwritten(cx, pc, array, index) {
        found = found.assumed_unwritten();
    }
    found.get(cx, index).ok_or(Miss::Unsuitable)
}

#[inline(always)]
fn set<C: Cx>(
    cx: &mut C,
    array: C::Word,
    index: C::Word,
    value: C::Word,
    shape: Shape,
    kind: IndexKind,
) -> Result<C::Word, Miss> {
    let found = adaptive(cx, array, shape)?;
    let raw = raw_index(cx, index, kind).ok_or(Miss::Unsuitable)?;
    match found.set(cx, raw, value) {
        Some(write) => perform(cx, array, write).map(|()| value),
        None if found.has_index(cx, raw) => change(cx, Helper::WidenArray, &[array, index, value]),
        None => Err(Miss::Unsuitable),
    }
}

#[inline(always)]
fn push<C: Cx>(cx: &mut C, array: C::Word, value: C::Word) -> Result<C::Word, Miss> {
    match adaptive(cx, array, GROWABLE)?.push(cx, value) {
        Some(write) => perform(cx, array, write).map(|()| value),
        None => change(cx, Helper::Push, &[array, value]),
    }
}

#[inline(always)]
fn pop<C: Cx>(cx: &mut C, array: C::Word) -> Result<C::Word, Miss> {
    let (found, zero) = (adaptive(cx, array, GROWABLE)?, cx.int(0));
    match found.pop(cx) {
        Some((last, write)) => perform(cx, array, write).map(|()| last),
        None if found.has_index(cx, zero) => change(cx, Helper::Pop, &[array]),
        None => Err(Miss::Unsuitable),
    }
}

#[inline(always)]
fn perform<C: Cx>(cx: &mut C, array: C::Word, write: Write<C::Word>) -> Result<(), Miss> {
    hints::may_write(cx, array, write.index).then_some(()).ok_or(Miss::Stop)?;
    write.perform(cx);
    Ok(())
}

#[inline(always)]
fn change<C: Cx>(cx: &mut C, helper: Helper, arguments: &[C::Word]) -> Result<C::Word, Miss> {
    cx.call(helper.id(), Effect::Writes, arguments).ok_or(Miss::Stop)
}

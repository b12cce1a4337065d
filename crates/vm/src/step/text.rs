//! Texts. In hinted programs it is the text that is watched, by the index of a character, and never
//! its storage, which a write may replace.

use tenter_heap::Kinds;
use tenter_jit::{Cmp, Pc, Place, Test, Unary};
use tenter_objects::text::Sort;
use tenter_objects::text::traced::{Position, TextWord};

use super::{Cx, hints};
use crate::IndexKind;

#[inline(always)]
pub(super) fn length<C: Cx>(
    cx: &mut C,
    text: C::Word,
    sort: Sort,
    kind: IndexKind,
) -> Option<C::Word> {
    let raw = TextWord::of(cx, text, sort)?.len(cx);
    Some(kind.tag(cx, raw))
}

/// Also gives the index as a raw integer.
#[inline(always)]
fn position<C: Cx>(
    cx: &mut C,
    text: C::Word,
    index: C::Word,
    sort: Sort,
    kind: IndexKind,
) -> Option<(Position<C::Word>, C::Word)> {
    let text = TextWord::of(cx, text, sort)?;
    let index = kind.holds(cx, index).then(|| cx.unary(Unary::Untag, index))?;
    Some((text.position(cx, index)?, index))
}

#[inline(always)]
pub(super) fn get_character<C: Cx>(
    cx: &mut C,
    pc: Pc,
    text: C::Word,
    index: C::Word,
    sort: Sort,
    kind: IndexKind,
) -> Option<C::Word> {
    let (mut position, index) = position(cx, text, index, sort, kind)?;
    if sort == Sort::Mutable && hints::assume_unwritten(cx, pc, text, index) {
        position = position.assumed_unwritten();
    }
    let code = position.code(cx);
    Some(cx.unary(Unary::TagChar, code))
}

/// A store of a character, for which all tests have been made.
pub(super) struct Write<W> {
    text: W,
    index: W,
    place: Place<W>,
    code: W,
}

#[inline(always)]
pub(super) fn character_to_set<C: Cx>(
    cx: &mut C,
    text: C::Word,
    index: C::Word,
    character: C::Word,
    kind: IndexKind,
) -> Option<Write<C::Word>> {
    let code = cx.is(character, Kinds::CHAR).then(|| cx.unary(Unary::UntagChar, character))?;
    let (position, index) = position(cx, text, index, Sort::Mutable, kind)?;
    Some(Write { text, index, place: position.place_for(cx, code)?, code })
}

/// `None` if the machine must stop.
#[inline(always)]
pub(super) fn write<C: Cx>(cx: &mut C, write: Write<C::Word>) -> Option<()> {
    hints::may_write(cx, write.text, write.index).then(|| cx.store(write.place, write.code))
}

#[inline(always)]
pub(super) fn compare<C: Cx>(cx: &mut C, a: C::Word, b: C::Word, sort: Sort) -> Option<C::Word> {
    let (a, b) = (TextWord::of(cx, a, sort)?, TextWord::of(cx, b, sort)?);
    let order = a.compare(cx, b)?;
    Some(cx.unary(Unary::TagInt32, order))
}

#[inline(always)]
pub(super) fn equality<C: Cx>(
    cx: &mut C,
    a: C::Word,
    b: C::Word,
    sort: Sort,
) -> Option<Test<C::Word>> {
    let (a, b) = (TextWord::of(cx, a, sort)?, TextWord::of(cx, b, sort)?);
    a.equality(cx, b)
}

#[inline(always)]
pub(super) fn likeness<C: Cx>(
    cx: &mut C,
    a: C::Word,
    b: C::Word,
    sort: Sort,
) -> Option<Test<C::Word>> {
    let same = Test::Int(Cmp::Equal, a, b);
    // A constant comes first, since it may decide with no guard.
    let (a, b) = if cx.known(b).is_some() { (b, a) } else { (a, b) };
    let Some(first) = TextWord::of(cx, a, sort) else { return Some(same) };
    if cx.holds(same) {
        return Some(same);
    }
    TextWord::of(cx, b, sort).map_or(Some(same), |second| first.equality(cx, second))
}

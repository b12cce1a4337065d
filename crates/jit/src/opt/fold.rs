//! Constant folding and algebra. Every rewrite keeps the result's type and its exact bits, so none
//! applies to floats beyond evaluating constants.

use tenter_heap::{Form, Kinds, Value};

use super::offsets;
use super::rewriter::Rewriter;
use super::words::{Def, Words};
use crate::ir::{Binary, Range, Ref, Ty, Unary};

pub(super) fn unary(rewriter: &mut impl Rewriter, op: Unary, a: Ref) -> Option<Ref> {
    let words = rewriter.words_mut();
    match (op, words.def(a)) {
        (_, Def::Constant(bits)) => Some(words.constant(op.signature().1, op.eval(bits)?)),
        // untag(tag(x)) = x
        (Unary::Untag, Def::Unary(Unary::TagFixnum | Unary::TagInt32, x))
        | (Unary::UntagChar, Def::Unary(Unary::TagChar, x))
        | (Unary::UnboxFloat, Def::Unary(Unary::BoxFloat, x))
        | (Unary::UnboxInt64, Def::Unary(Unary::BoxInt64, x))
        // tag(untag(x)) = x, if x had that tag
        | (Unary::BoxInt64, Def::Unary(Unary::UnboxInt64, x))
        | (Unary::TagChar, Def::Unary(Unary::UntagChar, x))
        | (Unary::BoxFloat, Def::Unary(Unary::UnboxFloat, x)) => Some(x),
        (Unary::TagFixnum, Def::Unary(Unary::Untag, x)) if words.is_fixnum(x) => Some(x),
        (Unary::TagInt32, Def::Unary(Unary::Untag, x)) if words.kinds(x) == Kinds::INT32 => Some(x),
        // A 64-bit integer that is known to fit is a plain fixnum.
        (Unary::Untag, Def::Unary(Unary::BoxInt64, x)) => Some(words.within(x, Range::UNTAGGED)),
        (Unary::UnboxInt64, _) if words.is_fixnum(a) => Some(rewriter.unary(Unary::Untag, a)),
        (Unary::BoxInt64, _) if words.range(a).within(Range::UNTAGGED) => Some(rewriter.unary(Unary::TagFixnum, a)),
        // untag(tag(x) + n) = x + untag(n)
        (Unary::Untag, Def::Binary(Binary::Add, tagged, step)) if words.bits(step).is_some() => {
            let Def::Unary(Unary::TagFixnum, x) = words.def(tagged) else { return None };
            let (range, step) = (words.unary_facts(op, a).1, rewriter.unary(op, step));
            let sum = rewriter.binary(Binary::Add, x, step);
            Some(rewriter.words_mut().within(sum, range))
        }
        (Unary::Wrap32, _) if words.range(a).within(Range::INT32) => Some(a),
        // wrap(wrap(x) + y) = wrap(x + y): the low half does not depend on the high half.
        (Unary::Wrap32, Def::Binary(op @ (Binary::Add | Binary::Sub | Binary::Mul), x, y)) => {
            let (wide_x, wide_y) = (unwrapped(words, x), unwrapped(words, y));
            if (wide_x, wide_y) == (x, y) {
                return None;
            }
            let wide = rewriter.binary(op, wide_x, wide_y);
            Some(rewriter.unary(Unary::Wrap32, wide))
        }
        (Unary::Length, Def::Virtual(Form::Object(_, length), _)) => Some(words.int(length.into())),
        (Unary::ShapeNumber, _) => words.known(a).shape.map(|it| words.int(it.number().into())),
        _ => None,
    }
}

/// The operand of a wrap that no exit holds, so that looking through it saves work.
fn unwrapped(words: &Words, word: Ref) -> Ref {
    match words.def(word) {
        Def::Unary(Unary::Wrap32, wide) if !words.is_captured(word) => wide,
        _ => word,
    }
}

/// A commuting operation has its constant second.
pub(super) fn binary(rewriter: &mut impl Rewriter, op: Binary, a: Ref, b: Ref) -> Option<Ref> {
    use Binary::*;
    let words = rewriter.words_mut();
    let (ty, constant) = (words.ty(a), words.bits(b)?);
    if let Some(first) = words.bits(a) {
        return Some(words.constant(ty, op.eval(first, constant)));
    }
    if words.kinds(b).within(Kinds::BOOLEAN) {
        // x & true = x, x & false = false, and the other way round for |
        return Some(if (op == And) == (constant == Value::TRUE.bits()) { a } else { b });
    }
    match (op, constant as i64) {
        (Add | Sub | Or | Xor | ShiftLeft | ShiftRight | LogicalShiftRight, 0)
        | (Mul | Div, 1)
        | (And, -1) => Some(a),
        (Mul | And, 0) => Some(words.constant(ty, 0)),
        // ((x & m) + n) & m = (x + n) & m, if m has only low bits
        (And, mask @ 1..) if (constant + 1).is_power_of_two() && ty == Ty::Int => {
            if words.range(a).within(Range::new(0, mask)) {
                return Some(a);
            }
            let (masked, offset) = offsets::split(words, a);
            let Def::Binary(And, x, inner) = words.def(masked) else { return None };
            let is_free = inner == b && !words.is_captured(masked);
            let sum = is_free.then(|| rewriter.with_int(Add, x, offset))?;
            Some(rewriter.binary(And, sum, b))
        }
        // x * 2^n = x << n
        (Mul, 2..) if constant.is_power_of_two() && ty == Ty::Int => {
            Some(rewriter.with_int(ShiftLeft, a, constant.trailing_zeros().into()))
        }
        _ => None,
    }
}

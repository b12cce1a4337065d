//! Sums of a word and constants, such as the positions of a stack pointer, kept in one form:
//! a base and an offset. Equal sums are then one word, and unequal ones are known to differ.

use super::words::{Def, Words};
use crate::ir::{Binary, Range, Ref, Ty, Unary};

/// For a fixnum the sum is exact, since fixnums never wrap.
pub(super) fn split(words: &Words, word: Ref) -> (Ref, i64) {
    if let Def::Binary(Binary::Add, base, offset) = words.def(word)
        && let Some(offset) = words.bits(offset)
    {
        return (words.resolve(base), offset as i64);
    }
    (words.resolve(word), 0)
}

/// The operands of an addition that gives `a op b`, if that is a simpler form.
pub(super) fn as_sum(words: &mut Words, op: Binary, a: Ref, b: Ref) -> Option<(Ref, Ref)> {
    let step = words.bits(b).filter(|_| words.bits(a).is_none())? as i64;
    let (base, offset) = split(words, a);
    let total = match op {
        Binary::Add if offset != 0 => offset.checked_add(step)?,
        Binary::Sub => offset.checked_sub(step)?,
        _ => return None,
    };
    Some((base, words.constant(words.ty(b), total as u64)))
}

/// Whether two words differ in every execution.
pub(super) fn differ(words: &Words, mut a: Ref, mut b: Ref) -> bool {
    match (words.def(a), words.def(b)) {
        (Def::Constant(x), Def::Constant(y)) => return x != y,
        (Def::Unary(Unary::Untag, x), Def::Unary(Unary::Untag, y)) => (a, b) = (x, y),
        _ => {}
    }
    let ((base, offset), (other_base, other_offset)) = (split(words, a), split(words, b));
    base == other_base && offset != other_offset
}

/// The word that this one was computed from, and what its range says about that word.
pub(super) fn implied_range(words: &Words, word: Ref) -> Option<(Ref, Range)> {
    let (source, op, amount) = match (words.def(word), split(words, word)) {
        (Def::Unary(Unary::Untag, tagged), _) if words.is_fixnum(tagged) => {
            (tagged, Binary::Mul, 8)
        }
        (_, (base, offset))
            if offset != 0 && words.ty(word) == Ty::Value && words.is_fixnum(base) =>
        {
            (base, Binary::Sub, offset)
        }
        _ => return None,
    };
    Some((source, Range::unless_overflow(op, words.range(word), Range::new(amount, amount))))
}

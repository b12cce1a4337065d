//! Division by a positive constant, as a multiplication and shifts (Granlund and Montgomery).

use rustc_hash::FxHashMap;
use tenter_heap::tag;

use super::rewriter::Rewriter;
use super::words::{Def, Words};
use crate::ir::{Binary, Cmp, Range, Ref, Test, Ty, Unary};

/// The dividend and divisor of each division that has been turned into other operations.
#[derive(Default)]
pub(super) struct Quotients(FxHashMap<Ref, (Ref, i64)>);

impl Quotients {
    pub fn note(&mut self, quotient: Ref, dividend: Ref, divisor: i64) {
        self.0.insert(quotient, (dividend, divisor));
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// If the word is a remainder by a power of two: the dividend, and a mask for those of its bits
    /// that are zero just when the remainder is.
    pub fn mask_behind(&self, words: &Words, remainder: Ref) -> Option<(Ref, i64)> {
        let operands = |word: Ref, wanted: Binary| match words.def(word) {
            Def::Binary(op, a, b) if op == wanted => Some((words.resolve(a), b)),
            _ => None,
        };
        let (dividend, multiple) = operands(remainder, Binary::Sub)?;
        let (quotient, count) = operands(multiple, Binary::ShiftLeft)?;
        let divisor = 1 << words.bits(count).filter(|count| (1..63).contains(count))?;
        (self.0.get(&quotient) == Some(&(dividend, divisor))).then_some((dividend, divisor - 1))
    }
}

/// The divisor, if the operation is one to rewrite.
pub(super) fn divisor(words: &Words, op: Binary, b: Ref) -> Option<i64> {
    let divisor = words.bits(b)? as i64;
    (matches!(op, Binary::Div | Binary::Rem) && divisor >= 2).then_some(divisor)
}

pub(super) fn remainder(rewriter: &mut impl Rewriter, dividend: Ref, divisor: i64) -> Ref {
    if rewriter.words().ty(dividend) == Ty::Value {
        let raw = rewriter.unary(Unary::Untag, dividend);
        let remainder = rewriter.with_int(Binary::Rem, raw, divisor >> tag::BITS);
        return rewriter.unary(Unary::TagFixnum, remainder);
    }
    if rewriter.words().range(dividend).low >= 0 && divisor.count_ones() == 1 {
        return rewriter.with_int(Binary::And, dividend, divisor - 1);
    }
    let quotient = rewriter.with_int(Binary::Div, dividend, divisor);
    let multiple = rewriter.with_int(Binary::Mul, quotient, divisor);
    rewriter.binary(Binary::Sub, dividend, multiple)
}

pub(super) fn quotient(rewriter: &mut impl Rewriter, dividend: Ref, divisor: i64) -> Ref {
    let (range, zero) = (rewriter.words().range(dividend), rewriter.words_mut().int(0));
    let bits = i64::from(64 - (divisor - 1).leading_zeros());
    if divisor.count_ones() == 1 && range.low < 0 {
        let low_bits = rewriter.with_int(Binary::And, dividend, divisor - 1);
        if low_bits == zero || rewriter.has_passed(Test::Int(Cmp::Equal, low_bits, zero)) {
            return rewriter.with_int(Binary::ShiftRight, dividend, bits);
        }
    }
    // -1 for a negative dividend, else 0.
    let sign =
        if range.low >= 0 { zero } else { rewriter.with_int(Binary::ShiftRight, dividend, 63) };
    if divisor.count_ones() == 1 {
        let bias = rewriter.with_int(Binary::And, sign, divisor - 1);
        let biased = rewriter.binary(Binary::Add, dividend, bias);
        return rewriter.with_int(Binary::ShiftRight, biased, bits);
    }
    let reciprocal = |precision: i64| ((1_u128 << (precision + bits)) / divisor as u128 + 1) as i64;
    let floor = if range.within(Range::INT32) && bits <= 31 {
        let product = rewriter.with_int(Binary::Mul, dividend, reciprocal(31));
        rewriter.with_int(Binary::ShiftRight, product, 31 + bits)
    } else {
        // The reciprocal has 64 bits and reads as negative; adding the dividend corrects that.
        let high = rewriter.with_int(Binary::MulHigh, dividend, reciprocal(63));
        let corrected = rewriter.binary(Binary::Add, high, dividend);
        rewriter.with_int(Binary::ShiftRight, corrected, bits - 1)
    };
    rewriter.binary(Binary::Sub, floor, sign)
}

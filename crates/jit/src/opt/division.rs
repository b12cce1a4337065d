//! Division by a positive constant, as a multiplication and shifts (Granlund and Montgomery).

use tenter_heap::tag;

use super::{Def, Optimiser};
use crate::config::Pass;
use crate::facts::Range;
use crate::ir::{Ref, Ty};
use crate::ops::{Binary, Cmp, Test, Unary};

impl Optimiser<'_> {
    pub(super) fn divide_by_constant(&mut self, op: Binary, a: Ref, b: Ref) -> Option<Ref> {
        let divisor = self.bits(b)? as i64;
        if !matches!(op, Binary::Div | Binary::Rem)
            || divisor < 2
            || !self.passes.has(Pass::Division)
        {
            return None;
        }
        if self.info(a).ty == Ty::Value {
            let (raw, divisor) = (self.unary(Unary::Untag, a), self.int(divisor >> tag::BITS));
            let remainder = self.binary(op, raw, divisor);
            return Some(self.unary(Unary::TagFixnum, remainder));
        }
        let range = Range::of(op, self.info(a).range, self.info(b).range);
        let result = if op == Binary::Div {
            let quotient = self.quotient(a, divisor);
            self.note_quotient(quotient, a, divisor);
            quotient
        } else if self.info(a).range.low >= 0 && divisor.count_ones() == 1 {
            self.with_int(Binary::And, a, divisor - 1)
        } else {
            let quotient = self.binary(Binary::Div, a, b);
            let multiple = self.binary(Binary::Mul, quotient, b);
            self.binary(Binary::Sub, a, multiple)
        };
        let info = self.info_mut(result);
        info.range = info.range.intersect(range);
        Some(result)
    }

    fn with_int(&mut self, op: Binary, a: Ref, number: i64) -> Ref {
        let b = self.int(number);
        self.binary(op, a, b)
    }

    /// If the word is a remainder by a power of two: bits that are zero just when it is.
    pub(super) fn low_bits_behind(&mut self, remainder: Ref) -> Option<Ref> {
        let operands = |word: Ref, wanted: Binary| match self.info(word).def {
            Def::Binary(op, a, b) if op == wanted => Some((self.resolve(a), b)),
            _ => None,
        };
        let (dividend, multiple) = operands(remainder, Binary::Sub)?;
        let (quotient, count) = operands(multiple, Binary::ShiftLeft)?;
        let count = self.bits(count).filter(|count| (1..63).contains(count))?;
        let is_remainder = self.find_quotient(quotient) == Some((dividend, 1 << count));
        is_remainder.then(|| self.with_int(Binary::And, dividend, (1 << count) - 1))
    }

    fn quotient(&mut self, dividend: Ref, divisor: i64) -> Ref {
        let range = self.info(dividend).range;
        let bits = i64::from(64 - (divisor - 1).leading_zeros());
        if divisor.count_ones() == 1 && range.low < 0 {
            let (low_bits, zero) = (self.with_int(Binary::And, dividend, divisor - 1), self.int(0));
            if self.bits(low_bits) == Some(0)
                || self.find_test(Test::Int(Cmp::Equal, low_bits, zero)) == Some(true)
            {
                return self.with_int(Binary::ShiftRight, dividend, bits);
            }
        }
        // -1 for a negative dividend, else 0.
        let sign = if range.low >= 0 {
            self.int(0)
        } else {
            self.with_int(Binary::ShiftRight, dividend, 63)
        };
        if divisor.count_ones() == 1 {
            let bias = self.with_int(Binary::And, sign, divisor - 1);
            let biased = self.binary(Binary::Add, dividend, bias);
            return self.with_int(Binary::ShiftRight, biased, bits);
        }
        let reciprocal =
            |precision: i64| ((1_u128 << (precision + bits)) / divisor as u128 + 1) as i64;
        let floor = if range.within(Range::INT32) && bits <= 31 {
            let product = self.with_int(Binary::Mul, dividend, reciprocal(31));
            self.with_int(Binary::ShiftRight, product, 31 + bits)
        } else {
            // The reciprocal has 64 bits and reads as negative; adding the dividend corrects that.
            let high = self.with_int(Binary::MulHigh, dividend, reciprocal(63));
            let corrected = self.binary(Binary::Add, high, dividend);
            self.with_int(Binary::ShiftRight, corrected, bits - 1)
        };
        self.binary(Binary::Sub, floor, sign)
    }
}

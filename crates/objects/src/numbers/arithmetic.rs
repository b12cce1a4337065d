//! The four operations on integers. Each tries two machine words first.

use dashu_int::IBig;
use dashu_int::ops::DivRem;
use tenter_heap::{Heap, HeapFull};

use super::{Integer, limbs};

type Outcome = Result<Integer, HeapFull>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Division {
    /// Rounded towards zero.
    Quotient,
    /// It has the sign of the dividend.
    Remainder,
    /// Rounded down.
    FloorQuotient,
    /// It has the sign of the divisor.
    Modulo,
}

impl Division {
    /// `None` for a divisor of zero. Neither is `i128::MIN`.
    #[inline(always)]
    fn on_short(self, dividend: i128, divisor: i128) -> Option<i128> {
        let is_rounded_up = |remainder: i128| remainder != 0 && (remainder < 0) != (divisor < 0);
        Some(match self {
            Division::Quotient => dividend.checked_div(divisor)?,
            Division::Remainder => dividend.checked_rem(divisor)?,
            Division::FloorQuotient => {
                let quotient = dividend.checked_div(divisor)?;
                quotient - i128::from(is_rounded_up(dividend - quotient * divisor))
            }
            Division::Modulo => match dividend.checked_rem(divisor)? {
                remainder if is_rounded_up(remainder) => remainder + divisor,
                remainder => remainder,
            },
        })
    }

    /// The divisor is not zero.
    pub fn on_big(self, dividend: IBig, divisor: IBig) -> IBig {
        let is_rounded_up = |rest: &IBig| !rest.is_zero() && rest.sign() != divisor.sign();
        match self {
            Division::Quotient => dividend / divisor,
            Division::Remainder => dividend % divisor,
            Division::FloorQuotient => match dividend.div_rem(&divisor) {
                (quotient, remainder) if is_rounded_up(&remainder) => quotient - 1,
                (quotient, _) => quotient,
            },
            Division::Modulo => match dividend % &divisor {
                remainder if is_rounded_up(&remainder) => remainder + divisor,
                remainder => remainder,
            },
        }
    }
}

impl Integer {
    #[inline(always)]
    fn short_result(self, other: Integer, op: impl Fn(i128, i128) -> Option<i128>) -> Option<i128> {
        op(self.to_short()?, other.to_short()?)
    }

    #[inline(always)]
    pub fn plus(self, other: Integer, heap: &mut Heap) -> Outcome {
        match self.short_result(other, i128::checked_add) {
            Some(sum) => Integer::from_i128(heap, sum),
            None => self.add_long(other, other.is_negative(), heap),
        }
    }

    #[inline(always)]
    pub fn minus(self, other: Integer, heap: &mut Heap) -> Outcome {
        match self.short_result(other, i128::checked_sub) {
            Some(difference) => Integer::from_i128(heap, difference),
            None => self.add_long(other, !other.is_negative(), heap),
        }
    }

    pub fn negated(self, heap: &mut Heap) -> Outcome {
        Integer::ZERO.minus(self, heap)
    }

    pub fn absolute(self, heap: &mut Heap) -> Outcome {
        if self.is_negative() { self.negated(heap) } else { Ok(self) }
    }

    /// Adds the absolute value of `other`, or subtracts it.
    fn add_long(self, other: Integer, subtracts: bool, heap: &mut Heap) -> Outcome {
        if other.is_zero() {
            return Ok(self);
        }
        let (a, b) = (self.magnitude(), other.magnitude());
        let (a, b) = (a.limbs(), b.limbs());
        if self.is_negative() == subtracts {
            let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
            return Integer::build(heap, subtracts, long.len() + 1, |to| {
                limbs::add(to, long, short)
            });
        }
        let (larger, smaller, is_negative) =
            if limbs::compare(a, b).is_lt() { (b, a, subtracts) } else { (a, b, !subtracts) };
        Integer::build(heap, is_negative, larger.len(), |to| limbs::subtract(to, larger, smaller))
    }

    /// The product has the sum of their [`bits`](Integer::bits), or one less. A caller with a limit
    /// checks that first.
    #[inline(always)]
    pub fn times(self, other: Integer, heap: &mut Heap) -> Outcome {
        match self.short_result(other, i128::checked_mul) {
            Some(product) => Integer::from_i128(heap, product),
            None => self.multiply_long(other, heap),
        }
    }

    fn multiply_long(self, other: Integer, heap: &mut Heap) -> Outcome {
        match (self.magnitude().limbs(), other.magnitude().limbs()) {
            ([], _) | (_, []) => Ok(Integer::ZERO),
            (long, &[factor]) | (&[factor], long) => {
                let is_negative = self.is_negative() != other.is_negative();
                Integer::build(heap, is_negative, long.len() + 1, |to| {
                    limbs::scale(to, long, factor)
                })
            }
            _ if self.value() == other.value() => {
                Integer::from_big(heap, &self.to_big().sqr().into())
            }
            _ => Integer::from_big(heap, &(self.to_big() * other.to_big())),
        }
    }

    /// `None` for a divisor of zero.
    #[inline(always)]
    pub fn divide(self, division: Division, divisor: Integer, heap: &mut Heap) -> Option<Outcome> {
        match self.short_result(divisor, |a, b| division.on_short(a, b)) {
            Some(result) => Some(Integer::from_i128(heap, result)),
            None if divisor.is_zero() => None,
            None => Some(self.divide_long(division, divisor, heap)),
        }
    }

    fn divide_long(self, division: Division, divisor: Integer, heap: &mut Heap) -> Outcome {
        if limbs::compare(self.magnitude().limbs(), divisor.magnitude().limbs()).is_ge() {
            return Integer::from_big(heap, &division.on_big(self.to_big(), divisor.to_big()));
        }
        let is_below_zero = !self.is_zero() && self.is_negative() != divisor.is_negative();
        match division {
            Division::FloorQuotient if is_below_zero => Ok(Integer::from(-1)),
            Division::Modulo if is_below_zero => self.plus(divisor, heap),
            Division::Quotient | Division::FloorQuotient => Ok(Integer::ZERO),
            Division::Remainder | Division::Modulo => Ok(self),
        }
    }
}

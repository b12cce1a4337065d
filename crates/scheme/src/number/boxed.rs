//! Numbers as values.
//!
//! Integers are those of `tenter_objects`, and the rest of the tower are further kinds of its boxed
//! number. After the word for the kind come two floats, or the numerators and denominators of one or
//! two ratios, each a signed count of limbs and then those. Equal numbers have equal bytes.

use std::cmp::Ordering;

use dashu_int::{IBig, Sign};
use dashu_ratio::RBig;
use num_complex::Complex64;
use tenter_heap::{Heap, HeapFull, Kinds, Value};
use tenter_objects::numbers::{BOXED_NUMBER, FIRST_FREE_KIND, Integer};

use super::Number;
use super::short::Short;

const RATIO: u64 = FIRST_FREE_KIND;
const EXACT_COMPLEX: u64 = FIRST_FREE_KIND + 1;
const COMPLEX: u64 = FIRST_FREE_KIND + 2;

type SignedLimbs<'a> = (Sign, &'a [u64]);

/// Which [`Number`] a value is. Telling that copies nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Integer,
    Ratio,
    Float,
    ExactComplex,
    Complex,
}

impl Sort {
    #[inline]
    pub fn of(value: Value) -> Option<Sort> {
        if value.is(Kinds::FIXNUM) {
            return Some(Sort::Integer);
        } else if value.is(Kinds::FLOAT) {
            return Some(Sort::Float);
        }
        Some(match value.with_shape(BOXED_NUMBER)?.number_words()[0] {
            RATIO => Sort::Ratio,
            EXACT_COMPLEX => Sort::ExactComplex,
            COMPLEX => Sort::Complex,
            _ => Sort::Integer,
        })
    }

    pub fn is_exact(self) -> bool {
        !matches!(self, Sort::Float | Sort::Complex)
    }

    pub fn is_real(self) -> bool {
        !matches!(self, Sort::ExactComplex | Sort::Complex)
    }
}

/// How a number compares with zero, as by [`Number::compare`].
pub fn sign_of(number: Value) -> Option<Ordering> {
    match Sort::of(number)? {
        Sort::Integer => Some(Integer::of(number)?.sign()),
        Sort::Ratio => Some((number.as_object()?.number_words()[1] as i64).cmp(&0)),
        Sort::Float => number.as_float()?.partial_cmp(&0.0),
        Sort::ExactComplex => None,
        Sort::Complex => {
            (Number::complex_in(number)? == Complex64::ZERO).then_some(Ordering::Equal)
        }
    }
}

impl Number {
    pub fn of(value: Value) -> Option<Number> {
        if let Some(integer) = Integer::of(value) {
            return Some(Number::Integer(integer.to_big()));
        } else if let Some(float) = value.as_float() {
            return Some(Number::Float(float));
        }
        let object = value.with_shape(BOXED_NUMBER)?;
        let rest = &mut &object.number_words()[1..];
        Some(match object.number_words()[0] {
            RATIO => Number::Ratio(take_ratio(rest)?),
            EXACT_COMPLEX => Number::ExactComplex(Box::new((take_ratio(rest)?, take_ratio(rest)?))),
            _ => Number::Complex(Number::complex_in(value)?),
        })
    }

    /// The number in `value`, if it is an inexact complex one.
    #[inline]
    pub fn complex_in(value: Value) -> Option<Complex64> {
        match *value.with_shape(BOXED_NUMBER)?.number_words() {
            [COMPLEX, real, imaginary] => {
                Some(Complex64::new(f64::from_bits(real), f64::from_bits(imaginary)))
            }
            _ => None,
        }
    }

    pub fn to_value(&self, heap: &mut Heap) -> Result<Value, HeapFull> {
        match self {
            Number::Integer(integer) => Integer::from_big(heap, integer).map(Integer::value),
            Number::Ratio(ratio) => box_parts(heap, RATIO, &ratio_limbs(ratio)),
            Number::Float(float) => heap.checked_float(*float),
            Number::ExactComplex(parts) => {
                let limbs = [ratio_limbs(&parts.0), ratio_limbs(&parts.1)];
                box_parts(heap, EXACT_COMPLEX, limbs.as_flattened())
            }
            Number::Complex(complex) => Number::box_complex(heap, *complex),
        }
    }

    #[inline]
    pub fn box_complex(heap: &mut Heap, complex: Complex64) -> Result<Value, HeapFull> {
        let bits = |part: f64| if part.is_nan() { f64::NAN } else { part }.to_bits();
        Ok(heap.with_words(BOXED_NUMBER, &[COMPLEX, bits(complex.re), bits(complex.im)])?.value())
    }
}

impl Short {
    #[inline(always)]
    pub fn of(value: Value) -> Option<Short> {
        if let Some(integer) = Integer::of(value) {
            return integer.to_short().map(Short::from);
        }
        let (count, magnitude, denominator) = match *value.with_shape(BOXED_NUMBER)?.number_words()
        {
            [RATIO, count, only, 1, denominator] => (count as i64, only.into(), denominator),
            [RATIO, count, low, high, 1, denominator] if (count as i64).abs() == 2 => {
                (count as i64, u128::from(low) | u128::from(high) << 64, denominator)
            }
            _ => return None,
        };
        let magnitude = i128::try_from(magnitude).ok()?;
        Some(Short { numerator: if count < 0 { -magnitude } else { magnitude }, denominator })
    }

    #[inline(always)]
    pub fn to_value(self, heap: &mut Heap) -> Result<Value, HeapFull> {
        if self.denominator == 1 {
            return Integer::from_i128(heap, self.numerator).map(Integer::value);
        }
        let magnitude = self.numerator.unsigned_abs();
        let (sign, denominator) = (self.numerator.signum() as i64, self.denominator);
        let object = match (magnitude as u64, (magnitude >> 64) as u64) {
            (only, 0) => heap.with_words(BOXED_NUMBER, &[RATIO, sign as u64, only, 1, denominator]),
            (low, high) => heap
                .with_words(BOXED_NUMBER, &[RATIO, (2 * sign) as u64, low, high, 1, denominator]),
        };
        Ok(object?.value())
    }
}

fn ratio_limbs(ratio: &RBig) -> [SignedLimbs<'_>; 2] {
    [ratio.numerator().as_sign_words(), (Sign::Positive, ratio.denominator().as_words())]
}

fn box_parts(heap: &mut Heap, kind: u64, parts: &[SignedLimbs]) -> Result<Value, HeapFull> {
    let length = 1 + parts.iter().map(|(_, limbs)| 1 + limbs.len()).sum::<usize>();
    let object = heap.with_words_up_to(BOXED_NUMBER, length, |words| {
        words[0] = kind;
        parts.iter().fold(1, |at, &(sign, limbs)| {
            let count = limbs.len() as u64;
            words[at] = if sign == Sign::Negative { count.wrapping_neg() } else { count };
            words[at + 1..][..limbs.len()].copy_from_slice(limbs);
            at + 1 + limbs.len()
        })
    });
    Ok(object?.value())
}

fn take_part(rest: &mut &[u64]) -> Option<IBig> {
    let count = *rest.split_off_first()? as i64;
    let limbs = rest.split_off(..count.unsigned_abs() as usize)?;
    let sign = Sign::from(count < 0);
    // The general way allocates, however few the limbs.
    Some(match *limbs {
        [only] => IBig::from_parts_const(sign, only.into()),
        [low, high] => IBig::from_parts_const(sign, u128::from(low) | u128::from(high) << 64),
        _ => IBig::from_sign_words(sign, limbs),
    })
}

fn take_ratio(rest: &mut &[u64]) -> Option<RBig> {
    Some(RBig::from_parts(take_part(rest)?, take_part(rest)?.into_parts().1))
}

//! Numbers as values.
//!
//! A boxed number is a run of 64-bit words. The first tells its kind. Two floats follow, or one,
//! two or four integers, each a signed count of bytes and then its magnitude. Equal numbers have
//! equal bytes.

use dashu_int::{IBig, Sign, UBig, Word};
use dashu_ratio::RBig;
use num_complex::Complex64;
use tenter_heap::{Heap, HeapFull, Value};

use super::Number;
use super::short::Short;
use crate::data::BOXED_NUMBER;

const WORD: usize = 8;
const INTEGER: u8 = 0;
const RATIO: u8 = 1;
const EXACT_COMPLEX: u8 = 2;
const COMPLEX: u8 = 3;

type SignedWords<'a> = (Sign, &'a [Word]);

impl Number {
    pub fn of(value: Value) -> Option<Number> {
        if let Some(fixnum) = value.as_fixnum() {
            return Some(Number::Integer(fixnum.into()));
        } else if let Some(float) = value.as_float() {
            return Some(Number::Float(float));
        }
        let object = value.with_shape(BOXED_NUMBER)?;
        let rest = &mut &object.bytes()[WORD..];
        Some(match object.bytes()[0] {
            INTEGER => Number::Integer(take_integer(rest)?),
            RATIO => Number::Ratio(take_ratio(rest)?),
            EXACT_COMPLEX => Number::ExactComplex(Box::new((take_ratio(rest)?, take_ratio(rest)?))),
            _ => Number::Complex(Number::complex_in(value)?),
        })
    }

    /// The number in `value`, if it is an inexact complex one.
    #[inline]
    pub fn complex_in(value: Value) -> Option<Complex64> {
        match value.with_shape(BOXED_NUMBER)?.bytes().as_chunks::<WORD>().0 {
            [[COMPLEX, ..], real, imaginary] => {
                Some(Complex64::new(f64::from_le_bytes(*real), f64::from_le_bytes(*imaginary)))
            }
            _ => None,
        }
    }

    /// Whether `value` is an exact integer too large for a fixnum.
    pub fn is_big_integer(value: Value) -> bool {
        value.with_shape(BOXED_NUMBER).is_some_and(|object| object.bytes()[0] == INTEGER)
    }

    pub fn to_value(&self, heap: &mut Heap) -> Result<Value, HeapFull> {
        match self {
            Number::Integer(integer) => match i64::try_from(integer).ok().and_then(Value::fixnum) {
                Some(fixnum) => Ok(fixnum),
                None => box_integers(heap, INTEGER, &[integer.as_sign_words()]),
            },
            Number::Ratio(ratio) => box_integers(heap, RATIO, &ratio_words(ratio)),
            Number::Float(float) => heap.checked_float(*float),
            Number::ExactComplex(parts) => {
                let words = [ratio_words(&parts.0), ratio_words(&parts.1)];
                box_integers(heap, EXACT_COMPLEX, words.as_flattened())
            }
            Number::Complex(complex) => Number::box_complex(heap, *complex),
        }
    }

    #[inline]
    pub fn box_complex(heap: &mut Heap, complex: Complex64) -> Result<Value, HeapFull> {
        let bits = |part: f64| if part.is_nan() { f64::NAN } else { part }.to_le_bytes();
        let words = [u64::from(COMPLEX).to_le_bytes(), bits(complex.re), bits(complex.im)];
        let mut object = heap.zeroed(BOXED_NUMBER, 3 * WORD)?;
        object.bytes_mut().copy_from_slice(words.as_flattened());
        Ok(object.value())
    }
}

impl Short {
    #[inline(always)]
    pub fn of(value: Value) -> Option<Short> {
        if let Some(fixnum) = value.as_fixnum() {
            return Some(i128::from(fixnum).into());
        }
        let object = value.with_shape(BOXED_NUMBER)?;
        let (size, magnitude, denominator) = match object.bytes().as_chunks::<WORD>().0 {
            [[INTEGER, ..], size, magnitude @ ..] => (size, magnitude, 1),
            [[RATIO, ..], size, magnitude @ .., _, last] => {
                (size, magnitude, u64::from_le_bytes(*last))
            }
            _ => return None,
        };
        let (size, word) = (i64::from_le_bytes(*size), |it| u128::from(u64::from_le_bytes(it)));
        let magnitude = match (size.unsigned_abs(), magnitude) {
            (8, &[only]) => word(only),
            (16, &[low, high]) => word(low) | word(high) << 64,
            _ => return None,
        };
        let magnitude = i128::try_from(magnitude).ok()?;
        Some(Short { numerator: if size < 0 { -magnitude } else { magnitude }, denominator })
    }

    #[inline(always)]
    pub fn to_value(self, heap: &mut Heap) -> Result<Value, HeapFull> {
        let fixnum = i64::try_from(self.numerator).ok().and_then(Value::fixnum);
        if let Some(fixnum) = fixnum.filter(|_| self.denominator == 1) {
            return Ok(fixnum);
        }
        let magnitude = self.numerator.unsigned_abs();
        let words = [magnitude as Word, (magnitude >> 64) as Word];
        let sign = Sign::from(self.numerator < 0);
        let numerator = (sign, &words[..if words[1] == 0 { 1 } else { 2 }]);
        match self.denominator {
            1 => box_integers(heap, INTEGER, &[numerator]),
            other => box_integers(heap, RATIO, &[numerator, (Sign::Positive, &[other])]),
        }
    }
}

fn ratio_words(ratio: &RBig) -> [SignedWords<'_>; 2] {
    [ratio.numerator().as_sign_words(), (Sign::Positive, ratio.denominator().as_words())]
}

#[inline(always)]
fn box_integers(heap: &mut Heap, kind: u8, integers: &[SignedWords]) -> Result<Value, HeapFull> {
    let length: usize = integers.iter().map(|(_, words)| WORD + size_of_val(*words)).sum();
    let mut object = heap.zeroed(BOXED_NUMBER, WORD + length)?;
    let bytes = object.bytes_mut();
    bytes[0] = kind;
    let mut at = WORD;
    for &(sign, words) in integers {
        let size = size_of_val(words) as i64;
        let signed_size = if sign == Sign::Negative { -size } else { size };
        bytes[at..at + WORD].copy_from_slice(&signed_size.to_le_bytes());
        let slots = bytes[at + WORD..].as_chunks_mut().0;
        slots.iter_mut().zip(words).for_each(|(slot, word)| *slot = word.to_le_bytes());
        at += WORD + size_of_val(words);
    }
    Ok(object.value())
}

fn take_integer(rest: &mut &[u8]) -> Option<IBig> {
    let (size, after) = rest.split_first_chunk()?;
    let size = i64::from_le_bytes(*size);
    let (magnitude, after) = after.split_at_checked(size.unsigned_abs() as usize)?;
    *rest = after;
    let sign = if size < 0 { Sign::Negative } else { Sign::Positive };
    Some(IBig::from_parts(sign, UBig::from_le_bytes(magnitude)))
}

fn take_ratio(rest: &mut &[u8]) -> Option<RBig> {
    Some(RBig::from_parts(take_integer(rest)?, take_integer(rest)?.into_parts().1))
}

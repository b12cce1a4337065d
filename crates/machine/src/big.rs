//! Large integers, outside the machine and on its heap.
//!
//! On the heap, one that fits a fixnum is always a fixnum. Any other is a run of bytes that holds its
//! magnitude, with the sign in its shape.

use std::fmt;
use std::str::FromStr;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign, UBig, Word};
use tenter_heap::{Class, Heap, HeapFull, Shape, Value};

const POSITIVE: Shape = Shape::new(Class::Bytes, 0);
const NEGATIVE: Shape = Shape::new(Class::Bytes, 1);
/// The decimal digits of 2 to the power of `BigInt::MAX_BITS`.
const MAX_DIGITS: usize = 5_050_446;

/// The content of an [`IntegerRegister`](crate::IntegerRegister), as ordinary Rust data. It converts
/// from and to `i64` and decimal text.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BigInt(pub(crate) IBig);

/// Why text or a number could not be converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BigIntError {
    /// The text is not decimal digits after an optional sign.
    #[error("it is not a decimal integer")]
    Malformed,
    /// The number does not fit the type that it is converted to.
    #[error("the integer is too large")]
    TooLarge,
}

impl BigInt {
    /// The most bits that a magnitude may have, which is about five million digits. It bounds the
    /// time and the memory of one operation.
    pub const MAX_BITS: usize = 1 << 24;

    pub(crate) fn within_limit(number: IBig) -> Option<BigInt> {
        let (sign, magnitude) = number.into_parts();
        (magnitude.bit_len() <= BigInt::MAX_BITS).then(|| BigInt(IBig::from_parts(sign, magnitude)))
    }

    #[inline]
    pub(crate) fn as_fixnum(&self) -> Option<Value> {
        i64::try_from(&self.0).ok().and_then(Value::fixnum)
    }

    pub(crate) fn read(value: Value) -> BigInt {
        let Some(object) = value.as_object() else {
            return value.as_fixnum().expect("an integer is an object or a fixnum").into();
        };
        let sign = if object.shape() == NEGATIVE { Sign::Negative } else { Sign::Positive };
        BigInt(IBig::from_parts(sign, UBig::from_le_bytes(object.bytes())))
    }

    pub(crate) fn to_value(&self, heap: &mut Heap) -> Result<Value, HeapFull> {
        if let Some(fixnum) = self.as_fixnum() {
            return Ok(fixnum);
        }
        let (sign, words) = self.0.as_sign_words();
        let shape = if sign == Sign::Negative { NEGATIVE } else { POSITIVE };
        let mut object = heap.zeroed(shape, size_of_val(words))?;
        let chunks = object.bytes_mut().as_chunks_mut::<{ size_of::<Word>() }>().0;
        chunks.iter_mut().zip(words).for_each(|(chunk, word)| *chunk = word.to_le_bytes());
        Ok(object.value())
    }
}

impl From<i64> for BigInt {
    fn from(number: i64) -> BigInt {
        BigInt(number.into())
    }
}

impl TryFrom<&BigInt> for i64 {
    type Error = BigIntError;

    #[inline]
    fn try_from(number: &BigInt) -> Result<i64, BigIntError> {
        i64::try_from(&number.0).map_err(|_| BigIntError::TooLarge)
    }
}

impl FromStr for BigInt {
    type Err = BigIntError;

    fn from_str(text: &str) -> Result<BigInt, BigIntError> {
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(BigIntError::Malformed);
        }
        if digits.trim_start_matches('0').len() > MAX_DIGITS {
            return Err(BigIntError::TooLarge);
        }
        let number = text.parse().map_err(|_| BigIntError::Malformed)?;
        BigInt::within_limit(number).ok_or(BigIntError::TooLarge)
    }
}

impl fmt::Display for BigInt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

//! Large integers, as the machine's owner sees them.

use std::fmt;
use std::str::FromStr;

use tenter_heap::{Heap, HeapFull, Value};
use tenter_objects::numbers::{IBig, Integer, parse_integer};

/// The decimal digits of 2 to the power of `BigInt::MAX_BITS`.
const MAX_DIGITS: usize = 5_050_446;

/// The content of an [`IntegerRegister`](crate::IntegerRegister), as ordinary Rust data. It converts
/// from and to `i64` and decimal text.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BigInt(IBig);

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

    #[inline]
    pub(crate) fn as_fixnum(&self) -> Option<Value> {
        i64::try_from(&self.0).ok().and_then(Value::fixnum)
    }

    pub(crate) fn read(value: Value) -> BigInt {
        BigInt(integer_in(value).to_big())
    }

    pub(crate) fn to_value(&self, heap: &mut Heap) -> Result<Value, HeapFull> {
        Integer::from_big(heap, &self.0).map(Integer::value)
    }
}

#[inline]
pub(crate) fn integer_in(value: Value) -> Integer {
    Integer::of(value).expect("a machine's values are integers")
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
        let number = parse_integer(text, 10).ok_or(BigIntError::Malformed)?;
        // The limit is a whole number of limbs.
        let is_within = 8 * size_of_val(number.as_sign_words().1) <= BigInt::MAX_BITS;
        is_within.then_some(BigInt(number)).ok_or(BigIntError::TooLarge)
    }
}

impl fmt::Display for BigInt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

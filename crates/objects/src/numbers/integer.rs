//! Making, reading and comparing integers on the heap.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::{fmt, slice};

use dashu_int::{IBig, Sign};
use tenter_heap::{Heap, HeapFull, Object, Value};

use super::{BOXED_NUMBER, FIRST_FREE_KIND, limbs};

const LIMB_BITS: usize = u64::BITS as usize;
/// An integer with more bits is beyond every finite float.
const FLOAT_RANGE_BITS: usize = f64::MAX_EXP as usize;

/// A value that is known to be an integer. Like any value, it is valid until the next collection.
#[derive(Clone, Copy)]
pub struct Integer(Value);

/// The limbs of an absolute value, of which zero has none.
pub(super) enum Magnitude {
    Small(u64),
    Boxed(Object),
}

impl Magnitude {
    #[inline(always)]
    pub fn limbs(&self) -> &[u64] {
        match self {
            Magnitude::Small(0) => &[],
            Magnitude::Small(limb) => slice::from_ref(limb),
            Magnitude::Boxed(object) => &object.number_words()[1..],
        }
    }
}

impl From<i32> for Integer {
    #[inline]
    fn from(number: i32) -> Integer {
        Integer(Value::fixnum(number.into()).expect("32 bits fit a fixnum"))
    }
}

impl Integer {
    pub const ZERO: Integer = Integer(Value::index(0));

    #[inline(always)]
    pub fn of(value: Value) -> Option<Integer> {
        let is_boxed = |object: Object| matches!(object.number_words(), [..FIRST_FREE_KIND, _, ..]);
        (value.as_fixnum().is_some() || value.with_shape(BOXED_NUMBER).is_some_and(is_boxed))
            .then_some(Integer(value))
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        self.0
    }

    #[inline(always)]
    pub fn from_i128(heap: &mut Heap, number: i128) -> Result<Integer, HeapFull> {
        if let Some(fixnum) = i64::try_from(number).ok().and_then(Value::fixnum) {
            return Ok(Integer(fixnum));
        }
        let (kind, magnitude) = (u64::from(number < 0), number.unsigned_abs());
        let object = match (magnitude as u64, (magnitude >> LIMB_BITS) as u64) {
            (low, 0) => heap.with_words(BOXED_NUMBER, &[kind, low]),
            (low, high) => heap.with_words(BOXED_NUMBER, &[kind, low, high]),
        };
        Ok(Integer(object?.value()))
    }

    pub fn from_big(heap: &mut Heap, number: &IBig) -> Result<Integer, HeapFull> {
        if let Ok(short) = i128::try_from(number) {
            return Integer::from_i128(heap, short);
        }
        let (sign, limbs) = number.as_sign_words();
        Integer::build(heap, sign == Sign::Negative, limbs.len(), |to| to.copy_from_slice(limbs))
    }

    /// The whole part of the float, if it is finite.
    pub fn from_float(heap: &mut Heap, float: f64) -> Option<Result<Integer, HeapFull>> {
        if float.abs() < i64::MAX as f64 {
            return Some(Integer::from_i128(heap, (float as i64).into()));
        }
        Some(Integer::from_big(heap, &IBig::try_from(float).ok()?))
    }

    /// `write` gets `room` limbs that are zero, and may leave the highest ones so.
    #[inline]
    pub(super) fn build(
        heap: &mut Heap,
        is_negative: bool,
        room: usize,
        write: impl FnOnce(&mut [u64]),
    ) -> Result<Integer, HeapFull> {
        let object = heap.with_words_up_to(BOXED_NUMBER, 1 + room, |words| {
            words[0] = is_negative.into();
            write(&mut words[1..]);
            1 + limbs::significant(&words[1..])
        })?;
        let small = match *object.number_words() {
            [_] => Some(0),
            [_, limb] => i64::try_from(limb).ok().map(|it| if is_negative { -it } else { it }),
            _ => None,
        };
        Ok(Integer(small.and_then(Value::fixnum).unwrap_or(object.value())))
    }

    #[inline(always)]
    pub(super) fn magnitude(self) -> Magnitude {
        match self.0.as_object() {
            Some(object) => Magnitude::Boxed(object),
            None => Magnitude::Small(self.0.as_fixnum().unwrap_or_default().unsigned_abs()),
        }
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.0 == Integer::ZERO.0
    }

    #[inline(always)]
    pub fn is_negative(self) -> bool {
        match self.0.as_object() {
            Some(object) => object.number_words()[0] != 0,
            None => self.0.as_fixnum() < Some(0),
        }
    }

    /// How it compares with zero.
    #[inline]
    pub fn sign(self) -> Ordering {
        if self.is_negative() { Ordering::Less } else { (!self.is_zero()).cmp(&false) }
    }

    #[inline]
    pub fn is_odd(self) -> bool {
        self.wrapped() & 1 == 1
    }

    /// The number of bits in the absolute value.
    #[inline]
    pub fn bits(self) -> usize {
        let magnitude = self.magnitude();
        let limbs = magnitude.limbs();
        limbs.last().map_or(0, |top| LIMB_BITS * limbs.len() - top.leading_zeros() as usize)
    }

    /// The lowest 64 bits of its two's complement.
    #[inline]
    pub fn wrapped(self) -> i64 {
        let low = self.magnitude().limbs().first().map_or(0, |&limb| limb as i64);
        if self.is_negative() { low.wrapping_neg() } else { low }
    }

    #[inline]
    pub fn to_i64(self) -> Option<i64> {
        self.to_short()?.try_into().ok()
    }

    /// The integer, if its absolute value is below 2^127. Arithmetic on these is far quicker.
    #[inline(always)]
    pub fn to_short(self) -> Option<i128> {
        let Some(object) = self.0.as_object() else { return self.0.as_fixnum().map(i128::from) };
        let (kind, magnitude) = match *object.number_words() {
            [kind, only] => (kind, only.into()),
            [kind, low, high] => {
                (kind, i128::try_from(u128::from(high) << LIMB_BITS | u128::from(low)).ok()?)
            }
            _ => return None,
        };
        Some(if kind == 0 { magnitude } else { -magnitude })
    }

    /// A copy outside the heap.
    #[inline]
    pub fn to_big(self) -> IBig {
        match self.to_short() {
            Some(short) => short.into(),
            None => IBig::from_sign_words(self.is_negative().into(), self.magnitude().limbs()),
        }
    }

    /// The nearest float.
    #[inline]
    pub fn to_float(self) -> f64 {
        match self.0.as_fixnum() {
            Some(fixnum) => fixnum as f64,
            None if self.bits() <= FLOAT_RANGE_BITS => self.to_big().to_f64().value(),
            None if self.is_negative() => f64::NEG_INFINITY,
            None => f64::INFINITY,
        }
    }

    /// Exact, so that an integer is never rounded to the float beside it.
    pub fn compare_with_float(self, float: f64) -> Option<Ordering> {
        if !float.is_finite() {
            return 0.0.partial_cmp(&float);
        }
        // Rounding keeps the order, so it can only make the two look equal. Then the float is whole.
        match self.to_float().partial_cmp(&float)? {
            Ordering::Equal => Some(self.to_big().cmp(&IBig::try_from(float).ok()?)),
            order => Some(order),
        }
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Integer) -> Ordering {
        if let (Some(a), Some(b)) = (self.0.as_fixnum(), other.0.as_fixnum()) {
            return a.cmp(&b);
        }
        let (a, b) = (self.magnitude(), other.magnitude());
        match (self.is_negative(), other.is_negative()) {
            (false, false) => limbs::compare(a.limbs(), b.limbs()),
            (true, true) => limbs::compare(b.limbs(), a.limbs()),
            (is_negative, other_is_negative) => other_is_negative.cmp(&is_negative),
        }
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Integer) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Integer {
    #[inline]
    fn eq(&self, other: &Integer) -> bool {
        self.0 == other.0 || self.cmp(other).is_eq()
    }
}

impl Eq for Integer {}

impl Hash for Integer {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.is_negative(), self.magnitude().limbs()).hash(hasher);
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

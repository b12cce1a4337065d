//! A 64-bit integer is a fixnum if it fits. Otherwise it is a big integer of one limb:
//!
//! ```text
//! header | 0 if positive, 1 if negative | absolute value
//! ```
//!
//! That much of the big integers' layout is known here, because native code makes and reads it.

use crate::{Class, Heap, Shape, Value, tag};

impl Shape {
    /// Of big integers, and of any other number that is made of words. It is never written to.
    pub const BOXED_NUMBER: Shape = Shape::new(Class::Bytes, Shape::MAX_NUMBER);
}

/// The first word of a 64-bit integer's box.
pub const INT64_HEADER: u64 = Shape::BOXED_NUMBER.header(16);
/// The size of that box.
pub const INT64_BYTES: usize = 24;

impl Value {
    /// The number, if this is a fixnum or a big integer that fits 64 bits.
    #[inline(always)]
    pub fn as_int64(self) -> Option<i64> {
        self.as_fixnum().or_else(|| match *self.with_shape(Shape::BOXED_NUMBER)?.number_words() {
            [0, magnitude] => i64::try_from(magnitude).ok(),
            [1, magnitude] => 0_i64.checked_sub_unsigned(magnitude),
            _ => None,
        })
    }
}

impl Heap {
    /// Boxes the integer if it must, as [`Heap::float`] does a float.
    #[inline(always)]
    pub fn int64(&mut self, number: i64) -> Value {
        Value::fixnum(number).unwrap_or_else(|| {
            let address = self.take_slack(INT64_BYTES);
            let words = [INT64_HEADER, u64::from(number < 0), number.unsigned_abs()];
            // SAFETY: just taken.
            unsafe { (address as *mut [u64; 3]).write(words) };
            Value(address as u64 | tag::OBJECT)
        })
    }
}

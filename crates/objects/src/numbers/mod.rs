//! Integers of any size, and numbers as text.
//!
//! An integer that fits a fixnum is always a fixnum. Any other is a [`BOXED_NUMBER`]:
//!
//! ```text
//! header | 0 if positive, 1 if negative | limb 0 | limb 1 | ... | a last limb that is not 0
//! ```
//!
//! So equal integers have equal bytes. [`Integer`] works on these limbs where they lie. Only long
//! multiplication, division, operations on bits and printing copy them, to an [`IBig`].

mod arithmetic;
mod bits;
mod conversion;
mod integer;
mod limbs;
mod numeral;
mod parse;
mod print;

use tenter_heap::Shape;

pub use arithmetic::Division;
pub use bits::Bitwise;
pub use conversion::Conversion;
/// An integer outside the heap.
pub use dashu_int::IBig;
pub use integer::Integer;
pub use numeral::Numeral;
pub use parse::{parse_float, parse_integer, parse_natural};
pub use print::{Digits, integer_text};

/// 64-bit words, of which the first tells the kind of number. A language may add kinds, such as
/// fractions, and then needs only one test of the shape to know a number.
pub const BOXED_NUMBER: Shape = Shape::BOXED_NUMBER;
/// The kinds from this one up are a language's own.
pub const FIRST_FREE_KIND: u64 = 2;

//! Numbers as text.

use std::fmt;
use std::ops::Range;

use dashu_int::IBig;

use super::Integer;

/// `ryu` writes these out in full, but they are to have an exponent.
const SMALL_WITH_EXPONENT: Range<f64> = 1e-5..1e-4;

/// Room for the text of one number.
#[derive(Default)]
pub struct Digits {
    integer: itoa::Buffer,
    float: ryu::Buffer,
    other: String,
}

impl Digits {
    #[inline]
    pub fn of_i64(&mut self, number: i64) -> &str {
        self.integer.format(number)
    }

    #[inline]
    pub fn of_integer(&mut self, integer: Integer) -> &str {
        if let Some(fixnum) = integer.value().as_fixnum() {
            return self.of_i64(fixnum);
        }
        self.other = integer_text(&integer.to_big(), 10);
        &self.other
    }

    /// The shortest digits that read back as the float, just as Rust's `{:?}` gives them:
    /// `1.0`, `0.0001`, `1.5e-5`, `1e16`, `-inf`, `NaN`.
    pub fn of_float(&mut self, float: f64) -> &str {
        let text = self.float.format(float);
        if !SMALL_WITH_EXPONENT.contains(&float.abs()) && !may_be_a_tie(float, text) {
            return text;
        }
        self.other = format!("{float:?}");
        &self.other
    }
}

/// Halfway between two shortest texts, `ryu` takes the even one and `{:?}` the larger. Such a float
/// has 17 or 18 digits in all, so at most 25 binary places.
fn may_be_a_tie(float: f64, text: &str) -> bool {
    let scaled = float * f64::from(1 << 25);
    text.len() >= 17 && float.abs() < 1e16 && scaled == scaled as i128 as f64
}

/// The radix is from 2 to 36. Letters are small.
pub fn integer_text(integer: &IBig, radix: u32) -> String {
    match i128::try_from(integer) {
        Ok(short) if radix == 10 => itoa::Buffer::new().format(short).to_owned(),
        _ => integer.in_radix(radix as _).to_string(),
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(Digits::default().of_integer(*self))
    }
}

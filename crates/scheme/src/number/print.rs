//! Numbers as text that reads back as the same number.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use dashu_ratio::RBig;
use tenter_objects::numbers::{Digits, integer_text};

use super::Number;

/// More than a float has, so that cutting an endless fraction off here loses nothing.
const SIGNIFICANT_BITS: usize = 64;

impl Number {
    /// The radix is from 2 to 36.
    pub fn to_text(&self, radix: u32) -> String {
        match self {
            Number::Integer(integer) => integer_text(integer, radix),
            Number::Ratio(ratio) => {
                let denominator = integer_text(ratio.denominator().as_ibig(), radix);
                format!("{}/{denominator}", integer_text(ratio.numerator(), radix))
            }
            Number::Float(float) => float_text(*float, radix),
            Number::ExactComplex(_) | Number::Complex(_) => {
                let (real, imaginary) = self.clone().into_parts();
                let real = if real.is_exact_zero() { String::new() } else { real.to_text(radix) };
                match imaginary.to_text(radix).as_str() {
                    "1" => real + "+i",
                    "-1" => real + "-i",
                    signed if signed.starts_with(['+', '-']) => format!("{real}{signed}i"),
                    unsigned => format!("{real}+{unsigned}i"),
                }
            }
        }
    }
}

/// The shortest digits that read back as the float, always with a point and a signed exponent.
fn decimal_text(float: f64) -> String {
    let mut digits = Digits::default();
    let text = digits.of_float(float);
    let Some((mantissa, exponent)) = text.split_once('e') else { return text.to_owned() };
    let point = if mantissa.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with('-') { "" } else { "+" };
    format!("{mantissa}{point}e{sign}{exponent}")
}

fn float_text(float: f64, radix: u32) -> String {
    if float.is_nan() {
        return "+nan.0".to_owned();
    } else if float.is_infinite() {
        return if float > 0.0 { "+inf.0" } else { "-inf.0" }.to_owned();
    } else if radix == 10 {
        return decimal_text(float);
    }
    let magnitude = RBig::try_from(float.abs()).unwrap_or_default();
    let (mut digits, mut fraction) = magnitude.split_at_point();
    let sign = if float.is_sign_negative() { "-" } else { "" };
    let mut text = format!("{sign}{}.", integer_text(&digits, radix));
    loop {
        let (digit, rest) = (fraction * UBig::from(radix)).split_at_point();
        text += &integer_text(&digit, radix);
        (digits, fraction) = (digits * radix + digit, rest);
        if fraction.is_zero() || digits.bit_len() > SIGNIFICANT_BITS {
            return text;
        }
    }
}

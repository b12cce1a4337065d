//! Numbers as C's `strtoll` and `strtod` read them, in decimal or after `0x`.

use super::parse_float;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Numeral {
    Integer(i64),
    Float(f64),
}

impl Numeral {
    /// It takes the whole text, with an optional sign. A hexadecimal integer wraps, and a decimal one
    /// that does not fit is a float. Words such as `inf` are not read.
    pub fn parse(text: &str) -> Option<Numeral> {
        let magnitude = text.strip_prefix(['-', '+']).unwrap_or(text);
        let Some(digits) = magnitude.strip_prefix("0x").or(magnitude.strip_prefix("0X")) else {
            let float = || parse_float(text).map(Numeral::Float);
            return text.parse().ok().map(Numeral::Integer).or_else(float);
        };
        Some(match (hexadecimal(digits)?, text.starts_with('-')) {
            (Numeral::Integer(number), true) => Numeral::Integer(number.wrapping_neg()),
            (Numeral::Float(number), true) => Numeral::Float(-number),
            (number, false) => number,
        })
    }
}

fn hexadecimal(text: &str) -> Option<Numeral> {
    let (mantissa, exponent) =
        text.split_once(['p', 'P']).map_or((text, None), |(a, b)| (a, Some(b)));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = whole.chars().chain(fraction.chars()).map(|digit| digit.to_digit(16));
    let digits: Vec<u32> = digits.collect::<Option<_>>().filter(|it: &Vec<u32>| !it.is_empty())?;
    if exponent.is_none() && whole.len() == mantissa.len() {
        return Some(Numeral::Integer(digits.iter().fold(0, |sum, &it| sum << 4 | i64::from(it))));
    }
    let mut scale = exponent.map_or(Some(0), saturating_exponent)? - 4 * fraction.len() as i64;
    // Digits that do not fit only show whether any was set, which is all that rounding needs.
    let mut bits = 0_u64;
    for digit in digits {
        if bits >> 60 == 0 {
            bits = bits << 4 | u64::from(digit);
        } else {
            (bits, scale) = (bits | u64::from(digit != 0), scale + 4);
        }
    }
    Some(Numeral::Float(scaled(bits, scale)))
}

fn saturating_exponent(text: &str) -> Option<i64> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let add =
        |sum: i64, digit: char| Some((10 * sum + i64::from(digit.to_digit(10)?)).min(1 << 40));
    let magnitude = digits.chars().try_fold(0, add).filter(|_| !digits.is_empty())?;
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

/// `bits` times two to the power of `scale`, rounded once.
fn scaled(bits: u64, scale: i64) -> f64 {
    const LEAST: i64 = -1074;
    let length = i64::from(u64::BITS - bits.leading_zeros());
    let dropped = (length - i64::from(f64::MANTISSA_DIGITS)).max(LEAST - scale).clamp(0, 127);
    let (wide, half) = (u128::from(bits), (1_u128 << dropped) >> 1);
    let (kept, rest) = (wide >> dropped, wide & ((1 << dropped) - 1));
    let rounded = kept + u128::from(dropped > 0 && (rest > half || rest == half && kept & 1 == 1));
    let scale = (scale + dropped).clamp(LEAST, 2000) as i32;
    rounded as f64 * 2_f64.powi(scale / 2) * 2_f64.powi(scale - scale / 2)
}

#[cfg(test)]
mod tests {
    use super::Numeral::{self, Float, Integer};

    #[test]
    fn numerals_are_read_as_in_c() {
        for (text, number) in [
            ("-12", Integer(-12)),
            ("9223372036854775808", Float(9223372036854775808.0)),
            ("0xffffffffffffffff", Integer(-1)),
            ("-0x10", Integer(-16)),
            ("0x.8p1", Float(1.0)),
            ("0x1p-1074", Float(f64::from_bits(1))),
            ("0x1.8p-1074", Float(f64::from_bits(2))),
            ("0x1.00000000000008000000001", Float(1.0 + f64::EPSILON)),
            ("0x1p99999", Float(f64::INFINITY)),
            ("5.", Float(5.0)),
        ] {
            assert_eq!(Numeral::parse(text), Some(number), "{text}");
        }
        for text in ["", "0x", "0x.", "0x1p", "inf", "nan", "1e", "- 1", "1 "] {
            assert_eq!(Numeral::parse(text), None, "{text}");
        }
    }
}

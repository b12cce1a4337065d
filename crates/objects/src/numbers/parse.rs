//! Numbers from text. Each function takes the whole text, with no spaces, prefixes or underscores.

use dashu_int::{IBig, UBig};

/// Digits alone. The radix is from 2 to 36.
pub fn parse_natural(digits: &str, radix: u32) -> Option<UBig> {
    if !digits.bytes().all(|digit| char::from(digit).is_digit(radix)) {
        return None;
    }
    let short = u64::from_str_radix(digits, radix);
    short.map(UBig::from).or_else(|_| UBig::from_str_radix(digits, radix)).ok()
}

/// Digits after an optional sign.
pub fn parse_integer(text: &str, radix: u32) -> Option<IBig> {
    let magnitude = parse_natural(text.strip_prefix(['-', '+']).unwrap_or(text), radix)?;
    Some(IBig::from_parts(text.starts_with('-').into(), magnitude))
}

/// The float nearest to a decimal such as `-1.5e3`, `.5` or `7`. Words such as `inf` are not read.
pub fn parse_float(text: &str) -> Option<f64> {
    // The standard library has the Eisel-Lemire algorithm.
    text.bytes().any(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

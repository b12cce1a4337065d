//! The written form of numbers.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use tenter_objects::numbers::{parse_float, parse_natural};

use super::Number;

/// An exact decimal with a larger exponent is not taken for a number.
pub const MAX_EXACT_EXPONENT: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Exactness {
    AsWritten,
    Exact,
    Inexact,
}

#[derive(Clone, Copy)]
struct Notation {
    radix: u32,
    exactness: Exactness,
}

/// The radix, from 2 to 36, holds unless the text has a prefix that gives another.
pub fn parse(text: &str, radix: u32) -> Option<Number> {
    if !text.is_ascii() {
        return None;
    }
    let text = text.to_ascii_lowercase();
    let (mut rest, mut given_radix, mut exactness) = (text.as_str(), None, Exactness::AsWritten);
    while let [b'#', letter, ..] = rest.as_bytes() {
        match (letter, given_radix, exactness) {
            (b'b', None, _) => given_radix = Some(2),
            (b'o', None, _) => given_radix = Some(8),
            (b'd', None, _) => given_radix = Some(10),
            (b'x', None, _) => given_radix = Some(16),
            (b'e', _, Exactness::AsWritten) => exactness = Exactness::Exact,
            (b'i', _, Exactness::AsWritten) => exactness = Exactness::Inexact,
            _ => return None,
        }
        rest = &rest[2..];
    }
    Notation { radix: given_radix.unwrap_or(radix), exactness }.complex(rest)
}

impl Notation {
    fn complex(self, text: &str) -> Option<Number> {
        if let Some(real) = self.real(text) {
            return Some(real);
        } else if let Some((magnitude, angle)) = text.split_once('@') {
            let number = Number::polar(self.real(magnitude)?, self.real(angle)?);
            return if self.exactness == Exactness::Exact {
                number.into_exact()
            } else {
                Some(number)
            };
        }
        let text = text.strip_suffix('i')?;
        // The last sign may be that of an exponent.
        text.rmatch_indices(['+', '-']).take(2).find_map(|(sign, _)| {
            let imaginary = match &text[sign..] {
                "+" => self.real("1"),
                "-" => self.real("-1"),
                other => self.real(other),
            };
            let real = if sign == 0 { Number::ZERO } else { self.real(&text[..sign])? };
            Some(Number::rectangular(real, imaginary?))
        })
    }

    fn real(self, text: &str) -> Option<Number> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        let magnitude = match digits {
            "inf.0" | "nan.0" if digits == text || self.exactness == Exactness::Exact => {
                return None;
            }
            "inf.0" => Number::Float(f64::INFINITY),
            "nan.0" => return Some(Number::Float(f64::NAN)),
            _ => self.unsigned(digits)?,
        };
        let magnitude =
            if self.exactness == Exactness::Inexact { magnitude.to_inexact() } else { magnitude };
        Some(match magnitude {
            Number::Integer(integer) if text.starts_with('-') => Number::Integer(-integer),
            Number::Ratio(ratio) if text.starts_with('-') => Number::Ratio(-ratio),
            Number::Float(float) if text.starts_with('-') => Number::Float(-float),
            positive => positive,
        })
    }

    fn unsigned(self, text: &str) -> Option<Number> {
        if let Some(natural) = self.natural(text) {
            Some(Number::Integer(natural.into()))
        } else if let Some((numerator, denominator)) = text.split_once('/') {
            let denominator = self.natural(denominator).filter(|natural| !natural.is_zero())?;
            Some(RBig::from_parts(self.natural(numerator)?.into(), denominator).into())
        } else {
            self.decimal(text)
        }
    }

    fn natural(self, text: &str) -> Option<UBig> {
        parse_natural(text, self.radix)
    }

    fn decimal(self, text: &str) -> Option<Number> {
        let split = text.split_once(['e', 's', 'f', 'd', 'l']).filter(|_| self.radix == 10);
        let (mantissa, exponent) = split.unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if self.radix == 10 && self.exactness != Exactness::Exact {
            let is_plain = mantissa.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
            return is_plain
                .then(|| parse_float(&format!("{mantissa}e{exponent}")).map(Number::Float))?;
        }
        let digits = IBig::from(self.natural(&format!("{whole}{fraction}"))?);
        let exponent: i64 = exponent.parse().ok()?;
        if exponent.unsigned_abs() > MAX_EXACT_EXPONENT {
            return None;
        }
        let exponent = exponent - fraction.len() as i64;
        let scale = UBig::from(self.radix).pow(exponent.unsigned_abs() as usize);
        let exact = match exponent {
            0.. => Number::Integer(digits * scale),
            _ => RBig::from_parts(digits, scale).into(),
        };
        Some(if self.exactness == Exactness::Exact { exact } else { exact.to_inexact() })
    }
}

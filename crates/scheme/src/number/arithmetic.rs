//! The four operations, order and rounding.

use std::cmp::Ordering;

use dashu_int::Sign;
use dashu_int::ops::BitTest;
use dashu_ratio::RBig;
use num_complex::Complex64;

use super::Number::{self, Complex, ExactComplex, Float, Integer, Ratio};
use super::{MAX_INTEGER_BITS, NumberError};

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    Floor,
    Ceiling,
    Truncate,
    /// Halves go to the even neighbour.
    Nearest,
}

macro_rules! apply {
    ($operation:expr, $a:expr, $b:expr) => {
        match $operation {
            Operation::Add => $a + $b,
            Operation::Subtract => $a - $b,
            Operation::Multiply => $a * $b,
            Operation::Divide => $a / $b,
        }
    };
}

impl Rounding {
    #[inline(always)]
    pub fn on_float(self, float: f64) -> f64 {
        match self {
            Rounding::Floor => float.floor(),
            Rounding::Ceiling => float.ceil(),
            Rounding::Truncate => float.trunc(),
            Rounding::Nearest => float.round_ties_even(),
        }
    }
}

impl Operation {
    #[inline(always)]
    pub fn on_floats(self, a: f64, b: f64) -> f64 {
        apply!(self, a, b)
    }

    #[inline(always)]
    pub fn on_complex(self, a: Complex64, b: Complex64) -> Complex64 {
        if self == Operation::Divide { a.fdiv(b) } else { apply!(self, a, b) }
    }

    pub fn apply(self, a: Number, b: Number) -> Result<Number, NumberError> {
        if self == Operation::Divide && b.is_exact_zero() {
            return Err(NumberError::DivisionByZero);
        } else if self == Operation::Multiply && a.bits() + b.bits() > MAX_INTEGER_BITS {
            return Err(NumberError::TooLarge);
        }
        let result = match (a, b) {
            (Integer(a), Integer(b)) if self == Operation::Divide => {
                RBig::from_parts_signed(a, b).into()
            }
            (Integer(a), Integer(b)) => return Ok(Integer(apply!(self, a, b))),
            (a, b) if a.is_exact() && b.is_exact() => self.on_exact(a, b),
            (a, b) => match (a.is_real(), b.is_real()) {
                (true, true) => Float(self.on_floats(a.to_float(), b.to_float())),
                (false, true) => Complex(apply!(self, a.to_complex(), b.to_float())),
                (true, false) if self == Operation::Multiply => {
                    Complex(a.to_float() * b.to_complex())
                }
                _ => Complex(self.on_complex(a.to_complex(), b.to_complex())),
            },
        };
        if result.bits() > MAX_INTEGER_BITS { Err(NumberError::TooLarge) } else { Ok(result) }
    }

    fn on_exact(self, first: Number, second: Number) -> Number {
        let ((a, b), (c, d)) = (first.into_exact_parts(), second.into_exact_parts());
        match self {
            _ if b.is_zero() && d.is_zero() => apply!(self, a, c).into(),
            Operation::Add => Number::exact_complex(a + c, b + d),
            Operation::Subtract => Number::exact_complex(a - c, b - d),
            Operation::Multiply => Number::exact_complex(&a * &c - &b * &d, a * d + b * c),
            Operation::Divide => {
                let norm = c.sqr() + d.sqr();
                Number::exact_complex((&a * &c + &b * &d) / &norm, (b * c - a * d) / norm)
            }
        }
    }
}

impl Number {
    /// The size of the largest integer that is part of this number.
    pub fn bits(&self) -> usize {
        let of_ratio =
            |ratio: &RBig| ratio.numerator().bit_len().max(ratio.denominator().bit_len());
        match self {
            Integer(integer) => integer.bit_len(),
            Ratio(ratio) => of_ratio(ratio),
            ExactComplex(parts) => of_ratio(&parts.0).max(of_ratio(&parts.1)),
            Float(_) | Complex(_) => 0,
        }
    }

    pub fn negated(self) -> Number {
        match self {
            Integer(integer) => Integer(-integer),
            Ratio(ratio) => Ratio(-ratio),
            Float(float) => Float(-float),
            ExactComplex(parts) => Number::exact_complex(-parts.0, -parts.1),
            Complex(complex) => Complex(-complex),
        }
    }

    /// The real and imaginary parts.
    pub fn into_parts(self) -> (Number, Number) {
        match self {
            ExactComplex(parts) => (parts.0.into(), parts.1.into()),
            Complex(complex) => (Float(complex.re), Float(complex.im)),
            real => (real, Number::ZERO),
        }
    }

    /// Compares without rounding. Numbers that are not real are equal or unordered.
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Integer(a), Integer(b)) => Some(a.cmp(b)),
            (Float(a), Float(b)) => a.partial_cmp(b),
            _ if !self.is_real() || !other.is_real() => {
                let ((a, b), (c, d)) = (self.clone().into_parts(), other.clone().into_parts());
                (a.compare(&c)?.is_eq() && b.compare(&d)?.is_eq()).then_some(Ordering::Equal)
            }
            (Float(a), _) if !a.is_finite() => a.partial_cmp(&0.0),
            (_, Float(b)) if !b.is_finite() => 0.0.partial_cmp(b),
            _ => Some(self.clone().into_exact_parts().0.cmp(&other.clone().into_exact_parts().0)),
        }
    }

    pub fn is_negative(&self) -> bool {
        self.compare(&Number::ZERO) == Some(Ordering::Less)
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Integer(_)) || matches!(self, Float(float) if float.fract() == 0.0)
    }

    pub fn is_rational(&self) -> bool {
        matches!(self, Integer(_) | Ratio(_)) || matches!(self, Float(float) if float.is_finite())
    }

    /// The number must be real.
    pub fn round(self, rounding: Rounding) -> Number {
        match (self, rounding) {
            (Float(float), _) => Float(rounding.on_float(float)),
            (Ratio(ratio), Rounding::Floor) => Integer(ratio.floor()),
            (Ratio(ratio), Rounding::Ceiling) => Integer(ratio.ceil()),
            (Ratio(ratio), Rounding::Truncate) => Integer(ratio.trunc()),
            (Ratio(ratio), Rounding::Nearest) => {
                let away = ratio.round();
                let is_half = *ratio.denominator() == 2_u8.into();
                Integer(if is_half && away.bit(0) { ratio.trunc() } else { away })
            }
            (whole, _) => whole,
        }
    }
}

/// The rational with the smallest denominator from `low` to `high`.
pub fn simplest_between(mut low: RBig, mut high: RBig) -> RBig {
    if high.sign() == Sign::Negative {
        return -simplest_between(-high, -low);
    } else if low <= RBig::ZERO {
        return RBig::ZERO;
    }
    // The terms that both continued fractions share, then the least that lies between them.
    let mut terms = Vec::new();
    while RBig::from(low.ceil()) > high {
        terms.push(RBig::from(low.floor()));
        (low, high) = (RBig::ONE / high.fract(), RBig::ONE / low.fract());
    }
    terms.into_iter().rfold(low.ceil().into(), |rest: RBig, term| term + RBig::ONE / rest)
}

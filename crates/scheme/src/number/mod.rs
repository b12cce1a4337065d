//! The numeric tower, apart from the heap.

mod arithmetic;
mod boxed;
mod parse;
mod powers;
mod print;
pub mod short;

use dashu_int::IBig;
use dashu_ratio::RBig;
use num_complex::Complex64;

pub use arithmetic::{Operation, Rounding, simplest_between};
pub use boxed::{Sort, sign_of};
pub use parse::{MAX_EXACT_EXPONENT, parse};

/// No exact integer gets larger than this, so that no single operation runs for very long.
pub const MAX_INTEGER_BITS: usize = 1 << 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberError {
    DivisionByZero,
    TooLarge,
}

/// Each number has one form: a ratio is no integer, and an exact complex number is not real.
#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Integer(IBig),
    Ratio(RBig),
    Float(f64),
    ExactComplex(Box<(RBig, RBig)>),
    Complex(Complex64),
}

impl From<RBig> for Number {
    fn from(ratio: RBig) -> Number {
        if ratio.denominator().is_one() {
            Number::Integer(ratio.into_parts().0)
        } else {
            Number::Ratio(ratio)
        }
    }
}

impl Number {
    pub const ZERO: Number = Number::Integer(IBig::ZERO);
    pub const ONE: Number = Number::Integer(IBig::ONE);

    pub fn exact_complex(real: RBig, imaginary: RBig) -> Number {
        if imaginary.is_zero() {
            real.into()
        } else {
            Number::ExactComplex(Box::new((real, imaginary)))
        }
    }

    /// Both parts must be real.
    pub fn rectangular(real: Number, imaginary: Number) -> Number {
        if imaginary.is_exact_zero() {
            real
        } else if real.is_exact() && imaginary.is_exact() {
            Number::exact_complex(real.into_exact_parts().0, imaginary.into_exact_parts().0)
        } else {
            Number::Complex(Complex64::new(real.to_float(), imaginary.to_float()))
        }
    }

    /// Both parts must be real.
    pub fn polar(magnitude: Number, angle: Number) -> Number {
        if angle.is_exact_zero() {
            return magnitude;
        }
        Number::Complex(Complex64::from_polar(magnitude.to_float(), angle.to_float()))
    }

    pub fn is_exact(&self) -> bool {
        !matches!(self, Number::Float(_) | Number::Complex(_))
    }

    pub fn is_exact_zero(&self) -> bool {
        matches!(self, Number::Integer(integer) if integer.is_zero())
    }

    pub fn is_real(&self) -> bool {
        !matches!(self, Number::ExactComplex(_) | Number::Complex(_))
    }

    /// The float nearest to the real part.
    pub fn to_float(&self) -> f64 {
        self.to_complex().re
    }

    pub fn to_complex(&self) -> Complex64 {
        match self {
            Number::Integer(integer) => integer.to_f64().value().into(),
            Number::Ratio(ratio) => ratio.to_f64().value().into(),
            Number::Float(float) => float.into(),
            Number::ExactComplex(parts) => {
                Complex64::new(parts.0.to_f64().value(), parts.1.to_f64().value())
            }
            Number::Complex(complex) => *complex,
        }
    }

    /// The real and imaginary parts. One that is not finite gives zero.
    pub fn into_exact_parts(self) -> (RBig, RBig) {
        let exact = |float: f64| RBig::try_from(float).unwrap_or_default();
        match self {
            Number::Integer(integer) => (integer.into(), RBig::ZERO),
            Number::Ratio(ratio) => (ratio, RBig::ZERO),
            Number::Float(float) => (exact(float), RBig::ZERO),
            Number::ExactComplex(parts) => *parts,
            Number::Complex(complex) => (exact(complex.re), exact(complex.im)),
        }
    }

    pub fn into_exact(self) -> Option<Number> {
        if self.is_exact() {
            return Some(self);
        }
        self.to_complex().is_finite().then(|| {
            let (real, imaginary) = self.into_exact_parts();
            Number::exact_complex(real, imaginary)
        })
    }

    pub fn to_inexact(&self) -> Number {
        if self.is_real() {
            Number::Float(self.to_float())
        } else {
            Number::Complex(self.to_complex())
        }
    }
}

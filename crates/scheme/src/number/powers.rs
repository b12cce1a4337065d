//! Roots, powers and logarithms. They are exact where they can be.

use std::f64::consts::{LN_2, PI};

use dashu_int::ops::{BitTest, SquareRootRem, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use num_complex::Complex64;

use super::Number::{self, Complex, ExactComplex, Float, Integer, Ratio};
use super::{MAX_INTEGER_BITS, NumberError, Operation};

/// The root of a ratio that is not negative, if it is a ratio too.
fn exact_root(ratio: &RBig) -> Option<RBig> {
    let root = |natural: &UBig| {
        let (root, remainder) = natural.sqrt_rem();
        remainder.is_zero().then_some(root)
    };
    Some(RBig::from_parts(root(ratio.numerator().as_ubig()?)?.into(), root(ratio.denominator())?))
}

/// A positive real as a float and an even power of two, which works beyond the range of floats.
fn scaled(real: &Number) -> (f64, i32) {
    let float = real.to_float();
    if !real.is_exact() || float.is_normal() {
        return (float, 0);
    }
    let (numerator, denominator) = real.clone().into_exact_parts().0.into_parts();
    let exponent = (numerator.bit_len() as i32 - denominator.bit_len() as i32) & !1;
    let (up, down) = ((-exponent).max(0) as usize, exponent.max(0) as usize);
    (RBig::from_parts(numerator << up, denominator << down).to_f64().value(), exponent)
}

impl Number {
    pub fn sqrt(self) -> Number {
        match self {
            _ if self.is_negative() => Number::rectangular(Number::ZERO, self.negated().sqrt()),
            Float(float) => Float(float.sqrt()),
            // On the negative axis, R7RS wants the root with a positive imaginary part.
            Complex(complex) => Complex(Complex64::new(complex.re, complex.im + 0.0).sqrt()),
            ExactComplex(ref parts) => {
                let exact = || {
                    let magnitude = exact_root(&(parts.0.sqr() + parts.1.sqr()))?;
                    let real = exact_root(&((magnitude + &parts.0) / RBig::from(2)))?;
                    let imaginary = &parts.1 / (&real + &real);
                    Some(Number::exact_complex(real, imaginary))
                };
                exact().unwrap_or_else(|| Complex(self.to_complex().sqrt()))
            }
            Integer(_) | Ratio(_) => match exact_root(&self.clone().into_exact_parts().0) {
                Some(root) => root.into(),
                None => {
                    let (float, exponent) = scaled(&self);
                    Float(float.sqrt() * 2_f64.powi(exponent / 2))
                }
            },
        }
    }

    pub fn magnitude(self) -> Number {
        match self {
            Float(float) => Float(float.abs()),
            Complex(complex) => Float(complex.norm()),
            ExactComplex(parts) => Number::from(parts.0.sqr() + parts.1.sqr()).sqrt(),
            _ if self.is_negative() => self.negated(),
            _ => self,
        }
    }

    pub fn angle(self) -> Number {
        match self {
            Integer(_) | Ratio(_) if self.is_negative() => Float(PI),
            Integer(_) | Ratio(_) => Number::ZERO,
            _ => Float(self.to_complex().arg()),
        }
    }

    pub fn log(self) -> Number {
        if !self.is_real() {
            Complex(self.to_complex().ln())
        } else if self.is_negative() {
            Number::rectangular(self.negated().log(), Float(PI))
        } else if self.is_exact_zero() {
            Float(f64::NEG_INFINITY)
        } else {
            let (float, exponent) = scaled(&self);
            Float(float.ln() + f64::from(exponent) * LN_2)
        }
    }

    pub fn expt(self, exponent: Number) -> Result<Number, NumberError> {
        let is_zero = self.compare(&Number::ZERO).is_some_and(|order| order.is_eq());
        Ok(match (self, exponent) {
            (Float(base), Integer(power)) => {
                // A huge odd power would become even as a float.
                let magnitude = base.abs().powf(power.to_f64().value());
                Float(if power.bit(0) { magnitude.copysign(base) } else { magnitude })
            }
            (base, Integer(power)) => return base.integer_power(power),
            (base, Ratio(power)) if power == RBig::ONE / RBig::from(2) => base.sqrt(),
            (base, power) if base.is_real() && power.is_real() => {
                let (x, y) = (base.to_float(), power.to_float());
                if x < 0.0 && y.is_finite() && !power.is_integer() {
                    Complex(Complex64::from(x).powf(y))
                } else if base.is_exact() && !is_zero && !x.is_normal() && !base.is_negative() {
                    Float((base.log().to_float() * y).exp())
                } else {
                    Float(x.powf(y))
                }
            }
            (_, power) if is_zero && power.to_float() > 0.0 => Float(0.0),
            (base, power) => Complex(base.to_complex().powc(power.to_complex())),
        })
    }

    fn integer_power(self, power: IBig) -> Result<Number, NumberError> {
        let base =
            if power < IBig::ZERO { Operation::Divide.apply(Number::ONE, self)? } else { self };
        let mut power = power.unsigned_abs();
        if base.is_exact_zero() {
            return Ok(if power.is_zero() { Number::ONE } else { base });
        } else if base.is_exact() {
            let (real, imaginary) = base.clone().into_exact_parts();
            if real.is_int() && imaginary.is_int() && (real.sqr() + imaginary.sqr()).is_one() {
                power &= UBig::from(3_u8);
            }
            let most = MAX_INTEGER_BITS / base.bits().saturating_sub(1).max(1);
            let count = usize::try_from(&power).ok().filter(|&count| count <= most);
            let count = count.ok_or(NumberError::TooLarge)?;
            match base {
                Integer(integer) => return Ok(Integer(integer.pow(count))),
                Ratio(ratio) => return Ok(ratio.pow(count as isize).into()),
                _ => {}
            }
        }
        (0..power.bit_len()).try_rfold(Number::ONE, |result, bit| {
            let square = Operation::Multiply.apply(result.clone(), result)?;
            if power.bit(bit) {
                Operation::Multiply.apply(square, base.clone())
            } else {
                Ok(square)
            }
        })
    }
}

//! Arithmetic on ratios that fit two machine words, which is far quicker than the general kind.
//! Each function gives `None` where the general one must decide.

use std::cmp::Ordering;

use super::Operation;

/// In lowest terms, with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Short {
    pub numerator: i128,
    pub denominator: u64,
}

impl From<i128> for Short {
    fn from(numerator: i128) -> Short {
        Short { numerator, denominator: 1 }
    }
}

impl Short {
    fn reduced(numerator: i128, denominator: i128) -> Option<Short> {
        let size = u64::try_from(denominator.unsigned_abs()).ok().filter(|&size| size != 0)?;
        let numerator = numerator.checked_mul(denominator.signum())?;
        let common = gcd(size, (numerator.unsigned_abs() % u128::from(size)) as u64);
        Some(Short { numerator: numerator / i128::from(common), denominator: size / common })
    }

    pub fn compare(self, other: Short) -> Option<Ordering> {
        let left = self.numerator.checked_mul(other.denominator.into())?;
        Some(left.cmp(&other.numerator.checked_mul(self.denominator.into())?))
    }

    #[inline(always)]
    pub fn apply(self, operation: Operation, other: Short) -> Option<Short> {
        let (a, c) = (self.numerator, other.numerator);
        let (b, d) = (i128::from(self.denominator), i128::from(other.denominator));
        let times = i128::checked_mul;
        match operation {
            Operation::Add => Short::reduced(times(a, d)?.checked_add(times(c, b)?)?, times(b, d)?),
            Operation::Subtract => {
                Short::reduced(times(a, d)?.checked_sub(times(c, b)?)?, times(b, d)?)
            }
            Operation::Multiply => Short::reduced(times(a, c)?, times(b, d)?),
            Operation::Divide => Short::reduced(times(a, d)?, times(b, c)?),
        }
    }
}

/// Stein's algorithm.
pub fn gcd(mut a: u64, mut b: u64) -> u64 {
    if a == 0 || b == 0 {
        return a | b;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;
    use tenter_vm::{Config, Output, Vm};

    use super::super::Number;
    use super::*;

    #[test]
    fn short_results_are_the_general_ones_byte_for_byte() {
        use Operation::*;
        let mut random = fastrand::Rng::with_seed(1);
        let mut integer = move || match random.u8(..3) {
            0 => (1_i128 << [0, 1, 60, 63, 64, 127][random.usize(..6)])
                .wrapping_add(random.i128(-1..=1))
                .wrapping_mul([-1, 1][random.usize(..2)]),
            _ => random.i128(..) >> random.u32(..128),
        };
        let mut vm = Vm::new(Config::default(), Output::new(std::io::sink())).unwrap();
        let heap = &mut vm.runtime.heap;
        let (mut integers, mut ratios) = (0, 0);
        for round in 0..20_000 {
            let [a, b] = [1, 2].map(|bit| {
                let denominator = if round & bit == 0 { 1 } else { integer().unsigned_abs() >> 50 };
                Number::from(RBig::from_parts(integer().into(), denominator.max(1).into()))
            });
            let [x, y] = [&a, &b].map(|it| Short::of(it.to_value(heap).unwrap()));
            let (Some(x), Some(y)) = (x, y) else { continue };
            assert!(x.compare(y).is_none_or(|order| Some(order) == a.compare(&b)), "{a:?} {b:?}");
            for operation in [Add, Subtract, Multiply, Divide] {
                let Some(short) = x.apply(operation, y) else { continue };
                let general = operation.apply(a.clone(), b.clone()).unwrap();
                let both = [short.to_value(heap).unwrap(), general.to_value(heap).unwrap()];
                assert!(crate::data::is_eqv(both[0], both[1]), "{a:?} {b:?} {short:?} {general:?}");
                *(if short.denominator == 1 { &mut integers } else { &mut ratios }) += 1;
            }
        }
        assert!(integers > 5000 && ratios > 5000, "{integers} {ratios}");
    }
}

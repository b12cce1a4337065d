//! The linear operations on natural numbers, whose limbs are given lowest first.
//!
//! They are ours because `dashu` computes only on memory of its own, and here copying in and out
//! would cost more than the operation.

use std::cmp::Ordering;

/// How many limbs are left without the leading zeros.
#[inline]
pub fn significant(limbs: &[u64]) -> usize {
    limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)
}

/// Neither has leading zeros.
#[inline]
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// `sum` has one limb more than `long`.
pub fn add(sum: &mut [u64], long: &[u64], short: &[u64]) {
    sum[long.len()] = ripple(sum, long, short, u64::overflowing_add).into();
}

/// `larger` is not the smaller, and `difference` is as long.
pub fn subtract(difference: &mut [u64], larger: &[u64], smaller: &[u64]) {
    ripple(difference, larger, smaller, u64::overflowing_sub);
}

/// Gives the carry out of the last limb.
#[inline(always)]
fn ripple(
    result: &mut [u64],
    long: &[u64],
    short: &[u64],
    step: impl Fn(u64, u64) -> (u64, bool),
) -> bool {
    let mut carry = false;
    for ((limb, &a), &b) in result.iter_mut().zip(long).zip(short) {
        let (partial, first) = step(a, b);
        let (whole, second) = step(partial, carry.into());
        (*limb, carry) = (whole, first | second);
    }
    let mut done = short.len();
    while carry && done < long.len() {
        (result[done], carry) = step(long[done], 1);
        done += 1;
    }
    result[done..long.len()].copy_from_slice(&long[done..]);
    carry
}

/// `product` has one limb more than `long`.
pub fn scale(product: &mut [u64], long: &[u64], factor: u64) {
    let mut carry = 0;
    for (limb, &a) in product.iter_mut().zip(long) {
        let wide = u128::from(a) * u128::from(factor) + u128::from(carry);
        (*limb, carry) = (wide as u64, (wide >> u64::BITS) as u64);
    }
    product[long.len()] = carry;
}

//! Integers on the heap against `dashu`'s, and text against the standard library's.

use std::hash::{BuildHasher, RandomState};

use dashu_int::UBig;
use dashu_int::ops::{Abs, BitTest, RemEuclid};
use fastrand::Rng;
use tenter_heap::{Heap, HeapConfig, HeapFull};
use tenter_objects::numbers::{
    Bitwise, Digits, Division, IBig, Integer, integer_text, parse_float, parse_integer,
};

fn new_heap(config: HeapConfig) -> Heap {
    // SAFETY: each test keeps a heap's values to that heap, and drops it last.
    unsafe { Heap::new(config) }.unwrap()
}

/// Most are near a power of two, or have limbs that make carries run far.
fn random_integer(random: &mut Rng) -> IBig {
    let magnitude: IBig = if random.bool() {
        let exponents = [0, 1, 53, 59, 60, 61, 63, 64, 126, 127, 128, 192, 1023, 1024, 1100];
        (IBig::ONE << random.choice(exponents).unwrap()) + random.i8(-2..=2)
    } else {
        let limbs = (0..random.usize(..6)).map(|_| {
            let any = random.u64(..) >> random.u32(..64);
            random.choice([0, u64::MAX, any, !any]).unwrap()
        });
        UBig::from_words(&limbs.collect::<Vec<_>>()).into()
    };
    if random.bool() { -magnitude } else { magnitude }
}

fn for_pairs(check: impl Fn(&mut Heap, [&IBig; 2], [Integer; 2])) {
    let (mut random, mut heap) = (Rng::with_seed(1), new_heap(HeapConfig::default()));
    for turn in 0..20_000 {
        let a = random_integer(&mut random);
        let b = if turn % 8 == 0 { &a + random.i8(-1..=1) } else { random_integer(&mut random) };
        let on_heap = [&a, &b].map(|number| Integer::from_big(&mut heap, number).unwrap());
        check(&mut heap, [&a, &b], on_heap);
    }
}

/// The result must also be in the one form that this number has.
#[track_caller]
fn assert_is(result: Result<Integer, HeapFull>, expected: IBig) {
    let (result, (sign, limbs)) = (result.unwrap(), expected.as_sign_words());
    match i64::try_from(&expected) {
        Ok(small) if (-1 << 60..1 << 60).contains(&small) => {
            assert_eq!(result.value().as_fixnum(), Some(small));
        }
        _ => {
            let words = [&[u64::from(bool::from(sign))], limbs].concat();
            assert_eq!(result.value().as_object().unwrap().number_words(), words);
        }
    }
    assert_eq!(result.to_big(), expected);
}

#[test]
fn arithmetic() {
    for_pairs(|heap, [a, b], [x, y]| {
        assert_is(x.plus(y, heap), a + b);
        assert_is(x.minus(y, heap), a - b);
        assert_is(x.times(y, heap), a * b);
        assert_is(x.times(x, heap), a * a);
        assert_is(x.negated(heap), -a);
        assert_is(x.absolute(heap), a.abs());
        let mut divide = |division| x.divide(division, y, heap);
        if b.is_zero() {
            return assert!(divide(Division::Modulo).is_none());
        }
        let modulo = if *b > IBig::ZERO {
            IBig::from(a.rem_euclid(b))
        } else {
            -IBig::from((-a).rem_euclid(-b))
        };
        assert_is(divide(Division::Quotient).unwrap(), a / b);
        assert_is(divide(Division::Remainder).unwrap(), a % b);
        assert_is(divide(Division::FloorQuotient).unwrap(), (a - &modulo) / b);
        assert_is(divide(Division::Modulo).unwrap(), modulo);
    });
}

#[test]
fn bits() {
    for_pairs(|heap, [a, b], [x, y]| {
        assert_is(x.bitwise(Bitwise::And, y, heap), a & b);
        assert_is(x.bitwise(Bitwise::Or, y, heap), a | b);
        assert_is(x.bitwise(Bitwise::Xor, y, heap), a ^ b);
        for count in [0, 1, 63, 64, 127, 128, b.bit_len()] {
            let power = IBig::ONE << count;
            assert_is(x.shifted_left(count, heap), a * &power);
            assert_is(x.shifted_right(count, heap), (a - a.rem_euclid(&power)) / &power);
        }
        assert_eq!(IBig::from(x.wrapped() as u64), a & IBig::from(u64::MAX));
    });
}

#[test]
fn order_and_conversions() {
    let hasher = RandomState::new();
    for_pairs(|heap, [a, b], [x, y]| {
        assert_eq!((x.cmp(&y), x == y), (a.cmp(b), a == b));
        assert_eq!(hasher.hash_one(x) == hasher.hash_one(y), a == b);
        assert_eq!((x.sign(), x.is_odd(), x.bits()), (a.cmp(&IBig::ZERO), a.bit(0), a.bit_len()));
        assert_eq!(x.to_i64(), i64::try_from(a).ok());
        assert_eq!(x.to_float(), a.to_string().parse::<f64>().unwrap());
        let float = y.to_float() / 2.0;
        match IBig::try_from(2.0 * float) {
            Ok(doubled) => {
                assert_eq!(x.compare_with_float(float), Some((a * 2_u8).cmp(&doubled)));
                assert_eq!(x.compare_with_float(2.0 * float), Some(a.cmp(&doubled)));
                assert_is(Integer::from_float(heap, float).unwrap(), doubled / 2);
            }
            Err(_) => {
                assert_eq!(x.compare_with_float(float), Some(y.sign().reverse()));
                assert!(Integer::from_float(heap, float).is_none());
            }
        }
        assert_eq!(x.compare_with_float(f64::NAN), None);
        assert_eq!(x.to_string(), a.to_string());
        for radix in [2, 10, 36] {
            assert_eq!(parse_integer(&integer_text(a, radix), radix).as_ref(), Some(a));
        }
    });
}

#[test]
fn floats_print_as_the_standard_library_prints_them() {
    let (mut random, mut digits) = (Rng::with_seed(1), Digits::default());
    let edges = [0.0, 1e-5, 1e-4, 1e15, 1e16, 5e-324, f64::MAX, f64::INFINITY, f64::NAN];
    let mut floats: Vec<f64> =
        edges.iter().flat_map(|x| [*x, x.next_down(), x.next_up()]).collect();
    for _ in 0..100_000 {
        // Few binary places make ties between two shortest texts likely.
        let dyadic = (random.u64(..) >> random.u32(11..64)) as f64 / 2_f64.powi(random.i32(-9..40));
        let decimal = f64::from(random.u16(..)) * 10_f64.powi(random.i32(-12..20));
        floats.extend([dyadic, decimal, f64::from_bits(random.u64(..))]);
    }
    for float in floats.into_iter().flat_map(|float| [float, -float]) {
        let text = digits.of_float(float);
        assert_eq!(text, format!("{float:?}"));
        assert_eq!(parse_float(text), Some(float).filter(|float| float.is_finite()));
    }
}

#[test]
fn only_plain_digits_are_an_integer() {
    for text in ["", "-", "+-1", "-+1", "1_000", " 1", "0x1", "1.0", "a", "٣"] {
        assert_eq!(parse_integer(text, 10), None, "{text}");
    }
    assert_eq!(parse_integer("+0fF", 16), Some(255.into()));
}

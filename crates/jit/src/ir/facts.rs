//! What can be known about a word without knowing the word.

use tenter_heap::{Form, Kinds, Shape, Value, tag};

use super::ops::Binary;

/// Knowledge about a tagged value. It stays true for as long as the value lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Known {
    pub kinds: Kinds,
    pub shape: Option<Shape>,
    /// For an object, a number of elements that it has at least.
    pub min_length: u16,
    /// See [`Context::mark`](crate::Context::mark). No guard can establish this.
    pub is_marked: bool,
    /// Whether it has been treated as a 64-bit integer, and so is one. Big integers that are only
    /// passed around keep their identity, because nothing sets this for them.
    pub is_int64: bool,
}

impl Known {
    pub const NOTHING: Known = Known::kinds(Kinds::ANY);
    pub const INT64: Known =
        Known { is_int64: true, ..Known::kinds(Kinds::FIXNUM.or(Kinds::OBJECT)) };

    pub const fn kinds(kinds: Kinds) -> Known {
        Known { kinds, shape: None, min_length: 0, is_marked: false, is_int64: false }
    }

    pub fn of_value(value: Value) -> Known {
        let object = value.as_object();
        Known {
            kinds: Kinds::of(value.kind()),
            shape: object.map(|object| object.shape()),
            min_length: object.map_or(0, |object| object.len().min(u16::MAX.into()) as u16),
            ..Known::NOTHING
        }
    }

    /// All that guards could establish about the value.
    pub fn testable(value: Value) -> Known {
        Known { is_int64: value.as_int64().is_some(), ..Known::of_value(value) }
    }

    pub fn fits_int64(self) -> bool {
        self.is_int64 || self.kinds == Kinds::FIXNUM
    }

    /// Whether it is a 64-bit integer that may need a box.
    pub fn is_wide(self) -> bool {
        self.is_int64 && self.kinds != Kinds::FIXNUM
    }

    pub fn of_form(form: Form) -> Known {
        match form {
            Form::Pair => Known::kinds(Kinds::PAIR),
            Form::Object(shape, length) => Known {
                kinds: Kinds::OBJECT,
                shape: Some(shape),
                min_length: length,
                ..Known::NOTHING
            },
        }
    }

    pub fn implies(self, other: Known) -> bool {
        self.kinds.within(other.kinds)
            && (other.shape.is_none() || self.shape == other.shape)
            && self.min_length >= other.min_length
            && self.is_marked >= other.is_marked
            && (self.fits_int64() || !other.is_int64)
    }

    /// The part that is likely to hold on other paths too, and to be of use there.
    pub fn widened(self) -> Known {
        if self.kinds.within(Kinds::BOOLEAN) {
            Known::kinds(Kinds::BOOLEAN)
        } else if self.is_wide() {
            Known::INT64
        } else if self.kinds.is_single() && self.kinds != Kinds::NIL {
            Known { min_length: 0, is_int64: false, ..self }
        } else {
            Known::NOTHING
        }
    }
}

/// Inclusive bounds on a word, read as a signed integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const FULL: Range = Range::new(i64::MIN, i64::MAX);
    pub const INT32: Range = Range::new(i32::MIN as i64, i32::MAX as i64);
    /// The numbers that a fixnum can stand for.
    pub const UNTAGGED: Range = Range::new(Value::MIN_FIXNUM, Value::MAX_FIXNUM);
    /// The words of fixnums.
    pub const FIXNUM: Range = Range::new(i64::MIN, i64::MAX & !(tag::MASK as i64));

    pub const fn new(low: i64, high: i64) -> Range {
        Range { low, high }
    }

    pub fn within(self, other: Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn intersect(self, other: Range) -> Range {
        Range::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// The bounds of the exact result of `Add`, `Sub` or `Mul`.
    fn exact(op: Binary, a: Range, b: Range) -> (i128, i128) {
        let [a0, a1, b0, b1] = [a.low, a.high, b.low, b.high].map(i128::from);
        match op {
            Binary::Add => (a0 + b0, a1 + b1),
            Binary::Sub => (a0 - b1, a1 - b0),
            _ => {
                let [p, q, r, s] = [a0 * b0, a0 * b1, a1 * b0, a1 * b1];
                (p.min(q).min(r).min(s), p.max(q).max(r).max(s))
            }
        }
    }

    /// The range of `Add`, `Sub` or `Mul`, unless it may overflow.
    pub fn without_overflow(op: Binary, a: Range, b: Range) -> Option<Range> {
        let (low, high) = Range::exact(op, a, b);
        Some(Range::new(low.try_into().ok()?, high.try_into().ok()?))
    }

    /// The range of `Add`, `Sub` or `Mul` in the executions where it does not overflow.
    pub fn unless_overflow(op: Binary, a: Range, b: Range) -> Range {
        let clamp = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        let (low, high) = Range::exact(op, a, b);
        Range::new(clamp(low), clamp(high))
    }

    pub fn of(op: Binary, a: Range, b: Range) -> Range {
        let count = (b.low == b.high && (0..63).contains(&b.low)).then_some(b.low);
        match (op, count) {
            (Binary::Add | Binary::Sub | Binary::Mul, _) => {
                Range::without_overflow(op, a, b).unwrap_or(Range::FULL)
            }
            (Binary::Div, _) if b.low > 0 => {
                Range::new((a.low / b.low).min(0), (a.high / b.low).max(0))
            }
            (Binary::Rem, _) => {
                let most = b
                    .high
                    .max(b.low.saturating_neg())
                    .saturating_sub(i64::from(b.low != i64::MIN))
                    .max(0);
                Range::new(a.low.clamp(-most, 0), a.high.clamp(0, most))
            }
            (Binary::And, _) if a.low >= 0 || b.low >= 0 => {
                let bound = |range: Range| if range.low >= 0 { range.high } else { i64::MAX };
                Range::new(0, bound(a).min(bound(b)))
            }
            (Binary::And | Binary::Or | Binary::Xor, _) => {
                let magnitude = (!a.low).max(!b.low).max(a.high).max(b.high).max(1);
                let high = i64::MAX >> (magnitude.leading_zeros() - 1);
                Range::new(if a.low >= 0 && b.low >= 0 { 0 } else { !high }, high)
            }
            (Binary::ShiftLeft, Some(count)) => {
                Range::of(Binary::Mul, a, Range::new(1 << count, 1 << count))
            }
            (Binary::ShiftRight, Some(count)) => Range::new(a.low >> count, a.high >> count),
            (Binary::ShiftRight, None) => Range::new(a.low.min(0), a.high.max(0)),
            (Binary::LogicalShiftRight, _) if a.low >= 0 => Range::of(Binary::ShiftRight, a, b),
            (Binary::LogicalShiftRight, _) if b.within(Range::new(1, 63)) => {
                Range::new(0, (u64::MAX >> b.low) as i64)
            }
            _ => Range::FULL,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_result_lies_in_its_range_even_when_it_wraps() {
        use Binary::*;
        let mut random = fastrand::Rng::with_seed(1);
        let mut number = || match random.u8(..4) {
            0 => [i64::MIN, i64::MAX, i32::MIN.into(), i32::MAX.into(), 0, -1][random.usize(..6)],
            1 => random.i64(-70..70),
            _ => random.i64(..) >> random.u32(..64),
        };
        for round in 0..50_000 {
            let (mut a, mut b) = ([number(), number(), number()], [number(), number(), number()]);
            if round % 3 == 0 {
                b = [b[0]; 3];
            }
            a.sort();
            b.sort();
            let shifts = [ShiftLeft, ShiftRight, LogicalShiftRight];
            for op in [Add, Sub, Mul, MulHigh, Div, Rem, And, Or, Xor].into_iter().chain(shifts) {
                let range = Range::of(op, Range::new(a[0], a[2]), Range::new(b[0], b[2]));
                for (x, y) in a.into_iter().flat_map(|x| b.map(|y| (x, y))) {
                    let result = op.eval(x as u64, y as u64) as i64;
                    assert!(
                        range.low <= result && result <= range.high,
                        "{op:?} {x} {y} {range:?}"
                    );
                }
            }
        }
    }
}

//! Arithmetic and comparison. Each function gives `None` for operands that it does not handle.

use tenter_heap::{Kinds, Value};
use tenter_jit::{Binary, Checked, Cmp, FloatCmp, Test, Unary};

use super::Cx;
use crate::{Arith, Bitwise, Comparison, Convert, Logic};

const REAL: Kinds = Kinds::FIXNUM.or(Kinds::FLOAT);
/// Integers of a smaller magnitude convert to floats exactly.
pub(super) const EXACT_IN_FLOAT: i64 = 1 << 53;

#[inline(always)]
fn untag_int32<C: Cx>(cx: &mut C, a: C::Word, b: C::Word) -> Option<(C::Word, C::Word)> {
    (cx.is(a, Kinds::INT32) && cx.is(b, Kinds::INT32))
        .then(|| (cx.unary(Unary::Untag, a), cx.unary(Unary::Untag, b)))
}

/// Whether `low <= raw < high`.
#[inline(always)]
pub(super) fn is_between<C: Cx>(cx: &mut C, low: i64, raw: C::Word, high: i64) -> bool {
    let (low, high) = (cx.int(low), cx.int(high));
    cx.holds(Test::Int(Cmp::LessOrEqual, low, raw)) && cx.holds(Test::Int(Cmp::Less, raw, high))
}

/// Divides two raw integers, unless the divisor is 0 or -1.
#[inline(always)]
pub(super) fn divide<C: Cx>(cx: &mut C, op: Arith, a: C::Word, b: C::Word) -> Option<C::Word> {
    if op == Arith::Modulo
        && let Some(divisor @ ..0x8000_0000_0000_0000) = cx.known(b).filter(|b| b.is_power_of_two())
    {
        let mask = cx.int(divisor as i64 - 1);
        return Some(cx.binary(Binary::And, a, mask));
    }
    let (zero, minus_one) = (cx.int(0), cx.int(-1));
    let is_positive = cx.holds(Test::Int(Cmp::Less, zero, b));
    if !is_positive && !cx.holds(Test::Int(Cmp::Less, b, minus_one)) {
        return None;
    }
    let result = cx.binary(if op == Arith::Quotient { Binary::Div } else { Binary::Rem }, a, b);
    if op != Arith::Modulo {
        return Some(result);
    }
    // Add the divisor if the signs differ. A mask does that without a branch to mispredict.
    let wrong_way = if is_positive { result } else { cx.binary(Binary::Sub, zero, result) };
    let sign_bit = cx.int(63);
    let mask = cx.binary(Binary::ShiftRight, wrong_way, sign_bit);
    let correction = cx.binary(Binary::And, mask, b);
    Some(cx.binary(Binary::Add, result, correction))
}

#[inline(always)]
pub(super) fn int32<C: Cx>(cx: &mut C, op: Arith, a: C::Word, b: C::Word) -> Option<C::Word> {
    let (a, b) = untag_int32(cx, a, b)?;
    let wide = match op {
        Arith::Add => cx.binary(Binary::Add, a, b),
        Arith::Subtract => cx.binary(Binary::Sub, a, b),
        Arith::Multiply => cx.binary(Binary::Mul, a, b),
        Arith::Divide => return None,
        Arith::Quotient | Arith::Remainder | Arith::Modulo => divide(cx, op, a, b)?,
    };
    let wrapped = cx.unary(Unary::Wrap32, wide);
    Some(cx.unary(Unary::TagInt32, wrapped))
}

#[inline(always)]
pub(super) fn bitwise<C: Cx>(cx: &mut C, op: Bitwise, a: C::Word, b: C::Word) -> Option<C::Word> {
    let (a, mut b) = untag_int32(cx, a, b)?;
    if let Bitwise::ShiftLeft | Bitwise::ShiftRight = op {
        let mask = cx.int(31);
        b = cx.binary(Binary::And, b, mask);
    }
    let wide = cx.binary(on_words(op), a, b);
    let wrapped = cx.unary(Unary::Wrap32, wide);
    Some(cx.unary(Unary::TagInt32, wrapped))
}

#[inline(always)]
pub(super) fn fixnum_bitwise<C: Cx>(
    cx: &mut C,
    op: Bitwise,
    a: C::Word,
    b: C::Word,
) -> Option<C::Word> {
    const TAG_BITS: i64 = tenter_heap::tag::BITS as i64;
    are_fixnums(cx, a, b).then_some(())?;
    let (a, b) = (cx.unary(Unary::Untag, a), cx.unary(Unary::Untag, b));
    if let Bitwise::ShiftLeft | Bitwise::ShiftRight = op {
        is_between(cx, 0, b, 64 - TAG_BITS).then_some(())?;
    }
    let mut raw = cx.binary(on_words(op), a, b);
    if op == Bitwise::ShiftLeft {
        // The optimiser takes what is tagged to be in range.
        let spare = cx.int(TAG_BITS);
        let high = cx.binary(Binary::ShiftLeft, raw, spare);
        raw = cx.binary(Binary::ShiftRight, high, spare);
    }
    Some(cx.unary(Unary::TagFixnum, raw))
}

#[inline(always)]
fn on_words(op: Bitwise) -> Binary {
    match op {
        Bitwise::And => Binary::And,
        Bitwise::Or => Binary::Or,
        Bitwise::Xor => Binary::Xor,
        Bitwise::ShiftLeft => Binary::ShiftLeft,
        Bitwise::ShiftRight => Binary::ShiftRight,
    }
}

enum Operands {
    Fixnums,
    /// Fixnums and floats, and at least one float.
    Reals,
    Others,
}

#[inline(always)]
fn classify<C: Cx>(cx: &mut C, a: C::Word, b: C::Word) -> Operands {
    let (x, y) = (cx.actual(a), cx.actual(b));
    if are_fixnums(cx, a, b) {
        Operands::Fixnums
    } else if x.is(REAL) && y.is(REAL) || cx.is(if x.is(REAL) { b } else { a }, REAL) {
        Operands::Reals
    } else {
        Operands::Others
    }
}

/// A fixnum or float as a raw float.
#[inline(always)]
fn to_float<C: Cx>(cx: &mut C, real: C::Word) -> C::Word {
    if cx.speculate(Test::Is(real, Kinds::FIXNUM)) {
        let raw = cx.unary(Unary::Untag, real);
        return cx.unary(Unary::IntToFloat, raw);
    }
    cx.is(real, Kinds::FLOAT);
    cx.unary(Unary::UnboxFloat, real)
}

/// Looks before it tests, so that a trace has no guard for operands that it does not handle.
#[inline(always)]
fn are_fixnums<C: Cx>(cx: &mut C, a: C::Word, b: C::Word) -> bool {
    cx.actual(a).is(Kinds::FIXNUM)
        && cx.actual(b).is(Kinds::FIXNUM)
        && cx.is(a, Kinds::FIXNUM)
        && cx.is(b, Kinds::FIXNUM)
}

#[inline(always)]
pub(super) fn fixnums<C: Cx>(cx: &mut C, op: Arith, a: C::Word, b: C::Word) -> Option<C::Word> {
    are_fixnums(cx, a, b).then_some(())?;
    match op {
        Arith::Add => cx.checked(Checked::Add, a, b),
        Arith::Subtract => cx.checked(Checked::Sub, a, b),
        Arith::Multiply => {
            let (a, b) = if cx.known(a).is_some() { (b, a) } else { (a, b) };
            let factor = cx.unary(Unary::Untag, b);
            cx.checked(Checked::Mul, a, factor)
        }
        Arith::Quotient | Arith::Remainder | Arith::Modulo => {
            let (a, b) = (cx.unary(Unary::Untag, a), cx.unary(Unary::Untag, b));
            divide(cx, op, a, b).map(|raw| cx.unary(Unary::TagFixnum, raw))
        }
        Arith::Divide => None,
    }
}

/// For fixnums and floats, with at least one float.
#[inline(always)]
pub(super) fn reals<C: Cx>(cx: &mut C, op: Arith, a: C::Word, b: C::Word) -> Option<C::Word> {
    let op = match (classify(cx, a, b), op) {
        (Operands::Reals, Arith::Add) => Binary::FloatAdd,
        (Operands::Reals, Arith::Subtract) => Binary::FloatSub,
        (Operands::Reals, Arith::Multiply) => Binary::FloatMul,
        (Operands::Reals, Arith::Divide) => Binary::FloatDiv,
        _ => return None,
    };
    let (x, y) = (to_float(cx, a), to_float(cx, b));
    if op == Binary::FloatDiv && cx.actual(b).is(Kinds::FIXNUM) {
        // Dividing by an exact zero is the language's business.
        let zero = cx.number(0);
        if cx.holds(Test::Int(Cmp::Equal, b, zero)) {
            return None;
        }
    }
    let result = cx.binary(op, x, y);
    Some(cx.unary(Unary::BoxFloat, result))
}

#[inline(always)]
pub(super) fn logic<C: Cx>(cx: &mut C, op: Logic, a: C::Word, b: C::Word) -> Option<C::Word> {
    (cx.is(a, Kinds::BOOLEAN) && cx.is(b, Kinds::BOOLEAN))
        .then(|| cx.binary(if op == Logic::And { Binary::And } else { Binary::Or }, a, b))
}

#[inline(always)]
pub(super) fn convert<C: Cx>(cx: &mut C, op: Convert, from: C::Word) -> Option<C::Word> {
    let (raw, tag) = match op {
        Convert::CharToFixnum => {
            (cx.is(from, Kinds::CHAR).then(|| cx.unary(Unary::UntagChar, from))?, Unary::TagFixnum)
        }
        Convert::FixnumToChar => {
            let raw = cx.is(from, Kinds::FIXNUM).then(|| cx.unary(Unary::Untag, from))?;
            (is_between(cx, 0, raw, 0xD800).then_some(raw)?, Unary::TagChar)
        }
        Convert::ToFloat if cx.actual(from).is(REAL) || cx.is(from, REAL) => {
            (to_float(cx, from), Unary::BoxFloat)
        }
        Convert::ToFloat => return None,
        Convert::ToFixnum if cx.speculate(Test::Is(from, Kinds::FIXNUM)) => return Some(from),
        Convert::ToFixnum => {
            let float = cx.is(from, Kinds::FLOAT).then(|| cx.unary(Unary::UnboxFloat, from))?;
            let raw = cx.unary(Unary::FloatToInt, float);
            let back = cx.unary(Unary::IntToFloat, raw);
            let is_exact = cx.holds(Test::Float(FloatCmp::Equal, float, back))
                && is_between(cx, Value::MIN_FIXNUM, raw, Value::MAX_FIXNUM);
            (is_exact.then_some(raw)?, Unary::TagFixnum)
        }
        Convert::Int32ToFixnum => {
            (cx.is(from, Kinds::INT32).then(|| cx.unary(Unary::Untag, from))?, Unary::TagFixnum)
        }
        Convert::FixnumToInt32 => {
            let raw = cx.is(from, Kinds::FIXNUM).then(|| cx.unary(Unary::Untag, from))?;
            (cx.unary(Unary::Wrap32, raw), Unary::TagInt32)
        }
        Convert::BooleanToInt32 => {
            let truth = cx.is(from, Kinds::BOOLEAN).then(|| cx.is(from, Kinds::TRUE))?;
            return Some(cx.value(Value::int32(truth.into())));
        }
        Convert::SquareRoot => {
            let float = cx.is(from, Kinds::FLOAT).then(|| cx.unary(Unary::UnboxFloat, from))?;
            let zero = cx.int(0);
            let zero = cx.unary(Unary::IntToFloat, zero);
            (
                cx.holds(Test::Float(FloatCmp::LessOrEqual, zero, float))
                    .then(|| cx.unary(Unary::Sqrt, float))?,
                Unary::BoxFloat,
            )
        }
    };
    Some(cx.unary(tag, raw))
}

#[inline(always)]
pub(super) fn int_test<W>(op: Comparison, a: W, b: W) -> Test<W> {
    match op {
        Comparison::Equal => Test::Int(Cmp::Equal, a, b),
        Comparison::Less => Test::Int(Cmp::Less, a, b),
        Comparison::LessOrEqual => Test::Int(Cmp::LessOrEqual, a, b),
        Comparison::Greater => Test::Int(Cmp::Less, b, a),
        Comparison::GreaterOrEqual => Test::Int(Cmp::LessOrEqual, b, a),
    }
}

#[inline(always)]
pub(super) fn compare_int32<C: Cx>(
    cx: &mut C,
    op: Comparison,
    a: C::Word,
    b: C::Word,
) -> Option<Test<C::Word>> {
    untag_int32(cx, a, b).map(|(a, b)| int_test(op, a, b))
}

#[inline(always)]
pub(super) fn compare_generic<C: Cx>(
    cx: &mut C,
    op: Comparison,
    a: C::Word,
    b: C::Word,
) -> Option<Test<C::Word>> {
    match classify(cx, a, b) {
        Operands::Fixnums => return Some(int_test(op, a, b)),
        Operands::Others => return None,
        Operands::Reals => {}
    }
    let (x, y) = (to_float(cx, a), to_float(cx, b));
    for real in [a, b] {
        if cx.actual(real).is(Kinds::FIXNUM) {
            let raw = cx.unary(Unary::Untag, real);
            is_between(cx, -EXACT_IN_FLOAT, raw, EXACT_IN_FLOAT).then_some(())?;
        }
    }
    Some(float_test(op, x, y))
}

#[inline(always)]
pub(super) fn float_test<W>(op: Comparison, x: W, y: W) -> Test<W> {
    match op {
        Comparison::Equal => Test::Float(FloatCmp::Equal, x, y),
        Comparison::Less => Test::Float(FloatCmp::Less, x, y),
        Comparison::LessOrEqual => Test::Float(FloatCmp::LessOrEqual, x, y),
        Comparison::Greater => Test::Float(FloatCmp::Less, y, x),
        Comparison::GreaterOrEqual => Test::Float(FloatCmp::LessOrEqual, y, x),
    }
}

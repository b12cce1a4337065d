//! Wrapping 64-bit integers, and floats beside them.
//!
//! A trace treats an integer in one of two ways. A *small* one is guarded to be a fixnum, and gets
//! the code that [`numbers`] would give it. Any other is a raw word whose box is put off. Both give
//! the same results, so the choice is only a guess about later executions.

use tenter_heap::{Kinds, Shape, Value};
use tenter_jit::{Binary, Cmp, Effect, FloatCmp, Flow, Pc, Test, Unary};

use super::numbers::{self, EXACT_IN_FLOAT, float_test, int_test, is_between};
use super::{Cx, fall_back, put};
use crate::primitive::Helper;
use crate::{Arith, Arith64, Bitwise64, Comparison, Condition, Reg, Unary64};

/// A hash is all but never this near to zero, so its trace gets no guard that it fits a fixnum.
const SMALL: i64 = 1 << 53;

/// An operand whose kind has been tested.
#[derive(Clone, Copy)]
enum Number<W> {
    Integer(Integer<W>),
    /// A raw float.
    Float(W),
}

#[derive(Clone, Copy)]
struct Integer<W> {
    raw: W,
    /// Whether it has been tested to be a fixnum.
    is_small: bool,
}

/// Why an instruction has no result.
enum Failure {
    /// The operands are for its fallback.
    Unhandled,
    /// A helper has halted the machine.
    Halted,
}

#[inline(always)]
pub(super) fn arithmetic<C: Cx>(
    cx: &mut C,
    pc: Pc,
    op: Arith64,
    to: Reg,
    a: C::Word,
    b: C::Word,
) -> Flow {
    if let Some(result) = small_arithmetic(cx, op, a, b) {
        return put(cx, to, result, Flow::Next(pc.next()));
    }
    if let Some(op) = on_floats(op)
        && let Some((x, y)) = two_floats(cx, a, b)
    {
        let raw = cx.binary(op, x, y);
        let result = cx.unary(Unary::BoxFloat, raw);
        return put(cx, to, result, Flow::Allocated(pc.next()));
    }
    cx.apart(move |cx| {
        let result = any_arithmetic(cx, op, a, b);
        finish(cx, pc, to, &[a, b], result)
    })
}

#[inline(always)]
pub(super) fn bitwise<C: Cx>(
    cx: &mut C,
    pc: Pc,
    op: Bitwise64,
    to: Reg,
    a: C::Word,
    b: C::Word,
) -> Flow {
    cx.apart(move |cx| {
        let result = any_bitwise(cx, op, a, b).ok_or(Failure::Unhandled);
        finish(cx, pc, to, &[a, b], result)
    })
}

#[inline(always)]
pub(super) fn unary<C: Cx>(cx: &mut C, pc: Pc, op: Unary64, to: Reg, from: C::Word) -> Flow {
    cx.apart(move |cx| {
        let result = any_unary(cx, op, from).ok_or(Failure::Unhandled);
        finish(cx, pc, to, &[from], result)
    })
}

#[inline(always)]
pub(super) fn compare<C: Cx>(
    cx: &mut C,
    op: Comparison,
    a: C::Word,
    b: C::Word,
) -> Option<Test<C::Word>> {
    if are_small(cx, a, b) {
        return Some(int_test(op, a, b));
    } else if let Some((x, y)) = two_floats(cx, a, b) {
        return Some(float_test(op, x, y));
    }
    test_apart(cx, move |cx| {
        Some(match (number(cx, a)?, number(cx, b)?) {
            (Number::Integer(a), Number::Integer(b)) => int_test(op, a.raw, b.raw),
            (Number::Float(x), Number::Float(y)) => float_test(op, x, y),
            (Number::Integer(a), Number::Float(y)) => compare_mixed(cx, op, a, y),
            (Number::Float(x), Number::Integer(b)) => compare_mixed(cx, mirrored(op), b, x),
        })
    })
}

#[inline(always)]
pub(super) fn unsigned_less<C: Cx>(cx: &mut C, a: C::Word, b: C::Word) -> Option<Test<C::Word>> {
    test_apart(cx, move |cx| Some(Test::Int(Cmp::Below, integer(cx, a)?.raw, integer(cx, b)?.raw)))
}

/// Whether the value is a 64-bit integer or, if those count, a float.
#[inline(always)]
pub(super) fn is_number<C: Cx>(cx: &mut C, value: C::Word, floats_count: bool) -> Test<C::Word> {
    let flag = cx.apart(move |cx| {
        // It is likely to be computed with next, so it pays to learn now that it is small.
        let is_small = looks_small(cx, value) && cx.is(value, Kinds::FIXNUM);
        let is_float = floats_count && !is_small && cx.is(value, Kinds::FLOAT);
        cx.flag(if is_float { Test::Is(value, Kinds::FLOAT) } else { Test::IsInt64(value) }, true)
    });
    Test::Is(flag, Kinds::TRUE)
}

/// If not, a trace can decide the condition for a raw word without asking whether that needs a box.
#[inline(always)]
pub(super) fn may_hold_of_box(condition: Condition) -> bool {
    match condition {
        Condition::HasShape(_, shape) => shape == Shape::BOXED_NUMBER,
        Condition::HasClass(_, class) => class == Shape::BOXED_NUMBER.class(),
        _ => true,
    }
}

/// Only a flag comes back, which is cheap for the interpreter. The optimiser sees through it.
#[inline(always)]
fn test_apart<C: Cx>(
    cx: &mut C,
    test: impl FnOnce(&mut C) -> Option<Test<C::Word>>,
) -> Option<Test<C::Word>> {
    let flag = cx.apart(move |cx| test(cx).map(|test| cx.flag(test, true)))?;
    Some(Test::Is(flag, Kinds::TRUE))
}

#[inline(always)]
fn finish<C: Cx>(
    cx: &mut C,
    pc: Pc,
    to: Reg,
    operands: &[C::Word],
    result: Result<C::Word, Failure>,
) -> Flow {
    let result = result.or_else(|failure| match failure {
        Failure::Unhandled => fall_back(cx, pc, operands),
        Failure::Halted => Err(Flow::Stop),
    });
    result.map_or_else(|flow| flow, |result| put(cx, to, result, Flow::Allocated(pc.next())))
}

/// The interpreter need not guess, so to it every fixnum is small.
#[inline(always)]
fn looks_small<C: Cx>(cx: &C, value: C::Word) -> bool {
    let is_small = |number: i64| !C::RECORDS || (-SMALL..SMALL).contains(&number);
    cx.actual(value).as_fixnum().is_some_and(is_small) && !cx.is_wide(value)
}

#[inline(always)]
fn are_small<C: Cx>(cx: &mut C, a: C::Word, b: C::Word) -> bool {
    looks_small(cx, a) && looks_small(cx, b) && cx.is(a, Kinds::FIXNUM) && cx.is(b, Kinds::FIXNUM)
}

#[inline(always)]
fn two_floats<C: Cx>(cx: &mut C, a: C::Word, b: C::Word) -> Option<(C::Word, C::Word)> {
    let look_so = cx.actual(a).is(Kinds::FLOAT) && cx.actual(b).is(Kinds::FLOAT);
    (look_so && cx.is(a, Kinds::FLOAT) && cx.is(b, Kinds::FLOAT))
        .then(|| (cx.unary(Unary::UnboxFloat, a), cx.unary(Unary::UnboxFloat, b)))
}

/// Looks before it tests, so that a number costs one guard.
#[inline(always)]
fn number<C: Cx>(cx: &mut C, value: C::Word) -> Option<Number<C::Word>> {
    if looks_small(cx, value) && cx.is(value, Kinds::FIXNUM) {
        Some(Number::Integer(Integer { raw: cx.unary(Unary::Untag, value), is_small: true }))
    } else if cx.speculate(Test::IsInt64(value)) {
        Some(Number::Integer(Integer { raw: cx.unary(Unary::UnboxInt64, value), is_small: false }))
    } else if cx.is(value, Kinds::FLOAT) {
        Some(Number::Float(cx.unary(Unary::UnboxFloat, value)))
    } else {
        // The fallback is not for integers, so a trace that takes it must rule them out.
        cx.holds(Test::IsInt64(value));
        None
    }
}

/// An integer, or a float that is exactly one.
#[inline(always)]
fn integer<C: Cx>(cx: &mut C, value: C::Word) -> Option<Integer<C::Word>> {
    match number(cx, value)? {
        Number::Integer(integer) => Some(integer),
        Number::Float(float) => exactly(cx, float),
    }
}

#[inline(always)]
fn exactly<C: Cx>(cx: &mut C, float: C::Word) -> Option<Integer<C::Word>> {
    let raw = cx.unary(Unary::FloatToInt, float);
    let back = cx.unary(Unary::IntToFloat, raw);
    cx.holds(Test::Float(FloatCmp::Equal, float, back)).then_some(())?;
    let is_small = (-SMALL..SMALL).contains(&(cx.peek(raw) as i64))
        && is_between(cx, Value::MIN_FIXNUM, raw, Value::MAX_FIXNUM);
    Some(Integer { raw, is_small })
}

#[inline(always)]
fn to_float<C: Cx>(cx: &mut C, number: Number<C::Word>) -> C::Word {
    match number {
        Number::Integer(integer) => cx.unary(Unary::IntToFloat, integer.raw),
        Number::Float(float) => float,
    }
}

#[inline(always)]
fn with_int<C: Cx>(cx: &mut C, op: Binary, a: C::Word, b: i64) -> C::Word {
    let b = cx.int(b);
    cx.binary(op, a, b)
}

#[inline(always)]
fn negated<C: Cx>(cx: &mut C, raw: C::Word) -> C::Word {
    let zero = cx.int(0);
    cx.binary(Binary::Sub, zero, raw)
}

#[inline(always)]
fn float_constant<C: Cx>(cx: &mut C, whole: i64) -> C::Word {
    let raw = cx.int(whole);
    cx.unary(Unary::IntToFloat, raw)
}

#[inline(always)]
fn on_floats(op: Arith64) -> Option<Binary> {
    Some(match op {
        Arith64::Add => Binary::FloatAdd,
        Arith64::Subtract => Binary::FloatSub,
        Arith64::Multiply => Binary::FloatMul,
        Arith64::Divide => Binary::FloatDiv,
        _ => return None,
    })
}

#[inline(always)]
fn small_arithmetic<C: Cx>(cx: &mut C, op: Arith64, a: C::Word, b: C::Word) -> Option<C::Word> {
    (looks_small(cx, a) && looks_small(cx, b)).then_some(())?;
    match op {
        Arith64::Add => numbers::fixnums(cx, Arith::Add, a, b),
        Arith64::Subtract => numbers::fixnums(cx, Arith::Subtract, a, b),
        Arith64::Multiply if C::RECORDS && !has_small_product(cx.actual(a), cx.actual(b)) => None,
        Arith64::Multiply => numbers::fixnums(cx, Arith::Multiply, a, b),
        _ => None,
    }
}

fn has_small_product(a: Value, b: Value) -> bool {
    let product = a.as_fixnum().zip(b.as_fixnum()).and_then(|(a, b)| a.checked_mul(b));
    product.is_some_and(|product| (-SMALL..SMALL).contains(&product))
}

#[inline(always)]
fn any_arithmetic<C: Cx>(
    cx: &mut C,
    op: Arith64,
    a: C::Word,
    b: C::Word,
) -> Result<C::Word, Failure> {
    let a = number(cx, a).ok_or(Failure::Unhandled)?;
    let b = number(cx, b).ok_or(Failure::Unhandled)?;
    if let (Number::Integer(a), Number::Integer(b)) = (a, b)
        && !matches!(op, Arith64::Divide | Arith64::Power)
    {
        return integer_arithmetic(cx, op, a, b).ok_or(Failure::Unhandled);
    }
    let (x, y) = (to_float(cx, a), to_float(cx, b));
    let raw = match (on_floats(op), op) {
        (Some(op), _) => cx.binary(op, x, y),
        (_, Arith64::Power) if is_two(cx, y) => cx.binary(Binary::FloatMul, x, x),
        (_, Arith64::Power) => return call_on_floats(cx, Helper::FloatPower, x, y),
        (_, Arith64::Modulo) => return call_on_floats(cx, Helper::FloatModulo, x, y),
        (_, Arith64::Remainder) => return call_on_floats(cx, Helper::FloatRemainder, x, y),
        _ => {
            let (ratio, zero) = (cx.binary(Binary::FloatDiv, x, y), float_constant(cx, 0));
            match op == Arith64::Quotient && cx.holds(Test::Float(FloatCmp::Less, ratio, zero)) {
                true => ceiling(cx, ratio),
                false => cx.unary(Unary::Floor, ratio),
            }
        }
    };
    Ok(cx.unary(Unary::BoxFloat, raw))
}

#[inline(always)]
fn is_two<C: Cx>(cx: &mut C, float: C::Word) -> bool {
    let two = float_constant(cx, 2);
    cx.holds(Test::Float(FloatCmp::Equal, float, two))
}

#[inline(always)]
fn call_on_floats<C: Cx>(
    cx: &mut C,
    helper: Helper,
    x: C::Word,
    y: C::Word,
) -> Result<C::Word, Failure> {
    let arguments = [cx.unary(Unary::BoxFloat, x), cx.unary(Unary::BoxFloat, y)];
    cx.call(helper.id(), Effect::Reads, &arguments).ok_or(Failure::Halted)
}

#[inline(always)]
fn ceiling<C: Cx>(cx: &mut C, float: C::Word) -> C::Word {
    let opposite = cx.unary(Unary::FloatNegate, float);
    let floor = cx.unary(Unary::Floor, opposite);
    cx.unary(Unary::FloatNegate, floor)
}

#[inline(always)]
fn integer_arithmetic<C: Cx>(
    cx: &mut C,
    op: Arith64,
    a: Integer<C::Word>,
    b: Integer<C::Word>,
) -> Option<C::Word> {
    let raw = match op {
        Arith64::Add => cx.binary(Binary::Add, a.raw, b.raw),
        Arith64::Subtract => cx.binary(Binary::Sub, a.raw, b.raw),
        Arith64::Multiply => cx.binary(Binary::Mul, a.raw, b.raw),
        _ => return divide(cx, op, a, b),
    };
    Some(cx.unary(Unary::BoxInt64, raw))
}

#[inline(always)]
fn divide<C: Cx>(
    cx: &mut C,
    op: Arith64,
    a: Integer<C::Word>,
    b: Integer<C::Word>,
) -> Option<C::Word> {
    // A quotient is no larger than the dividend, and what is left is smaller than the divisor.
    let (raw, fits) = match op {
        Arith64::Modulo => (numbers::divide(cx, Arith::Modulo, a.raw, b.raw), b.is_small),
        Arith64::Remainder => {
            (numbers::divide(cx, Arith::Remainder, a.raw, b.raw), a.is_small || b.is_small)
        }
        Arith64::Quotient => (numbers::divide(cx, Arith::Quotient, a.raw, b.raw), a.is_small),
        _ => (floor_quotient(cx, a.raw, b.raw), a.is_small),
    };
    if let Some(raw) = raw {
        return Some(cx.unary(if fits { Unary::TagFixnum } else { Unary::BoxInt64 }, raw));
    }
    let zero = cx.int(0);
    if cx.holds(Test::Int(Cmp::Equal, b.raw, zero)) {
        return None;
    }
    // The divisor is -1, on which a processor's division may trap.
    let raw =
        if matches!(op, Arith64::Modulo | Arith64::Remainder) { zero } else { negated(cx, a.raw) };
    Some(cx.unary(Unary::BoxInt64, raw))
}

/// Unless the divisor is 0 or -1.
#[inline(always)]
fn floor_quotient<C: Cx>(cx: &mut C, a: C::Word, b: C::Word) -> Option<C::Word> {
    if let Some(divisor) = cx.known(b).filter(|&b| b.is_power_of_two() && b as i64 > 0) {
        return Some(with_int(cx, Binary::ShiftRight, a, divisor.trailing_zeros().into()));
    }
    let quotient = numbers::divide(cx, Arith::Quotient, a, b)?;
    let multiple = cx.binary(Binary::Mul, quotient, b);
    // Take off one if the remainder's sign is not the divisor's, without a branch to mispredict.
    let zero = cx.int(0);
    let wrong_way = match cx.holds(Test::Int(Cmp::Less, zero, b)) {
        true => cx.binary(Binary::Sub, a, multiple),
        false => cx.binary(Binary::Sub, multiple, a),
    };
    let correction = with_int(cx, Binary::ShiftRight, wrong_way, 63);
    Some(cx.binary(Binary::Add, quotient, correction))
}

#[inline(always)]
fn any_bitwise<C: Cx>(cx: &mut C, op: Bitwise64, a: C::Word, b: C::Word) -> Option<C::Word> {
    if matches!(op, Bitwise64::And | Bitwise64::Or) && are_small(cx, a, b) {
        return Some(cx.binary(if op == Bitwise64::And { Binary::And } else { Binary::Or }, a, b));
    }
    let (a, b) = (integer(cx, a)?, integer(cx, b)?);
    let raw = match op {
        Bitwise64::And => cx.binary(Binary::And, a.raw, b.raw),
        Bitwise64::Or => cx.binary(Binary::Or, a.raw, b.raw),
        Bitwise64::Xor => cx.binary(Binary::Xor, a.raw, b.raw),
        Bitwise64::ShiftLeft => shift(cx, [Binary::ShiftLeft, Binary::LogicalShiftRight], a, b.raw),
        Bitwise64::LogicalShiftRight => {
            shift(cx, [Binary::LogicalShiftRight, Binary::ShiftLeft], a, b.raw)
        }
        Bitwise64::ArithmeticShiftRight => {
            shift(cx, [Binary::ShiftRight, Binary::ShiftLeft], a, b.raw)
        }
    };
    Some(cx.unary(Unary::BoxInt64, raw))
}

/// The second operation is for a negative count.
#[inline(always)]
fn shift<C: Cx>(
    cx: &mut C,
    [forwards, backwards]: [Binary; 2],
    a: Integer<C::Word>,
    count: C::Word,
) -> C::Word {
    let (zero, width) = (cx.int(0), cx.int(64));
    if cx.holds(Test::Int(Cmp::Below, count, width)) {
        let clears_top = cx.known(count).is_some_and(|count| count > tenter_heap::tag::BITS.into());
        if forwards == Binary::LogicalShiftRight && a.is_small && !clears_top {
            // Then the result is known to be a fixnum too.
            cx.speculate(Test::Int(Cmp::LessOrEqual, zero, a.raw));
        }
        return cx.binary(forwards, a.raw, count);
    }
    let opposite = negated(cx, count);
    if cx.holds(Test::Int(Cmp::Below, opposite, width)) {
        cx.binary(backwards, a.raw, opposite)
    } else if forwards == Binary::ShiftRight && cx.holds(Test::Int(Cmp::Less, zero, count)) {
        with_int(cx, Binary::ShiftRight, a.raw, 63)
    } else {
        zero
    }
}

#[inline(always)]
fn any_unary<C: Cx>(cx: &mut C, op: Unary64, from: C::Word) -> Option<C::Word> {
    if op == Unary64::Negate {
        let zero = cx.number(0);
        if let Some(result) = small_arithmetic(cx, Arith64::Subtract, zero, from) {
            return Some(result);
        }
    }
    let (boxing, raw) = match (op, number(cx, from)?) {
        (Unary64::ToFloat, number) => (Unary::BoxFloat, to_float(cx, number)),
        (Unary64::Negate, Number::Float(x)) => (Unary::BoxFloat, cx.unary(Unary::FloatNegate, x)),
        (Unary64::Negate, Number::Integer(a)) => (Unary::BoxInt64, negated(cx, a.raw)),
        (Unary64::Not, Number::Integer(a)) => {
            (Unary::BoxInt64, with_int(cx, Binary::Xor, a.raw, -1))
        }
        (_, Number::Integer(_)) => return Some(from),
        (_, Number::Float(x)) => {
            let whole = match op {
                Unary64::Floor => cx.unary(Unary::Floor, x),
                Unary64::Ceiling => ceiling(cx, x),
                _ => x,
            };
            let raw = exactly(cx, whole)?.raw;
            (
                Unary::BoxInt64,
                if op == Unary64::Not { with_int(cx, Binary::Xor, raw, -1) } else { raw },
            )
        }
    };
    Some(cx.unary(boxing, raw))
}

/// The comparison that has the same outcome when its operands change places.
#[inline(always)]
fn mirrored(op: Comparison) -> Comparison {
    match op {
        Comparison::Equal => Comparison::Equal,
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
    }
}

#[inline(always)]
fn compare_mixed<C: Cx>(
    cx: &mut C,
    op: Comparison,
    a: Integer<C::Word>,
    y: C::Word,
) -> Test<C::Word> {
    let x = cx.unary(Unary::IntToFloat, a.raw);
    // Rounding keeps the order, so it can only make the two look equal. Then the float is whole.
    if a.is_small && is_between(cx, -EXACT_IN_FLOAT, a.raw, EXACT_IN_FLOAT)
        || !cx.holds(Test::Float(FloatCmp::Equal, x, y))
    {
        return float_test(op, x, y);
    }
    // The largest integers round to 2^63, which is above them all.
    let beyond = float_constant(cx, i64::MAX);
    if cx.holds(Test::Float(FloatCmp::Equal, y, beyond)) {
        return int_test(op, cx.int(0), cx.int(1));
    }
    int_test(op, a.raw, cx.unary(Unary::FloatToInt, y))
}

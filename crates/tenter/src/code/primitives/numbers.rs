//! What operations on numbers do with unusual operands.

use std::cmp::Ordering;

use tenter_heap::Value as Word;
use tenter_vm::{Fault, Primitive};

use super::reading;

pub const ARITHMETIC: Primitive = reading("arithmetic", |_, operands| {
    operands.iter().try_for_each(|&operand| number(operand).map(drop))?;
    Err(overflow())
});

pub const BITS: Primitive = reading("bits", |_, operands| {
    operands.iter().try_for_each(|&operand| integer(operand).map(drop))?;
    Err(Fault::about("expected a count from 0 to 60, but got", &operands[1..]))
});

pub const QUOTIENT: Primitive =
    reading("quotient", |_, operands| divide(operands, i64::checked_div));
pub const REMAINDER: Primitive =
    reading("remainder", |_, operands| divide(operands, i64::checked_rem));
pub const EQUAL: Primitive = reading("equal", |_, operands| compare(operands, Ordering::is_eq));
pub const LESS: Primitive = reading("less", |_, operands| compare(operands, Ordering::is_lt));
pub const LESS_OR_EQUAL: Primitive =
    reading("less or equal", |_, operands| compare(operands, Ordering::is_le));

pub const ARITHMETIC_64: Primitive = reading("arithmetic", |_, operands| {
    expect_numbers(operands)?;
    Err(Fault::error("division by zero"))
});

pub const INTEGERS_64: Primitive = reading("integers", |_, operands| {
    expect_numbers(operands)?;
    let is_exact =
        |float: f64| float.fract() == 0.0 && (i64::MIN as f64..i64::MAX as f64).contains(&float);
    let culprit = operands.iter().find(|it| it.as_float().is_some_and(|float| !is_exact(float)));
    Err(Fault::about("no 64-bit integer stands for", &[*culprit.unwrap_or(&operands[0])]))
});

fn expect_numbers(operands: &[Word]) -> Result<(), Fault> {
    operands.iter().filter(|it| it.as_int64().is_none()).try_for_each(|&it| number(it).map(drop))
}

fn refuse_wide(word: Word) -> Result<(), Fault> {
    match (word.as_fixnum(), word.as_int64()) {
        (None, Some(_)) => Err(Fault::about("expected an integer of 61 bits, but got", &[word])),
        _ => Ok(()),
    }
}

fn integer(word: Word) -> Result<i64, Fault> {
    refuse_wide(word)?;
    word.as_fixnum().ok_or_else(|| Fault::about("expected an integer, but got", &[word]))
}

fn overflow() -> Fault {
    Fault::error("the result does not fit in 61 bits")
}

pub(super) fn number(word: Word) -> Result<f64, Fault> {
    refuse_wide(word)?;
    let number = word.as_float().or(word.as_fixnum().map(|integer| integer as f64));
    number.ok_or_else(|| Fault::about("expected a number, but got", &[word]))
}

fn compare(operands: &[Word], holds: fn(Ordering) -> bool) -> Result<Word, Fault> {
    Ok(Word::boolean(number(operands[0])?.partial_cmp(&number(operands[1])?).is_some_and(holds)))
}

fn divide(operands: &[Word], operation: fn(i64, i64) -> Option<i64>) -> Result<Word, Fault> {
    let result = operation(integer(operands[0])?, integer(operands[1])?);
    Word::fixnum(result.ok_or_else(|| Fault::error("division by zero"))?).ok_or_else(overflow)
}

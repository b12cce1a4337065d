//! Roger's operators. The thesis has rules for three; the others follow the manual.

use std::cmp::Ordering;
use std::rc::Rc;

use dashu_int::IBig;
use tenter_roger::ast::Operator::{self, *};

use super::Value::{self, Float, Int, Integer, Null, Text};
use super::{Machine, Rule, expected};
use crate::console::stuck;
use crate::{Outcome, Stop};

fn truth(holds: bool) -> Value {
    Int(holds.into())
}

fn text(content: impl ToString) -> Value {
    Text(content.to_string().chars().collect())
}

fn float(number: &Value) -> Outcome<f64> {
    match number {
        Integer(number) => Ok(number.to_f64().value()),
        Float(number) => Ok(*number),
        other => expected("a number", other),
    }
}

fn truncated(number: &Value) -> Outcome<IBig> {
    match number {
        Int(number) => Ok((*number).into()),
        Integer(number) => Ok(number.clone()),
        other => {
            IBig::try_from(float(other)?.trunc()).or_else(|_| expected("a finite number", other))
        }
    }
}

/// Exact: when the floats are equal, the whole parts decide.
fn order(a: &Value, b: &Value) -> Outcome<Option<Ordering>> {
    Ok(match (float(a)?.partial_cmp(&float(b)?), a, b) {
        (Some(Ordering::Equal), Integer(_), _) | (Some(Ordering::Equal), _, Integer(_)) => {
            match (truncated(a), truncated(b)) {
                (Ok(a), Ok(b)) => Some(a.cmp(&b)),
                (Ok(_), Err(_)) => 0.0.partial_cmp(&float(b)?),
                (Err(_), _) => float(a)?.partial_cmp(&0.0),
            }
        }
        (order, ..) => order,
    })
}

fn character(code: i32) -> Outcome<char> {
    char::from_u32(code as u32).map_or_else(|| expected("a character's code", &Int(code)), Ok)
}

fn part(text: &[char], start: i32, count: i32) -> Outcome<&[char]> {
    let part = text.get(start as usize..).and_then(|rest| rest.get(..count as usize));
    part.map_or_else(|| stuck("this is outside the text"), Ok)
}

impl Machine<'_, '_> {
    pub(super) fn apply(
        &mut self,
        operator: Operator,
        operands: &[Value],
    ) -> Outcome<(Rule, Value)> {
        let value = match (operator, operands) {
            (AddInt, &[Int(a), Int(b)]) => return Ok(("E-AddInt", Int(a.wrapping_add(b)))),
            (EqualInt, [Int(a), Int(b)]) if a == b => return Ok(("E-EqualInt-True", Int(1))),
            (EqualInt, [Int(_), Int(_)]) => return Ok(("E-EqualInt-False", Int(0))),
            (Compose, [a, b, c]) => return Ok(("E-Compose", self.compose([a, b, c])?)),
            (CopyGraph, [a, b]) => return Ok(("E-CopyGraph", self.copy_graph(a, b)?)),
            (IsNull, [Null]) => return Ok(("E-IsNull-True", Int(1))),
            (IsNull, _) => return Ok(("E-IsNull-False", Int(0))),

            (NegateInt, [Int(a)]) => Int(a.wrapping_neg()),
            (DivideInt | RemainderInt, [Int(_), Int(0)]) => return stuck("division by zero"),
            (SubtractInt, &[Int(a), Int(b)]) => Int(a.wrapping_sub(b)),
            (MultiplyInt, &[Int(a), Int(b)]) => Int(a.wrapping_mul(b)),
            (DivideInt, &[Int(a), Int(b)]) => Int(a.wrapping_div(b)),
            (RemainderInt, &[Int(a), Int(b)]) => Int(a.wrapping_rem(b)),
            (AndInt, [Int(a), Int(b)]) => Int(a & b),
            (OrInt, [Int(a), Int(b)]) => Int(a | b),
            (XorInt, [Int(a), Int(b)]) => Int(a ^ b),
            (ShiftLeftInt, [Int(a), Int(b)]) => Int(a << (b & 31)),
            (ShiftRightInt, [Int(a), Int(b)]) => Int(a >> (b & 31)),
            (LessInt, [Int(a), Int(b)]) => truth(a < b),
            (GreaterInt, [Int(a), Int(b)]) => truth(a > b),
            (LessOrEqualInt, [Int(a), Int(b)]) => truth(a <= b),
            (GreaterOrEqualInt, [Int(a), Int(b)]) => truth(a >= b),

            (Same, [Value::Block(_), _]) => truth(false),
            (Same, [Float(a), Float(b)]) => truth(a.to_bits() == b.to_bits()),
            (Same, [Text(a), Text(b)]) => truth(Rc::ptr_eq(a, b)),
            (Same, [a, b]) => truth(a == b),
            (IsInt, [a]) => truth(matches!(a, Int(_))),
            (IsFrame, [a]) => truth(matches!(a, Value::Frame(_))),
            (IsContinuation, [a]) => truth(matches!(a, Value::Continuation(_))),
            (IsControl, [a]) => truth(matches!(a, Value::Control(_))),
            (IsCode, [a]) => truth(matches!(a, Value::Block(_))),
            (IsInteger, [a]) => truth(matches!(a, Integer(_))),
            (IsFloat, [a]) => truth(matches!(a, Float(_))),
            (IsText, [a]) => truth(matches!(a, Text(_))),

            (AddNumber, [Integer(a), Integer(b)]) => Integer(self.console.number(a + b)?),
            (SubtractNumber, [Integer(a), Integer(b)]) => Integer(self.console.number(a - b)?),
            (MultiplyNumber, [Integer(a), Integer(b)]) => Integer(self.console.number(a * b)?),
            (AddNumber, [a, b]) => Float(float(a)? + float(b)?),
            (SubtractNumber, [a, b]) => Float(float(a)? - float(b)?),
            (MultiplyNumber, [a, b]) => Float(float(a)? * float(b)?),
            (DivideNumber, [a, b]) => Float(float(a)? / float(b)?),
            (QuotientNumber | RemainderNumber | ModuloNumber, [_, Integer(b)]) if b.is_zero() => {
                return stuck("division by zero");
            }
            (QuotientNumber, [Integer(a), Integer(b)]) => Integer(a / b),
            (RemainderNumber, [Integer(a), Integer(b)]) => Integer(a % b),
            (ModuloNumber, [Integer(a), Integer(b)]) => Integer((a % b + b) % b),
            (AndNumber, [Integer(a), Integer(b)]) => Integer(a & b),
            (OrNumber, [Integer(a), Integer(b)]) => Integer(a | b),
            (XorNumber, [Integer(a), Integer(b)]) => Integer(a ^ b),
            (SquareRoot, [a]) => Float(float(a)?.sqrt()),
            (EqualNumber, [a, b]) => truth(order(a, b)?.is_some_and(Ordering::is_eq)),
            (LessNumber, [a, b]) => truth(order(a, b)?.is_some_and(Ordering::is_lt)),
            (LessOrEqualNumber, [a, b]) => truth(order(a, b)?.is_some_and(Ordering::is_le)),
            (ToInt, [a]) => Int((truncated(a)? % (1_i64 << 32)) as i32),
            (ToInteger, [a]) => Integer(truncated(a)?),
            (ToFloat, &[Int(a)]) => Float(a.into()),
            (ToFloat, [a]) => Float(float(a)?),

            (TextSize, [Text(a)]) => Int(a.len() as i32),
            (TextAt, [Text(a), Int(index)]) => Int(part(a, *index, 1)?[0] as i32),
            (TextJoin, [Text(a), Text(b)]) => Text(a.iter().chain(&**b).copied().collect()),
            (TextSlice, [Text(a), Int(start), Int(count)]) => Text(part(a, *start, *count)?.into()),
            (TextCompare, [Text(a), Text(b)]) => Int(a.cmp(b) as i32),
            (CharToText, [Int(code)]) => text(character(*code)?),
            (ToText, [Float(a)]) => text(format_args!("{a:?}")),
            (ToText, [a]) => text(truncated(a)?),
            (ParseNumber | ShiftNumber | Intern | ReadChar | ReadLine, _) => {
                return Err(Stop::Beyond(format!("it has no rule for `{}`", operator.name())));
            }
            _ => return stuck(format!("`{}` does not apply to these operands", operator.name())),
        };
        if let Text(made) = &value {
            self.console.allocate(made.len() / 2)?;
        }
        Ok((operator.name(), value))
    }

    pub(super) fn perform(&mut self, operator: Operator, operands: &[Value]) -> Outcome<Rule> {
        let printed = match (operator, operands) {
            (PrintChar, &[Int(half @ 0xD800..0xDC00)]) if self.half.is_none() => {
                self.half = Some(half as u16);
                String::new()
            }
            (PrintChar, &[Int(code)]) => match (self.half.take(), u16::try_from(code)) {
                (None, _) => character(code)?.to_string(),
                (Some(first), second) => String::from_utf16(&[first, second.unwrap_or(0)])
                    .or_else(|_| stuck("half of a UTF-16 pair is missing"))?,
            },
            (PrintText, [Text(content)]) => content.iter().collect(),
            (Print, [value]) => self.line(value)? + "\n",
            (Flush | Tick | Tock | Collect, _) => String::new(),
            _ => return stuck(format!("`{}` does not apply to these operands", operator.name())),
        };
        self.console
            .print(&printed)
            .map(|()| if operator == PrintChar { "I-PrintChar" } else { operator.name() })
    }

    fn line(&mut self, value: &Value) -> Outcome<String> {
        let start = match value {
            Null => return Ok("NULL".to_owned()),
            Int(number) => return Ok(format!("IntV({number})")),
            Integer(number) => return Ok(format!("IntegerV({number})")),
            Float(number) => return Ok(format!("FloatV({number:?})")),
            Text(content) => return Ok(format!("TextV({:?})", content.iter().collect::<String>())),
            Value::Block(_) => return expected("something to print", value),
            Value::Frame(_) => "Frame(frame",
            Value::Control(_) => "ControlFrame(controlFrame",
            Value::Continuation(_) => "Continuation(continuation",
        };
        if !self.shown.contains(value) {
            self.shown.push(value.clone());
        }
        Ok(format!(
            "{start}_{})",
            1 + self.shown.iter().take_while(|shown| *shown != value).count()
        ))
    }
}

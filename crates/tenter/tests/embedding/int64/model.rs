//! What the operations should give, in Rust's own arithmetic. `None` stands for a fault.

use std::cmp::Ordering;

use tenter::Value::{self, Float, Int};
use tenter::code::{Comparison, Condition, Kind, Operator64, Register, UnaryOperator64};

fn float(number: &Value) -> Option<f64> {
    match *number {
        Int(integer) => Some(integer as f64),
        Float(float) => Some(float),
        _ => None,
    }
}

fn integer(number: &Value) -> Option<i64> {
    match *number {
        Int(integer) => Some(integer),
        Float(float) if float.fract() == 0.0 => (float as i128).try_into().ok(),
        _ => None,
    }
}

pub fn arithmetic(operator: Operator64, a: &Value, b: &Value) -> Option<Value> {
    use Operator64::*;
    let (x, y) = (float(a)?, float(b)?);
    Some(match (operator, a, b) {
        (Divide, ..) => Float(x / y),
        (Power, ..) => Float(if y == 2.0 { x * x } else { x.powf(y) }),
        (And | Or | Xor | ShiftLeft | LogicalShiftRight | ArithmeticShiftRight, ..) => {
            Int(bits(operator, integer(a)?, integer(b)?))
        }
        (_, &Int(a), &Int(b)) => Int(exact(operator, a.into(), b.into())? as i64),
        (Add, ..) => Float(x + y),
        (Subtract, ..) => Float(x - y),
        (Multiply, ..) => Float(x * y),
        (FloorDivide, ..) => Float((x / y).floor()),
        (Quotient, ..) => Float((x / y).trunc()),
        (Modulo, ..) if x % y * y.signum() < 0.0 => Float(x % y + y),
        _ => Float(x % y),
    })
}

fn exact(operator: Operator64, a: i128, b: i128) -> Option<i128> {
    let floor = || (a * b.signum()).checked_div_euclid(b.abs());
    match operator {
        Operator64::Add => Some(a + b),
        Operator64::Subtract => Some(a - b),
        Operator64::Multiply => Some(a * b),
        Operator64::FloorDivide => floor(),
        Operator64::Modulo => Some(a - floor()? * b),
        Operator64::Quotient => a.checked_div(b),
        _ => a.checked_rem(b),
    }
}

fn bits(operator: Operator64, a: i64, b: i64) -> i64 {
    let left =
        |wide: i128, count: i64| (if count < 0 { wide >> -count } else { wide << count }) as i64;
    let (unsigned, count) = (i128::from(a as u64), b.clamp(-64, 64));
    match operator {
        Operator64::And => a & b,
        Operator64::Or => a | b,
        Operator64::Xor => a ^ b,
        Operator64::ShiftLeft => left(unsigned, count),
        Operator64::LogicalShiftRight => left(unsigned, -count),
        _ => left(a.into(), -count),
    }
}

pub fn unary(operator: UnaryOperator64, a: &Value) -> Option<Value> {
    use UnaryOperator64::*;
    Some(match (operator, a) {
        (Negate, Int(a)) => Int(a.wrapping_neg()),
        (Negate, _) => Float(-float(a)?),
        (Not, _) => Int(!integer(a)?),
        (ToFloat, _) => Float(float(a)?),
        (Floor, Float(x)) => Int(integer(&Float(x.floor()))?),
        (Ceiling, Float(x)) => Int(integer(&Float(x.ceil()))?),
        _ => Int(integer(a)?),
    })
}

fn order(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Int(a), Int(b)) => Some(a.cmp(b)),
        (&Int(a), &Float(y)) if y.fract() == 0.0 => Some(i128::from(a).cmp(&(y as i128))),
        (Float(_), Int(_)) => order(b, a).map(Ordering::reverse),
        _ => float(a)?.partial_cmp(&float(b)?),
    }
}

pub fn holds(condition: Condition, registers: &[Value]) -> Option<bool> {
    let at = |register: Register| &registers[usize::from(register.0)];
    match condition {
        Condition::Compare64(a, comparison, b) => {
            float(at(a)).and(float(at(b)))?;
            Some(order(at(a), at(b)).is_some_and(|order| match comparison {
                Comparison::Equal => order.is_eq(),
                Comparison::Less => order.is_lt(),
                _ => order.is_le(),
            }))
        }
        Condition::UnsignedLess(a, b) => Some((integer(at(a))? as u64) < integer(at(b))? as u64),
        Condition::Is(a, kind) => Some(match (kind, at(a)) {
            (Kind::Integer, Int(a)) => a << 3 >> 3 == *a,
            (Kind::Integer64, Int(_)) => true,
            (Kind::Number, Int(_) | Float(_)) => true,
            (Kind::Text, Value::Text(_)) => true,
            _ => false,
        }),
        _ => unreachable!("no test makes {condition:?}"),
    }
}

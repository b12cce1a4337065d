//! Numbers as text.

use super::Family;
use crate::open::values::Value;
use crate::open::{Attempt, Machine};

const MAX_DIGITS: i64 = 1074;

pub const ALL: Family = &[
    ("to-text", |machine, all| {
        machine.float(all[0])?;
        machine.new_text(&machine.describe(all[0]))
    }),
    ("format-integer", |machine, all| {
        let (number, base) = (machine.integer(all[0])?, base(machine, all[1])?);
        let sign = if number < 0 { "-" } else { "" };
        machine.new_text(&(sign.to_owned() + &in_base(number.unsigned_abs(), base)))
    }),
    ("format-float", |machine, all| {
        let (number, style) = (machine.float(all[0])?, machine.string(all[1])?);
        let digits = if let Value::Integer(it @ 0..=MAX_DIGITS) = all[2] { Some(it) } else { None };
        match (formatted(number, &style, digits.unwrap_or(0) as usize), digits) {
            (None, _) => machine.expected(r#""f", "e" or "g""#, all[1]),
            (_, None) => machine.expected("a number of digits", all[2]),
            (Some(text), _) => machine.new_text(&text),
        }
    }),
    ("parse-integer", |machine, all| {
        let number = i64::from_str_radix(&machine.string(all[0])?, base(machine, all[1])?);
        Ok(number.map_or(Value::Null, Value::Integer))
    }),
    ("parse-float", |machine, all| {
        let text = machine.string(all[0])?;
        let number = text.parse().ok().filter(|_| text.contains(|it: char| it.is_ascii_digit()));
        Ok(number.map_or(Value::Null, Value::Float))
    }),
];

fn base(machine: &Machine, value: Value) -> Attempt<u32> {
    match value {
        Value::Integer(base @ 2..=36) => Ok(base as u32),
        _ => machine.expected("a base from 2 to 36", value),
    }
}

fn in_base(number: u64, base: u32) -> String {
    let (front, last) = (number / u64::from(base), number % u64::from(base));
    let mut digits = if front == 0 { String::new() } else { in_base(front, base) };
    digits.extend(char::from_digit(last as u32, base));
    digits
}

/// As C's `printf`.
fn formatted(number: f64, style: &str, digits: usize) -> Option<String> {
    let scientific = |decimals: usize| {
        let text = format!("{number:.decimals$e}");
        let (front, exponent) = text.split_once('e')?;
        Some((front.to_owned(), exponent.parse::<i64>().ok()?))
    };
    let shortened = |text: &str| {
        let is_fraction = text.contains('.');
        text.trim_end_matches(|it| is_fraction && it == '0').trim_end_matches('.').to_owned()
    };
    Some(match style {
        "f" | "e" | "g" if number.is_nan() => "nan".to_owned(),
        "f" | "e" | "g" if number.is_infinite() => number.to_string(),
        "f" => format!("{number:.digits$}"),
        "e" => scientific(digits).map(|(front, exponent)| format!("{front}e{exponent:+03}"))?,
        "g" => {
            let decimals = digits.saturating_sub(1);
            let (front, exponent) = scientific(decimals)?;
            match usize::try_from(decimals as i64 - exponent) {
                Ok(decimals) if exponent >= -4 => shortened(&format!("{number:.decimals$}")),
                _ => format!("{}e{exponent:+03}", shortened(&front)),
            }
        }
        _ => return None,
    })
}

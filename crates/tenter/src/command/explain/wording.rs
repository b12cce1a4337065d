//! Numbers and lists as text.

use std::time::Duration;

/// Such as `1,234,567`.
pub fn count(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Such as `1 trace` or `2 traces`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

pub fn bytes(number: u64) -> String {
    let scaled =
        |shift: u32, unit: &str| format!("{:.1} {unit}", number as f64 / f64::from(1 << shift));
    match number.checked_ilog2() {
        Some(30..) => scaled(30, "GiB"),
        Some(20..) => scaled(20, "MiB"),
        Some(10..) => scaled(10, "KiB"),
        _ => counted(number, "byte"),
    }
}

pub fn duration(time: Duration) -> String {
    match time.as_secs() {
        0 => format!("{:.1} ms", 1000.0 * time.as_secs_f64()),
        _ => format!("{:.2} s", time.as_secs_f64()),
    }
}

pub fn share(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}

/// Such as `a, b or c`, or with a lower limit `a, b or 2 others`.
pub fn alternatives(items: &[String], limit: usize) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [first @ .., last] if items.len() <= limit + 1 => format!("{} or {last}", first.join(", ")),
        _ => format!("{} or {} others", items[..limit].join(", "), items.len() - limit),
    }
}

/// Keeps a file's control characters away from the terminal.
pub fn printable(text: &str) -> String {
    text.replace(['\t', '\n'], " ").replace(char::is_control, "\u{FFFD}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_get_separators_and_units() {
        assert_eq!([0, 999, 1000, 1_234_567].map(count), ["0", "999", "1,000", "1,234,567"]);
        let sizes = [0, 1, 1023, 1536, 3 << 20, 5 << 40].map(bytes);
        assert_eq!(sizes, ["0 bytes", "1 byte", "1,023 bytes", "1.5 KiB", "3.0 MiB", "5120.0 GiB"]);
    }

    #[test]
    fn a_long_list_is_cut() {
        let items = ["a", "b", "c", "d"].map(String::from);
        let texts = [1, 2, 3, 4].map(|length| alternatives(&items[..length], 2));
        assert_eq!(texts, ["a", "a or b", "a, b or c", "a, b or 2 others"]);
    }
}

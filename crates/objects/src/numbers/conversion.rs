//! Numbers as C's `printf` writes them.

/// No float has more digits after its point that are not zero.
const MOST_DIGITS: usize = 1074;

/// Such as `%-8.3f`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conversion {
    is_left: bool,
    /// What a number that is not negative starts with.
    plus: &'static str,
    is_alternative: bool,
    pads_with_zeros: bool,
    width: usize,
    precision: Option<usize>,
    letter: char,
}

impl Conversion {
    pub fn parse(text: &str) -> Option<Conversion> {
        let text = text.strip_prefix('%')?;
        let letter = text.chars().last().filter(|&it| "diuoxXeEfFgGaA".contains(it))?;
        let sizes = text[..text.len() - 1].trim_start_matches(['-', '+', ' ', '#', '0']);
        let has = |flag: char| text[..text.len() - 1 - sizes.len()].contains(flag);
        let size = |digits: &str| {
            let add = |sum: usize, digit: char| {
                Some(10 * sum + digit.to_digit(10)? as usize).filter(|&it| it <= MOST_DIGITS)
            };
            digits.chars().try_fold(0, add)
        };
        let (width, precision) = match sizes.split_once('.') {
            Some((width, precision)) => (size(width)?, Some(size(precision)?)),
            None => (size(sizes)?, None),
        };
        Some(Conversion {
            is_left: has('-'),
            plus: ["+", " "].into_iter().find(|it| it.chars().all(has)).unwrap_or(""),
            is_alternative: has('#'),
            pads_with_zeros: has('0'),
            width,
            precision,
            letter,
        })
    }

    /// One with no flags and no width.
    pub fn plain(letter: char, precision: usize) -> Option<Conversion> {
        let conversion = Conversion { precision: Some(precision), letter, ..Conversion::default() };
        (precision <= MOST_DIGITS).then_some(conversion)
    }

    pub fn is_for_integers(self) -> bool {
        "diuoxX".contains(self.letter)
    }

    pub fn of_integer(self, number: i64) -> String {
        let (mut prefix, mut digits) = match self.letter {
            'u' => ("", (number as u64).to_string()),
            'o' => ("", format!("{number:o}")),
            'x' | 'X' => {
                (if self.is_alternative && number != 0 { "0x" } else { "" }, format!("{number:x}"))
            }
            _ => (if number < 0 { "-" } else { self.plus }, number.unsigned_abs().to_string()),
        };
        if let Some(least) = self.precision {
            digits = format!("{:0>least$}", digits.trim_start_matches('0'));
        }
        if self.letter == 'o' && self.is_alternative && !digits.starts_with('0') {
            prefix = "0";
        }
        self.padded(prefix, digits, self.precision.is_none())
    }

    pub fn of_float(self, number: f64) -> String {
        let sign = if number.is_sign_negative() { "-" } else { self.plus };
        let (size, precision) = (number.abs(), self.precision.unwrap_or(6));
        let (mut digits, exponent) = match self.letter.to_ascii_lowercase() {
            _ if !size.is_finite() => {
                return self.padded(sign, size.to_string().to_lowercase(), false);
            }
            'f' => (format!("{size:.precision$}"), String::new()),
            'e' => with_exponent(exponent_form(size, precision)),
            'g' => self.general_form(size, precision.max(1)),
            _ => hexadecimal_form(size, self.precision),
        };
        if self.is_alternative && !digits.contains('.') {
            digits.push('.');
        }
        digits += &exponent;
        match self.letter {
            'a' | 'A' => self.padded(&format!("{sign}0x"), digits, true),
            _ => self.padded(sign, digits, true),
        }
    }

    fn general_form(self, size: f64, significant: usize) -> (String, String) {
        let (mut digits, exponent) = match exponent_form(size, significant - 1) {
            (mut digits, exponent) if (-4..significant as i64).contains(&exponent) => {
                digits.retain(|digit| digit != '.');
                match usize::try_from(exponent) {
                    Ok(whole) => digits.insert(whole + 1, '.'),
                    Err(_) => {
                        digits.insert_str(0, &"0.000"[..1 + exponent.unsigned_abs() as usize])
                    }
                }
                (digits, String::new())
            }
            form => with_exponent(form),
        };
        if !self.is_alternative && digits.contains('.') {
            digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len());
        }
        (digits, exponent)
    }

    fn padded(self, prefix: &str, mut text: String, may_use_zeros: bool) -> String {
        let lacking = self.width.saturating_sub(prefix.len() + text.len());
        let has_zeros = self.pads_with_zeros && may_use_zeros && !self.is_left;
        if has_zeros {
            text.insert_str(0, &"0".repeat(lacking));
        }
        text.insert_str(0, prefix);
        if !has_zeros && lacking > 0 {
            text.insert_str(if self.is_left { text.len() } else { 0 }, &" ".repeat(lacking));
        }
        if self.letter.is_ascii_uppercase() {
            text.make_ascii_uppercase();
        }
        text
    }
}

fn exponent_form(size: f64, decimals: usize) -> (String, i64) {
    let mut digits = format!("{size:.decimals$e}");
    let end = digits.rfind('e').unwrap_or_default();
    let exponent = digits[end + 1..].parse().unwrap_or_default();
    digits.truncate(end);
    (digits, exponent)
}

fn with_exponent((digits, exponent): (String, i64)) -> (String, String) {
    (digits, format!("e{exponent:+03}"))
}

fn hexadecimal_form(size: f64, precision: Option<usize>) -> (String, String) {
    const PLACES: usize = 13;
    let (field, fraction) =
        (size.to_bits() >> (4 * PLACES), size.to_bits() & ((1 << (4 * PLACES)) - 1));
    let exponent = if size == 0.0 { 0 } else { field.max(1) as i64 - 1023 };
    let mut bits = u64::from(field > 0) << (4 * PLACES) | fraction;
    if let Some(dropped @ 1..) = precision.map(|places| 4 * PLACES.saturating_sub(places)) {
        let odd = bits >> dropped & 1;
        bits = (bits + (1 << (dropped - 1)) - 1 + odd) >> dropped << dropped;
    }
    let all = format!("{bits:014x}");
    let fraction = match precision {
        Some(places) => format!("{:0<places$.places$}", &all[1..]),
        None => all[1..].trim_end_matches('0').to_owned(),
    };
    let point = if fraction.is_empty() { "" } else { "." };
    (format!("{}{point}{fraction}", &all[..1]), format!("p{exponent:+}"))
}

#[cfg(test)]
mod tests {
    use super::Conversion;

    #[test]
    fn numbers_are_written_as_in_c() {
        let of = |text| Conversion::parse(text).unwrap();
        for (text, number, expected) in [
            ("%+05d", 42, "+0042"),
            ("%-#6X", 255, "0XFF  "),
            ("%.0u", 0, ""),
            ("%6.3i", -7, "  -007"),
        ] {
            assert_eq!(of(text).of_integer(number), expected);
        }
        for (text, number, expected) in [
            ("%.14g", 0.1, "0.1"),
            ("%.14g", 1e15, "1e+15"),
            ("%g", 0.00012, "0.00012"),
            ("%g", 100000.0, "100000"),
            ("%#.3g", 2.0, "2.00"),
            ("%08.2f", -3.14259, "-0003.14"),
            ("%E", 1234.5, "1.234500E+03"),
            ("%a", 0.75, "0x1.8p-1"),
            ("%.1a", 1.03125, "0x1.0p+0"),
            ("%05f", f64::NEG_INFINITY, " -inf"),
        ] {
            assert_eq!(of(text).of_float(number), expected);
        }
        assert!(
            ["%", "d", "%5", "%2000d", "%1.2.3f"].iter().all(|it| Conversion::parse(it).is_none())
        );
    }
}

//! Decimal numbers as people write them, read exactly.

use rust_decimal::Decimal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

const MAX_DIGITS: usize = 28;

/// The mark that this number must be written with, where only one reading is possible.
pub fn evident_mark(text: &str) -> Option<DecimalMark> {
    match (plain(text, DecimalMark::Point), plain(text, DecimalMark::Comma)) {
        (Some(_), None) => Some(DecimalMark::Point),
        (None, Some(_)) => Some(DecimalMark::Comma),
        _ => None,
    }
}

/// Reads a number. Without a known `mark`, one that could be read two ways is refused.
pub fn parse(text: &str, mark: Option<DecimalMark>) -> Result<Decimal, String> {
    parse_in_file(text, mark, "write it with a decimal point, and without grouping")
}

/// `remedy` says what to do about a number with two readings.
pub fn parse_in_file(text: &str, mark: Option<DecimalMark>, remedy: &str) -> Result<Decimal, String> {
    let digits = match (plain(text, DecimalMark::Point), plain(text, DecimalMark::Comma), mark) {
        (Some(digits), _, Some(DecimalMark::Point)) | (_, Some(digits), Some(DecimalMark::Comma)) => digits,
        (Some(by_point), Some(by_comma), None) if by_point != by_comma => {
            return Err(format!("it is ambiguous, and could be {by_point} or {by_comma}; {remedy}"));
        }
        (Some(digits), _, None) | (_, Some(digits), None) => digits,
        (None, None, _) => return scientific(text),
        (_, _, Some(DecimalMark::Point)) => return Err("the file's decimal mark is a point".into()),
        (_, _, Some(DecimalMark::Comma)) => return Err("the file's decimal mark is a comma".into()),
    };
    let significant = if digits.contains('.') { digits.trim_end_matches('0') } else { &digits };
    if significant.bytes().filter(u8::is_ascii_digit).count() > MAX_DIGITS {
        return Err(format!("it is too large or too precise: the limit is {MAX_DIGITS} digits"));
    }
    Decimal::from_str_exact(&digits)
        .or_else(|_| Decimal::from_str_exact(significant.trim_end_matches('.')))
        .map_err(|cause| format!("it is not a number: {cause}"))
}

/// A number as programs write it, with a point and perhaps an exponent. None where it would lose a digit.
pub fn exact(text: &str) -> Option<Decimal> {
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, i64::from(exponent.parse::<i16>().ok()?)),
        None => (text, 0),
    };
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = [whole, fraction].concat();
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Some(Decimal::ZERO);
    }
    let power = exponent + i64::try_from(significant.len()).ok().map(|kept| whole.len() as i64 - kept)?;
    let units =
        significant.parse::<i128>().ok()?.checked_mul(10_i128.checked_pow(power.max(0).try_into().ok()?)?)?;
    let number = Decimal::try_from_i128_with_scale(units, (-power).max(0).try_into().ok()?).ok()?;
    (units < 10_i128.pow(MAX_DIGITS as u32)).then(|| if mantissa.starts_with('-') { -number } else { number })
}

/// A spreadsheet saves 400000000001 as 4E+11, so an exponent counts only where every whole digit is given.
fn scientific(text: &str) -> Result<Decimal, String> {
    let text = text.replace(',', ".");
    let parts = text.split_once(['e', 'E']).and_then(|(mantissa, exponent)| {
        Some((Decimal::from_str_exact(mantissa).ok()?, exponent.parse::<i64>().ok()?))
    });
    match parts {
        None => Err("it is not a number".into()),
        Some((mantissa, exponent)) if exponent > i64::from(mantissa.scale()) => {
            Err("a number with an exponent may have lost digits; write it in full".into())
        }
        Some(_) => Decimal::from_scientific(&text).map_err(|cause| format!("it is not a number: {cause}")),
    }
}

/// The number with a point and no grouping, if it is well formed under this mark.
fn plain(text: &str, mark: DecimalMark) -> Option<String> {
    let (decimal, grouping) = match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    };
    let (sign, unsigned) = match text.strip_prefix(['-', '−']) {
        Some(unsigned) => ("-", unsigned),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
    let groups: Vec<_> = whole.split([grouping, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let is_grouped_well = match groups.as_slice() {
        [first, middle @ .., last] => {
            // Indian grouping has pairs in the middle: 12,34,567.
            let all_of = |length| middle.iter().all(|group| group.len() == length);
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && last.len() == 3
                && (all_of(3) || (all_of(2) && first.len() < 3))
        }
        _ => true,
    };
    let whole = groups.concat();
    let all_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    if !is_grouped_well || !all_digits || whole.len() + fraction.len() == 0 {
        return None;
    }
    let whole = if whole.is_empty() { "0" } else { &whole };
    Some(if fraction.is_empty() { format!("{sign}{whole}") } else { format!("{sign}{whole}.{fraction}") })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_spelling_that_has_one_meaning() {
        for (text, expected) in [
            ("5323,54", "5323.54"),
            ("1.234,5", "1234.5"),
            ("1,234,567", "1234567"),
            ("1\u{a0}234,5", "1234.5"),
            ("1'234.50", "1234.50"),
            ("12,34,567", "1234567"),
            ("0,125", "0.125"),
            ("5.00E+02", "500"),
            ("−.5", "-0.5"),
        ] {
            assert_eq!(parse(text, None).unwrap().to_string(), expected);
        }
    }

    #[test]
    fn reads_a_programs_numbers_exactly_or_not_at_all() {
        for (text, expected) in
            [("1e3", "1000"), ("-2.50E-2", "-0.025"), (".5", "0.5"), ("0e99", "0"), ("100", "100")]
        {
            assert_eq!(exact(text).unwrap().to_string(), expected);
        }
        for text in ["", "-", "1e", "1e28", "1e-29", "1.2.3", "0x10", "NaN", "1e999999"] {
            assert_eq!(exact(text), None, "{text}");
        }
    }

    #[test]
    fn needs_the_mark_where_there_are_two_readings() {
        assert!(parse("1,234", None).unwrap_err().contains("ambiguous"));
        assert_eq!(parse("1,234", Some(DecimalMark::Point)).unwrap().to_string(), "1234");
        assert_eq!(parse("1,234", Some(DecimalMark::Comma)).unwrap().to_string(), "1.234");
    }

    #[test]
    fn refuses_what_it_cannot_read_exactly() {
        for text in ["", "-", "NaN", "4E+11", "1,2,3", "1_000", "0.12345678901234567890123456789", "٣"] {
            assert!(parse(text, None).is_err(), "{text}");
        }
    }
}

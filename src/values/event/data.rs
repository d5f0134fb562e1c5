//! An event's `data`, with every number read exactly, whether it came as a JSON number or as a string.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::{check_limits, fault};
use crate::values::error::Result;

/// Enough for any float that a platform may print.
const MAX_DECIMALS: usize = 400;
/// Fields whose strings are never read as numbers: a bucket named 007 is not the bucket named 7.
const NAMES: [&str; 2] = ["resource", "file_name"];

#[derive(Clone, Debug)]
enum Field {
    /// In plain notation, with no needless zero.
    Number(String),
    /// Anything else. An array or object is kept as its JSON.
    Text(String),
}

#[derive(Clone, Debug, Default)]
pub struct Data(BTreeMap<String, Field>);

/// PostgreSQL cannot store a zero character.
fn storable(text: String) -> String {
    if text.contains('\0') { text.replace('\0', "\u{fffd}") } else { text }
}

impl Field {
    fn read(name: &str, json: &str) -> Self {
        let text = if json.starts_with(['{', '[']) {
            // Spacing and the order of keys are no part of the content.
            serde_json::from_str(json)
                .map_or_else(|_| json.into(), |value: serde_json::Value| value.to_string())
        } else {
            serde_json::from_str(json).unwrap_or_else(|_| json.to_owned())
        };
        match plain_number(text.trim()) {
            Some(number) if !(NAMES.contains(&name) && json.starts_with('"')) => Self::Number(number),
            _ => Self::Text(storable(text)),
        }
    }
}

/// None for anything but a number up to 10^18. It stays text, since it may have more decimals than a `Decimal`.
fn plain_number(text: &str) -> Option<String> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let (digits, exponent) = ([whole, fraction].concat(), exponent.parse::<i16>().ok()?);
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let significant = digits.trim_matches('0');
    let leading_zeros = digits.len() - digits.trim_start_matches('0').len();
    let whole_digits = whole.len().cast_signed() - leading_zeros.cast_signed() + isize::from(exponent);
    let decimals = significant.len().cast_signed() - whole_digits;
    let plain = match (whole_digits, significant) {
        (_, "") => return Some("0".into()),
        (19.., _) if (whole_digits, significant) != (19, "1") => return None,
        _ if decimals > MAX_DECIMALS.cast_signed() => return None,
        _ if decimals <= 0 => significant.to_owned() + &"0".repeat(decimals.unsigned_abs()),
        (..=0, _) => format!("0.{}{significant}", "0".repeat(whole_digits.unsigned_abs())),
        _ => [&significant[..whole_digits.unsigned_abs()], &significant[whole_digits.unsigned_abs()..]]
            .join("."),
    };
    Some(if mantissa.starts_with('-') { format!("-{plain}") } else { plain })
}

impl Data {
    /// What is not an object is kept under the name `data`.
    pub fn from_json(json: &str) -> Result<Self> {
        if !json.trim_start().starts_with('{') {
            return Ok(Self([("data".into(), Field::read("data", json))].into()));
        }
        let fields: BTreeMap<String, Option<&RawValue>> =
            serde_json::from_str(json).map_err(|cause| fault("data", cause))?;
        let read = |(name, json): (String, Option<&RawValue>)| {
            let field = Field::read(&name, json?.get());
            Some((storable(name), field))
        };
        Ok(Self(fields.into_iter().filter_map(read).collect()))
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        match str::from_utf8(bytes).map_err(|_| fault("data", "it is not UTF-8"))?.trim() {
            "" | "null" => Ok(Self::default()),
            text => check_limits(text).and_then(|()| Self::from_json(text)),
        }
    }

    /// Keys are in order and numbers have one spelling.
    pub fn to_json(&self) -> String {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        let fields = self.0.iter().map(|(name, field)| match field {
            Field::Number(number) => format!("{}:{number}", quoted(name)),
            Field::Text(text) => format!("{}:{}", quoted(name), quoted(text)),
        });
        format!("{{{}}}", fields.collect::<Vec<_>>().join(","))
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(|(Field::Number(text) | Field::Text(text))| text.as_str())
    }

    pub fn numbers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter_map(|(name, field)| match field {
            Field::Number(number) => Some((name.as_str(), number.as_str())),
            Field::Text(_) => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::plain_number;

    #[test]
    fn a_number_has_one_exact_spelling() {
        for (given, plain) in [
            ("-0.0", "0"),
            ("+012.3400", "12.34"),
            (".5e1", "5"),
            ("-1.5E3", "-1500"),
            ("1e18", "1000000000000000000"),
            ("5.551115123125783e-17", "0.00000000000000005551115123125783"),
        ] {
            assert_eq!(plain_number(given).as_deref(), Some(plain));
        }
        for unfit in ["", ".", "1e", "1,5", "1.2.3", "--1", "NaN", "1000000000000000001", "1e19", "1e-401"] {
            assert_eq!(plain_number(unfit), None, "{unfit}");
        }
    }
}

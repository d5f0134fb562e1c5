//! Decimal arithmetic of any precision.

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, RoundingMode};
use chrono::TimeDelta;
use serde::Deserialize;

pub type Exact = BigDecimal;

const MAX_DIGITS: usize = 500;

/// A number as the evidence writes it: a string, with no exponent.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Stated(pub Exact);

impl TryFrom<String> for Stated {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        parse(&text).map(Self).ok_or_else(|| format!("{text:.40} is not a plain decimal number"))
    }
}

pub fn parse(text: &str) -> Option<Exact> {
    let is_plain = text.len() <= MAX_DIGITS
        && text.bytes().all(|letter| letter.is_ascii_digit() || b"-.".contains(&letter));
    is_plain.then(|| text.parse().ok())?
}

pub fn whole(number: i64) -> Exact {
    number.into()
}

pub fn seconds(length: TimeDelta) -> Exact {
    Exact::new(length.num_microseconds().unwrap_or(i64::MAX).into(), 6)
}

pub fn rounded(number: &Exact, decimals: i64) -> Exact {
    number.with_scale_round(decimals, RoundingMode::HalfUp)
}

/// Divides, and cuts the result off toward zero. The divisor must not be 0.
pub fn quotient(dividend: &Exact, divisor: &Exact, decimals: i64) -> Exact {
    let scale = dividend.fractional_digit_count().max(divisor.fractional_digit_count());
    let digits = |number: &Exact, scale| -> BigInt { number.with_scale(scale).into_bigint_and_scale().0 };
    Exact::new(digits(dividend, scale + decimals) / digits(divisor, scale), decimals)
}

/// Rounded once, half away from zero.
pub fn rounded_quotient(dividend: &Exact, divisor: &Exact, decimals: i64) -> Exact {
    rounded(&quotient(dividend, divisor, decimals + 1), decimals)
}

pub fn percent_of(amount: &Exact, percent: &Exact, decimals: i64) -> Exact {
    rounded_quotient(&(amount * percent), &whole(100), decimals)
}

pub fn shown(number: &Exact) -> String {
    number.to_plain_string()
}

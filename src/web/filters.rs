//! How templates show dates and amounts.

use askama::{Result, Values, filter_fn};
use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::{money, period};

#[filter_fn]
pub fn amount(amount: &Decimal, _: &dyn Values) -> Result<String> {
    Ok(money::grouped(amount))
}

#[filter_fn]
pub fn day(date: &NaiveDate, _: &dyn Values) -> Result<String> {
    Ok(period::day(*date))
}

/// A period's end is exclusive; people read its last day.
#[filter_fn]
pub fn last_day(end: &NaiveDate, _: &dyn Values) -> Result<String> {
    Ok(period::day(period::last_day(*end)))
}

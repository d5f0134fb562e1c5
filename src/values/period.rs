//! Dates and periods as people read them.

use std::fmt;
use std::str::FromStr;

use chrono::{Datelike, Days, Months, NaiveDate};

pub fn day(date: NaiveDate) -> String {
    date.format("%-d %b %Y").to_string()
}

/// The last day of a period whose end is exclusive.
pub fn last_day(end: NaiveDate) -> NaiveDate {
    end - Days::new(1)
}

/// A month of the calendar, written 2026-03.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Month(NaiveDate);

impl Month {
    pub fn of(day: NaiveDate) -> Self {
        Self(day - Days::new(day.day0().into()))
    }

    pub fn first_day(self) -> NaiveDate {
        self.0
    }

    pub fn last_day(self) -> NaiveDate {
        last_day(self.next().0)
    }

    pub fn next(self) -> Self {
        Self(self.0 + Months::new(1))
    }

    pub fn previous(self) -> Self {
        Self(self.0 - Months::new(1))
    }
}

impl FromStr for Month {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let first_day = format!("{text}-01").parse::<NaiveDate>().ok();
        let first_day = first_day.filter(|day| (1970..2200).contains(&day.year()));
        first_day.map(Self).ok_or("it must be a month, such as 2026-03")
    }
}

impl fmt::Display for Month {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.format("%Y-%m").fmt(out)
    }
}

/// What a VAT return covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Period {
    Month(Month),
    /// The one that this month is in, written 2026-Q1.
    Quarter(Month),
}

impl FromStr for Period {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let period = match text.to_uppercase().split_once("-Q") {
            Some((year, quarter)) => (quarter.parse::<u8>().ok())
                .and_then(|quarter| format!("{year}-{}", u32::from(quarter) * 3).parse().ok())
                .map(Self::Quarter),
            None => text.parse().ok().map(Self::Month),
        };
        period.ok_or("it must be a month or a quarter, such as 2026-03 or 2026-Q1")
    }
}

impl fmt::Display for Period {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Month(month) => month.fmt(out),
            Self::Quarter(Month(day)) => write!(out, "{}-Q{}", day.year(), day.quarter()),
        }
    }
}

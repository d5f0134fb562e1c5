//! Dates and periods as people read them.

use chrono::{Days, NaiveDate};

pub fn day(date: NaiveDate) -> String {
    date.format("%-d %b %Y").to_string()
}

pub fn last_day(end: NaiveDate) -> NaiveDate {
    end - Days::new(1)
}

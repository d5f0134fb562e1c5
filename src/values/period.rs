//! Dates and periods as people read them.

use chrono::{Datelike, Days, NaiveDate};

pub fn day(date: NaiveDate) -> String {
    date.format("%-d %b %Y").to_string()
}

pub fn last_day(end: NaiveDate) -> NaiveDate {
    end - Days::new(1)
}

/// "1 – 31 Mar 2026", from a period whose end is exclusive.
pub fn span(start: NaiveDate, end: NaiveDate) -> String {
    let last = last_day(end);
    let first = match (start.year() == last.year(), start.month() == last.month()) {
        _ if start == last => return day(start),
        (true, true) => start.format("%-d"),
        (true, false) => start.format("%-d %b"),
        (false, _) => start.format("%-d %b %Y"),
    };
    format!("{first} – {}", day(last))
}

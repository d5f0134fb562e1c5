//! Dates and times as people write them. The database resolves the local ones, in `db::local_time`.

use std::str::FromStr;
use std::sync::LazyLock;

use chrono::{Datelike, FixedOffset, Month, NaiveDate, NaiveDateTime, NaiveTime, Weekday};
use regex::Regex;

use crate::values::clock::Instant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// Local midnight.
    Date(NaiveDate),
    Local(NaiveDateTime),
    Instant(Instant),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    /// 31/01/2026
    DayFirst,
    /// 01/31/2026
    MonthFirst,
}

const UNREADABLE: &str = "it is not a date or time such as 2026-03-01 or 2026-03-01T09:30:00Z";

static TIME_OF_DAY: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?xi)
        (?: T | ,?\s+ (?:at\s+)? )
        (?<hour>[0-9]{1,2}) : (?<minute>[0-9]{2}) (?: : (?<second>[0-9]{2}) (?: [.,] (?<fraction>[0-9]{1,9}) )? )?
        \s* (?: (?<half>[ap]) \.? m \.? )?
        \s* (?<utc> Z | UTC | GMT )?
        (?: (?<sign>[+-]) (?<offset_hours>[0-9]{1,2}) (?: :? (?<offset_minutes>[0-9]{2}) )? )?
        $";
    Regex::new(pattern).expect("the pattern is valid")
});

impl FromStr for Moment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        parse(text.trim(), None, "write it as YYYY-MM-DD")
    }
}

impl std::fmt::Display for Moment {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Date(date) => date.fmt(out),
            Self::Local(shown) => shown.fmt(out),
            Self::Instant(at) => at.to_rfc3339().fmt(out),
        }
    }
}

/// The order that this date must be written in, where only one gives a real date.
pub fn evident_order(text: &str) -> Option<DateOrder> {
    if text.bytes().take(4).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    match (parse(text, Some(DateOrder::DayFirst), ""), parse(text, Some(DateOrder::MonthFirst), "")) {
        (Ok(_), Err(_)) => Some(DateOrder::DayFirst),
        (Err(_), Ok(_)) => Some(DateOrder::MonthFirst),
        _ => None,
    }
}

/// Reads a date or time. Without a known `order`, one that could be read two ways is refused.
/// `remedy` says what to do about it.
pub fn parse(text: &str, order: Option<DateOrder>, remedy: &str) -> Result<Moment, String> {
    let Some(time) = TIME_OF_DAY.captures(text) else {
        return parse_date(text, order, remedy).map(Moment::Date);
    };
    let date = parse_date(&text[..time.get_match().start()], order, remedy)?;
    let number = |name| time.name(name).map_or(Ok(0), |digits| digits.as_str().parse::<u32>());
    let number = |name| number(name).map_err(|_| UNREADABLE);

    let hour = match (number("hour")?, time.name("half")) {
        (hour, None) => hour,
        (hour @ 1..=12, Some(half)) => {
            hour % 12 + if half.as_str().eq_ignore_ascii_case("p") { 12 } else { 0 }
        }
        _ => return Err("there is no such time of day".into()),
    };
    // PostgreSQL keeps microseconds.
    let fraction = time.name("fraction").map_or("", |digits| digits.as_str());
    let microsecond = format!("{fraction:0<6.6}").parse().map_err(|_| UNREADABLE)?;
    let wall_time = NaiveTime::from_hms_micro_opt(hour, number("minute")?, number("second")?, microsecond)
        .map(|time| date.and_time(time))
        .ok_or("there is no such time of day")?;

    let sign = match (time.name("sign"), time.name("utc")) {
        (None, None) => return Ok(Moment::Local(wall_time)),
        (Some(sign), _) if sign.as_str() == "-" => -1,
        _ => 1,
    };
    let (hours, minutes) = (number("offset_hours")?, number("offset_minutes")?);
    FixedOffset::east_opt(sign * (hours * 3600 + minutes * 60).cast_signed())
        .filter(|_| minutes < 60)
        .and_then(|offset| wall_time.and_local_timezone(offset).single())
        .map(|instant| Moment::Instant(instant.to_utc()))
        .ok_or_else(|| "there is no such offset from UTC".into())
}

fn parse_date(text: &str, order: Option<DateOrder>, remedy: &str) -> Result<NaiveDate, String> {
    let words: Vec<_> = text
        .split(['-', '/', '.', ',', ' '])
        .filter(|word| !word.is_empty() && word.parse::<Weekday>().is_err())
        .collect();
    let is_named = |word: &str| word.starts_with(char::is_alphabetic);
    let date = match *words.as_slice() {
        [digits] if digits.len() == 8 && digits.is_ascii() => {
            date_of(&digits[..4], &digits[4..6], &digits[6..])
        }
        [year, month, day] if year.len() == 4 && !is_named(year) && day.len() <= 2 => {
            date_of(year, month, day)
        }
        [day, month, year] if is_named(month) => date_of(year, month, day),
        [month, day, year] if is_named(month) => date_of(year, month, day),
        [year, month, day]
            if text.contains('-')
                && year.len() == 2
                && day.len() == 2
                && date_of(year, month, day).is_some() =>
        {
            return Err("the year could be first or last; write it with four digits".into());
        }
        [first, second, year] => match (date_of(year, second, first), date_of(year, first, second), order) {
            (date, _, Some(DateOrder::DayFirst)) | (_, date, Some(DateOrder::MonthFirst)) => date,
            (Some(one), Some(other), None) if one != other => {
                return Err(format!(
                    "day and month are ambiguous, as it could be {one} or {other}; {remedy}"
                ));
            }
            (one, other, None) => one.or(other),
        },
        _ => None,
    };
    match date {
        Some(date) if (1970..2200).contains(&date.year()) => Ok(date),
        Some(_) => Err("the year must be from 1970 to 2199".into()),
        None => match order {
            Some(order) if words.len() == 3 && words[0].len() <= 2 => {
                let first = if order == DateOrder::DayFirst { "day" } else { "month" };
                Err(format!("it is not a date with the {first} first, as this file's dates are read"))
            }
            _ => Err(UNREADABLE.into()),
        },
    }
}

fn date_of(year: &str, month: &str, day: &str) -> Option<NaiveDate> {
    let year = match (year.len(), year.parse().ok()?) {
        (4, year) => year,
        (2, year @ 0..70) => 2000 + year,
        (2, year) => 1900 + year,
        _ => return None,
    };
    let month = match month.parse::<Month>() {
        Ok(month) => month.number_from_month(),
        Err(_) if month.eq_ignore_ascii_case("sept") => 9,
        Err(_) => month.parse().ok()?,
    };
    let day = ["st", "nd", "rd", "th"].iter().find_map(|ordinal| day.strip_suffix(ordinal)).unwrap_or(day);
    NaiveDate::from_ymd_opt(year, month, day.parse().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::remedies::Remedies;

    fn parse(text: &str, order: Option<DateOrder>) -> Result<Moment, String> {
        super::parse(text, order, Remedies::BY_FLAG.dates)
    }

    #[test]
    fn reads_common_spellings_of_a_date() {
        let expected = Moment::Date(NaiveDate::from_ymd_opt(2026, 3, 21).unwrap());
        for text in [
            "2026-03-21",
            "2026/3/21",
            "20260321",
            "21.03.2026",
            "3/21/26",
            "21-Mar-26",
            "March 21st, 2026",
            "Sat, 21 Mar 2026",
        ] {
            assert_eq!(parse(text, None), Ok(expected), "{text}");
        }
    }

    #[test]
    fn reads_common_spellings_of_an_instant() {
        let expected = Moment::Instant("2026-03-21T14:05:00Z".parse().unwrap());
        for text in [
            "2026-03-21T14:05:00Z",
            "2026-03-21 14:05 UTC",
            "2026-03-21 15:05:00.000+01",
            "2026-03-21T08:35:00-0530",
            "3/21/2026 2:05 PM GMT",
        ] {
            assert_eq!(parse(text, None), Ok(expected), "{text}");
        }
    }

    #[test]
    fn needs_the_order_where_there_are_two_readings() {
        assert!(parse("01/02/2026", None).unwrap_err().contains("--dates"));
        assert_eq!(parse("01/02/2026", Some(DateOrder::DayFirst)), "2026-02-01".parse());
        assert_eq!(evident_order("13/02/2026 10:00"), Some(DateOrder::DayFirst));
    }

    #[test]
    fn refuses_what_is_not_a_time() {
        for text in
            ["", "2026-02-30", "2026-03-01 25:00", "2026-03-01 10:00 CET", "0001-01-01", "26-03-27", "46082"]
        {
            assert!(parse(text, None).is_err(), "{text}");
        }
    }
}

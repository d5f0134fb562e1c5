//! Local time, from the UTC offsets that the evidence states, and each service's periods.

use std::ops::Range;

use chrono::{Datelike, Months, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use serde::Deserialize;

use super::evidence::Service;
use super::exact::{self, Exact};
use crate::values::clock::Instant;

/// Each offset in seconds, from its instant on.
#[derive(Deserialize)]
pub struct Calendar(Vec<(Instant, i32)>);

#[derive(Clone)]
pub struct Period {
    pub start: NaiveDate,
    pub end: NaiveDate,
    /// The part of it in which the service is billed.
    pub active: Range<Instant>,
    /// Another system billed its earlier part.
    pub is_taken_over: bool,
}

/// The value of the last entry that is not after the instant.
pub fn in_force<T>(history: &[(Instant, T)], at: Instant) -> Option<&T> {
    history[..history.partition_point(|(from, _)| *from <= at)].last().map(|(_, value)| value)
}

pub fn overlap(one: &Range<Instant>, other: &Range<Instant>) -> Option<Range<Instant>> {
    Some(one.start.max(other.start)..one.end.min(other.end)).filter(|both| !both.is_empty())
}

/// In seconds.
pub fn length(range: &Range<Instant>) -> Exact {
    exact::seconds(range.end - range.start)
}

/// The range, cut at those of the instants that are inside it.
pub fn cut(range: &Range<Instant>, instants: impl IntoIterator<Item = Instant>) -> Vec<Range<Instant>> {
    let mut edges: Vec<_> =
        instants.into_iter().filter(|at| range.contains(at)).chain([range.start, range.end]).collect();
    edges.sort();
    edges.dedup();
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// The dates of each term of a plan that is paid ahead, from the service's first day on.
pub fn terms_from(first_day: NaiveDate, months: u32) -> impl Iterator<Item = Range<NaiveDate>> {
    let start = move |count: u32| first_day.checked_add_months(Months::new(count * months));
    (0_u32..).map_while(move |count| Some(start(count)?..start(count + 1)?))
}

impl Calendar {
    fn offset(&self, at: Instant) -> TimeDelta {
        let seconds = in_force(&self.0, at).or(self.0.first().map(|(_, seconds)| seconds));
        TimeDelta::seconds(seconds.copied().unwrap_or(0).into())
    }

    pub fn local(&self, at: Instant) -> NaiveDateTime {
        at.naive_utc() + self.offset(at)
    }

    pub fn date(&self, at: Instant) -> NaiveDate {
        self.local(at).date()
    }

    /// The instant of a local time. Of a time that a clock change repeats it is the second, and a time that is
    /// skipped keeps the earlier offset.
    pub fn instant(&self, wall_time: NaiveDateTime) -> Instant {
        let by_offset = |days| wall_time.and_utc() - self.offset(wall_time.and_utc() + TimeDelta::days(days));
        Some(by_offset(1)).filter(|later| self.local(*later) == wall_time).unwrap_or(by_offset(-1))
    }

    pub fn midnight(&self, day: NaiveDate) -> Instant {
        self.instant(day.and_time(NaiveTime::MIN))
    }

    /// The length of the whole period, whether or not the service was alive throughout.
    pub fn seconds_in(&self, period: &Period) -> Exact {
        length(&(self.midnight(period.start)..self.midnight(period.end)))
    }

    /// The first date whose midnight is not before the instant.
    pub fn next_checkpoint(&self, at: Instant) -> NaiveDate {
        self.date(at) + TimeDelta::days((self.midnight(self.date(at)) < at).into())
    }

    /// None where the service has no period that ends on that date, or was not alive in it.
    pub fn period(&self, service: &Service, cycle: &str, end: NaiveDate) -> Option<Period> {
        let started_on = self.date(service.started_at);
        let first_day = if cycle == "calendar" { started_on.with_day(1)? } else { started_on };
        let months = (end.year() - first_day.year()) * 12 + end.month().cast_signed()
            - first_day.month().cast_signed();
        let months_on = |count: i32| first_day.checked_add_months(Months::new(count.try_into().ok()?));
        let start = months_on(months - 1).filter(|_| months_on(months) == Some(end))?;

        let billed_from =
            service.billed_until.map_or(service.started_at, |until| until.max(service.started_at));
        let from = if months == 1 { billed_from } else { billed_from.max(self.midnight(start)) };
        let until = service.cancelled_at.map_or(self.midnight(end), |at| at.min(self.midnight(end)));
        let is_taken_over = billed_from > service.started_at && from == billed_from;
        (from < until).then_some(Period { start, end, active: from..until, is_taken_over })
    }
}

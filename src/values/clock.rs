//! The current time, which tests can set.

use chrono::{DateTime, SubsecRound, TimeDelta, Utc};

use crate::values::error::{Error, Result};

pub type Instant = DateTime<Utc>;

/// Another machine's clock may be this far ahead. `sql/usage` holds events past the same limit.
const TOLERANCE: TimeDelta = TimeDelta::hours(1);

/// Why a record of something that has happened cannot have this time, if it cannot.
pub fn future_fault(at: Instant, now: Instant) -> Option<&'static str> {
    (at > now + TOLERANCE).then_some("it is over an hour ahead, so it cannot have happened yet")
}

/// Refuses a record of something that cannot have happened yet.
pub fn require_past(field: &str, at: Instant, now: Instant) -> Result<()> {
    future_fault(at, now).map_or(Ok(()), |cause| Err(Error::invalid(field, &format!("{field}: {cause}"))))
}

#[derive(Clone, Copy, Debug)]
pub enum Clock {
    System,
    Fixed(Instant),
}

impl Clock {
    pub fn now(self) -> Instant {
        match self {
            // PostgreSQL keeps microseconds.
            Self::System => Utc::now().trunc_subsecs(6),
            Self::Fixed(instant) => instant,
        }
    }
}

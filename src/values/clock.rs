//! The current time, which tests can set.

use chrono::{DateTime, SubsecRound, TimeDelta, Utc};

use crate::values::error::{Error, Result};
use crate::values::refusal::Refusal;

pub type Instant = DateTime<Utc>;

/// Another machine's clock may be this far ahead. `sql/usage` holds events past the same limit.
const TOLERANCE: TimeDelta = TimeDelta::hours(1);

/// Whether a record of something that has happened cannot have this time.
pub fn is_in_the_future(at: Instant, now: Instant) -> bool {
    at > now + TOLERANCE
}

/// Refuses a record of something that cannot have happened yet.
pub fn require_past(field: &str, at: Instant, now: Instant) -> Result<()> {
    if is_in_the_future(at, now) { Err(Error::invalid(field, Refusal::InTheFuture)) } else { Ok(()) }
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

//! The current time, which tests can set.

use chrono::{DateTime, SubsecRound, Utc};

pub type Instant = DateTime<Utc>;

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

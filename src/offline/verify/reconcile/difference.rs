//! One difference between a bill and the customer's records, and its row in `verify`'s table.

use crate::values::clock::Instant;

pub const COLUMNS: [&str; 6] = ["service", "what", "billed", "yours", "cost", "likely_cause"];

pub struct Difference {
    pub service: String,
    pub subject: Subject,
    pub billed: Option<Reading>,
    pub yours: Option<Reading>,
    /// How much more the bill charges, before VAT, rounding and any discount. None where it cannot be priced.
    pub cost: Option<String>,
    pub cause: Cause,
}

pub enum Subject {
    Session,
    Transfer { id: String },
    Event { meter: String, id: String },
}

/// What one side has.
pub enum Reading {
    /// It has no end where it ran on after the last period.
    Session {
        start: Instant,
        end: Option<Instant>,
    },
    Fact {
        content: String,
        at: Instant,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Cause {
    NotBilled,
    NotBilledOrSkew,
    NotYours,
    StartOrStop,
    Zone,
    Size,
    Increment,
    Checkpoint,
    Skew,
    SkewAtBoundary,
}

impl Cause {
    fn in_english(self) -> &'static str {
        match self {
            Self::NotBilled => "missing on the provider's side",
            Self::NotBilledOrSkew => "missing on the provider's side, or clock skew or latency at a boundary",
            Self::NotYours => "missing on your side",
            Self::StartOrStop => "a start or stop is missing on one side",
            Self::Zone => "a time zone",
            Self::Size => "another size",
            Self::Increment => "rounding up to an increment",
            Self::Checkpoint => "a checkpoint",
            Self::Skew => "clock skew or latency",
            Self::SkewAtBoundary => "clock skew or latency at a boundary",
        }
    }
}

impl Reading {
    fn in_english(&self) -> String {
        let shown = |at: &Instant| at.to_rfc3339_opts(chrono::SecondsFormat::AutoSi, true);
        match self {
            Self::Session { start, end } => {
                format!("{} to {}", shown(start), end.as_ref().map_or("later".into(), shown))
            }
            Self::Fact { content, at } => format!("{content} at {}", shown(at)),
        }
    }
}

impl Difference {
    /// A cell for each of [`COLUMNS`].
    pub fn cells(&self) -> [String; COLUMNS.len()] {
        let what = match &self.subject {
            Subject::Session => "session".into(),
            Subject::Transfer { id } => format!("transfer {id}"),
            Subject::Event { meter, id } => format!("{meter} {id}"),
        };
        let side = |reading: &Option<Reading>| reading.as_ref().map_or("none".into(), Reading::in_english);
        [
            self.service.clone(),
            what.trim().into(),
            side(&self.billed),
            side(&self.yours),
            self.cost.clone().unwrap_or_default(),
            self.cause.in_english().into(),
        ]
    }
}

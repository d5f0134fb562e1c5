//! The one error type. Each edge turns it into an exit status or an HTTP status in one place.

use std::io;

#[cfg(feature = "server")]
use diesel::result::{DatabaseErrorKind, Error as DieselError};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The input or the rules forbid it. The text names the cause, for the user.
    #[error("{0}")]
    Refused(String),
    /// Refused for its size.
    #[error("{0}")]
    TooLarge(String),
    /// Its id or name is taken by something with other content.
    #[error("{0}")]
    Conflict(String),
    /// The client has too little credit.
    #[error("{0}")]
    Short(String),
    /// The database answered, and has no such thing.
    #[error("{0}")]
    NotFound(String),
    #[error("that is not allowed")]
    Forbidden,
    #[error("too many tries; wait a quarter of an hour")]
    Throttled,
    #[error("the server is too busy; try again")]
    Busy,
    /// Like `Refused`, with the field that each cause belongs to.
    #[error("{}", .0.iter().map(|(_, cause)| cause.as_str()).collect::<Vec<_>>().join("; "))]
    Invalid(Vec<(String, String)>),
    /// Something that Tarifa relies on is missing or down.
    #[error("{0}")]
    Unavailable(String),
    #[cfg(feature = "server")]
    #[error("the database failed: {0}")]
    Database(DieselError),
    #[error("{action}: {source}")]
    Io { action: String, source: io::Error },
}

impl Error {
    pub fn invalid(field: &str, cause: &str) -> Self {
        Self::Invalid(vec![(field.into(), cause.into())])
    }

    /// Says what a refusal is about.
    pub fn about(self, subject: &str) -> Self {
        match self {
            Self::Refused(rule) => Self::Refused(format!("{subject}: {rule}")),
            other => other,
        }
    }

    /// Something that a field names is missing, and not the thing that was asked for.
    pub fn at_field(self, field: &str) -> Self {
        match self {
            Self::NotFound(cause) => Self::invalid(field, &cause),
            other => other,
        }
    }
}

/// What a server says when it is told to stop, and what Citus says of a worker that has gone.
#[cfg(feature = "server")]
const LOST_CONNECTION: [&str; 10] = [
    "terminating connection",
    "SSL SYSCALL error",
    "server closed the connection unexpectedly",
    "failure on connection marked as essential",
    "failed to COPY to shard",
    "failed to complete COPY",
    "failed to prepare transaction",
    "could not commit transaction for shard",
    "could not connect to any active placements",
    "execution cannot recover from multiple connection failures",
];

#[cfg(feature = "server")]
impl From<DieselError> for Error {
    fn from(error: DieselError) -> Self {
        let DieselError::DatabaseError(kind, details) = &error else {
            return Self::Database(error);
        };
        if matches!(kind, DatabaseErrorKind::ClosedConnection | DatabaseErrorKind::UnableToSendCommand)
            || LOST_CONNECTION.iter().any(|opening| details.message().starts_with(opening))
        {
            return Self::Unavailable(format!(
                "the database connection was lost: {}",
                details.message().trim()
            ));
        }
        match details.constraint_name().or_else(|| rule_of_shard(details.message())) {
            // PostgreSQL's own wording quotes the constraint, whose name states the rule.
            Some(rule) if details.message().contains(rule) => {
                Self::Refused(format!("that would break a rule: {}", rule.replace('_', " ")))
            }
            Some(_) => Self::Refused(details.message().to_owned()),
            None => Self::Database(error),
        }
    }
}

/// Citus passes on only the message of a broken constraint, where its name may end in the shard's number.
#[cfg(feature = "server")]
fn rule_of_shard(message: &str) -> Option<&str> {
    let openings = ["duplicate key value violates", "conflicting key value violates", "new row for relation"];
    let name = message.strip_suffix('"')?.rsplit_once(" constraint \"")?.1;
    let rule = name.trim_end_matches(|letter: char| letter.is_ascii_digit()).trim_end_matches('_');
    openings.iter().any(|opening| message.starts_with(opening)).then_some(rule)
}

/// Says what was being done when an I/O call failed.
pub trait During<T> {
    fn during(self, action: impl std::fmt::Display) -> Result<T>;
}

impl<T, E: Into<io::Error>> During<T> for Result<T, E> {
    fn during(self, action: impl std::fmt::Display) -> Result<T> {
        self.map_err(|source| Error::Io { action: action.to_string(), source: source.into() })
    }
}

macro_rules! refuse {
    ($($message:tt)+) => {
        return Err($crate::values::error::Error::Refused(format!($($message)+)))
    };
}
pub(crate) use refuse;

//! The one error type. Each edge turns it into an exit status or an HTTP status in one place.

use std::{fmt, io};

use super::refusal::{Category, Refusal};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The input or the rules forbid it, and nothing has changed.
    #[error("{0}")]
    Refused(Refusal),

    /// Like `Refused`, with the field that each cause belongs to.
    #[error("{}", .0.iter().map(FieldFault::to_string).collect::<Vec<_>>().join("; "))]
    Invalid(Vec<FieldFault>),

    #[error("the server is too busy; try again")]
    Busy,

    /// Events for these subjects cannot be stored at once, as when an import holds their services.
    #[error("{} is being imported or billed; try again", .0.join(", "))]
    MustWait(Vec<String>),

    /// Work that runs beside this has failed, and its own error says why.
    #[error("it was cut short")]
    CutShort,

    /// Something that Tarifa relies on is missing or down.
    #[error("{0}")]
    Unavailable(String),

    #[cfg(feature = "server")]
    #[error("the database failed: {0}")]
    Database(diesel::result::Error),

    #[error("{action}: {source}")]
    Io { action: String, source: io::Error },
}

#[derive(Clone, Debug)]
pub struct FieldFault {
    pub field: String,
    pub refusal: Refusal,
}

impl fmt::Display for FieldFault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.field, self.refusal)
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

impl Error {
    pub fn invalid(field: &str, refusal: Refusal) -> Self {
        Self::Invalid(vec![FieldFault { field: field.into(), refusal }])
    }

    /// For a field whose reader has said in its own words what is wrong.
    pub fn unreadable(field: &str, cause: impl Into<String>) -> Self {
        Self::invalid(field, Refusal::InvalidValue { cause: cause.into() })
    }

    /// None where the fault is on our side.
    pub fn category(&self) -> Option<Category> {
        match self {
            Self::Refused(refusal) => Some(refusal.category()),
            Self::Invalid(_) => Some(Category::Unprocessable),
            _ => None,
        }
    }

    pub fn is_refusal(&self) -> bool {
        self.category().is_some()
    }

    pub fn is_not_found(&self) -> bool {
        self.category() == Some(Category::NotFound)
    }

    /// Replaces a refusal, and lets any other error pass.
    pub fn map_refusal(self, replace: impl FnOnce(Refusal) -> Self) -> Self {
        match self {
            Self::Refused(refusal) => replace(refusal),
            other => other,
        }
    }

    /// Turns a refusal into a fault of one field. So a field that names something unknown does not make the whole
    /// request a "not found".
    pub fn at_field(self, field: &str) -> Self {
        self.map_refusal(|refusal| Self::invalid(field, refusal))
    }
}

pub trait Found<T> {
    /// None where there is no such thing. Any other error stays an error.
    fn found(self) -> Result<Option<T>>;
}

impl<T> Found<T> for Result<T> {
    fn found(self) -> Result<Option<T>> {
        match self {
            Err(error) if error.is_not_found() => Ok(None),
            other => other.map(Some),
        }
    }
}

/// Says what was being done when an I/O call failed.
pub trait During<T> {
    fn during(self, action: impl fmt::Display) -> Result<T>;
}

impl<T, E: Into<io::Error>> During<T> for Result<T, E> {
    fn during(self, action: impl fmt::Display) -> Result<T> {
        self.map_err(|source| Error::Io { action: action.to_string(), source: source.into() })
    }
}

/// The error for a variant of `Refusal`. After a comma, the arguments of `format!` give its `cause`.
macro_rules! refusal {
    ($name:ident, $($cause:tt)+) => {
        $crate::values::error::refusal!($name { cause: format!($($cause)+) })
    };
    ($($variant:tt)+) => {
        $crate::values::error::Error::Refused($crate::values::refusal::Refusal::$($variant)+)
    };
}

/// Returns that error.
macro_rules! refuse {
    ($($refusal:tt)+) => {
        return Err($crate::values::error::refusal!($($refusal)+))
    };
}

pub(crate) use {refusal, refuse};

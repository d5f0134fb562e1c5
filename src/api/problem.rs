//! Errors, as RFC 9457 problems.

use rocket::http::Status;
use serde::Serialize;
use utoipa::ToSchema;

use super::call::Answer;
use crate::http::status_of;
use crate::values::error::Error;

pub const MEDIA_TYPE: &str = "application/problem+json";

#[derive(Clone, Serialize, ToSchema)]
pub struct Problem {
    title: &'static str,
    status: u16,
    /// The cause, for a person to read.
    detail: String,
    /// For the log alone.
    #[serde(skip)]
    fault: Option<String>,
}

impl Problem {
    pub fn new(status: Status, detail: impl Into<String>) -> Self {
        Self { title: status.reason_lossy(), status: status.code, detail: detail.into(), fault: None }
    }

    pub fn malformed(detail: impl Into<String>) -> Self {
        Self::new(Status::BadRequest, detail)
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let status = status_of(&error);
        let fault = (status.code >= 500).then(|| error.to_string());
        let detail = match error {
            Error::Busy => error.to_string(),
            _ if status.code >= 500 => "the fault is on our side; send the request again".into(),
            Error::Invalid(faults) => {
                faults.iter().map(|(field, cause)| format!("{field}: {cause}")).collect::<Vec<_>>().join("; ")
            }
            error => error.to_string(),
        };
        Self { fault, ..Self::new(status, detail) }
    }
}

impl From<diesel::result::Error> for Problem {
    fn from(error: diesel::result::Error) -> Self {
        Error::from(error).into()
    }
}

impl From<Problem> for Answer {
    fn from(problem: Problem) -> Self {
        let mut answer =
            Self::new(Status::new(problem.status), MEDIA_TYPE, serde_json::json!(problem).to_string());
        answer.fault = problem.fault;
        match problem.status {
            401 => answer.with_header("WWW-Authenticate", "Bearer"),
            429 => answer.with_header("Retry-After", "1"),
            _ => answer,
        }
    }
}

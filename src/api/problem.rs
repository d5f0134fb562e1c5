//! Errors, as RFC 9457 problems.

use serde::Serialize;
use utoipa::ToSchema;

use super::answer::Answer;
use crate::http::status_of;
use crate::values::error::{Error, FieldFault};

pub const MEDIA_TYPE: &str = "application/problem+json";

/// The codes that no refusal has, with their status and meaning.
pub const OTHER_CODES: [(&str, u16, &str); 4] = [
    ("invalid_fields", 422, "`errors` has each field that is wrong, with a code of its own"),
    ("busy", 503, "the server is too busy; try again"),
    ("unavailable", 503, "something that Tarifa relies on is down; send the request again"),
    ("internal_error", 500, "the fault is on our side; send the request again"),
];

#[derive(Clone, Serialize, ToSchema)]
pub struct Problem {
    title: &'static str,
    status: u16,
    /// For a program to read. `ErrorCode` lists today's codes, and a later release may add more.
    code: &'static str,
    /// For a person to read. Its words may change.
    detail: String,
    /// The values in `detail`, by name.
    #[schema(value_type = Object)]
    values: serde_json::Value,
    /// Empty unless the code is `invalid_fields`.
    errors: Vec<FieldProblem>,
    /// The cause of a failure on our side. It is logged, and never sent.
    #[serde(skip)]
    fault: Option<String>,
}

#[derive(Clone, Serialize, ToSchema)]
struct FieldProblem {
    field: String,
    code: &'static str,
    detail: String,
}

impl From<&FieldFault> for FieldProblem {
    fn from(FieldFault { field, refusal }: &FieldFault) -> Self {
        Self { field: field.clone(), code: refusal.code(), detail: refusal.to_string() }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let status = status_of(&error);
        let (mut values, mut errors) = (serde_json::json!({}), Vec::new());
        let code = match &error {
            Error::Refused(refusal) => {
                values = serde_json::json!(refusal);
                values.as_object_mut().map(|values| values.remove("code"));
                refusal.code()
            }
            Error::Invalid(faults) => {
                errors.extend(faults.iter().map(FieldProblem::from));
                "invalid_fields"
            }
            Error::Busy => "busy",
            Error::Unavailable(_) => "unavailable",
            _ => "internal_error",
        };
        let fault = (!error.is_refusal()).then(|| error.to_string());
        let detail = match error {
            _ if error.is_refusal() => error.to_string(),
            Error::Busy => error.to_string(),
            _ => "the fault is on our side; send the request again".into(),
        };
        Self { title: status.reason_lossy(), status: status.code, code, detail, values, errors, fault }
    }
}

impl From<Problem> for Answer {
    fn from(problem: Problem) -> Self {
        let status = rocket::http::Status::new(problem.status);
        let mut answer = Self::new(status, MEDIA_TYPE, serde_json::json!(problem).to_string());
        answer.fault = problem.fault;
        match problem.status {
            401 => answer.with_header("WWW-Authenticate", "Bearer"),
            429 => answer.with_header("Retry-After", "1"),
            _ => answer,
        }
    }
}

impl From<Error> for Answer {
    fn from(error: Error) -> Self {
        Problem::from(error).into()
    }
}

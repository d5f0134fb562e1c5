//! Turns every error into a status and a page.

use askama::Template;
use askama_web::WebTemplate;
use rocket::http::Status;
use rocket::response::{self, Redirect, Responder};
use rocket::{Request, catch};

use crate::error::Error;

#[derive(Template, WebTemplate)]
#[template(path = "failure.html")]
pub struct FailurePage {
    title: &'static str,
    explanation: String,
}

fn page(status: Status, explanation: Option<String>) -> (Status, FailurePage) {
    let (title, usual) = match status.code {
        404 => ("Not found", "There is nothing at this address."),
        403 => {
            ("Not allowed", "This form has expired, or came from another site. Go back and load it again.")
        }
        500.. => ("Something went wrong", "The fault is on our side. Please try again in a moment."),
        _ => ("That did not work", "The request could not be understood."),
    };
    (status, FailurePage { title, explanation: explanation.unwrap_or_else(|| usual.into()) })
}

/// Logs what the visitor is not told.
pub fn status_of(error: &Error, request: &Request<'_>) -> Status {
    let status = match error {
        Error::NotFound(_) => return Status::NotFound,
        Error::Forbidden => return Status::Forbidden,
        Error::Refused(_) => return Status::UnprocessableEntity,
        Error::Unavailable(_) => Status::ServiceUnavailable,
        Error::Database(_) | Error::Io { .. } => Status::InternalServerError,
    };
    eprintln!("error: {} {}: {error}", request.method(), request.uri().path());
    status
}

impl<'r> Responder<'r, 'static> for Error {
    fn respond_to(self, request: &'r Request<'_>) -> response::Result<'static> {
        let status = status_of(&self, request);
        page(status, if let Self::Refused(cause) = self { Some(cause) } else { None }).respond_to(request)
    }
}

#[catch(401)]
pub fn not_signed_in(request: &Request<'_>) -> Redirect {
    match request.uri().path().as_str() {
        path if path.starts_with("/account/") => Redirect::to(rocket::uri!(super::sign_in::form(Some(path)))),
        _ => Redirect::to("/login"),
    }
}

#[catch(default)]
pub fn any(status: Status, _: &Request<'_>) -> (Status, FailurePage) {
    page(status, None)
}

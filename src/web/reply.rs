//! What a handler answers with.

use std::fmt::Display;

use rocket::http::{ContentType, Header, Status};
use rocket::response::{self, Flash, Redirect, Responder};
use rocket::{Request, Response};

use super::failures;
use super::guards::{SIGN_IN_COOKIE, cookie};
use super::ui::Ui;
use crate::http::streaming::Stream;
use crate::http::{App, logged_status_of, status_of};
use crate::values::error::{Error, Result};
use crate::values::language::Language;

pub enum Reply {
    Page(Status, String),
    Json(serde_json::Value),
    File(String, std::fs::File),
    Stream(String, Stream),
    Redirect(String),
    /// A redirect, after which the next page says what happened. The kind is `done`, `warning` or `problem`.
    Outcome {
        address: String,
        kind: &'static str,
        text: String,
    },
    /// Hands the browser a sign-in's token, or with none takes it away, and then answers.
    SignIn(Option<String>, Box<Reply>),
    Failure(Error, String),
}

impl Reply {
    pub fn to(address: impl Display) -> Result<Self> {
        Ok(Self::Redirect(address.to_string()))
    }

    pub fn done(address: impl Display, text: impl Display) -> Result<Self> {
        Ok(Self::Outcome { address: address.to_string(), kind: "done", text: text.to_string() })
    }

    /// For what is only half done, or had no effect.
    pub fn warning(address: impl Display, text: impl Display) -> Result<Self> {
        Ok(Self::Outcome { address: address.to_string(), kind: "warning", text: text.to_string() })
    }

    pub fn problem(address: impl Display, text: impl Display) -> Result<Self> {
        Ok(Self::Outcome { address: address.to_string(), kind: "problem", text: text.to_string() })
    }

    pub fn with_sign_in(self, token: Option<String>) -> Self {
        Self::SignIn(token, Box::new(self))
    }

    pub fn with_status(self, status: Status) -> Self {
        if let Self::Page(_, html) = self { Self::Page(status, html) } else { self }
    }

    pub fn failure(error: Error, ui: &Ui) -> Self {
        let html = failures::page(status_of(&error), Some(&error), ui);
        Self::Failure(error, html)
    }

    pub fn failure_without_database(error: Error, language: Option<Language>) -> Self {
        Self::failure(error, &Ui::bare(language))
    }
}

impl<'r> Responder<'r, 'static> for Reply {
    fn respond_to(self, request: &'r Request<'_>) -> response::Result<'static> {
        match self {
            Self::Page(status, html) => (status, (ContentType::HTML, html)).respond_to(request),
            Self::Failure(error, html) => {
                Self::Page(logged_status_of(&error, request), html).respond_to(request)
            }
            Self::Json(value) => (ContentType::JSON, format!("{value:#}\n")).respond_to(request),
            Self::Redirect(address) => Redirect::to(address).respond_to(request),
            Self::Outcome { address, kind, text } => {
                Flash::new(Redirect::to(address), kind, text).respond_to(request)
            }
            Self::SignIn(token, reply) => {
                let app = request.rocket().state::<App>().ok_or(Status::InternalServerError)?;
                match token {
                    Some(token) => request.cookies().add(cookie(app, SIGN_IN_COOKIE, token)),
                    None => request.cookies().remove(SIGN_IN_COOKIE),
                }
                reply.respond_to(request)
            }
            Self::File(name, file) => Ok(as_download(file.respond_to(request)?, &name)),
            Self::Stream(name, stream) => {
                Ok(as_download(Response::build().streamed_body(stream.start(request)?).finalize(), &name))
            }
        }
    }
}

fn as_download(mut response: Response<'static>, name: &str) -> Response<'static> {
    let media_type = name.rsplit('.').next().and_then(ContentType::from_extension);
    let name = name.replace(|letter: char| !letter.is_ascii_alphanumeric() && !".-".contains(letter), "_");
    response.set_header(media_type.unwrap_or(ContentType::Binary));
    response.set_header(Header::new("Content-Disposition", format!("attachment; filename=\"{name}\"")));
    response
}

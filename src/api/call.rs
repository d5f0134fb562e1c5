//! One request as its handler sees it, and the answer.

use std::collections::HashMap;
use std::io::Cursor;

use diesel::PgConnection;
use rocket::http::Status;
use rocket::response::{self, Responder};
use rocket::{Request, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::problem::Problem;
use crate::access::keys::Key;
use crate::clock::Instant;
use crate::error::{During, Error};
use crate::event;
use crate::tabular::{Kind, Value};

pub type Result<T = Answer> = std::result::Result<T, Problem>;

pub struct Asked {
    /// The method and the address.
    pub line: String,
    pub segments: Vec<String>,
    pub query: HashMap<String, String>,
    /// By lower-case name.
    pub headers: HashMap<String, String>,
    pub body: Vec<u8>,
}

pub struct Call<'a> {
    pub db: &'a mut PgConnection,
    pub now: Instant,
    pub key: &'a Key,
    pub asked: &'a Asked,
}

pub struct Answer {
    pub status: Status,
    pub body: Vec<u8>,
    headers: Vec<(&'static str, String)>,
}

impl Asked {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(&name.to_lowercase()).map(String::as_str)
    }

    /// Without its parameters.
    pub fn media_type(&self) -> String {
        self.header("content-type")
            .and_then(|text| text.split(';').next())
            .unwrap_or_default()
            .trim()
            .to_lowercase()
    }

    pub fn text(&self) -> Result<&str> {
        let text = str::from_utf8(&self.body)
            .map_err(|cause| Problem::malformed(format!("the body is not UTF-8: {cause}")));
        Ok(text?.trim_start_matches('\u{feff}'))
    }

    pub fn json<T: DeserializeOwned>(&self) -> Result<T> {
        match self.text()? {
            text if !text.trim_start().starts_with('{') => {
                Err(Problem::malformed("the body must be a JSON object"))
            }
            text => {
                serde_json::from_str(text).map_err(|cause| Problem::malformed(format!("the body: {cause}")))
            }
        }
    }

    /// What follows the collection's name in the address.
    pub fn named(&self) -> &str {
        self.segments.get(3).map_or("", String::as_str)
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.query.get(name).map(String::as_str)
    }
}

impl Call<'_> {
    pub fn instant_or_now(&self, field: &str, text: Option<&str>) -> Result<Instant> {
        let read = |text| event::instant(text).map_err(|cause| Error::invalid(field, cause).into());
        text.map_or(Ok(self.now), read)
    }
}

/// Reads text under the same limits as its column in a file.
pub fn checked(field: &str, kind: Kind, text: &str) -> Result<String> {
    let cause = match kind.read_argument(text) {
        Ok(Value::Text(text)) if text.contains('\0') => "it cannot hold a zero character".into(),
        Ok(Value::Text(text)) if !text.is_empty() => return Ok(text),
        Ok(_) => "it must have a value".into(),
        Err(cause) => cause,
    };
    Err(Error::invalid(field, &cause).into())
}

pub fn optional(field: &str, kind: Kind, text: Option<&str>) -> Result<Option<String>> {
    text.map(|text| checked(field, kind, text)).transpose()
}

impl Answer {
    pub fn new(status: Status, media_type: &str, body: impl Into<Vec<u8>>) -> Self {
        Self { status, body: body.into(), headers: vec![("Content-Type", media_type.into())] }
    }

    pub fn empty() -> Self {
        Self { status: Status::NoContent, body: Vec::new(), headers: Vec::new() }
    }

    pub fn json(value: &impl Serialize) -> Result {
        Ok(Self::new(Status::Ok, "application/json", serde_json::to_vec(value).during("cannot write JSON")?))
    }

    pub fn created(value: &impl Serialize) -> Result {
        Ok(Self { status: Status::Created, ..Self::json(value)? })
    }

    pub fn with_header(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.headers.push((name, value.into()));
        self
    }
}

impl<'r> Responder<'r, 'static> for Answer {
    fn respond_to(self, _: &'r Request<'_>) -> response::Result<'static> {
        let mut response = Response::build();
        for (name, value) in self.headers {
            response.raw_header(name, value);
        }
        if self.status != Status::NoContent {
            response.sized_body(self.body.len(), Cursor::new(self.body));
        }
        response.status(self.status).ok()
    }
}

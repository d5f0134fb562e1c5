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
use crate::domain::access::keys::Key;
use crate::domain::clients;
use crate::domain::services::{self, ServiceKey};
use crate::http::request_log;
use crate::values::clock::Instant;
use crate::values::error::{During, Error};
use crate::values::event;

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
    /// For the log alone.
    pub fault: Option<String>,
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

    /// Likewise, of a collection inside that.
    pub fn named_within(&self) -> &str {
        self.segments.get(5).map_or("", String::as_str)
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        let flag = self.parameter(name).map_or(Ok(false), str::parse);
        flag.map_err(|_| Problem::malformed(format!("{name}: it must be true or false")))
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.query.get(name).map(String::as_str)
    }
}

impl Call<'_> {
    /// To a client's key, another client's things are as unknown as those that do not exist.
    pub fn owned<T>(
        &self,
        found: crate::values::error::Result<T>,
        client_of: impl Fn(&T) -> i64,
    ) -> Result<T> {
        match (found, self.key.owner_id) {
            (Ok(found), Some(owner)) if client_of(&found) == owner => Ok(found),
            (Ok(_) | Err(Error::NotFound(_)), Some(_)) => {
                Err(Error::NotFound("there is nothing at this address".into()).into())
            }
            (found, _) => Ok(found?),
        }
    }

    fn client_named(&mut self, email: &str) -> Result<i64> {
        let found = clients::find(self.db, email).map(|client| client.id);
        self.owned(found, |id| *id)
    }

    /// The client in the address.
    pub fn client_id(&mut self) -> Result<i64> {
        self.client_named(self.asked.named())
    }

    /// The client that a list is narrowed to, by `?client=` or by the key.
    pub fn only_client(&mut self) -> Result<Option<i64>> {
        Ok(self
            .asked
            .parameter("client")
            .map(|email| self.client_named(email))
            .transpose()?
            .or(self.key.owner_id))
    }

    /// The service in the address.
    pub fn service(&mut self) -> Result<ServiceKey> {
        let found = services::find(self.db, self.asked.named());
        self.owned(found, |service| service.client_id)
    }

    pub fn optional_instant(&self, field: &str, text: Option<&str>) -> Result<Option<Instant>> {
        text.map(|text| self.instant_or_now(field, Some(text))).transpose()
    }

    pub fn instant_or_now(&self, field: &str, text: Option<&str>) -> Result<Instant> {
        let read = |text| event::instant(text).map_err(|cause| Error::invalid(field, cause).into());
        text.map_or(Ok(self.now), read)
    }
}

impl Answer {
    pub fn new(status: Status, media_type: &str, body: impl Into<Vec<u8>>) -> Self {
        Self { status, body: body.into(), headers: vec![("Content-Type", media_type.into())], fault: None }
    }

    pub fn empty() -> Self {
        Self { status: Status::NoContent, body: Vec::new(), headers: Vec::new(), fault: None }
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
    fn respond_to(self, request: &'r Request<'_>) -> response::Result<'static> {
        if let Some(fault) = self.fault {
            request_log::note_fault(request, fault);
        }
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

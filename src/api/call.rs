//! One request as its handler sees it, and the answer.

use std::collections::HashMap;

use diesel::PgConnection;
use serde::de::DeserializeOwned;

pub use super::answer::Answer;
use crate::domain::access::keys::Key;
use crate::domain::clients;
use crate::domain::services::{self, ServiceKey};
use crate::values::clock::Instant;
use crate::values::error::{Error, Found, refusal};
use crate::values::event;
use crate::values::ids::ClientId;

pub type Result<T = Answer> = crate::values::error::Result<T>;

pub struct Incoming {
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
    pub incoming: &'a Incoming,
}

impl Incoming {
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
            .map_err(|cause| refusal!(MalformedRequest, "the body is not UTF-8: {cause}"));
        Ok(text?.trim_start_matches('\u{feff}'))
    }

    pub fn json<T: DeserializeOwned>(&self) -> Result<T> {
        match self.text()? {
            text if !text.trim_start().starts_with('{') => {
                Err(refusal!(MalformedRequest, "the body must be a JSON object"))
            }
            text => {
                serde_json::from_str(text).map_err(|cause| refusal!(MalformedRequest, "the body: {cause}"))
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
        flag.map_err(|_| refusal!(MalformedRequest, "{name}: it must be true or false"))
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
        client_of: impl Fn(&T) -> ClientId,
    ) -> Result<T> {
        let Some(owner) = self.key.owner_id() else { return found };
        found.found()?.filter(|found| client_of(found) == owner).ok_or(refusal!(NotFound))
    }

    fn client_named(&mut self, email: &str) -> Result<ClientId> {
        let found = clients::find(self.db, email).map(|client| client.id);
        self.owned(found, |id| *id)
    }

    /// The client in the address.
    pub fn client_id(&mut self) -> Result<ClientId> {
        self.client_named(self.incoming.named())
    }

    /// The client that a list is narrowed to, by `?client=` or by the key.
    pub fn only_client(&mut self) -> Result<Option<ClientId>> {
        Ok(self
            .incoming
            .parameter("client")
            .map(|email| self.client_named(email))
            .transpose()?
            .or(self.key.owner_id()))
    }

    /// The service in the address.
    pub fn service(&mut self) -> Result<ServiceKey> {
        let found = services::find(self.db, self.incoming.named());
        self.owned(found, |service| service.client_id)
    }

    pub fn optional_instant(&self, field: &str, text: Option<&str>) -> Result<Option<Instant>> {
        text.map(|text| self.instant_or_now(field, Some(text))).transpose()
    }

    pub fn instant_or_now(&self, field: &str, text: Option<&str>) -> Result<Instant> {
        let read = |text| event::instant(text).map_err(|cause| Error::unreadable(field, cause).into());
        text.map_or(Ok(self.now), read)
    }
}

//! One request, as its handler sees it.

use std::collections::HashMap;
use std::net::IpAddr;
use std::str::FromStr;

use diesel::{Connection, PgConnection};
use serde::de::DeserializeOwned;
use utoipa::IntoParams;

pub use super::answer::Answer;
use super::retries::Retry;
use crate::actions::{Action, Actor, Channel, Commits, Request, Runner};
use crate::domain::access::keys::Key;
use crate::domain::services::{self, ServiceKey};
use crate::domain::{clients, invoices};
use crate::values::clock::Instant;
use crate::values::error::{refusal, refuse};
use crate::values::ids::ClientId;
use crate::values::input::ClientRef;
use crate::workflows::Setup;

pub type Result<T = Answer> = crate::values::error::Result<T>;

const MAX_AUDITED_CHARS: usize = 2000;

pub struct Incoming {
    /// The method and the address.
    pub line: String,
    /// Each placeholder of the route, with what stands in its place.
    pub path: Vec<(String, String)>,
    pub query: Vec<(String, String)>,
    /// They are keyed by their names in lower case.
    pub headers: HashMap<String, String>,
    pub sender: Option<IpAddr>,
    pub body: Vec<u8>,
}

pub struct Call<'a> {
    pub db: &'a mut PgConnection,
    pub setup: &'a Setup,
    pub now: Instant,
    pub key: &'a Key,
    pub actor: &'a Actor,
    pub incoming: &'a Incoming,
}

impl Incoming {
    pub fn is_write(&self) -> bool {
        !self.line.starts_with("GET ")
    }

    /// A read is never a trial, or it would leave no line in the audit log.
    pub fn is_dry_run(&self) -> Result<bool> {
        Ok(self.is_write() && self.flag("dry_run")?)
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(&name.to_lowercase()).map(String::as_str)
    }

    /// The `Content-Type`, without parameters such as `charset`.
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

    pub fn in_path(&self, placeholder: &str) -> &str {
        self.path.iter().find(|(name, _)| name == placeholder).map_or("", |(_, text)| text)
    }

    pub fn parsed_path<T: FromStr>(&self, placeholder: &str) -> Result<T> {
        self.in_path(placeholder).parse().map_err(|_| refusal!(NotFound))
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.query.iter().rfind(|(given, _)| given == name).map(|(_, text)| text.as_str())
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        let flag = self.parameter(name).map_or(Ok(false), str::parse);
        flag.map_err(|_| refusal!(MalformedRequest, "{name}: it must be true or false"))
    }

    /// Refuses any parameter that is not in `Q` or `others`, since a mistyped filter would return too much.
    pub fn query<Q: DeserializeOwned + IntoParams>(&self, others: &[&str]) -> Result<Q> {
        let own = Vec::from_iter(Q::into_params(|| None).into_iter().map(|parameter| parameter.name));
        let known = Vec::from_iter(own.iter().map(String::as_str).chain(others.iter().copied()));
        if let Some((name, _)) = self.query.iter().find(|(name, _)| !known.contains(&name.as_str())) {
            refuse!(UnknownParameter { name: name.clone(), known: known.join(", ") });
        }
        let text = form_urlencoded::Serializer::new(String::new()).extend_pairs(&self.query).finish();
        let pairs = serde_urlencoded::Deserializer::new(form_urlencoded::parse(text.as_bytes()));
        serde_path_to_error::deserialize(pairs).map_err(|cause| refusal!(MalformedRequest, "{cause}"))
    }
}

impl Call<'_> {
    fn client_named(&mut self, name: &str) -> Result<ClientId> {
        self.actor.reach(clients::find(self.db, name).map(|client| client.id), |id| *id)
    }

    /// The client in the address.
    pub fn client_id(&mut self) -> Result<ClientId> {
        self.client_named(self.incoming.in_path("email"))
    }

    /// The client that a list is narrowed to, by `?client=` or by the key.
    pub fn only_client(&mut self, wanted: Option<ClientRef>) -> Result<Option<ClientId>> {
        Ok(wanted.map(|name| self.client_named(&name)).transpose()?.or(self.actor.own_client()))
    }

    /// The service in the address.
    pub fn service(&mut self) -> Result<ServiceKey> {
        self.actor.reach(services::find(self.db, self.incoming.in_path("ref")), |service| service.client_id)
    }

    /// The client of the invoice in the address.
    pub fn invoice_owner(&mut self) -> Result<ClientId> {
        self.actor.reach(invoices::owner(self.db, self.incoming.in_path("number")), |id| *id)
    }

    /// Runs an action, with the request's body as the details of its audit line.
    pub fn perform<A: Action>(&mut self, action: A, answer: impl FnOnce(A::Output) -> Result) -> Result {
        let details = String::from_utf8_lossy(&self.incoming.body).replace('\0', " ");
        self.perform_as(details.chars().take(MAX_AUDITED_CHARS).collect(), action, answer)
    }

    /// The change, its audit line and the answer that a retry will get are stored together or not at all.
    pub fn perform_as<A: Action>(
        &mut self,
        details: String,
        action: A,
        answer: impl FnOnce(A::Output) -> Result,
    ) -> Result {
        let Self { setup, now, key, actor, incoming, .. } = *self;
        let request =
            &Request { sender: incoming.sender, ..Request::new(Channel::Api, &incoming.line, details) };
        let (retry, is_dry_run) = (Retry::of(key, incoming)?, incoming.is_dry_run()?);
        // The inner error is the action's own refusal. Its changes are undone by then, but the transaction is still
        // committed, since a refused try counts against its limit.
        let work = |db: &mut PgConnection| -> Result<Result> {
            if let Some(retry) = &retry
                && let Some(first) = retry.first_answer(db)?
            {
                return Ok(Ok(first));
            }
            let runner = Runner { db, setup: Ok(setup), now, actor, request };
            let answer = match if is_dry_run { runner.preview(action) } else { runner.perform(action) } {
                Err(error) if error.is_refusal() => return Ok(Err(error)),
                output => answer(output?)?,
            };
            if let Some(retry) = retry {
                retry.remember(db, &answer, now)?;
            }
            Ok(Ok(answer))
        };
        if A::COMMITS == Commits::Once { self.db.transaction(work)? } else { work(self.db)? }
    }
}

//! Calls to Stripe's API. Retrying is left to the job queue, which first finds out what happened.

use std::time::Duration;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use ureq::http::Response;
use ureq::{Agent, Body};

use super::objects::{Identified, Rejection};
use crate::values::error::{Error, Result, refusal};
use crate::values::https;

pub const DEFAULT_URL: &str = "https://api.stripe.com";
/// Pinned, so that the account's own default cannot change the shape of answers.
const API_VERSION: &str = "2024-06-20";
const IN_ID: &AsciiSet = &NON_ALPHANUMERIC.remove(b'_');

pub struct Api {
    agent: Agent,
    url: String,
    authorization: String,
}

#[derive(Deserialize)]
struct Failure {
    error: Rejection,
}

#[derive(Deserialize)]
struct List {
    data: Vec<serde_json::Value>,
    has_more: bool,
}

pub fn path(collection: &str, id: &str) -> String {
    format!("{collection}/{}", utf8_percent_encode(id, IN_ID))
}

fn unavailable(cause: impl std::fmt::Display) -> Error {
    Error::Unavailable(format!("no clear answer from Stripe: {cause}"))
}

impl Api {
    pub fn new(url: String, secret_key: String) -> Self {
        let config =
            https::client().http_status_as_error(false).timeout_global(Some(Duration::from_secs(60)));
        let agent = config.timeout_connect(Some(Duration::from_secs(10))).max_redirects(0).build().into();
        Self { agent, url, authorization: format!("Bearer {secret_key}") }
    }

    pub fn get<T: DeserializeOwned>(&self, path: &str, query: &[(&str, &str)]) -> Result<T> {
        Ok(self.try_to_get(path, query)??)
    }

    fn try_to_get<T: DeserializeOwned>(
        &self,
        path: &str,
        query: &[(&str, &str)],
    ) -> Result<Result<T, Rejection>> {
        let request = self.agent.get(format!("{}/v1/{path}", self.url)).query_pairs(query.iter().copied());
        read(
            request.header("Authorization", &self.authorization).header("Stripe-Version", API_VERSION).call(),
        )
    }

    /// The inner error is a definite no: nothing was done.
    pub fn post<T: DeserializeOwned>(
        &self,
        path: &str,
        form: &[(&str, &str)],
        key: Option<&str>,
    ) -> Result<Result<T, Rejection>> {
        let mut request = self.agent.post(format!("{}/v1/{path}", self.url));
        if let Some(key) = key {
            request = request.header("Idempotency-Key", key);
        }
        let request =
            request.header("Authorization", &self.authorization).header("Stripe-Version", API_VERSION);
        read(request.send_form(form.iter().copied()))
    }

    pub fn list<T: DeserializeOwned>(
        &self,
        path: &str,
        filters: &[(&str, &str)],
    ) -> Result<Result<Vec<T>, Rejection>> {
        let (mut all, mut last_id) = (Vec::new(), None::<String>);
        loop {
            let mut query = [filters, &[("limit", "100")]].concat();
            query.extend(last_id.as_deref().map(|id| ("starting_after", id)));
            let page: List = match self.try_to_get(path, &query)? {
                Ok(page) => page,
                Err(rejection) => return Ok(Err(rejection)),
            };
            last_id = page
                .data
                .last()
                .map(Identified::deserialize)
                .transpose()
                .map_err(unavailable)?
                .map(|last| last.id);
            for object in page.data {
                all.push(serde_json::from_value(object).map_err(unavailable)?);
            }
            if !page.has_more || last_id.is_none() {
                return Ok(Ok(all));
            }
        }
    }
}

fn read<T: DeserializeOwned>(response: Result<Response<Body>, ureq::Error>) -> Result<Result<T, Rejection>> {
    let mut response = response.map_err(unavailable)?;
    let status = response.status();
    if status.is_success() {
        return response.body_mut().read_json().map(Ok).map_err(unavailable);
    }
    let should_retry = response.headers().get("Stripe-Should-Retry").is_some_and(|value| value == "true");
    let Failure { mut error } = response.body_mut().read_json().map_err(|_| unavailable(status))?;
    // This status is Stripe's word for a card error.
    if status == 402 {
        error.kind = Some("card_error".into());
    }
    match status.as_u16() {
        400 | 402 | 404 if !should_retry && error.kind.as_deref() != Some("idempotency_error") => {
            Ok(Err(error))
        }
        // Stripe's message would quote part of the key.
        401 => Err(unavailable("it refuses the secret key")),
        _ => Err(unavailable(format!("{status}: {}", error.message()))),
    }
}

impl From<Rejection> for Error {
    fn from(rejection: Rejection) -> Self {
        refusal!(GatewayRefused, "Stripe refused: {}", rejection.message())
    }
}

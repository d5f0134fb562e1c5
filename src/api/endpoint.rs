//! What every API request goes through: its key, its size, idempotency and the audit log.

use diesel::Connection;
use rocket::data::ToByteUnit;
use rocket::http::{Method, Status};
use rocket::route::{Handler, Outcome};
use rocket::tokio::io::sink;
use rocket::tokio::time::{Duration, timeout};
use rocket::{Data, Request};
use sha2::{Digest, Sha256};

use super::call::{Answer, Asked, Call, Result};
use super::problem::Problem;
use crate::access::keys::{self, Key};
use crate::access::{answers, audit};
use crate::app::App;
use crate::error::Error;
use crate::{catalog, event};

pub const IDEMPOTENCY_KEY: &str = "Idempotency-Key";
pub const MAX_IDEMPOTENCY_KEY_BYTES: usize = 255;
const MAX_AUDITED_CHARS: usize = 2000;
/// A body over this, or of unknown size, waits its turn before it is read.
const LARGE_BODY_BYTES: u64 = 1 << 20;
const BODY_TIME: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Events,
    Agent,
    Ingest,
    Read,
    Admin,
}

#[derive(Clone, Copy)]
pub struct Endpoint {
    pub need: Need,
    pub handler: fn(&mut Call<'_>) -> Result,
}

impl Need {
    fn is_met_by(self, key: &Key) -> bool {
        match (self, key.scope.as_str()) {
            _ if key.agent.is_some() => matches!(self, Self::Events | Self::Agent),
            (Self::Agent, _) => false,
            (_, "admin") | (Self::Events | Self::Ingest, "ingest") | (Self::Read, "read") => true,
            _ => false,
        }
    }

    pub fn described(self) -> &'static str {
        match self {
            Self::Events => "a key with the scope ingest or admin, or an agent's key",
            Self::Agent => "an agent's key",
            Self::Ingest => "a key with the scope ingest or admin",
            Self::Read => "a key with the scope read or admin",
            Self::Admin => "a key with the scope admin",
        }
    }

    fn max_body_bytes(self) -> u64 {
        match self {
            Self::Events | Self::Ingest => event::MAX_BATCH_BYTES as u64,
            _ => catalog::MAX_FILE_BYTES,
        }
    }
}

fn asked(request: &Request<'_>, body: Vec<u8>) -> Asked {
    // PostgreSQL cannot store a zero character.
    let clean = |text: &str| text.replace('\0', "\u{fffd}");
    let query = form_urlencoded::parse(request.uri().query().map_or("", |query| query.as_str()).as_bytes());
    let headers =
        request.headers().iter().map(|header| (header.name.as_str().to_lowercase(), header.value.into()));
    Asked {
        line: format!("{} {}", request.method(), request.uri()),
        segments: request.uri().path().segments().map(clean).collect(),
        query: query.map(|(name, value)| (clean(&name), clean(&value))).collect(),
        headers: headers.collect(),
        body,
    }
}

impl Endpoint {
    async fn admit(self, app: &App, request: &Request<'_>) -> Result<Key> {
        let unknown = |detail| Problem::new(Status::Unauthorized, detail);
        let token = match request.headers().get_one("Authorization").and_then(|text| text.split_once(' ')) {
            Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => token.trim().to_owned(),
            _ => return Err(unknown("send an API key, as `Authorization: Bearer KEY`")),
        };
        match app.run(move |db| keys::find(db, &token)).await? {
            None => Err(unknown("this key is unknown or revoked")),
            Some(key) if self.need.is_met_by(&key) => Ok(key),
            Some(_) => Err(Problem::new(Status::Forbidden, format!("this needs {}", self.need.described()))),
        }
    }

    async fn answer(self, request: &Request<'_>, data: Data<'_>) -> Result {
        let app = request
            .rocket()
            .state::<App>()
            .ok_or_else(|| Error::Unavailable("the server is starting".into()))?;
        let (is_write, limit) = (request.method() != Method::Get, self.need.max_body_bytes());
        let length = request.headers().get_one("Content-Length").and_then(|text| text.parse::<u64>().ok());
        let too_large =
            || Error::TooLarge(format!("the body is over the limit of {} MiB", limit >> 20)).into();

        let mut stream = data.open((4 * limit).bytes());
        let key = match self.admit(app, request).await {
            Ok(key) if length.is_none_or(|length| length <= limit) => key,
            refused => {
                // A client that is still sending would see a broken connection instead of the answer.
                let _ = timeout(Duration::from_secs(1), stream.stream_to(sink())).await;
                return Err(refused.err().unwrap_or_else(too_large));
            }
        };
        let is_large = is_write && length.is_none_or(|length| length > LARGE_BODY_BYTES);
        let _turn = if is_large { app.large_body_turns.acquire().await.ok() } else { None };
        let mut body = Vec::new();
        let mut allowed = rocket::tokio::io::AsyncReadExt::take(&mut stream, limit + 1);
        match timeout(BODY_TIME, rocket::tokio::io::copy(&mut allowed, &mut body)).await {
            Ok(Ok(bytes)) if bytes <= limit => {}
            Ok(Ok(_)) => {
                let _ = timeout(Duration::from_secs(1), stream.stream_to(sink())).await;
                return Err(too_large());
            }
            Ok(Err(cause)) => return Err(Problem::malformed(format!("the body was cut short: {cause}"))),
            Err(_) => {
                return Err(Problem::new(Status::RequestTimeout, "the body took over a minute to arrive"));
            }
        }

        let (asked, now) = (asked(request, body), app.clock.now());
        let work = app.run(move |db| {
            let mut call = Call { db, now, key: &key, asked: &asked };
            // An event's own id makes it safe to send again.
            Ok(if is_write && self.need != Need::Events {
                self.write(call)
            } else {
                (self.handler)(&mut call)
            })
        });
        work.await?
    }

    /// The change, its line in the audit log and its answer are stored together or not at all.
    fn write(self, Call { db, now, key, asked }: Call<'_>) -> Result {
        let retry_key =
            asked.header(IDEMPOTENCY_KEY).filter(|text| !text.is_empty()).map(|text| (key.id, text));
        if retry_key.is_some_and(|(_, text)| text.len() > MAX_IDEMPOTENCY_KEY_BYTES) {
            let limit = MAX_IDEMPOTENCY_KEY_BYTES;
            return Err(Problem::malformed(format!(
                "{IDEMPOTENCY_KEY}: it is over the limit of {limit} bytes"
            )));
        }
        let request_digest = Sha256::new_with_prefix(&asked.line).chain_update([0]).chain_update(&asked.body);
        let request_digest = request_digest.finalize().to_vec();

        db.transaction(|db| {
            if let Some(first) = retry_key.map(|key| answers::claim(db, key)).transpose()?.flatten() {
                return replayed(first, &request_digest);
            }
            let answer = (self.handler)(&mut Call { db, now, key, asked })?;
            if self.need == Need::Admin && asked.parameter("dry_run") != Some("true") {
                let details: String =
                    asked.text()?.replace('\0', " ").chars().take(MAX_AUDITED_CHARS).collect();
                let (actor, action) = (&format!("the key {}", key.name), &asked.line);
                let change = audit::Change {
                    at: now,
                    actor,
                    channel: "API",
                    action,
                    details: &details,
                    form_key: None,
                };
                audit::record(db, change)?;
            }
            if let Some(key) = retry_key {
                let (status, body) =
                    (answer.status.code.into(), String::from_utf8_lossy(&answer.body).into());
                answers::store(db, key, answers::Stored { request_digest, status, body }, now)?;
            }
            Ok(answer)
        })
    }
}

fn replayed(first: answers::Stored, request_digest: &[u8]) -> Result {
    if first.request_digest != request_digest {
        return Err(Error::invalid(IDEMPOTENCY_KEY, "it was used before, for another request").into());
    }
    let status = Status::new(first.status.try_into().unwrap_or(500));
    Ok(Answer::new(status, "application/json", first.body).with_header("Idempotent-Replayed", "true"))
}

#[rocket::async_trait]
impl Handler for Endpoint {
    async fn handle<'r>(&self, request: &'r Request<'_>, data: Data<'r>) -> Outcome<'r> {
        Outcome::from(request, self.answer(request, data).await.unwrap_or_else(Answer::from))
    }
}

//! What every API request goes through: its key, its size, idempotency and the audit log.

use diesel::{Connection, PgConnection};
use rocket::data::{DataStream, ToByteUnit};
use rocket::http::{Method, Status};
use rocket::route::{Handler, Outcome};
use rocket::tokio::io::{AsyncReadExt, sink};
use rocket::tokio::time::{Duration, timeout};
use rocket::{Data, Request};
use sha2::{Digest, Sha256};

use super::call::{Answer, Call, Incoming, Result};
use super::events;
use super::group_commit::{self, GroupCommit};
use crate::domain::access::keys::{self, Key};
use crate::domain::access::{audit, idempotency};
use crate::domain::catalog;
use crate::http::limiter::Permit;
use crate::http::{App, BODY_TIME};
use crate::values::error::{Error, refusal};
use crate::values::event;
use crate::values::kinds::Scope;
use crate::values::refusal::Refusal;

pub const IDEMPOTENCY_KEY: &str = "Idempotency-Key";
pub const MAX_IDEMPOTENCY_KEY_BYTES: usize = 255;
const MAX_AUDITED_CHARS: usize = 2000;
/// The rest of a body over this waits its turn before it is read.
const SMALL_BODY_BYTES: u64 = 64 << 10;
/// glibc gives a block of this size back once it is freed, and keeps smaller ones for each thread. Unused, it costs nothing.
const OWN_MAPPING_BYTES: usize = 33 << 20;

/// A kind of key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Holder {
    Admin,
    Read,
    Ingest,
    Metrics,
    Agent,
    Client,
}

#[derive(Clone, Copy)]
pub struct Endpoint {
    pub holders: &'static [Holder],
    pub handler: fn(&mut Call<'_>) -> Result,
}

impl Holder {
    fn of(key: &Key) -> Self {
        match key.holder {
            keys::Holder::Agent(_) => Self::Agent,
            keys::Holder::Client(_) => Self::Client,
            keys::Holder::Provider(Scope::Admin) => Self::Admin,
            keys::Holder::Provider(Scope::Read) => Self::Read,
            keys::Holder::Provider(Scope::Ingest) => Self::Ingest,
            keys::Holder::Provider(Scope::Metrics) => Self::Metrics,
        }
    }
}

fn bearer(request: &Request<'_>) -> Result<String> {
    match request.headers().get_one("Authorization").and_then(|text| text.split_once(' ')) {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => Ok(token.trim().to_owned()),
        _ => Err(refusal!(MissingKey)),
    }
}

/// None for a body that comes in chunks.
fn stated_length(request: &Request<'_>) -> Option<u64> {
    request.headers().get_one("Content-Length")?.parse().ok()
}

async fn read_up_to(bytes: u64, stream: &mut DataStream<'_>, body: &mut Vec<u8>) -> Result<()> {
    match timeout(BODY_TIME, stream.take(bytes - body.len() as u64).read_to_end(body)).await {
        Ok(Ok(_)) => Ok(()),
        Ok(Err(cause)) => Err(refusal!(MalformedRequest, "the body was cut short: {cause}")),
        Err(_) => Err(refusal!(SlowBody)),
    }
}

fn incoming(request: &Request<'_>, body: Vec<u8>) -> Incoming {
    // PostgreSQL cannot store a zero character.
    let clean = |text: &str| text.replace('\0', "\u{fffd}");
    let query = form_urlencoded::parse(request.uri().query().map_or("", |query| query.as_str()).as_bytes());
    let headers =
        request.headers().iter().map(|header| (header.name.as_str().to_lowercase(), header.value.into()));
    Incoming {
        line: format!("{} {}", request.method(), request.uri()),
        segments: request.uri().path().segments().map(clean).collect(),
        query: query.map(|(name, value)| (clean(&name), clean(&value))).collect(),
        headers: headers.collect(),
        body,
    }
}

impl Endpoint {
    pub fn scopes(self) -> String {
        let kinds: Vec<_> = self.holders.iter().map(|holder| format!("{holder:?}").to_lowercase()).collect();
        kinds.join(" or ")
    }

    /// An event's own id makes it safe to send again, so it needs no idempotency key.
    pub fn takes_events(self) -> bool {
        self.holders.contains(&Holder::Agent)
    }

    /// What the platform reports all day has large bodies, and stays out of the audit log.
    fn is_routine(self) -> bool {
        self.holders.contains(&Holder::Ingest)
    }

    pub fn admit(self, db: &mut PgConnection, token: &str) -> Result<Key> {
        match keys::find(db, token)? {
            None => Err(refusal!(InvalidKey)),
            Some(key) if self.holders.contains(&Holder::of(&key)) => Ok(key),
            Some(_) => Err(refusal!(WrongScope { scopes: self.scopes() })),
        }
    }

    /// A large body is read only for a key that may send it, and keeps its turn for as long as it is in memory.
    async fn body(
        self,
        app: &App,
        request: &Request<'_>,
        stream: &mut DataStream<'_>,
    ) -> Result<(Vec<u8>, Option<Permit>)> {
        let (limit, token, length) = (self.max_body_bytes(), bearer(request)?, stated_length(request));
        let too_large = || refusal!(TooLarge, "the body is over the limit of {} MiB", limit >> 20).into();
        let (mut body, mut permit) = (Vec::new(), None);
        read_up_to(SMALL_BODY_BYTES + 1, stream, &mut body).await?;
        if body.len() as u64 > SMALL_BODY_BYTES {
            let key = app.run(move |db| Ok(self.admit(db, &token))).await??;
            if length.is_some_and(|length| length > limit) {
                return Err(too_large());
            }
            let limiter = match Holder::of(&key) {
                Holder::Agent | Holder::Client => &app.customers_body_limiter,
                _ => &app.large_body_limiter,
            };
            let mut reserved = limiter.take_many(length.unwrap_or(limit) as u32).await?;
            body.reserve(if length.is_none_or(|length| length > 1 << 20) { OWN_MAPPING_BYTES } else { 0 });
            read_up_to(limit + 1, stream, &mut body).await?;
            permit = reserved.split(body.len());
        }
        if body.len() as u64 > limit { Err(too_large()) } else { Ok((body, permit)) }
    }

    fn max_body_bytes(self) -> u64 {
        if self.is_routine() { event::MAX_BATCH_BYTES as u64 } else { catalog::MAX_FILE_BYTES }
    }

    async fn answer(self, request: &Request<'_>, data: Data<'_>) -> Result {
        let (Some(app), Some(group_commit)) =
            (request.rocket().state::<App>(), request.rocket().state::<GroupCommit>())
        else {
            return Err(Error::Unavailable("the server is starting".into()).into());
        };
        let mut stream = data.open((4 * self.max_body_bytes()).bytes());
        let (body, _body_permit) = match self.body(app, request, &mut stream).await {
            Ok(body) => body,
            Err(refusal) => {
                // A client that is still sending would see a broken connection instead of the answer.
                let _ = timeout(Duration::from_secs(1), stream.stream_to(sink())).await;
                return Err(refusal);
            }
        };
        let (token, incoming, clock) = (bearer(request)?, incoming(request, body), app.clock);
        let is_get = request.method() == Method::Get;
        let (is_intake, is_write) = (!is_get && self.takes_events(), !is_get && !self.takes_events());
        if !is_get
            && incoming.flag("dry_run")?
            && incoming.segments.last().is_none_or(|last| last != "catalog")
        {
            return Err(refusal!(
                MalformedRequest,
                "dry_run: only the catalog can be tried; nothing was done"
            ));
        } else if is_intake
            && incoming.body.len() <= group_commit::MAX_BODY_BYTES
            && !events::wants_counts(&incoming)
        {
            return group_commit.store(self, token, incoming).await;
        }
        let work = move |db: &mut PgConnection| {
            Ok(self.admit(db, &token).and_then(|key| {
                let mut call = Call { db, now: clock.now(), key: &key, incoming: &incoming };
                if is_write { self.write(call) } else { (self.handler)(&mut call) }
            }))
        };
        if is_intake { app.run_intake(work).await? } else { app.run(work).await? }
    }

    /// The change, its line in the audit log and its answer are stored together or not at all.
    fn write(self, Call { db, now, key, incoming }: Call<'_>) -> Result {
        let retry_key =
            incoming.header(IDEMPOTENCY_KEY).filter(|text| !text.is_empty()).map(|text| (key.id, text));
        if retry_key.is_some_and(|(_, text)| text.len() > MAX_IDEMPOTENCY_KEY_BYTES) {
            let limit = MAX_IDEMPOTENCY_KEY_BYTES;
            return Err(refusal!(
                MalformedRequest,
                "{IDEMPOTENCY_KEY}: it is over the limit of {limit} bytes"
            ));
        }
        let is_dry_run = incoming.flag("dry_run")?;
        let request_digest =
            Sha256::new_with_prefix(&incoming.line).chain_update([0]).chain_update(&incoming.body);
        let request_digest = request_digest.finalize().to_vec();

        db.transaction(|db| {
            if let Some(first) = retry_key.map(|key| idempotency::claim(db, key)).transpose()?.flatten() {
                return replayed(first, &request_digest);
            }
            let answer = (self.handler)(&mut Call { db, now, key, incoming })?;
            if !self.is_routine() && !is_dry_run {
                let details: String =
                    incoming.text()?.replace('\0', " ").chars().take(MAX_AUDITED_CHARS).collect();
                let (actor, action) = (&format!("the key {}", key.name), &incoming.line);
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
                idempotency::store(db, key, idempotency::Stored { request_digest, status, body }, now)?;
            }
            Ok(answer)
        })
    }
}

fn replayed(first: idempotency::Stored, request_digest: &[u8]) -> Result {
    if first.request_digest != request_digest {
        return Err(Error::invalid(IDEMPOTENCY_KEY, Refusal::IdempotencyKeyReused).into());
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

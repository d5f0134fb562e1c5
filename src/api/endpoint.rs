//! What every API request goes through: its key, whom it acts for, and the size of its body.

use std::sync::Arc;

use clap::ValueEnum;
use diesel::PgConnection;
use rocket::data::{DataStream, ToByteUnit};
use rocket::route::{Handler, Outcome};
use rocket::tokio::io::{AsyncReadExt, sink};
use rocket::tokio::time::{Duration, timeout};
use rocket::{Data, Request};

use super::call::{Answer, Call, Incoming, Result};
use super::events;
use super::group_commit::{self, GroupCommit};
use crate::actions::{Actor, Permission};
use crate::domain::access::keys::{self, Holder, Key};
use crate::domain::{catalog, clients};
use crate::http::limiter::Permit;
use crate::http::{App, BODY_TIME};
use crate::values::error::{Error, refusal, refuse};
use crate::values::event;
use crate::values::ids::ClientId;
use crate::values::kinds::Scope;

pub const ACTING_FOR: &str = "Tarifa-Client";
/// The rest of a body over this waits for a permit before it is read.
const SMALL_BODY_BYTES: u64 = 64 << 10;
/// glibc gives a block of this size back to the system once it is freed, but keeps smaller ones for each thread.
/// So a large body reserves this much. The part that it does not fill takes no memory.
const OWN_MAPPING_BYTES: usize = 33 << 20;

#[derive(Clone, Copy)]
pub struct Endpoint {
    pub needs: Permission,
    pub handler: fn(&mut Call<'_>) -> Result,
    pub has_dry_run: bool,
    pub has_large_body: bool,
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

fn incoming(request: &Request<'_>, app: &App, body: Vec<u8>) -> Incoming {
    // PostgreSQL cannot store a zero character.
    let clean = |text: &str| text.replace('\0', "\u{fffd}");
    let query = form_urlencoded::parse(request.uri().query().map_or("", |query| query.as_str()).as_bytes());
    let headers =
        request.headers().iter().map(|header| (header.name.as_str().to_lowercase(), header.value.into()));
    let pattern = request.route().map_or("", |route| route.uri.path()).split('/').skip(1);
    let placeholder =
        |(part, given): (&str, &str)| Some((part.strip_prefix('<')?.strip_suffix('>')?.into(), clean(given)));
    Incoming {
        line: format!("{} {}", request.method(), request.uri()),
        path: pattern.zip(request.uri().path().segments()).filter_map(placeholder).collect(),
        query: query.map(|(name, value)| (clean(&name), clean(&value))).collect(),
        headers: headers.collect(),
        sender: app.proxies.client_address(request),
        body,
    }
}

fn actor_of(db: &mut PgConnection, key: &Key, acting_for: Option<&str>) -> Result<Actor> {
    let name = key.name.clone();
    Ok(match (&key.holder, acting_for) {
        (Holder::Provider(Scope::Admin | Scope::Storefront), Some(client)) => {
            Actor::Storefront { name, client: clients::find(db, client)?.id }
        }
        (_, Some(_)) => refuse!(WrongScope { scopes: format!("admin or storefront, for {ACTING_FOR}") }),
        (Holder::Provider(scope), None) => Actor::Key { name, scope: *scope },
        (Holder::Client(client), None) => Actor::ClientKey { name, client: *client },
        (Holder::Agent(_), None) => Actor::Agent { name },
    })
}

impl Endpoint {
    pub const fn new(needs: Permission, handler: fn(&mut Call<'_>) -> Result) -> Self {
        Self { needs, handler, has_dry_run: false, has_large_body: false }
    }

    pub fn with_large_body(self) -> Self {
        Self { has_large_body: true, ..self }
    }

    pub fn can_act_for_a_client(self) -> bool {
        Actor::Storefront { name: String::new(), client: ClientId::default() }.may(self.needs)
    }

    /// The kinds of key that may use it, in words.
    pub fn scopes(self) -> String {
        let may = |actor: Actor| actor.may(self.needs);
        let scopes = Scope::value_variants()
            .iter()
            .filter(|scope| may(Actor::Key { name: String::new(), scope: **scope }));
        let mut kinds = Vec::from_iter(scopes.map(Scope::to_string));
        kinds.extend(may(Actor::Agent { name: String::new() }).then(|| "agent".into()));
        kinds.extend(
            may(Actor::ClientKey { name: String::new(), client: ClientId::default() })
                .then(|| "client".into()),
        );
        kinds.extend(
            self.can_act_for_a_client().then(|| format!("admin or storefront with the header {ACTING_FOR}")),
        );
        kinds.join(", or ")
    }

    /// An event's own id makes it safe to send again, so it needs no idempotency key.
    pub fn takes_events(self) -> bool {
        self.needs == Permission::SendEvents
    }

    /// Finds the key and whom it acts as, and refuses one that may not use this endpoint.
    pub fn admit(self, db: &mut PgConnection, token: &str, acting_for: Option<&str>) -> Result<(Key, Actor)> {
        let key = keys::find(db, token)?.ok_or(refusal!(InvalidKey))?;
        let actor = actor_of(db, &key, acting_for)?;
        if !actor.may(self.needs) {
            refuse!(WrongScope { scopes: self.scopes() });
        }
        Ok((key, actor))
    }

    /// A large body is read only for a key that may send it, and keeps its permit for as long as it is in memory.
    async fn body(
        self,
        app: &App,
        request: &Request<'_>,
        stream: &mut DataStream<'_>,
    ) -> Result<(Vec<u8>, Option<Permit>)> {
        let (limit, token, length) = (self.max_body_bytes(), bearer(request)?, stated_length(request));
        let too_large = || refusal!(TooLarge, "the body is over the limit of {} MiB", limit >> 20);
        let (mut body, mut permit) = (Vec::new(), None);
        read_up_to(SMALL_BODY_BYTES + 1, stream, &mut body).await?;
        if body.len() as u64 > SMALL_BODY_BYTES {
            let acting_for = request.headers().get_one(ACTING_FOR).map(str::to_owned);
            let (key, _) = app.run(move |db| self.admit(db, &token, acting_for.as_deref())).await?;
            if length.is_some_and(|length| length > limit) {
                return Err(too_large());
            }
            let limiter = match key.holder {
                Holder::Agent(_) | Holder::Client(_) => &app.customers_body_limiter,
                Holder::Provider(_) => &app.large_body_limiter,
            };
            let mut reserved = limiter.take_many(length.unwrap_or(limit) as u32).await?;
            if length.is_none_or(|length| length > 1 << 20) {
                body.reserve(OWN_MAPPING_BYTES);
            }
            read_up_to(limit + 1, stream, &mut body).await?;
            permit = reserved.split(body.len());
        }
        if body.len() as u64 > limit { Err(too_large()) } else { Ok((body, permit)) }
    }

    fn max_body_bytes(self) -> u64 {
        if self.has_large_body || self.takes_events() {
            event::MAX_BATCH_BYTES as u64
        } else {
            catalog::MAX_FILE_BYTES
        }
    }

    async fn answer(self, request: &Request<'_>, data: Data<'_>) -> Result {
        let (Some(app), Some(group_commit)) =
            (request.rocket().state::<App>(), request.rocket().state::<GroupCommit>())
        else {
            return Err(Error::Unavailable("the server is starting".into()));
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
        let (token, incoming) = (bearer(request)?, incoming(request, app, body));
        if incoming.is_dry_run()? && !self.has_dry_run {
            refuse!(
                MalformedRequest,
                "dry_run: only the catalog, an import or a close can be tried; nothing was done"
            );
        }
        let incoming = Arc::new(incoming);
        if !self.takes_events() {
            return app.run(self.work(app, token, incoming)).await;
        }
        let joins_a_group = incoming.body.len() <= group_commit::MAX_BODY_BYTES
            && !events::wants_counts(&incoming)
            && incoming.header(ACTING_FOR).is_none();
        let attempt = || async {
            let (token, incoming) = (token.clone(), incoming.clone());
            if joins_a_group {
                group_commit.store(self, token, incoming).await
            } else {
                app.run_intake(self.work(app, token, incoming)).await
            }
        };
        app.waiting_room.keep_trying(attempt).await
    }

    fn work(
        self,
        app: &App,
        token: String,
        incoming: Arc<Incoming>,
    ) -> impl FnOnce(&mut PgConnection) -> Result + use<> {
        let (setup, clock) = (app.setup.clone(), app.clock);
        move |db| {
            let (key, actor) = self.admit(db, &token, incoming.header(ACTING_FOR))?;
            (self.handler)(&mut Call {
                db,
                setup: &setup,
                now: clock.now(),
                key: &key,
                actor: &actor,
                incoming: &incoming,
            })
        }
    }
}

#[rocket::async_trait]
impl Handler for Endpoint {
    async fn handle<'r>(&self, request: &'r Request<'_>, data: Data<'r>) -> Outcome<'r> {
        Outcome::from(request, self.answer(request, data).await.unwrap_or_else(Answer::from))
    }
}

//! What the pages and the API share: the pool, the setup, and how an error becomes a status.

pub mod limiter;
pub mod proxies;
pub mod quotas;
pub mod request_log;
pub mod streaming;
mod threads;
mod waiting_room;

use std::sync::Arc;
use std::time::Duration;

use diesel::PgConnection;
use rocket::Request;
use rocket::http::Status;
use rocket::response::{self, Responder};
use rocket::tokio::task::spawn_blocking;

use crate::db::{Address, Pool};
use crate::values::clock::Clock;
use crate::values::error::{Error, Result};
use crate::values::refusal::Category;
use crate::workflows::Setup;
use limiter::Limiter;
use proxies::TrustedProxies;
use quotas::Quotas;
use threads::Threads;
use waiting_room::WaitingRoom;

const CONNECTIONS: u32 = 16;
const BATCHES_AT_ONCE: u32 = 4;
const LARGE_BODIES_BYTES: u32 = 32 << 20;
/// How long any request's body may take to arrive.
pub const BODY_TIME: Duration = Duration::from_secs(60);

pub struct App {
    pool: Pool,
    connection_limiter: Limiter,
    pub setup: Arc<Setup>,
    pub clock: Clock,
    pub proxies: TrustedProxies,
    pub quotas: Quotas,
    /// Batches get only a few connections, so that pages always find one.
    intake_limiter: Limiter,
    intake_threads: Threads,
    pub waiting_room: WaitingRoom,
    /// It has a permit for each byte of the API's large request bodies that may be in memory at once.
    pub large_body_limiter: Limiter,
    /// The keys that customers hold have their own, so that they cannot hold up the provider's.
    pub customers_body_limiter: Limiter,
}

impl App {
    pub fn new(database: &Address, setup: Arc<Setup>, clock: Clock, proxies: TrustedProxies) -> Self {
        Self {
            pool: Pool::new(database, CONNECTIONS),
            connection_limiter: Limiter::new(CONNECTIONS),
            setup,
            clock,
            proxies,
            quotas: Quotas::new(),
            intake_limiter: Limiter::new(BATCHES_AT_ONCE),
            intake_threads: Threads::start(BATCHES_AT_ONCE),
            waiting_room: WaitingRoom::new(),
            large_body_limiter: Limiter::new(LARGE_BODIES_BYTES),
            customers_body_limiter: Limiter::new(crate::values::event::MAX_BATCH_BYTES as u32),
        }
    }

    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut PgConnection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (pool, _permit) = (self.pool.clone(), self.connection_limiter.take().await?);
        let task = spawn_blocking(move || pool.run(work));
        task.await.map_err(|cause| Error::Unavailable(format!("a request was cut short: {cause}")))?
    }

    /// Like `run`, for a batch of events.
    pub async fn run_intake<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut PgConnection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let _permits = (self.intake_limiter.take().await?, self.connection_limiter.take().await?);
        let pool = self.pool.clone();
        let outcome = self.intake_threads.run(move || pool.run(work)).await;
        outcome.ok_or_else(|| Error::Unavailable("a request was cut short".into()))?
    }
}

pub fn status_of_category(category: Category) -> Status {
    match category {
        Category::Malformed => Status::BadRequest,
        Category::Unauthenticated => Status::Unauthorized,
        Category::PaymentRequired => Status::PaymentRequired,
        Category::Forbidden => Status::Forbidden,
        Category::NotFound => Status::NotFound,
        Category::WrongMethod => Status::MethodNotAllowed,
        Category::TimedOut => Status::RequestTimeout,
        Category::Conflict => Status::Conflict,
        Category::TooLarge => Status::PayloadTooLarge,
        Category::UnsupportedMedia => Status::UnsupportedMediaType,
        Category::Unprocessable => Status::UnprocessableEntity,
        Category::Throttled => Status::TooManyRequests,
    }
}

pub fn status_of(error: &Error) -> Status {
    match (error.category(), error) {
        (Some(category), _) => status_of_category(category),
        (None, Error::Busy | Error::Unavailable(_)) => Status::ServiceUnavailable,
        (None, _) => Status::InternalServerError,
    }
}

/// Gives the status, and logs the error if the fault is ours.
pub fn logged_status_of(error: &Error, request: &Request<'_>) -> Status {
    let status = status_of(error);
    if status.code >= 500 {
        request_log::note_fault(request, error.to_string());
    }
    status
}

/// For a route with no page or problem of its own to show.
impl<'r> Responder<'r, 'static> for Error {
    fn respond_to(self, request: &'r Request<'_>) -> response::Result<'static> {
        Err(logged_status_of(&self, request))
    }
}

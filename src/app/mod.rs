//! What the pages and the API share: the pool, the setup, and how an error becomes a status.

mod threads;
pub mod turns;

use std::sync::Arc;

use diesel::PgConnection;
use rocket::http::Status;
use rocket::tokio::task::spawn_blocking;

use crate::clock::Clock;
use crate::db::{Address, Pool};
use crate::error::{Error, Result};
use crate::workflows::Setup;
use threads::Threads;
use turns::Turns;

const CONNECTIONS: u32 = 16;
const BATCHES_AT_ONCE: u32 = 4;
const LARGE_BODIES_BYTES: u32 = 32 << 20;

pub struct App {
    pool: Pool,
    connection_turns: Turns,
    pub setup: Arc<Setup>,
    pub clock: Clock,
    /// Each of these three gets only a few connections, so that pages always find one.
    pub hashing_turns: Turns,
    pub slow_turns: Turns,
    intake_turns: Turns,
    intake_threads: Threads,
    /// One for each byte of the large request bodies that are in memory.
    pub large_body_turns: Turns,
}

impl App {
    pub fn new(database: &Address, setup: Arc<Setup>, clock: Clock) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            pool: Pool::new(database, CONNECTIONS),
            connection_turns: Turns::new(CONNECTIONS),
            setup,
            clock,
            hashing_turns: Turns::new((cores / 2).clamp(1, 3) as u32),
            slow_turns: Turns::new(4),
            intake_turns: Turns::new(BATCHES_AT_ONCE),
            intake_threads: Threads::start(BATCHES_AT_ONCE),
            large_body_turns: Turns::new(LARGE_BODIES_BYTES),
        }
    }

    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut PgConnection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (pool, _turn) = (self.pool.clone(), self.connection_turns.take().await?);
        let task = spawn_blocking(move || pool.run(work));
        task.await.map_err(|cause| Error::Unavailable(format!("a request was cut short: {cause}")))?
    }

    /// Like `run`, for a batch of events.
    pub async fn run_intake<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut PgConnection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let _turns = (self.intake_turns.take().await?, self.connection_turns.take().await?);
        let pool = self.pool.clone();
        let outcome = self.intake_threads.run(move || pool.run(work)).await;
        outcome.ok_or_else(|| Error::Unavailable("a request was cut short".into()))?
    }
}

/// Logs what the caller is not told.
pub fn status_of(error: &Error, path: &str) -> Status {
    let status = match error {
        Error::NotFound(_) => return Status::NotFound,
        Error::TooLarge(_) => return Status::PayloadTooLarge,
        Error::Conflict(_) => return Status::Conflict,
        Error::Short(_) => return Status::PaymentRequired,
        Error::Forbidden => return Status::Forbidden,
        Error::Throttled => return Status::TooManyRequests,
        Error::Busy => return Status::ServiceUnavailable,
        Error::Refused(_) | Error::Invalid(_) => return Status::UnprocessableEntity,
        Error::Unavailable(_) => Status::ServiceUnavailable,
        Error::Database(_) | Error::Io { .. } => Status::InternalServerError,
    };
    eprintln!("error: {path}: {error}");
    status
}

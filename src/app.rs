//! What the pages and the API share: the pool, the setup, and how an error becomes a status.

use std::sync::Arc;

use diesel::PgConnection;
use rocket::http::Status;
use rocket::tokio::sync::Semaphore;
use rocket::tokio::task::spawn_blocking;

use crate::clock::Clock;
use crate::db::Pool;
use crate::error::{Error, Result};
use crate::workflows::Setup;

pub struct App {
    pool: Pool,
    pub setup: Arc<Setup>,
    pub clock: Clock,
    /// Hashing passwords, and other slow work, each get only a few of the cores and connections.
    pub hashing_turns: Arc<Semaphore>,
    pub slow_turns: Arc<Semaphore>,
    /// Bounds how many large request bodies are in memory at once.
    pub large_body_turns: Semaphore,
}

impl App {
    pub fn new(pool: Pool, setup: Arc<Setup>, clock: Clock) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            pool,
            setup,
            clock,
            hashing_turns: Semaphore::new((cores / 2).clamp(1, 3)).into(),
            slow_turns: Semaphore::new(4).into(),
            large_body_turns: Semaphore::new(3),
        }
    }

    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut PgConnection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let pool = self.pool.clone();
        let task = spawn_blocking(move || pool.run(work));
        task.await.map_err(|cause| Error::Unavailable(format!("a request was cut short: {cause}")))?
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
        Error::Refused(_) | Error::Invalid(_) => return Status::UnprocessableEntity,
        Error::Unavailable(_) => Status::ServiceUnavailable,
        Error::Database(_) | Error::Io { .. } => Status::InternalServerError,
    };
    eprintln!("error: {path}: {error}");
    status
}

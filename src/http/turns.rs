//! A share of something scarce, with a bounded wait: past that, the server says that it is busy.

use std::sync::Arc;
use std::time::Duration;

use rocket::tokio::sync::{OwnedSemaphorePermit, Semaphore};
use rocket::tokio::time::timeout;

use crate::values::error::{Error, Result};

pub const MAX_WAITING: usize = 512;
pub const LONGEST_WAIT: Duration = Duration::from_secs(30);

pub struct Turns {
    free: Arc<Semaphore>,
    places_in_line: Semaphore,
}

/// Ends when it is dropped.
pub type Turn = OwnedSemaphorePermit;

impl Turns {
    pub fn new(count: u32) -> Self {
        Self { free: Semaphore::new(count as usize).into(), places_in_line: Semaphore::new(MAX_WAITING) }
    }

    pub async fn take(&self) -> Result<Turn> {
        self.take_many(1).await
    }

    pub async fn take_many(&self, count: u32) -> Result<Turn> {
        let _place = self.places_in_line.try_acquire().map_err(|_| Error::Busy)?;
        let turn = timeout(LONGEST_WAIT, self.free.clone().acquire_many_owned(count)).await;
        turn.ok().and_then(Result::ok).ok_or(Error::Busy)
    }
}

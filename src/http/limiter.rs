//! A semaphore with a bounded queue and a bounded wait. Past either, the server says that it is busy.

use std::sync::Arc;
use std::time::Duration;

use rocket::tokio::sync::{OwnedSemaphorePermit, Semaphore};
use rocket::tokio::time::timeout;

use crate::values::error::{Error, Result};

pub const MAX_WAITING: usize = 512;
pub const LONGEST_WAIT: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub struct Limiter {
    free: Arc<Semaphore>,
    places_in_line: Arc<Semaphore>,
}

/// It is given back when it is dropped.
pub type Permit = OwnedSemaphorePermit;

impl Limiter {
    pub fn new(count: u32) -> Self {
        Self {
            free: Semaphore::new(count as usize).into(),
            places_in_line: Semaphore::new(MAX_WAITING).into(),
        }
    }

    pub async fn take(&self) -> Result<Permit> {
        self.take_many(1).await
    }

    pub async fn take_many(&self, count: u32) -> Result<Permit> {
        let _place = self.places_in_line.try_acquire().map_err(|_| Error::Busy)?;
        let permit = timeout(LONGEST_WAIT, self.free.clone().acquire_many_owned(count)).await;
        permit.ok().and_then(Result::ok).ok_or(Error::Busy)
    }
}

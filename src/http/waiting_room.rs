//! Tries a request's events again while an import or a close holds their service. They hold no connection between
//! tries, so nobody waits behind them.

use std::time::{Duration, Instant};

use rocket::tokio::sync::Semaphore;
use rocket::tokio::time::sleep;

use super::limiter::{LONGEST_WAIT, MAX_WAITING};
use crate::values::error::{Error, Result};

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

pub struct WaitingRoom(Semaphore);

impl WaitingRoom {
    pub fn new() -> Self {
        Self(Semaphore::new(MAX_WAITING))
    }

    /// Says that the server is busy where the room is full, or the wait grows too long.
    pub async fn keep_trying<T, F: Future<Output = Result<T>>>(&self, attempt: impl Fn() -> F) -> Result<T> {
        let (deadline, mut pause) = (Instant::now() + LONGEST_WAIT, FIRST_PAUSE);
        loop {
            match attempt().await {
                Err(Error::MustWait(_)) if Instant::now() >= deadline => return Err(Error::Busy),
                Err(Error::MustWait(_)) => {
                    let _seat = self.0.try_acquire().map_err(|_| Error::Busy)?;
                    sleep(pause).await;
                    pause = LONGEST_PAUSE.min(2 * pause);
                }
                outcome => return outcome,
            }
        }
    }
}

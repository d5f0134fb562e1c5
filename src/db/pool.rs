//! The server's connections.

use std::time::{Duration, Instant};

use diesel::PgConnection;
use diesel::r2d2::{self, ManageConnection, R2D2Connection};

use super::Address;
use crate::values::error::{Error, Result};

/// How long a connection is used without another ping. One before every use would cost a tenth of a short request.
const TRUSTED_FOR: Duration = Duration::from_millis(100);
/// How long a request waits for a connection. r2d2 pauses for at most half of this between tries to connect, so the
/// server is back within a second of its database.
const CONNECT_TIME: Duration = Duration::from_secs(2);

#[derive(Clone)]
pub struct Pool(r2d2::Pool<Manager>);

struct Manager(Address);

struct Checked {
    connection: PgConnection,
    at: Instant,
}

impl ManageConnection for Manager {
    type Connection = Checked;
    type Error = Error;

    fn connect(&self) -> Result<Checked> {
        Ok(Checked { connection: super::connect(&self.0)?, at: Instant::now() })
    }

    fn is_valid(&self, checked: &mut Checked) -> Result<()> {
        if checked.at.elapsed() > TRUSTED_FOR {
            super::ping(&mut checked.connection)?;
            checked.at = Instant::now();
        }
        Ok(())
    }

    fn has_broken(&self, checked: &mut Checked) -> bool {
        std::thread::panicking() || checked.connection.is_broken()
    }
}

impl Pool {
    pub fn new(address: &Address, size: u32) -> Self {
        let settings =
            r2d2::Pool::builder().max_size(size).min_idle(Some(1)).connection_timeout(CONNECT_TIME);
        Self(settings.build_unchecked(Manager(address.clone())))
    }

    pub fn run<T>(&self, work: impl FnOnce(&mut PgConnection) -> Result<T>) -> Result<T> {
        let checked =
            self.0.get().map_err(|cause| Error::Unavailable(format!("no database connection: {cause}")));
        work(&mut checked?.connection)
    }
}

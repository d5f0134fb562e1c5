//! Sends reports to a streaming replica, without ever showing older books than the primary has.

use std::thread::sleep;
use std::time::{Duration, Instant};

use diesel::prelude::*;

use super::{Address, TextRow, connect, holds};
use crate::values::error::{Error, Result};

const PATIENCE: Duration = Duration::from_secs(5);
const POLL: Duration = Duration::from_millis(20);

/// A connection to the replica, once it has all that the primary has now. None where the primary must answer.
pub fn caught_up(primary: &mut PgConnection, replica: Option<&Address>) -> Result<Option<PgConnection>> {
    let Some(address) = replica else { return Ok(None) };
    let position = text_of(primary, "pg_current_wal_flush_lsn()")?;
    let waited = wait_for(address, &identity(primary)?, &position);
    Ok(waited.inspect_err(|cause| tracing::warn!("the replica is passed over: {cause}")).ok())
}

fn text_of(connection: &mut PgConnection, expression: &str) -> Result<String> {
    Ok(diesel::sql_query(format!("SELECT ({expression})::text AS text"))
        .get_result::<TextRow>(connection)?
        .text)
}

fn identity(connection: &mut PgConnection) -> Result<String> {
    text_of(connection, "(pg_control_system()).system_identifier, current_database()")
}

fn wait_for(address: &Address, wanted_identity: &str, position: &str) -> Result<PgConnection> {
    let (mut replica, began) = (connect(address)?, Instant::now());
    if identity(&mut replica)? != wanted_identity || !holds(&mut replica, "pg_is_in_recovery()")? {
        return Err(Error::Unavailable("it is not a replica of this database".into()));
    }
    while !holds(&mut replica, &format!("pg_last_wal_replay_lsn() >= '{position}'"))? {
        if began.elapsed() > PATIENCE {
            return Err(Error::Unavailable(format!("it is over {} s behind", PATIENCE.as_secs())));
        }
        sleep(POLL);
    }
    Ok(replica)
}

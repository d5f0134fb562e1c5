//! Numbering after a restore. Documents that were issued since the backup are unknown here, but their numbers are in
//! clients' hands. So nothing is issued automatically until staff have said where to go on.

use diesel::prelude::*;
use diesel::sql_types::{Integer, Text, Timestamptz};

use crate::db::schema::unconfirmed_restores;
use crate::db::{self, Void};
use crate::values::clock::Instant;
use crate::values::error::Result;

define_sql_function! {
    #[sql_name = "billing.skip_numbers"]
    fn skip_numbers(prefix: Text, next: Integer, reason: Text, at: Timestamptz) -> Void;
}

/// Makes `next` the series' next counter, and records the gap.
pub fn skip(
    connection: &mut PgConnection,
    prefix: &str,
    next: i32,
    reason: &str,
    now: Instant,
) -> Result<()> {
    db::call(connection, skip_numbers(prefix, next, reason, now))
}

pub fn wait_for_staff(connection: &mut PgConnection) -> Result<bool> {
    Ok(diesel::select(diesel::dsl::exists(
        unconfirmed_restores::table.select(unconfirmed_restores::restored_at),
    ))
    .get_result(connection)?)
}

/// Says whether a restore was waiting for this.
pub fn confirm_restore(connection: &mut PgConnection) -> Result<bool> {
    Ok(diesel::delete(unconfirmed_restores::table).execute(connection)? > 0)
}

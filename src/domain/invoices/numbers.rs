//! Setting the next number, as when moving in or after a restore.
//!
//! Documents that were issued since a backup are unknown here, but their numbers are in clients' hands. So nothing is
//! issued automatically until staff have said where to go on.

use diesel::prelude::*;
use diesel::sql_types::{Bool, Integer, Nullable, Text, Timestamptz};

use crate::db::schema::unconfirmed_restores;
use crate::values::clock::Instant;
use crate::values::error::Result;

define_sql_function! {
    #[sql_name = "billing.set_next_number"]
    fn set_next_number(
        is_credit_note: Bool,
        year: Nullable<Integer>,
        counter: Integer,
        reason: Nullable<Text>,
        at: Timestamptz,
    ) -> Text;
}

/// Gives that number, whole. A series that has begun needs a reason, and its gap is recorded.
pub fn set_next(
    connection: &mut PgConnection,
    is_credit_note: bool,
    year: Option<i32>,
    counter: i32,
    reason: Option<&str>,
    now: Instant,
) -> Result<String> {
    Ok(diesel::select(set_next_number(is_credit_note, year, counter, reason, now)).get_result(connection)?)
}

/// Whether a restore still waits for staff to confirm the numbers.
pub fn is_waiting_for_staff(connection: &mut PgConnection) -> Result<bool> {
    Ok(diesel::select(diesel::dsl::exists(
        unconfirmed_restores::table.select(unconfirmed_restores::restored_at),
    ))
    .get_result(connection)?)
}

/// Says whether a restore was waiting for this.
pub fn confirm_restore(connection: &mut PgConnection) -> Result<bool> {
    Ok(diesel::delete(unconfirmed_restores::table).execute(connection)? > 0)
}

//! The day before which nothing is posted. Triggers enforce it.

use chrono::NaiveDate;
use diesel::prelude::*;

use crate::db::schema::book_locks;
use crate::values::clock::Instant;
use crate::values::error::Result;

#[derive(Insertable)]
#[diesel(table_name = book_locks)]
pub struct Move<'a> {
    /// The first open day.
    pub until: NaiveDate,
    pub at: Instant,
    pub actor: String,
    /// The database refuses a move back without one.
    pub reason: Option<&'a str>,
}

/// The first open day. None where nothing is locked.
pub fn get(connection: &mut PgConnection) -> Result<Option<NaiveDate>> {
    let latest = book_locks::table.order(book_locks::id.desc()).select(book_locks::until);
    Ok(latest.first(connection).optional()?)
}

/// Waits for every transaction that has posted something to end.
pub fn set(connection: &mut PgConnection, change: Move<'_>) -> Result<()> {
    diesel::insert_into(book_locks::table).values(change).execute(connection)?;
    Ok(())
}

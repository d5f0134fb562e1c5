//! The append-only record of who changed what.

use diesel::prelude::*;

use crate::clock::Instant;
use crate::db::schema::audit_log;
use crate::error::Result;

#[derive(Insertable)]
#[diesel(table_name = audit_log)]
pub struct Change<'a> {
    pub at: Instant,
    pub actor: &'a str,
    pub channel: &'a str,
    pub action: &'a str,
    pub details: &'a str,
    /// Unique, so that a form which carries one cannot act twice.
    pub form_key: Option<String>,
}

pub fn record(connection: &mut PgConnection, change: Change<'_>) -> Result<()> {
    diesel::insert_into(audit_log::table).values(change).execute(connection)?;
    Ok(())
}

//! The append-only record of who changed what.

use diesel::prelude::*;

use crate::clock::Instant;
use crate::db::schema::audit_log;
use crate::error::{Result, refuse};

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
    let line =
        diesel::insert_into(audit_log::table).values(change).on_conflict(audit_log::form_key).do_nothing();
    if line.execute(connection)? == 0 {
        refuse!("this form was already sent and carried out, so nothing more was done");
    }
    Ok(())
}

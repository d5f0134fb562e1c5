//! The append-only record of who changed what.

use std::sync::LazyLock;

use diesel::prelude::*;
use regex::Regex;

use crate::db::schema::audit_log;
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};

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

/// A webhook's address may carry a password or a token.
static ADDRESS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?i)(https?://)(?:[^/\s"]*@)?([^?\s"]*)[^\s"]*"#).expect("the pattern is valid")
});

pub fn record(connection: &mut PgConnection, change: Change<'_>) -> Result<()> {
    let details = &ADDRESS.replace_all(change.details, "$1$2");
    let change = Change { details, ..change };
    let line =
        diesel::insert_into(audit_log::table).values(change).on_conflict(audit_log::form_key).do_nothing();
    if line.execute(connection)? == 0 {
        refuse!(FormSentTwice);
    }
    Ok(())
}

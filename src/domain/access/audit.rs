//! The append-only record of who changed what.

use std::sync::LazyLock;

use diesel::prelude::*;
use regex::Regex;

use crate::db::schema::audit_log;
use crate::values::clock::Instant;
use crate::values::error::{Result, refuse};
use crate::values::ids::{ClientId, ServiceId};

#[derive(Clone, Default, Insertable)]
#[diesel(table_name = audit_log)]
pub struct Line {
    pub at: Instant,
    pub actor: String,
    pub channel: &'static str,
    /// How it was asked for on that channel.
    pub action: String,
    /// The action's own name, such as `Write off`.
    pub name: Option<String>,
    pub details: String,
    /// The values that the change replaced.
    pub earlier: Option<String>,
    /// These three put it on the timeline of a client, a service and an invoice.
    pub owner_id: Option<ClientId>,
    pub service_id: Option<ServiceId>,
    pub invoice: Option<String>,
    /// It is unique, so that a form which carries one cannot act twice.
    pub form_key: Option<String>,
}

/// Finds web addresses, to log them without their password or query: a webhook's may carry a secret in either.
static ADDRESS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?i)(https?://)(?:[^/\s"]*@)?([^?\s"]*)[^\s"]*"#).expect("the pattern is valid")
});

pub fn record(connection: &mut PgConnection, line: Line) -> Result<()> {
    let line = Line { details: ADDRESS.replace_all(&line.details, "$1$2").into(), ..line };
    let row =
        diesel::insert_into(audit_log::table).values(line).on_conflict(audit_log::form_key).do_nothing();
    if row.execute(connection)? == 0 {
        refuse!(FormSentTwice);
    }
    Ok(())
}

/// Whether a form that carried this key has been carried out.
pub fn has_form_key(connection: &mut PgConnection, key: &str) -> Result<bool> {
    let line = audit_log::table.filter(audit_log::form_key.eq(key));
    Ok(diesel::select(diesel::dsl::exists(line)).get_result(connection)?)
}

//! OpenStack's machines. `sql/usage/nova.sql` turns their notifications into services and sessions.

use diesel::prelude::*;
use diesel::sql_types::{Jsonb, Text, Timestamptz};

use crate::db::staging::Import;
use crate::db::{self, TextRow, Void};
use crate::outside::nova::Message;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::tabular::{Column, Kind};

pub const PROJECTS: Import = Import {
    noun: "project",
    columns: &[
        Column::required("project", Kind::Label),
        Column::required("client", Kind::Client),
        Column::required("city", Kind::Label),
        Column::required("disk_type", Kind::Label),
        Column::required("tariff", Kind::Label),
        Column::required("os", Kind::Label),
        Column::optional("billed_until", Kind::Moment),
    ],
    fills: "nova_projects",
};

define_sql_function! {
    #[sql_name = "usage.receive_from_nova"]
    fn receive_message(message: Jsonb, now: Timestamptz) -> Void;
}

define_sql_function! {
    #[sql_name = "usage.follow_machine"]
    fn follow_machine(machine: Text, now: Timestamptz) -> Void;
}

pub fn receive(connection: &mut PgConnection, message: &Message, now: Instant) -> Result<()> {
    db::transaction_with_retries(connection, |connection| {
        db::call(connection, receive_message(serde_json::json!(message), now))
    })
}

/// Tries again the machines whose messages wait, if their project or their ref is known.
pub fn retry(connection: &mut PgConnection, now: Instant) -> Result<()> {
    let query = "
        SELECT DISTINCT machine AS text
        FROM nova_messages
        WHERE waits_because IS NOT NULL AND (
            usage.project_key(project) IN (SELECT project FROM nova_projects)
            OR EXISTS (SELECT FROM service_refs WHERE folded(ref) = folded(machine))
        )";
    for machine in diesel::sql_query(query).load::<TextRow>(connection)? {
        db::transaction_with_retries(connection, |connection| {
            db::call(connection, follow_machine(&machine.text, now))
        })?;
    }
    Ok(())
}

//! Mails the admins what `sql/checks/alerts.sql` finds, once for each cause.

use diesel::prelude::*;

use crate::db::task::{Notice, Task};
use crate::db::{self, TextRow, local_time, queue};
use crate::domain::access::staff;
use crate::values::clock::Instant;
use crate::values::error::Result;

const NOTE_NEW_ALERTS: &str = "
    WITH alert AS MATERIALIZED (SELECT key, message FROM checks.alerts),
    ended AS (DELETE FROM mailed_alerts WHERE key NOT IN (SELECT key FROM alert)),
    noted AS (INSERT INTO mailed_alerts (key) SELECT key FROM alert ON CONFLICT (key) DO NOTHING RETURNING key)
    SELECT message AS text FROM alert JOIN noted USING (key) ORDER BY key";

pub fn mail_new(connection: &mut PgConnection, now: Instant) -> Result<()> {
    connection.transaction(|connection| {
        let admins = staff::admins(connection)?;
        if admins.is_empty() {
            return Ok(());
        }
        db::advisory_lock(connection, "alerts")?;
        local_time::set_present(connection, now)?;
        let new: Vec<TextRow> = diesel::sql_query(NOTE_NEW_ALERTS).load(connection)?;
        let messages: Vec<_> = new.into_iter().map(|row| row.text).collect();
        for admin in admins.into_iter().filter(|_| !messages.is_empty()) {
            queue::add(
                connection,
                &Task::Mail { user_id: admin, notice: Notice::Alerts { messages: messages.clone() } },
            )?;
        }
        Ok(())
    })
}

//! Events that cannot be billed yet.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Jsonb, Nullable, Text, Timestamptz};
use serde::Serialize;
use utoipa::ToSchema;

use crate::db;
use crate::values::clock::Instant;
use crate::values::error::Result;

define_sql_function! {
    #[sql_name = "usage.retry_held"]
    fn retry_some(now: Timestamptz, has_new_catalog: Bool, after: BigInt) -> Nullable<BigInt>;
}

/// Tries again the held events whose cause has gone.
pub fn retry(connection: &mut PgConnection, now: Instant) -> Result<()> {
    retry_from_first(connection, now, false)
}

/// Also tries those that a meter or policy turned down, since only running them shows if a new catalog takes them.
pub fn retry_all(connection: &mut PgConnection, now: Instant) -> Result<()> {
    retry_from_first(connection, now, true)
}

fn retry_from_first(connection: &mut PgConnection, now: Instant, has_new_catalog: bool) -> Result<()> {
    super::machines::retry(connection, now)?;
    let mut after = Some(0);
    while let Some(serial) = after {
        after = db::transaction_with_retries(connection, |connection| {
            Ok(diesel::select(retry_some(now, has_new_catalog, serial)).get_result(connection)?)
        })?;
    }
    Ok(())
}

#[derive(QueryableByName, Serialize, ToSchema)]
pub struct HeldEvent {
    #[serde(skip)]
    #[diesel(sql_type = BigInt)]
    pub serial: i64,
    #[diesel(sql_type = Text)]
    source: String,
    #[diesel(sql_type = Text)]
    id: String,
    #[serde(rename = "type")]
    #[diesel(sql_type = Text)]
    type_name: String,
    #[diesel(sql_type = Nullable<Text>)]
    subject: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    #[diesel(sql_type = Timestamptz)]
    time: Instant,
    /// Every value as a string.
    #[schema(value_type = Object)]
    #[diesel(sql_type = Jsonb)]
    data: serde_json::Value,
    #[diesel(sql_type = Text)]
    reason: String,
}

/// In order of arrival.
pub fn page(connection: &mut PgConnection, first_serial: i64, limit: i64) -> Result<Vec<HeldEvent>> {
    let query = "
        SELECT serial, source, id, type AS type_name, subject, at::timestamptz AS time, reason,
            (SELECT coalesce(jsonb_object_agg(key, value), '{}') FROM jsonb_each_text(data)) AS data
        FROM held_events
        WHERE serial >= $1 AND void_reason IS NULL
        ORDER BY serial
        LIMIT $2";
    Ok(diesel::sql_query(query).bind::<BigInt, _>(first_serial).bind::<BigInt, _>(limit).load(connection)?)
}

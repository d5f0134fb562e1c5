//! Events that cannot be billed yet, and voiding any event.

use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Bool, Jsonb, Nullable, Text, Timestamptz};
use serde::Serialize;
use utoipa::ToSchema;

use crate::clock::Instant;
use crate::db::schema::held_events;
use crate::db::{self, folded};
use crate::error::{Error, Result, refuse};
use crate::services::ServiceKey;

define_sql_function! {
    #[sql_name = "usage.retry_held"]
    fn retry_some(now: Timestamptz, has_new_catalog: Bool, after: BigInt) -> Nullable<BigInt>;
}

define_sql_function! {
    #[sql_name = "store.void"]
    fn void_stored(client: BigInt, service: BigInt, sources: Array<Text>, ids: Array<Text>, reason: Text) -> BigInt;
}

/// Tries again those whose cause has gone.
pub fn retry(connection: &mut PgConnection, now: Instant) -> Result<()> {
    retry_from_first(connection, now, false)
}

/// Also those that a meter or policy turned down, which only running them again can tell.
pub fn retry_all(connection: &mut PgConnection, now: Instant) -> Result<()> {
    retry_from_first(connection, now, true)
}

fn retry_from_first(connection: &mut PgConnection, now: Instant, has_new_catalog: bool) -> Result<()> {
    super::machines::retry(connection, now)?;
    let mut after = Some(0);
    while let Some(serial) = after {
        after = db::transaction_past_deadlocks(connection, |connection| {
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

fn unknown(source: &str, id: &str) -> Error {
    Error::NotFound(format!(
        "there is no such event from {source:?} with the id {id:?}, or it is void already"
    ))
}

/// Voids an accepted event. One that was held for having the same id then takes its place.
pub fn void_accepted(
    connection: &mut PgConnection,
    service: ServiceKey,
    (source, id): (&str, &str),
    reason: &str,
    now: Instant,
) -> Result<()> {
    connection.transaction(|connection| {
        let void = void_stored(service.client_id, service.service_id, vec![source], vec![id], reason);
        match diesel::select(void).get_result::<i64>(connection)? {
            0 => Err(unknown(source, id)),
            _ => retry(connection, now),
        }
    })
}

pub fn void_held(connection: &mut PgConnection, serial: i64, reason: &str, now: Instant) -> Result<()> {
    if reason.trim().is_empty() {
        refuse!("voiding needs a reason");
    }
    connection.transaction(|connection| {
        let held = held_events::table.find(serial).filter(held_events::void_reason.is_null());
        match diesel::update(held).set(held_events::void_reason.eq(reason)).execute(connection)? {
            0 => Err(Error::NotFound("that event is no longer held".into())),
            _ => retry(connection, now),
        }
    })
}

/// The earliest that is held under this subject, source and id.
pub fn find(connection: &mut PgConnection, subject: &str, (source, id): (&str, &str)) -> Result<i64> {
    let subject_or_empty = diesel::dsl::sql::<Text>("btrim(coalesce(subject, ''))");
    held_events::table
        .filter(held_events::source.eq(source).and(held_events::id.eq(id)))
        .filter(folded(subject_or_empty).eq(folded(subject)).and(held_events::void_reason.is_null()))
        .select(diesel::dsl::min(held_events::serial))
        .first::<Option<i64>>(connection)?
        .ok_or_else(|| unknown(source, id))
}

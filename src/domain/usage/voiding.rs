//! Voiding an event, accepted or held.

use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Text};

use super::held::retry;
use crate::db::folded;
use crate::db::schema::held_events;
use crate::domain::services::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result, refusal, refuse};

define_sql_function! {
    #[sql_name = "store.void"]
    fn void_stored(client: BigInt, service: BigInt, sources: Array<Text>, ids: Array<Text>, reason: Text) -> BigInt;
}

fn unknown(source: &str, id: &str) -> Error {
    refusal!(UnknownEvent { source: source.into(), id: id.into() })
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
        refuse!(ReasonRequired);
    }
    connection.transaction(|connection| {
        let held = held_events::table.find(serial).filter(held_events::void_reason.is_null());
        match diesel::update(held).set(held_events::void_reason.eq(reason)).execute(connection)? {
            0 => Err(refusal!(EventNotHeld)),
            _ => retry(connection, now),
        }
    })
}

/// The earliest that is held under this subject, source and id.
pub fn find_held(connection: &mut PgConnection, subject: &str, (source, id): (&str, &str)) -> Result<i64> {
    let subject_or_empty = diesel::dsl::sql::<Text>("btrim(coalesce(subject, ''))");
    held_events::table
        .filter(held_events::source.eq(source).and(held_events::id.eq(id)))
        .filter(folded(subject_or_empty).eq(folded(subject)).and(held_events::void_reason.is_null()))
        .select(diesel::dsl::min(held_events::serial))
        .first::<Option<i64>>(connection)?
        .ok_or_else(|| unknown(source, id))
}

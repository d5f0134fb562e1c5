//! What API writes answered, so that a retry with the same idempotency key gets that again and changes nothing.

use chrono::TimeDelta;
use diesel::prelude::*;

use crate::db::advisory_lock;
use crate::db::schema::api_answers;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::KeyId;

const KEPT: TimeDelta = TimeDelta::days(30);

#[derive(Queryable, Selectable, Insertable)]
#[diesel(table_name = api_answers)]
pub struct Stored {
    pub request_digest: Vec<u8>,
    pub status: i32,
    pub body: String,
}

/// Gives the stored answer, if there is one. Other requests with this key wait until the transaction ends.
pub fn claim(connection: &mut PgConnection, key: (KeyId, &str)) -> Result<Option<Stored>> {
    advisory_lock(connection, &format!("answer {key:?}"))?;
    Ok(api_answers::table.find(key).select(Stored::as_select()).first(connection).optional()?)
}

pub fn store(connection: &mut PgConnection, key: (KeyId, &str), answer: Stored, now: Instant) -> Result<()> {
    let key = (api_answers::api_key_id.eq(key.0), api_answers::idempotency_key.eq(key.1));
    diesel::insert_into(api_answers::table)
        .values((key, answer, api_answers::at.eq(now)))
        .on_conflict_do_nothing()
        .execute(connection)?;
    Ok(())
}

pub fn forget_old(connection: &mut PgConnection, now: Instant) -> Result<()> {
    diesel::delete(api_answers::table.filter(api_answers::at.lt(now - KEPT))).execute(connection)?;
    Ok(())
}

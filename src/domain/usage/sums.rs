//! Keeps the sums of usage close behind the events. They make rating quicker, and change no bill.

use chrono::TimeDelta;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Integer, Timestamptz};

use crate::db::rows::{query, rows};
use crate::db::schema::buckets;
use crate::db::{self, Void};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::{ClientId, ServiceId};

/// An event that arrives within this of its time is stored the quick way.
const LAG: TimeDelta = TimeDelta::minutes(2);

define_sql_function! {
    #[sql_name = "usage.sum_up"]
    fn sum_up(bucket: Integer, until: Timestamptz) -> Bool;
}

pub fn catch_up(connection: &mut PgConnection, now: Instant) -> Result<()> {
    for bucket in buckets::table.select(buckets::id).order(buckets::id).load::<i32>(connection)? {
        if !diesel::select(sum_up(bucket, now - LAG)).get_result::<bool>(connection)? {
            // A lock was not free in time, so the next run takes over.
            break;
        }
    }
    Ok(())
}

rows! {
    struct Series {
        client_id: ClientId,
        service_id: ServiceId,
        meter_id: i32,
    }
}

define_sql_function! {
    #[sql_name = "usage.reprice_records"]
    fn reprice(client: BigInt, service: BigInt, meter: Integer, now: Timestamptz) -> Void;
}

/// Brings the sums of policy records in line with prices that were changed for the past.
pub fn reprice_records(connection: &mut PgConnection, now: Instant) -> Result<()> {
    let sql = "
        SELECT client_id, service_id, meter_id FROM service_meters
        WHERE meter_id IN (SELECT id FROM meters WHERE kind = 'record')";
    for Series { client_id, service_id, meter_id } in query(sql).all(connection)? {
        db::transaction_with_retries(connection, |connection| {
            db::call(connection, reprice(client_id, service_id, meter_id, now))
        })?;
    }
    Ok(())
}

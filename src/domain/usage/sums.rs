//! Keeps the daily and monthly sums close behind the events. Bills are the same with or without them, only sooner.

use chrono::TimeDelta;
use diesel::prelude::*;
use diesel::sql_types::{Integer, Timestamptz};

use crate::db::schema::buckets;
use crate::values::clock::Instant;
use crate::values::error::Result;

/// An event that arrives within this of its time is stored the quick way.
const LAG: TimeDelta = TimeDelta::minutes(2);

define_sql_function! {
    #[sql_name = "usage.sum_up"]
    fn sum_up(bucket: Integer, until: Timestamptz) -> Bool;
}

pub fn catch_up(connection: &mut PgConnection, now: Instant) -> Result<()> {
    for bucket in buckets::table.select(buckets::id).order(buckets::id).load::<i32>(connection)? {
        if !diesel::select(sum_up(bucket, now - LAG)).get_result::<bool>(connection)? {
            break;
        }
    }
    Ok(())
}

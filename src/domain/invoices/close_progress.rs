//! How far a close has come, for staff to see while it runs.

use chrono::NaiveDate;
use diesel::prelude::*;

use crate::db::rows::{query, rows};
use crate::db::schema::close_progress::{self as progress, table};
use crate::values::error::Result;

rows! {
    pub struct CloseProgress {
        pub until: NaiveDate,
        pub percent: i32,
        pub documents: i32,
        /// Why its job last failed. That is tried again.
        pub error: Option<String>,
    }
}

pub(super) fn note(connection: &mut PgConnection, day: NaiveDate, done: u64, issued: usize) -> Result<()> {
    let (done, issued) = (progress::buckets_done.eq(done as i32), issued as i32);
    diesel::insert_into(table)
        .values((progress::until.eq(day), done, progress::documents.eq(issued)))
        .on_conflict(progress::until)
        .do_update()
        .set((
            done,
            progress::documents.eq(progress::documents + issued),
            progress::updated_at.eq(diesel::dsl::now),
        ))
        .execute(connection)?;
    Ok(())
}

/// Forgets this close, and any earlier one that was cut short, whose work it has finished too.
pub(super) fn end(connection: &mut PgConnection, day: NaiveDate) -> Result<()> {
    diesel::delete(table.filter(progress::until.le(day))).execute(connection)?;
    Ok(())
}

/// The closes that are queued, or that have made progress in the last ten minutes.
pub fn under_way(connection: &mut PgConnection) -> Result<Vec<CloseProgress>> {
    let sql = "
        SELECT
            until,
            coalesce(100 * buckets_done / (SELECT count(*) FROM buckets), 0)::integer AS percent,
            coalesce(documents, 0) AS documents,
            error
        FROM (SELECT * FROM close_progress WHERE updated_at > now() - interval '10 minutes') AS begun
        FULL JOIN (
            SELECT (task ->> 'until')::date AS until, max(last_error) AS error
            FROM jobs
            WHERE lane = 'billing' AND task ->> 'job' = 'close' AND NOT has_failed
            GROUP BY 1
        ) AS queued USING (until)
        ORDER BY until";
    query(sql).all(connection)
}

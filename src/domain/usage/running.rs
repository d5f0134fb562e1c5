//! The platform's list of running instances, which catches stops that were lost.

use diesel::prelude::*;
use diesel::sql_types::{Array, Integer, Nullable, Text, Timestamptz};
use serde::Serialize;
use utoipa::ToSchema;

use crate::db;
use crate::domain::catalog;
use crate::values::clock::Instant;
use crate::values::error::Result;

#[derive(Serialize, ToSchema)]
pub struct Comparison {
    /// Running here but not in the list. Their sessions now end at the list's time.
    ended: Vec<String>,
    /// In the list but stopped here: a start may be lost.
    not_running: Vec<String>,
    /// No service has these refs.
    unknown: Vec<String>,
}

#[derive(QueryableByName)]
struct Finding {
    #[diesel(sql_type = Text)]
    service: String,
    #[diesel(sql_type = Text)]
    finding: String,
}

/// `refs` is everything that ran at that instant, in one city or in all.
pub fn compare(
    connection: &mut PgConnection,
    refs: &[String],
    at: Instant,
    city: Option<&str>,
) -> Result<Comparison> {
    let city_id = city.map(|name| catalog::city_id(connection, name)).transpose()?;
    let findings: Vec<Finding> = db::transaction_with_retries(connection, |connection| {
        Ok(diesel::sql_query("SELECT * FROM usage.compare_running($1, $2, $3)")
            .bind::<Array<Text>, _>(refs)
            .bind::<Timestamptz, _>(at)
            .bind::<Nullable<Integer>, _>(city_id)
            .load(connection)?)
    })?;
    let with = |wanted: &str| {
        findings.iter().filter(|found| found.finding == wanted).map(|found| found.service.clone()).collect()
    };
    Ok(Comparison { ended: with("ended"), not_running: with("not_running"), unknown: with("unknown") })
}

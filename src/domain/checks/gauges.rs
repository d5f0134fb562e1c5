//! Figures to alert on, from `sql/checks/gauges.sql`.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Text, Timestamptz};

use crate::db::local_time;
use crate::values::clock::Instant;
use crate::values::error::Result;

#[derive(QueryableByName)]
pub struct Gauge {
    #[diesel(sql_type = Text)]
    pub name: String,
    #[diesel(sql_type = Text)]
    pub help: String,
    #[diesel(sql_type = BigInt)]
    pub value: i64,
}

pub fn read(connection: &mut PgConnection, now: Instant) -> Result<Vec<Gauge>> {
    connection.transaction(|connection| {
        local_time::set_present(connection, now)?;
        Ok(diesel::sql_query("SELECT * FROM checks.gauges($1)")
            .bind::<Timestamptz, _>(now)
            .load(connection)?)
    })
}

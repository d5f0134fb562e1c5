//! How full a client's pools of traffic are.

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Timestamptz};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use crate::db::rows::{query, rows};
use crate::db::{self, IdRow, Void};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

rows! {
    /// A pool in the period that is running.
    #[derive(Serialize, ToSchema)]
    pub struct Pool {
        pub pool: String,
        /// On the anniversary cycle, the service whose own pool it is.
        pub service: Option<String>,
        pub period_start: NaiveDate,
        pub period_end: NaiveDate,
        /// Which traffic counts: read, write or both.
        pub counts: String,
        pub used_gb: Decimal,
        /// What its services have earned so far.
        pub earned_gb: Decimal,
        /// What they will have earned by the period's end, if none comes or goes.
        pub allowance_gb: Decimal,
        /// Before VAT.
        pub per_extra_gb: Decimal,
    }
}

define_sql_function! {
    #[sql_name = "billing.warn_of_pools"]
    fn warn_of_pools(client: BigInt, now: Timestamptz) -> Void;
}

pub fn of(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<Vec<Pool>> {
    query("SELECT * FROM billing.pool_states($1, $2)").with(client_id).with(now).all(connection)
}

/// Tells each client whose pool has reached 80% or 100% since they were last told.
pub fn warn_all(connection: &mut PgConnection, now: Instant) -> Result<()> {
    let clients: Vec<IdRow> =
        query("SELECT * FROM billing.pool_clients($1) AS id").with(now).all(connection)?;
    let ids = clients.into_iter().map(|client| client.id);
    db::for_each_client(connection, ids, |connection, id| db::call(connection, warn_of_pools(id, now)))
}

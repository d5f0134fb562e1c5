//! The policies that price a service, for its client to read and for its agent to feed.

use std::ops::Range;

use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Integer, Text, Timestamptz};

use crate::domain::services::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::Result;

#[derive(QueryableByName)]
pub struct MeterPolicy {
    #[diesel(sql_type = Integer)]
    pub meter_id: i32,
    #[diesel(sql_type = Text)]
    pub meter: String,
    #[diesel(sql_type = Text)]
    pub name: String,
    /// With the policies that it extends.
    #[diesel(sql_type = Text)]
    pub full_source: String,
    #[diesel(sql_type = Array<Text>)]
    pub value_names: Vec<String>,
}

/// Every policy that is in force at some time in the range.
pub fn of_service(
    connection: &mut PgConnection,
    service: ServiceKey,
    during: Range<Instant>,
) -> Result<Vec<MeterPolicy>> {
    let query = diesel::sql_query("SELECT * FROM pages.service_policies($1, $2, $3, $4)");
    let query = query.bind::<BigInt, _>(service.client_id).bind::<BigInt, _>(service.service_id);
    Ok(query.bind::<Timestamptz, _>(during.start).bind::<Timestamptz, _>(during.end).load(connection)?)
}

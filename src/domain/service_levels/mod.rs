//! Service classes in use: what each service is promised, outages, and quotes.

pub mod outages;
pub mod quotes;

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Integer, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use crate::db::schema::city_loads;
use crate::domain::services::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ServiceId;

#[derive(QueryableByName, Serialize, ToSchema)]
pub struct ClassTerms {
    #[serde(skip)]
    #[diesel(sql_type = Integer)]
    pub class_id: i32,
    #[diesel(sql_type = Text)]
    pub service_class: String,
    /// For a month, before VAT.
    #[diesel(sql_type = Numeric)]
    pub price: Decimal,
    #[diesel(sql_type = Numeric)]
    availability_percent: Decimal,
    #[diesel(sql_type = Nullable<Numeric>)]
    bandwidth_mbps: Option<Decimal>,
    #[diesel(sql_type = Nullable<Numeric>)]
    delay_ms: Option<Decimal>,
    #[diesel(sql_type = Nullable<Numeric>)]
    loss_percent: Option<Decimal>,
}

#[derive(QueryableByName, Serialize, ToSchema)]
pub struct Promise {
    #[serde(skip)]
    #[diesel(sql_type = BigInt)]
    pub service_id: ServiceId,
    #[diesel(sql_type = Text)]
    service: String,
    #[serde(flatten)]
    #[diesel(embed)]
    terms: ClassTerms,
}

/// The classes that the client may ask for, for this service.
pub fn offered(connection: &mut PgConnection, service: ServiceKey, at: Instant) -> Result<Vec<ClassTerms>> {
    let query = diesel::sql_query("SELECT * FROM catalog.offered_classes($1, $2, $3)");
    let query = query.bind::<BigInt, _>(service.client_id).bind::<BigInt, _>(service.service_id);
    Ok(query.bind::<Timestamptz, _>(at).load(connection)?)
}

/// Of every service that is alive and has a class, in order of id.
pub fn promises(
    connection: &mut PgConnection,
    first_id: i64,
    limit: i64,
    now: Instant,
) -> Result<Vec<Promise>> {
    let query = "
        SELECT service_id, ref AS service, promise.*
        FROM services.directory
        CROSS JOIN LATERAL catalog.promise(client_id, service_id, city_id, $3) AS promise
        WHERE service_id >= $1 AND started_at <= $3 AND coalesce(cancelled_at > $3, true)
        ORDER BY service_id
        LIMIT $2";
    let query = diesel::sql_query(query).bind::<BigInt, _>(first_id).bind::<BigInt, _>(limit);
    Ok(query.bind::<Timestamptz, _>(now).load(connection)?)
}

pub fn report_load(connection: &mut PgConnection, city_id: i32, load: Decimal) -> Result<()> {
    let row = diesel::insert_into(city_loads::table)
        .values((city_loads::city_id.eq(city_id), city_loads::load.eq(load)));
    row.on_conflict(city_loads::city_id).do_update().set(city_loads::load.eq(load)).execute(connection)?;
    Ok(())
}

//! Quotes for a service's class, as they are stored.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Integer, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;

use crate::db::schema::quotes;
use crate::domain::services::{ServiceKey, all_facts};
use crate::values::clock::Instant;
use crate::values::error::{Result, refusal};
use crate::values::ids::{ClientId, ServiceId};

#[derive(Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(primary_key(client_id, id))]
pub struct Quote {
    pub client_id: ClientId,
    pub id: String,
    pub service_id: ServiceId,
    pub service_class_id: i32,
    pub starts_at: Option<Instant>,
    pub list_price: Decimal,
    pub price: Decimal,
    pub created_at: Instant,
    pub expires_at: Instant,
    pub rounds_used: i32,
    pub accepted_at: Option<Instant>,
}

/// How far a price can be negotiated. It includes the floor, so a client must never be shown it whole.
#[derive(QueryableByName)]
pub struct Negotiation {
    #[diesel(sql_type = Text)]
    pub service_class: String,
    #[diesel(sql_type = Numeric)]
    pub floor_share: Decimal,
    #[diesel(sql_type = Integer)]
    pub rounds_left: i32,
    #[diesel(sql_type = Integer)]
    pub quote_hours: i32,
}

pub fn negotiation(
    connection: &mut PgConnection,
    service: ServiceKey,
    class_id: i32,
    at: Instant,
) -> Result<Negotiation> {
    let query = "
        SELECT name AS service_class, terms.*
        FROM service_classes, catalog.negotiation($1, $2, $3, $4) AS terms
        WHERE id = $3";
    let query =
        diesel::sql_query(query).bind::<BigInt, _>(service.client_id).bind::<BigInt, _>(service.service_id);
    Ok(query.bind::<Integer, _>(class_id).bind::<Timestamptz, _>(at).get_result(connection)?)
}

pub fn find(connection: &mut PgConnection, service: ServiceKey, id: &str) -> Result<Quote> {
    let own = quotes::table.find((service.client_id, id)).filter(quotes::service_id.eq(service.service_id));
    let found = own.select(Quote::as_select()).first(connection).optional()?;
    found.ok_or_else(|| refusal!(UnknownQuote))
}

/// When the service's latest accepted quote takes effect.
pub fn last_start(connection: &mut PgConnection, service: ServiceKey) -> Result<Option<Instant>> {
    let own = all_facts!(quotes, service).filter(quotes::accepted_at.is_not_null());
    Ok(own.select(diesel::dsl::max(quotes::starts_at)).first(connection)?)
}

pub fn save(connection: &mut PgConnection, quote: &Quote) -> Result<()> {
    let row = diesel::insert_into(quotes::table).values(quote);
    row.on_conflict((quotes::client_id, quotes::id)).do_update().set(quote).execute(connection)?;
    Ok(())
}

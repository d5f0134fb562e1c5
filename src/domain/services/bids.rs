//! The bids of services on spot plans, and the record of those that the price has passed.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Nullable, Numeric, Timestamptz};
use rust_decimal::Decimal;

use super::{ServiceKey, all_facts};
use crate::db::rows::{query, rows};
use crate::db::schema::{bids, outbids, spot_prices};
use crate::db::{self, Void};
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::{ClientId, ServiceId};

rows! {
    /// A bid beside the price. Both are for an hour, before VAT.
    pub struct BidStanding {
        pub max_bid: Decimal,
        pub restart: bool,
        pub price: Option<Decimal>,
        pub is_outbid: bool,
    }

    /// A running service that is outbid, or a stopped one that no longer is.
    pub struct Change {
        pub client_id: ClientId,
        pub service_id: ServiceId,
        pub name: String,
        pub max_bid: Option<Decimal>,
        pub price: Option<Decimal>,
        pub is_outbid: bool,
        /// False where the platform has already been asked to stop it.
        pub is_news: bool,
        pub restart: bool,
    }
}

impl Change {
    pub fn service(&self) -> ServiceKey {
        ServiceKey { client_id: self.client_id, service_id: self.service_id }
    }
}

define_sql_function! {
    #[sql_name = "services.change_bid"]
    fn change_bid(
        client: BigInt, service: BigInt, at: Timestamptz, max_bid: Nullable<Numeric>, restart: Nullable<Bool>
    ) -> Void;
}

/// What is left out stays as it was.
pub fn change(
    connection: &mut PgConnection,
    service: ServiceKey,
    at: Instant,
    max_bid: Option<Decimal>,
    restart: Option<bool>,
) -> Result<()> {
    db::call(connection, change_bid(service.client_id, service.service_id, at, max_bid, restart))
}

/// None unless the service is on a spot plan at that instant.
pub fn standing(
    connection: &mut PgConnection,
    service: ServiceKey,
    at: Instant,
) -> Result<Option<BidStanding>> {
    let sql = "SELECT * FROM services.spot_standing($1, $2, $3)";
    query(sql).with(service.client_id).with(service.service_id).with(at).optional(connection)
}

/// Of one service, or of all.
pub fn changes(connection: &mut PgConnection, only: Option<ServiceId>, now: Instant) -> Result<Vec<Change>> {
    query("SELECT * FROM services.spot_changes($1, $2)").with(now).with(only).all(connection)
}

/// The next instant for which a price or a bid is already known.
pub fn next_change(connection: &mut PgConnection, now: Instant) -> Result<Option<Instant>> {
    let price = spot_prices::table.filter(spot_prices::at.gt(now)).select(diesel::dsl::min(spot_prices::at));
    let bid = bids::table.filter(bids::at.gt(now)).select(diesel::dsl::min(bids::at));
    let times: [Option<Instant>; 2] = [price.first(connection)?, bid.first(connection)?];
    Ok(times.into_iter().flatten().min())
}

pub fn note_outbid(connection: &mut PgConnection, service: ServiceKey, now: Instant) -> Result<()> {
    let asked = outbids::asked_at.eq(now);
    diesel::insert_into(outbids::table)
        .values((outbids::client_id.eq(service.client_id), outbids::service_id.eq(service.service_id), asked))
        .on_conflict((outbids::client_id, outbids::service_id))
        .do_update()
        .set(asked)
        .execute(connection)?;
    Ok(())
}

pub fn forget_outbid(connection: &mut PgConnection, service: ServiceKey) -> Result<()> {
    diesel::delete(all_facts!(outbids, service)).execute(connection)?;
    Ok(())
}

/// Someone who stops an outbid service wants it to stay stopped.
pub fn call_off_restart(connection: &mut PgConnection, service: ServiceKey) -> Result<()> {
    diesel::update(all_facts!(outbids, service)).set(outbids::may_restart.eq(false)).execute(connection)?;
    Ok(())
}

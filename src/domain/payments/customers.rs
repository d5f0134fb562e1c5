//! The gateway's name for each client.

use diesel::dsl::exists;
use diesel::prelude::*;

use crate::db::schema::gateway_customers::{self, customer, gateway, payer_id, replaced_at};
use crate::outside::gateway::Source;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

pub fn any(connection: &mut PgConnection, source: Source) -> Result<bool> {
    Ok(diesel::select(exists(gateway_customers::table.filter(gateway.eq(source.gateway))))
        .get_result(connection)?)
}

/// The client's customer that has not been replaced.
pub fn of_client(
    connection: &mut PgConnection,
    source: Source,
    client_id: ClientId,
) -> Result<Option<String>> {
    let own = gateway.eq(source.gateway).and(payer_id.eq(client_id)).and(replaced_at.is_null());
    Ok(gateway_customers::table.filter(own).select(customer).first(connection).optional()?)
}

pub fn client_of(connection: &mut PgConnection, source: Source, name: &str) -> Result<Option<ClientId>> {
    Ok(gateway_customers::table.find((source.gateway, name)).select(payer_id).first(connection).optional()?)
}

/// Gives the customer that stands: another request may have been first.
pub fn keep(connection: &mut PgConnection, source: Source, client_id: ClientId, new: &str) -> Result<String> {
    Ok(diesel::insert_into(gateway_customers::table)
        .values((gateway.eq(source.gateway), customer.eq(new), payer_id.eq(client_id)))
        .on_conflict((payer_id, gateway))
        .filter_target(replaced_at.is_null())
        .do_update()
        .set(gateway.eq(source.gateway))
        .returning(customer)
        .get_result(connection)?)
}

/// Marks a customer as replaced, so that its client can get a new one.
pub fn retire(connection: &mut PgConnection, source: Source, name: &str, now: Instant) -> Result<()> {
    let known = gateway_customers::table.find((source.gateway, name));
    diesel::update(known).set(replaced_at.eq(now)).execute(connection)?;
    Ok(())
}

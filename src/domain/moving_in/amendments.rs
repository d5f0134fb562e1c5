//! Replacing an opening balance or a service's `billed_until`, once it has been imported wrongly.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;

use crate::db::schema::{opening_balances, services};
use crate::domain::clients::standing;
use crate::domain::services::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

define_sql_function! {
    #[sql_name = "billing.amend_opening_balance"]
    fn replace_balance(client: BigInt, balance: Numeric, reason: Text, at: Timestamptz) -> Numeric;
}

define_sql_function! {
    #[sql_name = "services.amend_billed_until"]
    fn replace_billed_until(client: BigInt, service: BigInt, until: Timestamptz, reason: Text) -> Nullable<Timestamptz>;
}

pub fn opening_balance(connection: &mut PgConnection, client_id: ClientId) -> Result<Option<Decimal>> {
    Ok(opening_balances::table
        .find(client_id)
        .select(opening_balances::balance)
        .first(connection)
        .optional()?)
}

/// Gives the earlier balance.
pub fn amend_opening_balance(
    connection: &mut PgConnection,
    client_id: ClientId,
    balance: Decimal,
    reason: &str,
    now: Instant,
) -> Result<Decimal> {
    let earlier = diesel::select(replace_balance(client_id, balance, reason, now)).get_result(connection)?;
    standing::resume_if_covered(connection, client_id, now)?;
    Ok(earlier)
}

pub fn billed_until(connection: &mut PgConnection, service: ServiceKey) -> Result<Option<Instant>> {
    let own = services::table.find((service.client_id, service.service_id));
    Ok(own.select(services::billed_until).first(connection)?)
}

/// Gives the earlier value.
pub fn amend_billed_until(
    connection: &mut PgConnection,
    service: ServiceKey,
    until: Instant,
    reason: &str,
) -> Result<Option<Instant>> {
    let amend = replace_billed_until(service.client_id, service.service_id, until, reason);
    Ok(diesel::select(amend).get_result(connection)?)
}

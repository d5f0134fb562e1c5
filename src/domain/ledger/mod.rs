//! The double-entry ledger. `sql/ledger` does the posting.

pub mod account_numbers;
pub mod journal;
pub mod lock_date;

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Date, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;

use crate::db::{Void, call};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::ids::ClientId;
use crate::values::refusal::Refusal;

define_sql_function! {
    #[sql_name = "ledger.lock"]
    fn lock_client(client: BigInt) -> Void;
}

define_sql_function! {
    #[sql_name = "credit.give_grant"]
    fn post_grant(
        client: BigInt,
        amount: Numeric,
        reason: Text,
        at: Timestamptz,
        expiry: Nullable<Timestamptz>,
    ) -> Void;
}

define_sql_function! {
    #[sql_name = "ledger.write_off"]
    fn post_write_off(client: BigInt, number: Text, reason: Text, at: Timestamptz, dated: Nullable<Date>) -> Numeric;
}

/// Holds the client's balance still until the transaction ends.
pub fn lock(connection: &mut PgConnection, client_id: ClientId) -> Result<()> {
    call(connection, lock_client(client_id))
}

#[derive(QueryableByName)]
struct Balance {
    #[diesel(sql_type = Numeric)]
    balance: Decimal,
}

/// Positive where the client has credit.
pub fn balance(connection: &mut PgConnection, client_id: ClientId) -> Result<Decimal> {
    let query = diesel::sql_query("SELECT balance FROM ledger.balances WHERE client_id = $1");
    Ok(query.bind::<BigInt, _>(client_id).get_result::<Balance>(connection)?.balance)
}

define_sql_function! {
    #[sql_name = "ledger.uncollectable"]
    fn uncollectable_amount(client: BigInt) -> Numeric;
}

/// What is due on the lines that the client contests, and what direct debits are collecting.
pub fn uncollectable(connection: &mut PgConnection, client_id: ClientId) -> Result<Decimal> {
    Ok(diesel::select(uncollectable_amount(client_id)).get_result(connection)?)
}

/// What the client can be asked for now. It is negative where they have credit.
pub fn collectable(connection: &mut PgConnection, client_id: ClientId) -> Result<Decimal> {
    Ok(-balance(connection, client_id)? - uncollectable(connection, client_id)?)
}

pub fn grant(
    connection: &mut PgConnection,
    client_id: ClientId,
    (amount, reason): (Decimal, &str),
    expires_at: Option<Instant>,
    now: Instant,
) -> Result<()> {
    if expires_at.is_some_and(|expiry| expiry <= now) {
        return Err(Error::invalid("until", Refusal::GrantExpiresInThePast));
    }
    call(connection, post_grant(client_id, amount, reason, now, expires_at))
}

define_sql_function! {
    #[sql_name = "ledger.lapse_all"]
    fn post_lapse(client: BigInt, at: Timestamptz) -> Void;
}

/// Takes back what is left of the client's grants.
pub fn lapse_grants(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<()> {
    call(connection, post_lapse(client_id, now))
}

/// Gives the amount written off.
pub fn write_off(
    connection: &mut PgConnection,
    client_id: ClientId,
    number: &str,
    reason: &str,
    dated: Option<NaiveDate>,
    now: Instant,
) -> Result<Decimal> {
    Ok(diesel::select(post_write_off(client_id, number, reason, now, dated)).get_result(connection)?)
}

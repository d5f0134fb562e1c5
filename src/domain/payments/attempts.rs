//! Attempts to charge a card, and booking what the gateway says of them.

use chrono::TimeDelta;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;

use super::cards;
use crate::db::schema::charge_attempts;
use crate::db::{Void, call, in_currency};
use crate::domain::ledger;
use crate::outside::gateway::{Charge, ChargeState, Movement, Source};
use crate::runtime::secret;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

const UNRESOLVED: [&str; 2] = ["unknown", "processing"];

#[derive(Clone, Debug, Queryable, Selectable, Insertable)]
#[diesel(table_name = charge_attempts)]
pub struct Attempt {
    pub client_id: ClientId,
    pub key: String,
    pub started_at: Instant,
    pub amount: Decimal,
    /// None where the client pays on the gateway's page.
    pub card_token: Option<String>,
    pub is_top_up: bool,
    pub invoice: Option<String>,
}

define_sql_function! {
    #[sql_name = "payments.receive_by_card"]
    fn receive(
        client: BigInt,
        gateway: Text,
        is_live: Bool,
        charge_id: Text,
        amount: Numeric,
        at: Timestamptz,
        attempt_key: Text,
    ) -> Void;
}

define_sql_function! {
    #[sql_name = "payments.book_fee"]
    fn book_fee(client: BigInt, charge_id: Text, fee_id: Text, fee: Numeric, at: Timestamptz) -> Void;
}

define_sql_function! {
    #[sql_name = "payments.charge_back"]
    fn charge_back(client: BigInt, charge_id: Text, movement_id: Text, taken: Numeric, at: Timestamptz) -> Void;
}

#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// With the invoice that the client chose to pay, if they did.
    OnPage(Option<&'a str>),
    /// A charge for what is due, to the card with this token.
    Due(&'a str),
    /// An automatic top-up, from the card with this token.
    TopUp(&'a str),
}

pub fn begin(
    connection: &mut PgConnection,
    client_id: ClientId,
    amount: Decimal,
    origin: Origin<'_>,
    now: Instant,
) -> Result<Attempt> {
    let attempt = Attempt {
        client_id,
        key: secret::random_token()?,
        started_at: now,
        amount: in_currency(connection, amount)?,
        card_token: if let Origin::Due(token) | Origin::TopUp(token) = origin {
            Some(token.into())
        } else {
            None
        },
        is_top_up: matches!(origin, Origin::TopUp(_)),
        invoice: if let Origin::OnPage(number) = origin { number.map(Into::into) } else { None },
    };
    diesel::insert_into(charge_attempts::table).values(&attempt).execute(connection)?;
    Ok(attempt)
}

/// A card gets one automatic top-up an hour, and none for a day after a charge to it failed.
pub fn may_top_up(
    connection: &mut PgConnection,
    client_id: ClientId,
    card_token: &str,
    now: Instant,
) -> Result<bool> {
    let recent: Vec<(Instant, bool, String)> = charge_attempts::table
        .filter(charge_attempts::client_id.eq(client_id).and(charge_attempts::card_token.eq(card_token)))
        .filter(charge_attempts::started_at.gt(now - TimeDelta::days(1)))
        .select((charge_attempts::started_at, charge_attempts::is_top_up, charge_attempts::state))
        .load(connection)?;
    let is_too_recent = |(at, is_top_up, state): &(Instant, bool, String)| {
        ["failed", "needs_client"].contains(&state.as_str()) || *is_top_up && *at > now - TimeDelta::hours(1)
    };
    Ok(!recent.iter().any(is_too_recent))
}

pub fn find(connection: &mut PgConnection, client_id: ClientId, key: &str) -> Result<Option<Attempt>> {
    let attempt = charge_attempts::table.find((client_id, key.replace('\0', " ")));
    Ok(attempt.select(Attempt::as_select()).first(connection).optional()?)
}

/// The off-session attempt whose outcome is not known yet. There is at most one.
pub fn unresolved(connection: &mut PgConnection, client_id: ClientId) -> Result<Option<Attempt>> {
    Ok(charge_attempts::table
        .filter(charge_attempts::client_id.eq(client_id).and(charge_attempts::state.eq_any(UNRESOLVED)))
        .filter(charge_attempts::card_token.is_not_null())
        .select(Attempt::as_select())
        .first(connection)
        .optional()?)
}

/// Gives up on an attempt that the gateway never received.
pub fn abandon(connection: &mut PgConnection, attempt: &Attempt) -> Result<()> {
    let open = charge_attempts::table
        .find((attempt.client_id, &attempt.key))
        .filter(charge_attempts::state.eq_any(UNRESOLVED));
    diesel::update(open).set(charge_attempts::state.eq("abandoned")).execute(connection)?;
    Ok(())
}

/// Records a charge's state. Success is final, and overrules anything else. Gives the attempt if this
/// is what resolved it, so that its client is told once.
pub fn book(
    connection: &mut PgConnection,
    source: Source,
    client_id: ClientId,
    charge: &Charge,
    now: Instant,
) -> Result<Option<Attempt>> {
    connection.transaction(|connection| {
        ledger::lock(connection, client_id)?;
        let (state, charge_id, failure) = match &charge.state {
            ChargeState::Succeeded { id, amount, fee } => {
                call(
                    connection,
                    receive(client_id, source.gateway, source.is_live, id, amount, now, &charge.key),
                )?;
                cards::note_use(connection, source)?;
                if let Some(fee) = fee {
                    call(connection, book_fee(client_id, id, id, fee, now))?;
                }
                ("succeeded", Some(id), None)
            }
            ChargeState::Processing => ("processing", None, None),
            ChargeState::Declined { cause, .. } => ("failed", None, Some(cause)),
            ChargeState::NeedsClient => ("needs_client", None, None),
            ChargeState::NotTried(cause) => ("abandoned", None, Some(cause)),
        };
        let may_follow: &[&str] = if charge_id.is_some() {
            &["unknown", "processing", "failed", "needs_client", "abandoned"]
        } else {
            &UNRESOLVED
        };
        let attempt = charge_attempts::table
            .find((client_id, &charge.key))
            .filter(charge_attempts::state.eq_any(may_follow));
        Ok(diesel::update(attempt)
            .set((
                charge_attempts::state.eq(state),
                charge_attempts::charge_id.eq(charge_id),
                charge_attempts::failure.eq(failure),
            ))
            .returning(Attempt::as_returning())
            .get_result(connection)
            .optional()?)
    })
}

pub fn book_chargeback(
    connection: &mut PgConnection,
    client_id: ClientId,
    charge_id: &str,
    moved: &Movement,
    now: Instant,
) -> Result<()> {
    connection.transaction(|connection| {
        call(connection, charge_back(client_id, charge_id, &moved.id, moved.taken, now))?;
        call(connection, book_fee(client_id, charge_id, &moved.id, moved.fee, now))
    })
}

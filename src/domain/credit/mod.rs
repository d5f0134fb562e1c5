//! Live credit: what a client can still spend. `sql/credit` works it out from the ledger and the formulas.

pub mod budgets;
pub mod holds;
pub mod promotions;
pub mod watches;

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Nullable, Numeric, Record, Timestamptz};
use rust_decimal::Decimal;
use serde::Serialize;
use utoipa::ToSchema;

use crate::db::schema::clients;
use crate::db::{self, IdRow, Void};
use crate::domain::clients::{named, unknown};
use crate::values::clock::Instant;
use crate::values::error::{Result, refusal};
use crate::values::ids::ClientId;

#[derive(Serialize, ToSchema)]
#[schema(as = Balance)]
pub struct Position {
    /// In the ledger. Positive where the client has credit.
    pub balance: Decimal,
    pub credit_limit: Option<Decimal>,
    /// Usage up to this instant that no invoice has yet, with its VAT.
    pub unbilled: Decimal,
    pub holds: Decimal,
    /// balance + credit_limit - unbilled - holds.
    pub available: Decimal,
    /// False for a postpaid client with no limit, who may spend more than is available.
    pub is_limited: bool,
}

type PositionRecord =
    Record<(Numeric, Nullable<Numeric>, Nullable<Numeric>, Numeric, Nullable<Numeric>, Bool)>;
type PositionRow = (Decimal, Option<Decimal>, Option<Decimal>, Decimal, Option<Decimal>, bool);

define_sql_function! {
    #[sql_name = "credit.position"]
    fn position_at(client: BigInt, at: Timestamptz) -> PositionRecord;
}

define_sql_function! {
    #[sql_name = "credit.lasts_until"]
    fn runs_out_at(client: BigInt, at: Timestamptz) -> Nullable<Timestamptz>;
}

define_sql_function! {
    #[sql_name = "credit.spent_this_period"]
    fn spent_so_far(client: BigInt, at: Timestamptz) -> Numeric;
}

define_sql_function! {
    #[sql_name = "credit.keep_grants"]
    fn keep_grants_of(client: BigInt, at: Timestamptz) -> Void;
}

impl Position {
    /// Holds are only set aside, so they do not make credit run out.
    pub fn left(&self) -> Decimal {
        self.available + self.holds
    }

    pub fn require(&self, amount: Decimal) -> Result<()> {
        if self.is_limited && self.available < amount {
            return Err(refusal!(TooLittleCredit { needed: amount, available: self.available }));
        }
        Ok(())
    }
}

fn if_known(
    (balance, credit_limit, unbilled, holds, available, is_limited): PositionRow,
) -> Option<Position> {
    Some(Position { balance, credit_limit, unbilled: unbilled?, holds, available: available?, is_limited })
}

/// None while a line cannot be priced or a VAT rate is missing.
pub fn find(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<Option<Position>> {
    Ok(if_known(diesel::select(position_at(client_id, now)).get_result(connection)?))
}

pub fn position(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<Position> {
    find(connection, client_id, now)?.ok_or(refusal!(CreditUnknown))
}

/// Finds the client and their position in one round trip, since the platform waits for it.
/// With `only_id`, any other client is unknown.
pub fn position_by_name(
    connection: &mut PgConnection,
    name: &str,
    only_id: Option<ClientId>,
    now: Instant,
) -> Result<(ClientId, Position)> {
    let is_allowed = clients::id.nullable().eq(only_id).or(only_id.is_none().into_sql::<Bool>());
    let client = clients::table.filter(clients::id.nullable().eq(named(name.trim()))).filter(is_allowed);
    let found = client.select((clients::id, position_at(clients::id, now))).get_result(connection);
    let (client_id, row) = found.optional()?.ok_or_else(|| unknown(name))?;
    Ok((client_id, if_known(row).ok_or(refusal!(CreditUnknown))?))
}

/// When the client's credit will run out. None where it lasts over 90 days.
pub fn lasts_until(
    connection: &mut PgConnection,
    client_id: ClientId,
    now: Instant,
) -> Result<Option<Instant>> {
    Ok(diesel::select(runs_out_at(client_id, now)).get_result(connection)?)
}

pub fn spent_this_period(
    connection: &mut PgConnection,
    client_id: ClientId,
    now: Instant,
) -> Result<Decimal> {
    Ok(diesel::select(spent_so_far(client_id, now)).get_result(connection)?)
}

/// Lets grants expire, and gives this month's.
pub fn keep_grants(connection: &mut PgConnection, now: Instant) -> Result<()> {
    let query = "
        SELECT client_id AS id FROM credit.grants_due($1)
        UNION SELECT client_id FROM grants WHERE expires_at <= $1 AND NOT has_expired";
    let due: Vec<IdRow> = diesel::sql_query(query).bind::<Timestamptz, _>(now).load(connection)?;
    db::for_each_client(connection, due.iter().map(|client| client.id), |connection, client_id| {
        db::call(connection, keep_grants_of(client_id, now))
    })
}

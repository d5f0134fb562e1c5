//! Entering a promotion's code. `sql/credit/promotions.sql` has the rules.

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Integer, Jsonb, Nullable, Text, Timestamptz};
use rust_decimal::Decimal;
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use crate::db::folded;
use crate::db::rows::{query, rows};
use crate::db::schema::promotions;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::ids::ClientId;

rows! {
    /// What a code gave.
    #[derive(Serialize, ToSchema)]
    pub struct Redemption {
        pub code: String,
        pub credit: Option<Decimal>,
        pub discount_percent: Option<Decimal>,
        /// Terms and periods that start on this day or later have no discount.
        pub discount_until: Option<NaiveDate>,
        /// The service that the discount is for. Without one, it is for all of the client's.
        pub service: Option<String>,
        /// The plans that the discount is limited to, if it is.
        pub plans: Vec<String>,
    }
}

define_sql_function! {
    #[sql_name = "credit.check_code"]
    fn check_code(client: Nullable<BigInt>, code: Text, ordered: Nullable<Jsonb>, now: Timestamptz) -> Integer;
}

/// Whether there is any promotion. Without one, no form asks for a code.
pub fn any(connection: &mut PgConnection) -> Result<bool> {
    Ok(diesel::select(diesel::dsl::exists(promotions::table.select(promotions::id)))
        .get_result(connection)?)
}

pub fn exists(connection: &mut PgConnection, code: &str) -> Result<bool> {
    let named = promotions::table.filter(folded(promotions::code).eq(folded(code)));
    Ok(diesel::select(diesel::dsl::exists(named)).get_result(connection)?)
}

/// Gives the promotion, if the code can be used now: by this client or a new one, and with any order.
pub fn check(
    connection: &mut PgConnection,
    client_id: Option<ClientId>,
    code: &str,
    ordered: Option<&Value>,
    now: Instant,
) -> Result<i32> {
    let checked = diesel::select(check_code(client_id, code, ordered, now)).get_result(connection);
    checked.map_err(|cause| Error::from(cause).at_field("code"))
}

/// For a code that comes with no order. The caller holds the client's lock.
pub fn redeem(
    connection: &mut PgConnection,
    client_id: ClientId,
    code: &str,
    now: Instant,
) -> Result<Redemption> {
    let promotion_id = check(connection, Some(client_id), code, None, now)?;
    diesel::sql_query("SELECT credit.redeem($1, $2, NULL, $3, $3)")
        .bind::<BigInt, _>(client_id)
        .bind::<Integer, _>(promotion_id)
        .bind::<Timestamptz, _>(now)
        .execute(connection)?;
    latest(connection, client_id)
}

/// What the client's last code gave.
pub fn latest(connection: &mut PgConnection, client_id: ClientId) -> Result<Redemption> {
    query(format!("{REDEMPTIONS} ORDER BY used.id DESC LIMIT 1")).with(client_id).one(connection)
}

/// The client's discounts that have not ended.
pub fn discounts(
    connection: &mut PgConnection,
    client_id: ClientId,
    now: Instant,
) -> Result<Vec<Redemption>> {
    let current = "discount_percent IS NOT NULL AND coalesce(discount_until > $2, true)";
    query(format!("{REDEMPTIONS} AND {current} ORDER BY used.id")).with(client_id).with(now).all(connection)
}

const REDEMPTIONS: &str = "
    SELECT
        code::text, credit + ledger.zero() AS credit, discount_percent, rating.today(discount_until) AS discount_until,
        (SELECT ref::text FROM service_refs WHERE service_id = used.service_id) AS service,
        ARRAY(SELECT name::text FROM plans WHERE id = ANY (plan_ids) ORDER BY name) AS plans
    FROM redemptions AS used
    JOIN promotions ON promotions.id = promotion_id
    WHERE client_id = $1";

//! Forecasts, charts and quotes. `sql/pages/costs.sql` reads them from the rating views.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Integer, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;
use rust_decimal::RoundingStrategy::{AwayFromZero, MidpointAwayFromZero};

use crate::db::{advisory_lock, local_time};
use crate::domain::services::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::ClientId;

define_sql_function! {
    #[sql_name = "pages.forecast"]
    fn forecast_total(client: BigInt, at: Timestamptz) -> Record<(Numeric, Bool)>;
}

#[derive(QueryableByName)]
struct DayCost {
    #[diesel(sql_type = Text)]
    label: String,
    #[diesel(sql_type = Numeric)]
    amount: Decimal,
}

/// Prices include the client's VAT, where its rate is known.
#[derive(QueryableByName)]
pub struct Terms {
    #[diesel(sql_type = Nullable<Numeric>)]
    pub hourly: Option<Decimal>,
    /// An average month's, or the cap.
    #[diesel(sql_type = Numeric)]
    pub monthly_hours: Decimal,
    /// For a plan, a whole term's.
    #[diesel(sql_type = Numeric)]
    pub monthly: Decimal,
    #[diesel(sql_type = Numeric)]
    pub startup: Decimal,
    #[diesel(sql_type = Nullable<Numeric>)]
    pub vat_percent: Option<Decimal>,
    #[diesel(sql_type = Numeric)]
    pub traffic_gb: Decimal,
    #[diesel(sql_type = Numeric)]
    pub included_gb: Decimal,
    #[diesel(sql_type = Nullable<Integer>)]
    pub term_months: Option<i32>,
    #[diesel(sql_type = Bool)]
    pub refund_unused: bool,
    #[diesel(sql_type = Bool)]
    pub is_prorated: bool,
}

impl Terms {
    /// A month's fees and `monthly_hours` of running. Nothing, where it is not priced by the hour.
    pub fn running_month(&self) -> Option<Decimal> {
        let exact = self.monthly + self.hourly? * self.monthly_hours;
        Some(exact.round_dp_with_strategy(self.monthly.scale(), MidpointAwayFromZero))
    }

    /// One start and a day of running, rounded up.
    pub fn running_day(&self) -> Decimal {
        let exact = self.hourly.unwrap_or_default() * Decimal::from(24) + self.startup;
        exact.round_dp_with_strategy(self.monthly.scale(), AwayFromZero)
    }
}

/// Also says whether every VAT rate in it is known.
pub fn forecast(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<(Decimal, bool)> {
    Ok(diesel::select(forecast_total(client_id, now)).get_result(connection)?)
}

pub fn by_day(
    connection: &mut PgConnection,
    client_id: ClientId,
    now: Instant,
) -> Result<Vec<(String, Decimal)>> {
    let query = diesel::sql_query("SELECT * FROM pages.cost_by_day($1, $2)").bind::<BigInt, _>(client_id);
    let days: Vec<DayCost> = query.bind::<Timestamptz, _>(now).load(connection)?;
    Ok(days.into_iter().map(|day| (day.label, day.amount)).collect())
}

/// Nothing, where the service is not alive at that instant.
pub fn terms(connection: &mut PgConnection, service: ServiceKey, at: Instant) -> Result<Option<Terms>> {
    let query =
        diesel::sql_query("SELECT * FROM pages.terms($1, $2, $3)").bind::<BigInt, _>(service.client_id);
    Ok(query
        .bind::<BigInt, _>(service.service_id)
        .bind::<Timestamptz, _>(at)
        .get_result(connection)
        .optional()?)
}

/// Rates everyone for the dashboard, unless that was done within the hour.
pub fn renew_unbilled_total(connection: &mut PgConnection, now: Instant) -> Result<()> {
    let query = "
        WITH outdated AS (DELETE FROM unbilled_total WHERE at NOT BETWEEN $1 - interval '1 hour' AND $1)
        INSERT INTO unbilled_total (at, amount)
        SELECT $1, (SELECT coalesce(sum(amount), ledger.zero()) FROM billing.all_unbilled_lines())
        WHERE NOT EXISTS (SELECT FROM unbilled_total WHERE at BETWEEN $1 - interval '1 hour' AND $1)";
    connection.transaction(|connection| {
        advisory_lock(connection, "unbilled total")?;
        local_time::set_present(connection, now)?;
        diesel::sql_query(query).bind::<Timestamptz, _>(now).execute(connection)?;
        Ok(())
    })
}

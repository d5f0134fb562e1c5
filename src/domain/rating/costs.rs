//! Forecasts, charts and quotes. `sql/pages/costs.sql` reads them from the formulas.

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Date, Integer, Nullable, Numeric, Timestamptz};
use rust_decimal::Decimal;
use rust_decimal::RoundingStrategy::{AwayFromZero, MidpointAwayFromZero};

use crate::db::rows::{query, rows};
use crate::db::{advisory_lock, local_time};
use crate::domain::services::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::{ClientId, ServiceId};

rows! {
    /// The cost of a day, or of the month that starts on it.
    pub struct Cost {
        pub day: NaiveDate,
        pub amount: Decimal,
    }

    pub struct NextInvoice {
        pub day: NaiveDate,
        pub total: Decimal,
        pub is_vat_known: bool,
    }

    /// What is not invoiced yet, with VAT.
    pub struct Unbilled {
        pub total: Decimal,
        pub for_plan: Decimal,
        pub last_invoice_on: Option<NaiveDate>,
        pub plan_invoiced_on: Option<NaiveDate>,
    }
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
    /// A month of its service level, which is on top of all the above.
    #[diesel(sql_type = Nullable<Numeric>)]
    pub class_fee: Option<Decimal>,
    /// The day after a plan's current term.
    #[diesel(sql_type = Nullable<Date>)]
    pub term_ends_on: Option<NaiveDate>,
    /// The same day, unless it is cancelled by then.
    #[diesel(sql_type = Nullable<Date>)]
    pub renews_on: Option<NaiveDate>,
    #[diesel(sql_type = Nullable<Numeric>)]
    pub renewal_price: Option<Decimal>,
}

impl Terms {
    /// A month's fees and `monthly_hours` of running. Nothing, where it is not priced by the hour.
    pub fn running_month(&self) -> Option<Decimal> {
        let exact = self.monthly + self.hourly? * self.monthly_hours;
        Some(exact.round_dp_with_strategy(self.monthly.scale(), MidpointAwayFromZero))
    }

    /// All that a month costs, running throughout. For a plan of several months, all that a term costs.
    pub fn whole_price(&self) -> Decimal {
        self.running_month().unwrap_or(self.monthly) + self.level_for_term()
    }

    /// Likewise, for a plan's next term.
    pub fn next_whole_price(&self) -> Decimal {
        self.renewal_price.map_or(self.whole_price(), |price| price + self.level_for_term())
    }

    fn level_for_term(&self) -> Decimal {
        self.class_fee.unwrap_or_default() * Decimal::from(self.term_months.unwrap_or(1))
    }

    /// One start and a day of running, rounded up.
    pub fn running_day(&self) -> Decimal {
        let exact = self.hourly.unwrap_or_default() * Decimal::from(24) + self.startup;
        exact.round_dp_with_strategy(self.monthly.scale(), AwayFromZero)
    }
}

/// None where there is nothing to bill.
pub fn next_invoice(
    connection: &mut PgConnection,
    client_id: ClientId,
    now: Instant,
) -> Result<Option<NextInvoice>> {
    query("SELECT * FROM pages.next_invoice($1, $2)").with(client_id).with(now).optional(connection)
}

/// Of one service, or of all, if they are rated up to and including `until`.
pub fn unbilled(
    connection: &mut PgConnection,
    client_id: ClientId,
    service_id: Option<ServiceId>,
    until: Instant,
) -> Result<Unbilled> {
    let sql = "SELECT * FROM pages.still_to_bill($1, $2, $3 + interval '1 microsecond')";
    query(sql).with(client_id).with(service_id).with(until).one(connection)
}

pub fn by_day(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<Vec<Cost>> {
    query("SELECT * FROM pages.cost_by_day($1, $2)").with(client_id).with(now).all(connection)
}

pub fn by_month(connection: &mut PgConnection, client_id: ClientId, now: Instant) -> Result<Vec<Cost>> {
    query("SELECT * FROM pages.cost_by_month($1, $2)").with(client_id).with(now).all(connection)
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

//! Forecasts, charts and quotes. `sql/pages/costs.sql` reads them from the formulas.

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::Timestamptz;
use rust_decimal::Decimal;
use rust_decimal::RoundingStrategy::{self, AwayFromZero, MidpointAwayFromZero};

use crate::db::rows::{query, rows};
use crate::db::{advisory_lock, local_time};
use crate::domain::services::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::Result;
use crate::values::ids::{ClientId, ServiceId};
use crate::values::kinds::PlanBilling;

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

    /// Prices include the client's VAT, where its rate is known.
    #[derive(Debug)]
    pub struct Terms {
        /// On a spot plan, the present price.
        pub hourly: Option<Decimal>,
        /// The hours of an average month, or the cap on them.
        pub monthly_hours: Decimal,
        /// The monthly fees. For a plan that is paid ahead, the price of a whole term.
        pub monthly: Decimal,
        pub startup: Decimal,
        pub vat_percent: Option<Decimal>,
        pub traffic_gb: Decimal,
        pub included_gb: Decimal,
        pub is_pooled: bool,
        pub term_months: Option<i32>,
        pub refund_unused: bool,
        pub is_prorated: bool,
        /// The day after a plan's current term.
        pub term_ends_on: Option<NaiveDate>,
        /// The same day, unless it is cancelled by then.
        pub renews_on: Option<NaiveDate>,
        pub renewal_price: Option<Decimal>,
        /// None without a plan.
        pub billing: Option<PlanBilling>,
        /// Whether its plan bills the time in which it is stopped too.
        pub while_exists: bool,
        pub monthly_cap: Option<Decimal>,
        pub setup_fee: Option<Decimal>,
        /// A month of its service level, which is on top of all the above.
        pub class_fee: Option<Decimal>,
        /// A month of its add-ons, likewise.
        pub addons: Option<Decimal>,
        /// An hour of the operating system that was chosen beside its plan, likewise.
        pub licence: Option<Decimal>,
        /// It is already taken off the price of a term, but off no other price.
        pub discount_percent: Option<Decimal>,
        pub discount_until: Option<NaiveDate>,
        pub period_start: NaiveDate,
        pub period_end: NaiveDate,
        /// Clients can change neither to nor from its plan.
        pub is_standalone: bool,
    }
}

impl Terms {
    /// All that a month costs, running throughout. For a plan of several months, all that a term costs.
    pub fn whole_price(&self) -> Decimal {
        self.monthly
            + self.rounded(self.running(self.monthly_hours), MidpointAwayFromZero)
            + self.extras_for_term()
    }

    /// All that a plan's next term costs.
    pub fn next_whole_price(&self) -> Decimal {
        self.renewal_price.map_or(self.whole_price(), |price| price + self.extras_for_term())
    }

    /// One start and a day of running, rounded up.
    pub fn running_day(&self) -> Decimal {
        let day = Decimal::from(24);
        self.rounded(self.running(day) + self.licence.unwrap_or_default() * day + self.startup, AwayFromZero)
    }

    /// What an hour costs more while it runs than while it is stopped.
    pub fn cost_of_running(&self) -> Option<Decimal> {
        [self.hourly, self.licence]
            .into_iter()
            .flatten()
            .reduce(|one, other| one + other)
            .filter(|_| !self.while_exists)
    }

    pub fn is_spot(&self) -> bool {
        self.billing == Some(PlanBilling::Spot)
    }

    /// What someone agrees to with an order or a change. A spot price is not part of it, since it moves by itself.
    pub fn promised(&self) -> impl std::fmt::Debug + use<> {
        let hourly = self.hourly.filter(|_| !self.is_spot());
        (
            hourly,
            self.monthly,
            self.startup,
            self.monthly_cap,
            self.setup_fee,
            self.licence,
            self.addons,
            self.class_fee,
            self.discount_percent,
        )
    }

    fn running(&self, hours: Decimal) -> Decimal {
        let uncapped = self.hourly.unwrap_or_default() * hours;
        self.monthly_cap.map_or(uncapped, |cap| cap.min(uncapped))
    }

    fn extras_for_term(&self) -> Decimal {
        let licence =
            self.rounded(self.licence.unwrap_or_default() * self.monthly_hours, MidpointAwayFromZero);
        let a_month = licence + self.class_fee.unwrap_or_default() + self.addons.unwrap_or_default();
        a_month * Decimal::from(self.term_months.unwrap_or(1))
    }

    fn rounded(&self, exact: Decimal, way: RoundingStrategy) -> Decimal {
        exact.round_dp_with_strategy(self.monthly.scale(), way)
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

/// None where the service is not alive at that instant.
pub fn terms(connection: &mut PgConnection, service: ServiceKey, at: Instant) -> Result<Option<Terms>> {
    let sql = "SELECT * FROM pages.terms($1, $2, $3)";
    query(sql).with(service.client_id).with(service.service_id).with(at).optional(connection)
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

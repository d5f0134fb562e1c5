//! Samples and spot prices, as their charts and lists show them.

use chrono::{NaiveDate, NaiveDateTime};
use diesel::PgConnection;
use rust_decimal::Decimal;
use serde::Serialize;

use crate::db::rows::{query, rows};
use crate::domain::services::ServiceKey;
use crate::values::clock::Instant;
use crate::values::error::Result;

rows! {
    /// Two figures of one day.
    pub struct DayRange {
        pub day: NaiveDate,
        pub low: Decimal,
        pub high: Decimal,
    }

    /// A meter of samples in one period, in its priced units.
    pub struct SampleLevel {
        pub meter: String,
        pub unit: Option<String>,
        pub aggregate: String,
        pub samples: i64,
        /// The one that is billed.
        pub level: Decimal,
        days: Vec<NaiveDate>,
        averages: Vec<Decimal>,
        peaks: Vec<Decimal>,
    }

    /// A spot plan in a city, with its present price.
    #[derive(Clone, Serialize)]
    pub struct Market {
        #[serde(skip)]
        plan_id: i32,
        #[serde(skip)]
        city_id: i32,
        pub plan: String,
        pub city: String,
        pub price: Decimal,
    }

    #[derive(Serialize)]
    pub struct PastPrice {
        pub at: Instant,
        #[serde(skip)]
        pub local_time: NaiveDateTime,
        pub price: Decimal,
    }
}

impl SampleLevel {
    /// Each day's average and its highest sample.
    pub fn by_day(&self) -> Vec<DayRange> {
        let figures = self.days.iter().zip(self.averages.iter().zip(&self.peaks));
        figures.map(|(&day, (&low, &high))| DayRange { day, low, high }).collect()
    }
}

pub fn sample_levels(
    connection: &mut PgConnection,
    service: ServiceKey,
    start: NaiveDate,
    end: NaiveDate,
) -> Result<Vec<SampleLevel>> {
    let sql = "SELECT * FROM pages.sample_levels($1, $2, $3, $4)";
    query(sql).with(service.client_id).with(service.service_id).with(start).with(end).all(connection)
}

pub fn spot_markets(connection: &mut PgConnection, now: Instant) -> Result<Vec<Market>> {
    query("SELECT * FROM pages.spot_markets($1)").with(now).all(connection)
}

impl Market {
    pub fn by_day(&self, connection: &mut PgConnection, now: Instant) -> Result<Vec<DayRange>> {
        let sql = "SELECT * FROM pages.spot_days($1, $2, $3)";
        query(sql).with(self.plan_id).with(self.city_id).with(now).all(connection)
    }

    /// Newest first, from `until` back.
    pub fn history(
        &self,
        connection: &mut PgConnection,
        until: Instant,
        most: i64,
    ) -> Result<Vec<PastPrice>> {
        let sql = "
            SELECT at::timestamptz, pages.local(at) AS local_time, price
            FROM spot_prices
            WHERE (plan_id, city_id) = ($1, $2) AND void_reason IS NULL AND at <= $3
            ORDER BY spot_prices.at DESC
            LIMIT $4";
        query(sql).with(self.plan_id).with(self.city_id).with(until).with(most).all(connection)
    }
}

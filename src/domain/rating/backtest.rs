//! Rates real past usage under a draft catalog, through the same views, and keeps nothing.

use chrono::NaiveDate;
use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::{Bool, Date, Nullable, Numeric, Text, Timestamptz};
use rust_decimal::Decimal;

use crate::db::{self, Void, local_time};
use crate::domain::catalog::{self, CatalogFile, installation};
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::moment::Moment;
use crate::values::refusal::Refusal;

define_sql_function! {
    #[sql_name = "billing.rate_for_backtest"]
    fn rate(is_draft: Bool, first_day: Date, until: Date, now: Timestamptz) -> Void;
}

define_sql_function! {
    #[sql_name = "billing.backtest_start"]
    fn earliest_start(first_day: Date, until: Date, now: Timestamptz) -> Date;
}

/// One client's amounts before VAT, or with no client the total. An amount is unknown where a line has a fault.
#[derive(QueryableByName)]
pub struct Difference {
    #[diesel(sql_type = Nullable<Text>)]
    pub client: Option<String>,
    #[diesel(sql_type = Nullable<Numeric>)]
    pub current: Option<Decimal>,
    #[diesel(sql_type = Nullable<Numeric>)]
    pub draft: Option<Decimal>,
    #[diesel(sql_type = Nullable<Numeric>)]
    pub difference: Option<Decimal>,
    #[diesel(sql_type = Nullable<Text>)]
    pub fault: Option<String>,
}

pub struct Outcome {
    /// The largest first, and last the total.
    pub differences: Vec<Difference>,
    /// What the draft adds, such as `gpus.t5`. No past usage has it, so it may be a slip for another name.
    pub unknown_items: Vec<String>,
}

pub fn run(
    connection: &mut PgConnection,
    draft: &CatalogFile,
    (from, until): (NaiveDate, NaiveDate),
    now: Instant,
) -> Result<Outcome> {
    if until <= from {
        return Err(Error::invalid("until", Refusal::EndsBeforeItStarts));
    }
    installation::get(connection)?;
    db::rolled_back(connection, |connection| {
        // Both ratings see the same usage, while more arrives.
        connection.batch_execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")?;
        let first_day = diesel::select(earliest_start(from, until, now)).get_result(connection)?;
        let starts_at = local_time::resolve(connection, Moment::Date(first_day))?;
        let range = starts_at..local_time::resolve(connection, Moment::Date(until))?;
        // A faulty draft is refused before the long work.
        db::rolled_back(connection, |connection| catalog::try_draft(connection, draft, range.clone(), now))?;
        db::call(connection, rate(false, from, until, now))?;
        let unknown_items = catalog::try_draft(connection, draft, range, now)?;
        db::call(connection, rate(true, from, until, now))?;
        let differences = diesel::sql_query("SELECT * FROM billing.backtest_result()").load(connection)?;
        Ok(Outcome { differences, unknown_items })
    })
}

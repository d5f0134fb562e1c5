//! Finds the views of the `reports` schema, whoever defined them.

use chrono::NaiveDate;
use diesel::prelude::*;
use diesel::sql_types::{Bool, Nullable, Text};
use serde::Serialize;
use utoipa::ToSchema;

use crate::db::quoted_name;
use crate::domain::listing::Listing;
use crate::values::error::{Result, refuse};
use crate::values::kinds::DatedBy;
use crate::values::period::Period;

#[derive(QueryableByName, Serialize, ToSchema)]
pub struct Report {
    #[diesel(sql_type = Text)]
    pub name: String,
    #[diesel(sql_type = Nullable<Text>)]
    pub description: Option<String>,
    /// Whether it can be read as of an earlier day.
    #[diesel(sql_type = Bool)]
    pub has_history: bool,
}

pub fn list(connection: &mut PgConnection) -> Result<Vec<Report>> {
    let query = "
        SELECT
            relname::text AS name, obj_description(oid, 'pg_class') AS description,
            EXISTS (SELECT FROM pg_proc WHERE (pronamespace, proname) = (relnamespace, relname || '_as_of'))
                AS has_history
        FROM pg_class
        WHERE relnamespace = 'reports'::regnamespace AND relkind IN ('v', 'm')
        ORDER BY relname";
    Ok(diesel::sql_query(query).load(connection)?)
}

#[derive(QueryableByName)]
pub struct Column {
    #[diesel(sql_type = Text)]
    pub name: String,
    #[diesel(sql_type = Text)]
    pub description: String,
}

/// The columns that have a description. Only a view that someone else added can lack any.
pub fn described_columns(connection: &mut PgConnection, report: &str) -> Result<Vec<Column>> {
    let query = "
        SELECT attname::text AS name, description
        FROM pg_class
        JOIN pg_attribute ON attrelid = pg_class.oid
        CROSS JOIN col_description(attrelid, attnum) AS description
        WHERE relnamespace = 'reports'::regnamespace AND relname = $1 AND description IS NOT NULL AND attnum > 0
        ORDER BY attnum";
    Ok(diesel::sql_query(query).bind::<Text, _>(report).load(connection)?)
}

pub fn find(connection: &mut PgConnection, name: &str) -> Result<Listing> {
    as_of(connection, name, None)
}

/// The report as it stood at the end of that day, or with none as it is.
pub fn as_of(connection: &mut PgConnection, name: &str, day: Option<NaiveDate>) -> Result<Listing> {
    let (wanted, reports) = (name.trim_start_matches("reports.").replace('-', "_"), list(connection)?);
    let names = |is_listed: fn(&&Report) -> bool| {
        Vec::from_iter(reports.iter().filter(is_listed).map(|report| &*report.name)).join(", ")
    };
    let Some(report) = reports.iter().find(|known| known.name.eq_ignore_ascii_case(&wanted)) else {
        refuse!(UnknownReport { name: name.into(), known: names(|_| true) });
    };
    let listing = Listing::of(connection, &format!("reports.{}", quoted_name(&report.name)))?;
    match day {
        None => Ok(listing),
        Some(day) if report.has_history => {
            Ok(listing.through(&format!("reports.{}", quoted_name(&format!("{}_as_of", report.name))), day))
        }
        Some(_) => refuse!(ReportHasNoHistory { dated: names(|report| report.has_history) }),
    }
}

pub fn vat_return(connection: &mut PgConnection, period: Period, by: DatedBy) -> Result<Listing> {
    Ok(find(connection, "vat_returns")?.filter("period", "=", period).filter("dated_by", "=", by))
}

pub fn ec_sales_return(connection: &mut PgConnection, period: Period, by: DatedBy) -> Result<Listing> {
    Ok(find(connection, "ec_sales_returns")?.filter("period", "=", period).filter("dated_by", "=", by))
}

/// That of the quarter which the period is in.
pub fn one_stop_shop_return(connection: &mut PgConnection, period: Period, by: DatedBy) -> Result<Listing> {
    let (Period::Month(month) | Period::Quarter(month)) = period;
    let returns = find(connection, "one_stop_shop_returns")?;
    Ok(returns.filter("period", "=", Period::Quarter(month)).filter("dated_by", "=", by))
}

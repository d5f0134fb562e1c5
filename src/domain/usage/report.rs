//! A client's usage report.

use chrono::{Datelike, Days, NaiveDate};
use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Nullable, Text, Timestamptz};

use crate::db::local_time;
use crate::values::clock::Instant;
use crate::values::error::{Error, Result};
use crate::values::ids::ClientId;
use crate::values::moment::Moment;
use crate::values::refusal::Refusal;
use crate::values::tabular::write::{Format, Record, Shape, headings, write_table};

pub const STEPS: [&str; 4] = ["day", "hour", "month", "fact"];
pub const COLUMNS: [&str; 8] = ["from", "until", "service", "kind", "quantity", "unit", "id", "project"];
const MAX_ROWS: usize = 100_000;

/// Each part as it was typed. Without dates, it covers this month so far.
pub struct Request<'a> {
    pub from: Option<&'a str>,
    pub until: Option<&'a str>,
    pub by: Option<&'a str>,
    pub service: Option<&'a str>,
    pub kind: Option<&'a str>,
    pub project: Option<&'a str>,
}

#[derive(QueryableByName)]
struct Row {
    #[diesel(sql_type = Array<Nullable<Text>>)]
    cells: Record,
}

fn date(field: &str, text: Option<&str>, usual: NaiveDate) -> Result<NaiveDate> {
    match text.map(str::parse) {
        None => Ok(usual),
        Some(Ok(Moment::Date(date))) => Ok(date),
        Some(_) => Err(Error::invalid(field, Refusal::NotADate)),
    }
}

/// Rows of [`COLUMNS`], with times in UTC.
pub fn rows(
    connection: &mut PgConnection,
    client_id: ClientId,
    request: &Request<'_>,
    now: Instant,
) -> Result<Vec<Record>> {
    let (today, step) = (local_time::date(connection, now)?, request.by.unwrap_or(STEPS[0]));
    let from = date("from", request.from, today - Days::new(today.day0().into()))?;
    let until = date("until", request.until, today + Days::new(1))?;
    let max_days = if step == "hour" { 93 } else { 732 };
    if !STEPS.contains(&step) {
        return Err(Error::unreadable("by", format!("it must be one of: {}", STEPS.join(", "))));
    } else if !(1..=max_days).contains(&(until - from).num_days()) {
        return Err(Error::invalid("until", Refusal::RangeTooLong { max_days }));
    }
    let query = "
        SELECT
            ARRAY[rating.in_utc(starts_at), rating.in_utc(ends_at), service, kind, quantity::text, unit, id, project]
                AS cells
        FROM usage.report($1, $2, $3, $4)
        LEFT JOIN (
            SELECT ref::text AS service, project
            FROM services.projects_of_services JOIN service_refs USING (client_id, service_id)
            WHERE client_id = $1
        ) AS member USING (service)
        WHERE folded(service) = folded(coalesce($5, service)) AND folded(kind) = folded(coalesce($6, kind))
            AND ($8 IS NULL OR folded(project) = folded($8))
        ORDER BY starts_at, service, kind, id
        LIMIT $7";
    let rows: Vec<Row> = diesel::sql_query(query)
        .bind::<BigInt, _>(client_id)
        .bind::<Timestamptz, _>(local_time::resolve(connection, Moment::Date(from))?)
        .bind::<Timestamptz, _>(local_time::resolve(connection, Moment::Date(until))?.min(now))
        .bind::<Text, _>(step)
        .bind::<Nullable<Text>, _>(request.service)
        .bind::<Nullable<Text>, _>(request.kind)
        .bind::<BigInt, _>(MAX_ROWS as i64 + 1)
        .bind::<Nullable<Text>, _>(request.project)
        .load(connection)?;
    if rows.len() > MAX_ROWS {
        return Err(Error::invalid("until", Refusal::TooManyRows { limit: MAX_ROWS }));
    }
    Ok(rows.into_iter().map(|row| row.cells).collect())
}

pub fn write(rows: Vec<Record>, format: Format, out: &mut (dyn std::io::Write + Send)) -> Result<()> {
    let columns = COLUMNS.map(|name| (name, if name == "quantity" { Shape::Decimal } else { Shape::Text }));
    write_table(format, &headings(&columns), rows.into_iter().map(Ok), out)
}
